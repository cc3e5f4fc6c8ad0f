Variables x, y, z;
Equations o;
o.. z - x
  + y
