Minimize
 obj: x + 2 y
Subject To
 c1: x + [ x * y ] >= 1
 c2: x - y <= 4
Bounds
 bin <= 5
Generals
bin
y
End
