Set i /red*blue/;
