"""What is left of a family of LPs once the columns that cannot move are taken out.

With the integers held, most rows of a plant say nothing or bound one column. A solver that begins
from a basis does not presolve, so that is done here, once for all the LPs of a descent.
"""

from typing import Any

import numpy as np

from qplib2milp.search.lp import Lp, run
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, floats, totals

_ROUNDS = 6
_SLIP = 1e-9


def settled(lp: Lp, hard: Bools) -> tuple[Floats, Floats, Bools] | None:
    """The bounds that the ``hard`` rows give outright, and which of those rows say no more.

    None if they cannot hold.
    """
    matrix, count = lp.matrix.take(hard[lp.matrix.row]), len(lp.lhs)
    lower, upper, idle = lp.lower.copy(), lp.upper.copy(), np.zeros(count, dtype=bool)
    for _ in range(_ROUNDS):
        budget.current().spend(len(matrix.row) + 1500)
        row, column, value = matrix
        least = np.where(value > 0, lower[column], upper[column])
        most = np.where(value > 0, upper[column], lower[column])
        low, high = totals(row, value * least, count), totals(row, value * most, count)
        open_ = hard & ~idle
        if (open_ & (np.maximum(low - lp.rhs, lp.lhs - high) > 1e-7)).any():
            return None
        moves = lower[column] < upper[column]
        alone = moves & (np.bincount(row, moves, count) == 1)[row]
        rest = totals(row, value * np.where(moves, 0, least), count)[row[alone]]
        ends = [(side[row[alone]] - rest) / value[alone] for side in (lp.lhs, lp.rhs)]
        full, bare = (low >= lp.rhs)[row], (high <= lp.lhs)[row]
        forced = moves & (full | bare)
        which, at = np.r_[column[alone], column[forced]], np.where(full, least, most)[forced]
        np.maximum.at(lower, which, np.r_[np.minimum(*ends), at])
        np.minimum.at(upper, which, np.r_[np.maximum(*ends), at])
        if (lower - upper > _SLIP * np.maximum(abs(upper), 1)).any():
            return None
        lower = np.minimum(lower, upper)
        idle |= open_ & (low >= lp.lhs - _SLIP) & (high <= lp.rhs + _SLIP)
        idle[row[alone | forced]] = True
        if not len(which):
            break
        matrix = matrix.take(~idle[row])
    return lower, upper, idle


class Reduced:
    """For LPs with the entries of ``pattern``, in its order. The ``soft`` rows may be missed."""

    def __init__(
        self, pattern: Linear, lower: Floats, upper: Floats, idle: Bools, soft: Ints
    ) -> None:
        self.lower, self.upper, self.soft = lower, upper, soft
        self._free, self._kept = lower < upper, ~idle
        self._fixed = np.where(self._free, 0, lower)
        self._entries = np.flatnonzero(self._free[pattern.column] & self._kept[pattern.row])
        count, rows = int(self._free.sum()), np.cumsum(self._kept) - 1
        width = count + 2 * len(soft) + 1
        row = rows[np.r_[pattern.row[self._entries], soft, soft]]
        columns = (np.cumsum(self._free) - 1)[pattern.column[self._entries]]
        keys = row * width + np.r_[columns, np.arange(count, width - 1)]
        keys, self._slot = np.unique(keys, return_inverse=True)
        self._row, self._column = np.divmod(keys, width)
        self._signs = np.repeat([1.0, -1.0], len(soft))
        self._basis: Any = None
        budget.current().spend(len(pattern.row) + 2000)

    def solve(self, lp: Lp, prices: Floats | None) -> tuple[str, Floats, Floats]:
        """The status, the point, and by how much each soft row is missed, at these ``prices``."""
        free, none = self._free, np.zeros(len(self._signs))
        values = np.r_[lp.matrix.value[self._entries], self._signs]
        matrix = Linear(self._row, self._column, totals(self._slot, values, len(self._row)))
        shift = lp.matrix.times(self._fixed, len(lp.lhs))
        lower = np.clip(lp.lower, self.lower, self.upper)
        cost = np.r_[lp.cost[free], none if prices is None else np.tile(prices, 2), 0]
        small = Lp(  # with one more column, as HiGHS calls a model without any empty
            cost,
            np.r_[lower[free], none, 0],
            np.r_[
                np.clip(lp.upper, lower, self.upper)[free],
                none + (0 if prices is None else np.inf),
                0,
            ],
            np.zeros(len(cost), dtype=bool),
            (lp.lhs - shift)[self._kept],
            (lp.rhs - shift)[self._kept],
            matrix.take(abs(matrix.value) > 1e-11),
        )
        budget.current().spend(len(lp.matrix.value) / 2 + 5000)  # for building it
        for basis in (self._basis, None):
            solver = small.load(primal_feasibility_tolerance=_SLIP, small_matrix_value=1e-12)
            if basis is not None:
                solver.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # costs no set-up
                solver.setBasis(basis)
            status = run(solver)
            if basis is None or status not in ("Notset", "Unknown", "SolveError"):
                break
        x = self._fixed.copy()
        if status != "Optimal":
            return status, x, none[: len(self.soft)]
        self._basis, found = solver.getBasis(), floats(solver.getSolution().col_value)
        x[free] = found[: free.sum()]
        return status, x, found[free.sum() : -1].reshape(2, -1).sum(axis=0)
