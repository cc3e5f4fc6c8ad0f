Set i /a, b/;
Table t(i,i)
   a b
a  100 ;
