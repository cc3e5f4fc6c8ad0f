Variables x, y, z;
Equations o;
Semicont Variables x;
o.. z =e= x + y;
Model m /all/;
Solve m using nlp minimizing z;
