s mip 1 4 o 0
e o f
