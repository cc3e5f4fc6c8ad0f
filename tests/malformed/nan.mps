NAME m
ROWS
 N obj
 G c1
COLUMNS
 x obj 1 c1 1
 y obj nan
RHS
 RHS c1 1
BOUNDS
 UP BND x 5
QUADOBJ
 x y 1
ENDATA
