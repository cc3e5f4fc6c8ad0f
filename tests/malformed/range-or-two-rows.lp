Minimize
 obj: x + 2 y
Subject To
 c1: x + [ x * y ] >= 1
 c2: 0 <= 3
 x - y <= 4
Bounds
 x <= 5
End
