NAME m
ROWS
 N obj
