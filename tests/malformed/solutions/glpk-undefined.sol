s mip 1 3 u 0
j 1 0
e o f
