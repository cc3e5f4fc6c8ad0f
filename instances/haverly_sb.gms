* Haverly's pooling problem in the source-based formulation: the pool's split is a variable.
* The numbers are case 1 of C. A. Haverly (1978). The best profit is 400.

set i streams  /1*3/;
set j pools    /1/;
set k products /1*2/;

parameter alpha(i) cost of a stream
/ 1  6
  2 16
  3 10 /;
parameter beta(k), omega(k), psi(k), sulfur(i);
beta(k)  = 3 + 6*ord(k);
omega(k) = 100*k.val;
psi(k)   = 3.5 - ord(k);
sulfur(i) = 3$sameas(i,'1') + 1$sameas(i,'2') + 2$sameas(i,'3');

scalar gamma pool capacity;
gamma = sum(k, omega(k));

set pooled(i);
loop(i,
  if(ord(i) lt card(i), pooled(i) = yes;
  else pooled(i) = no);
);

positive variables F(i,j), R(j,k), H(i,j,k), D(i,k);
variable z;

equations objective, capacity(j), split(j), mix(i,j,k), demand(k), spec(k);

objective..
  z =e= sum((pooled(i),j,k), beta(k)*H(i,j,k)) - sum((pooled(i),j), alpha(i)*F(i,j))
      + sum((i,k)$(not pooled(i)), (beta(k) - alpha(i))*D(i,k));
capacity(j)..      gamma =g= sum(pooled, F(pooled,j));
split(j)..         sum(k, R(j,k)) =e= 1;
mix(pooled,j,k)..  F(pooled,j)*R(j,k) - H(pooled,j,k) =e= 0;
demand(k)..        sum(i, sum(j, H(i,j,k))$pooled(i) + D(i,k)$(not pooled(i))) =l= omega(k);
spec(k)..          sum(i, (sulfur(i) - psi(k))
                          * (sum(j, H(i,j,k))$pooled(i) + D(i,k)$(not pooled(i)))) =l= 0;

model sb /all/;
solve sb using nlp maximizing z;

file results /results.txt/;
put results;
loop((j,k), put j.tl, k.tl, R.l(j,k):8:3 /);
putclose;
