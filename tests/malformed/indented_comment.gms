Variables x, y, z;
Equations o;
  * the objective
o.. z =e= x + y;
Model m /all/;
Solve m using nlp minimizing z;
