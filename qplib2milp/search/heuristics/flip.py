"""Move one integer by one, and others until the rows of integers alone hold again; then descend.

This needs no MILP, and no tangent misleads it.
"""

from functools import cached_property

import numpy as np

from qplib2milp.search.heuristics.lns import Local
from qplib2milp.support import budget
from qplib2milp.support.sparse import Floats, Linear, totals

_MOST_MOVES = 12


class Flip(Local):
    name = "flip"

    def share(self) -> float:
        return 0.5

    @cached_property
    def _rows(self) -> Linear:
        problem, lp = self.explorer.problem, self.explorer.model.lp
        linear, count = problem.linear, len(problem.rows)
        moving = ~lp.integer & (lp.lower < lp.upper)
        mixed = np.bincount(linear.row, moving[linear.column], count) > 0
        return linear.take(~(mixed | self.explorer.slp.curved[:count])[linear.row])

    def move(self) -> None:
        explorer, walk = self.explorer, self.explorer.walk
        for _ in range(5):
            assert walk.at is not None
            if (x := self._flipped(walk.at.x.copy())) is not None:
                explorer.descend_from([x], 10 ** explorer.random.uniform(-1, 0), walk.threshold())
                return

    def _flipped(self, x: Floats) -> Floats | None:
        explorer, random, problem = self.explorer, self.explorer.random, self.explorer.problem
        lower, upper = explorer.model.lp.lower, explorer.model.lp.upper
        whole, (row, column, value) = explorer.parts.whole, self._rows
        whole = whole[explorer.part(random.choice([4, 12, len(whole)]))[whole]]
        moved = np.zeros(len(x), dtype=bool)
        for way in random.permutation([-1, 1])[: random.integers(1, 3)].tolist():
            able = (x[whole] + way >= lower[whole]) & (x[whole] + way <= upper[whole])
            if len(some := whole[able & ~moved[whole]]):
                moved[j := random.choice(some)] = True
                x[j] += way
        for _ in range(_MOST_MOVES):
            budget.current().spend(len(row) + 1000)
            activity = totals(row, value * x[column], len(problem.rows))[row]
            above, below = activity - problem.rhs[row], problem.lhs[row] - activity
            if not (missed := np.maximum(above, below) > 1e-9).any():
                seen = any((x[explorer.parts.whole] == each).all() for each in explorer.tried)
                return None if seen or not moved.any() else x
            ways = np.sign(value) * np.where(above > below, -1, 1)
            to = x[column] + ways
            able = missed & ~moved[column] & (to >= lower[column]) & (to <= upper[column])
            if not able.any():
                return None
            # A column that many missed rows want to move is drawn first.
            votes = np.bincount(column[able], minlength=len(x))[column] * able
            entry = (votes + random.random(len(votes))).argmax()
            x[column[entry]], moved[column[entry]] = to[entry], True
        return None
