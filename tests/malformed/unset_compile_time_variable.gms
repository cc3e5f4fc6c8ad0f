Variables x, y, z;
Equations o;
o.. z =e= %price%*x;
Model m /all/;
Solve m using nlp minimizing z;
