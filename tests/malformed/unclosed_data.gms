Set i /a, b;
