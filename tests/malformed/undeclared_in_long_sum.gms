Variables x, y, z;
Equations o;
o.. z - x + y
  + 2*x - y
  + 3*w + x =e= 0;
Model m /all/;
Solve m using nlp minimizing z;
