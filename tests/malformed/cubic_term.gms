Variables x, y, z;
Equations o;
o.. z
  - x*y*x =e= 0;
Model m /all/;
Solve m using nlp minimizing z;
