Scalar c /na/;
Variables x, y, z;
Equations o;
o.. z =e= c*x;
Model m /all/;
Solve m using nlp minimizing z;
