\ One bounded product: x <= 4 and x*y <= 2.2. Change 2.2 to 2.8 for a hull with two sides.
Maximize
 obj: x + 4 y
Subject To
 limit: [ x * y ] <= 2.2
Bounds
 0 <= x <= 4
 0 <= y <= 1
End
