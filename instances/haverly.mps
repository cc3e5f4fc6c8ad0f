* Case 1 of C. A. Haverly (1978), with the pool's sulfur as a variable. The best profit is 400.
NAME haverly
OBJSENSE
 MAX
ROWS
 N profit
 E pool
 E mix
 L specX
 L specY
 L demandX
 L demandY
COLUMNS
 PX profit 9 pool -1
 PX specX -2.5 demandX 1
 PY profit 15 pool -1
 PY specY -1.5 demandY 1
 A profit -6 pool 1
 A mix 3
 B profit -16 pool 1
 B mix 1
 CX profit -1 specX -0.5
 CX demandX 1
 CY profit 5 specY 0.5
 CY demandY 1
 sulfur profit 0
RHS
 RHS demandX 100 demandY 200
BOUNDS
 LO BND sulfur 1
 UP BND sulfur 3
QCMATRIX mix
 sulfur PX -0.5
 PX sulfur -0.5
 sulfur PY -0.5
 PY sulfur -0.5
QCMATRIX specX
 sulfur PX 0.5
 PX sulfur 0.5
QCMATRIX specY
 sulfur PY 0.5
 PY sulfur 0.5
ENDATA
