Variables x, y, z;
Equations o;
Equation e;
o.. z =e= x + y;
Model m /all/;
Solve m using nlp minimizing z;
