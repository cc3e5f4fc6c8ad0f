s bas 1 3 n f 0
e o f
