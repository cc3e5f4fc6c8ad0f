Set i /a, b/;
Parameter p(i) / a 1
 c 2 /;
