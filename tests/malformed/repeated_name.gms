Variables x, y,
  x, z;
