Set i /a, b/;
SOS1 Variable x(i);
Variable z; Equation o;
o.. z =e= sum(i, x(i));
Model m /all/;
Solve m using nlp minimizing z;
