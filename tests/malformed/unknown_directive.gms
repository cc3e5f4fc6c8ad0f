Variables x, y, z;
Equations o;
$onEnd
o.. z =e= x + y;
Model m /all/;
Solve m using nlp minimizing z;
