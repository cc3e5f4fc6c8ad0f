$title Haverly's pooling problem in the pq formulation, on a graph
$eolCom #
$if not set demandX $set demandX 100
# The numbers are case 1 of C. A. Haverly (1978). The best profit is 400.
# Case 2 is --set demandX=600.

Set
   n         'nodes'     / A, B, C, P, X, Y /
   src(n)    'sources'   / A*C /
   pool(n)   'pools'     / P /
   sink(n)   'terminals' / X, Y /
   arc(n,n)  'pipes'     / (A,B).P, (P,C).(X,Y) /
   path(n,n,n) 'source, pool, terminal';
Alias (n, m), (src, s), (pool, l), (sink, t);

Parameter
   value(n)  'price [$/bbl]; a cost is negative' / A -6, B -16, C -10, X 9, Y 15 /
   sulfur(n) 'content or limit [%]'              / A 3, B 1, C 2, X 2.5, Y 1.5 /
   cap(n)    'throughput [bbl]'                  / X %demandX%, Y 200 /;

cap(l) = sum(arc(l,t), cap(t));   # a pool passes no more than its terminals take
path(s,l,t) = arc(s,l) and arc(l,t);

Nonnegative Variable
   q(n,m)    'proportion of a source in a pool'
   f(n,m)    'flow into a terminal'
   v(n,n,n)  'flow along a path';
Variable profit;

Equation
   defProfit, simplex(n), demand(n), quality(n)
   defPath(n,n,n), rltFlow(n,m), rltCap(n,m);

defProfit..
   profit =e= sum{path(s,l,t), [value(s) + value(t)]*v(path)}
           +  sum{arc(s,t),    [value(s) + value(t)]*f(arc)};

simplex(l)..           sum(arc(s,l), q(s,l)) =e= 1;
demand(t)..            sum(n$arc(n,t), f(n,t)) =l= cap(t);
defPath(path(s,l,t)).. v(s,l,t) =e= q(s,l)*f(l,t);
rltFlow(arc(l,t))..    sum(path(s,l,t), v(path)) =e= f(l,t);
rltCap(s,l)$arc(s,l).. sum(path(s,l,t), v(path)) =l= cap(l)*q(s,l);

quality(t)..
   sum(path(s,l,t), sulfur(s)*v(s,l,t)) + sum(arc(s,t), sulfur(s)*f(s,t))
   =l= sulfur(t)*sum(arc(n,t), f(n,t));

q.up(arc(s,l))   = 1;
f.up(n,t)$arc(n,t) = cap(t);

Model pq / all /;
pq.optCr = 0;
solve pq max profit using qcp;

abort$(pq.modelStat > %modelStat.locallyOptimal%) 'no solution', pq.modelStat;
Parameter report(n,m) 'flows';
report(arc(n,t)) = f.l(n,t);
display report;
