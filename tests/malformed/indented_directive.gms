Variables x, y, z;
Equations o;
  $include data.inc
o.. z =e= x + y;
Model m /all/;
Solve m using nlp minimizing z;
