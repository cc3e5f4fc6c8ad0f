name,value
x,0,5
