Variables x, y, z;
Equations o;
o.. z =e= x + y;
x.up = 2,5;
Model m /all/;
Solve m using nlp minimizing z;
