Variables x, y, z;
Equations o;
o.. z =e= y*(2,5*x + 1);
Model m /all/;
Solve m using nlp minimizing z;
