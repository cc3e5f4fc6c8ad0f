Set i /a, b/;
Parameter p(i);
Variables x, y, z;
Equations o;
o.. z =e= p('c')*x;
Model m /all/;
Solve m using nlp minimizing z;
