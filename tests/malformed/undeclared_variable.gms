Variables x, y, z;
Equations o;
o.. z - x*w =e= 0;
Model m /all/;
Solve m using nlp minimizing z;
