$macro f g
$macro g f
Scalar c; c = f;
