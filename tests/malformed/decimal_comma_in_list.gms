Set i /a, b/;
Parameter p(i) / a 2,5
 b 3 /;
