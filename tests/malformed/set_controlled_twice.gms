Set i /a, b/;
Variables x, y, z;
Equations o;
o.. z =e= sum(i, sum(i, x));
Model m /all/;
Solve m using nlp minimizing z;
