objective value: 1
x 1 (obj:1)
y 1.2