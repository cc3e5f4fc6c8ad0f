Minimize
 obj: x + 2,5 y
Subject To
 c1: x + [ x * y ] >= 1
 c2: x - y <= 4
Bounds
 x <= 5
End
