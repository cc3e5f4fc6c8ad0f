Variables x, y, z;
Equations o;
o.. z =e= x + y;
x.lo = 2;
x.up = 1;
Model m /all/;
Solve m using nlp minimizing z;
