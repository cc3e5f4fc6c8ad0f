s mip 1 3 o 0
j 4 1
e o f
