Variables x, y, z;
Equations o;
o.. z - 2,5*x =e= 0;
Model m /all/;
Solve m using nlp minimizing z;
