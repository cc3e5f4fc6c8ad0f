Minimize
 obj: x + 2 y
Subject To
 c1: x + [ x * y ] >= 1
 c2: x + 1e308 + 1e308 <= 4
Bounds
 x <= 5
End
