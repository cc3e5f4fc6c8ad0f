Set i /a, b/;
Table t(i,i)
   a
a  1
a  2 ;
