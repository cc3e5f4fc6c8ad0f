Set i /a, b/;
Set k /u/; Parameter p(i,k);
p(k,i) = 1;
Variables x, y, z;
Equations o;
o.. z =e= x + y;
Model m /all/;
Solve m using nlp minimizing z;
