Set i /a, b/;
Table t(i,i)
     a
a  2,5 ;
