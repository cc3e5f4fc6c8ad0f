Variables x, y, z;
Equations o;
Equation e;
o.. z =e= x + y;
e.. x$0 =g= 1;
Model m /all/;
Solve m using nlp minimizing z;
