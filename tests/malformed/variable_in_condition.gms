Variables x, y, z;
Equations o;
o.. z =e= x$y;
Model m /all/;
Solve m using nlp minimizing z;
