name;value
x;0,5
y;1.234
