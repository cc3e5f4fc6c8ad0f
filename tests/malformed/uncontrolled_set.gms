Set i /a, b/;
Parameter p(i);
Variables x, y, z;
Equations o;
o.. z =e= p(i)*x;
Model m /all/;
Solve m using nlp minimizing z;
