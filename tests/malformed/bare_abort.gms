Variables x, y, z;
Equations o;
o.. z =e= x + y;
abort 'stop';
Model m /all/;
Solve m using nlp minimizing z;
