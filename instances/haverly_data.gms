* A pooling problem as plain data: copy this file and put in your own numbers.
* These are case 1 of C. A. Haverly (1978). The best profit is 400.
* Keep the names of the sets and parameters. Write INF for no limit.

Set i 'streams'    / A, B, C /
    j 'pools'      / P /
    k 'products'   / X, Y /
    l 'properties' / sulfur /;

Parameter alpha(i) 'cost of a stream'   / A 6, B 16, C 10 /
          beta(k)  'price of a product' / X 9, Y 15 /
          gamma(j) 'capacity of a pool' / P 300 /
          omega(k) 'largest demand'     / X 100, Y 200 /;

Table pi(i,l) 'property of a stream'
       sulfur
   A        3
   B        1
   C        2 ;

Table psi(k,l) 'upper limit on the property of a product'
       sulfur
   X      2.5
   Y      1.5 ;

Table upsilon(j,k) 'capacity of the pipe from pool to product; a blank is no pipe'
         X     Y
   P   100   200 ;

* The rest is optional. Without inlet, every stream feeds every pool.

Table inlet(i,j) 'capacity of the pipe from stream to pool; a blank is no pipe'
         P
   A   INF
   B   INF ;

Table bypass(i,k) 'capacity of the pipe from stream to product; a blank is no pipe'
         X     Y
   C   100   200 ;

Parameter supply(i) 'largest supply' / A 300, B 300, C 300 /;

* You may also give:
*   supply_min(i), omega_min(k)   least supply and least demand
*   psi_min(k,l)                  lower limit on the property of a product
*   share(i,j)                    largest part of a pool that a stream may be, from 0 to 1
*   transfer(j,j)                 capacity of the pipe from pool to pool
*   inlet_cost(i,j), outlet_cost(j,k), bypass_cost(i,k), transfer_cost(j,j)   per unit of flow
