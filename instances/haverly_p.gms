$title Haverly's pooling problem in the p formulation: the pool's quality is a variable

* The numbers are case 1 of C. A. Haverly (1978). The best profit is 400.
* No sets, and no bound on the quality.

Scalars  sulfA  sulfur of crude A in percent  / 3 /
         sulfB  sulfur of crude B in percent  / 1 /
         sulfC  sulfur of crude C in percent  / 2 /

Free Variables      profit, p  sulfur in the pool
Positive Variables  A, B       crudes into the pool
                    Px, Py     pool to product
                    Cx, Cy     crude C to product

Equations  money, volume, sulfur, specX, specY, demandX, demandY;

money..    profit =e= 9*(Px + Cx) + 15*(Py + Cy) - 6*A - 16*B - 10*(Cx + Cy);
volume..   A + B =e= Px + Py;
sulfur..   sulfA*A + sulfB*B =e= p*(Px + Py);
specX..    p*Px + sulfC*Cx =l= 2.5*(Px + Cx);
specY..    p*Py + sulfC*Cy =l= 1.5*(Py + Cy);
demandX..  Px + Cx =l= 100;
demandY..  Py + Cy =l= 200;

p.l = 1;

Model haverly / all /;
Solve haverly using NLP maximizing profit;
Display profit.l, p.l;
