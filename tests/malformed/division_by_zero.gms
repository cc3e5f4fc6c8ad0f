Scalars c, d;
c = 1/d;
Variables x, y, z;
Equations o;
o.. z =e= c*x;
Model m /all/;
Solve m using nlp minimizing z;
