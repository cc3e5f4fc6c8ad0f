Variables x, y, z;
Equations o;
o.. z =e= x + y;
display x.l
x.up = 3;
Model m /all/;
Solve m using nlp minimizing z;
