Scalar c / 2,5 /;
