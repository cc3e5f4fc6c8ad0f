Integer infeasible - objective value 0.5
0 x 0.5 0
