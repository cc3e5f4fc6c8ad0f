"""Bounds that take several rows together, from an LP whose answer is checked through its duals.

For any multipliers y on the rows, c·x = y·Ax + (c − Aᵀy)·x, and the sides and bounds limit both
parts (Neumaier and Shcherbina, 2004). So a tolerance of the solver can make a bound looser, but
never wrong. Every LP here stops with the current budget, and then proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from qplib2milp.support import highs
from qplib2milp.support.budget import current
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, floats, totals
from qplib2milp.support.tolerances import allowance, round_up

_ZERO = 1e-11  # a reduced cost that is this small a share of its terms
_FAILURES = 2  # after more, no further end is tried: HiGHS reports no work for an LP that fails

Box = tuple[Floats, Floats]


def dual_bound(
    cost: Floats, bounds: Box, sides: Box, matrix: Linear, duals: Floats
) -> tuple[float, float, Floats]:
    """The upper bound on ``cost``·x that multipliers prove, its terms' size, and c − Aᵀy."""
    row, column, value = matrix
    side = np.where(duals > 0, *sides[::-1])
    duals = np.where(np.isfinite(side) & (abs(duals) > 1e-15 * abs(duals).max(initial=0)), duals, 0)
    parts = value * duals[row]
    reduced = cost - totals(column, parts, len(cost))
    left = abs(reduced) > _ZERO * (abs(cost) + totals(column, abs(parts), len(cost)))
    end = np.where(reduced > 0, *bounds[::-1])
    terms = np.r_[duals[duals != 0] * side[duals != 0], reduced[left] * end[left]]
    return float(terms.sum()), float(abs(terms).sum()), reduced


class Polyhedron:
    """``matrix`` must be merged."""

    def __init__(self, bounds: Box, sides: Box, matrix: Linear, presolve: str = "choose") -> None:
        self._model = bounds, sides, matrix
        # The solver is spared the columns that are in no row, but for one so that it has a model.
        self._used, at = np.unique(np.r_[matrix.column, 0], return_inverse=True)
        self._all = np.arange(len(self._used), dtype=np.int32)
        box, inner = (bounds[0][self._used], bounds[1][self._used]), matrix._replace(column=at[:-1])
        options = {
            "small_matrix_value": 1e-12,
            "dual_feasibility_tolerance": 1e-9,
            "presolve": presolve,
            "threads": 1,  # to start more would take longer than a small LP does
        }
        self._lp = highs.load(np.zeros(len(self._all)), box, sides, inner, None, **options)
        self._lp.resetGlobalScheduler(True)  # else the threads of an earlier caller forbid that
        self._status, self._failures = "", 0

    @property
    def empty(self) -> bool:
        """Whether the last LP had no point, even within the solver's tolerance."""
        return self._status == "Infeasible"

    def maximum(self, cost: Floats) -> float:
        """A proved upper bound on ``cost``·x, which is infinite if there is none."""
        return round_up(*self._solve(cost))

    def _solve(self, cost: Floats) -> tuple[float, float]:
        scale = 2.0 ** -int(np.frexp(abs(cost).max(initial=0))[1] - 1)
        self._lp.changeColsCost(len(self._all), self._all, -scale * cost[self._used])
        self._status = highs.run(self._lp, limited=True)
        if self._status != "Optimal":
            self._failures += "Unbounded" not in self._status
            return np.inf, 0
        duals = -floats(self._lp.getSolution().row_dual) / scale
        return dual_bound(cost, *self._model, duals)[:2]

    def extremes(self, ends: Ints, known: Box | None = None) -> Iterator[tuple[int, float, float]]:
        """Each end of a domain with its bound, not yet rounded, and the size of that one's terms.

        No LP can move a ``known`` bound that a point lies on, so such ends are left out.
        """
        size = len(self._model[0][0])
        reached = np.zeros(2 * size, dtype=bool)
        for end in ends.tolist():
            if reached[end] or self.empty or self._failures > _FAILURES or current().over:
                continue
            cost = np.zeros(size)
            cost[end % size] = 1 if end < size else -1
            yield end, *self._solve(cost)
            if self._status == "Optimal":
                self._lp.setOptionValue("simplex_strategy", 4)  # primal, as only the costs change
            if self._status == "Optimal" and known is not None:
                x = floats(self._lp.getSolution().col_value)
                near = 1e-12 * np.maximum(abs(x), 1e-3)
                reached[self._used] |= x + near >= known[1][self._used]
                reached[self._used + size] |= x - near <= known[0][self._used]

    def ranges(self, columns: Ints, known: Box | None = None) -> Box:
        """The ``known`` bounds, by default its own, tightened on these columns in their order.

        They are exact but for rounding, and all stay as they are where there is no point.
        """
        lower, upper = known = known or self._model[0]
        found, columns = np.r_[upper, -lower], columns[(lower < upper)[columns]]
        for end, most, size in self.extremes(np.c_[columns + len(lower), columns].ravel(), known):
            bound = most + float(allowance(np.array(most), np.array(size)))
            if bound + 1e-12 * max(abs(bound), 1e-3) < found[end]:
                found[end] = bound
        low, high = np.clip([-found[len(lower) :], found[: len(lower)]], lower, upper)
        return known if self.empty else (np.minimum(low, high), np.maximum(low, high))


def unbounded_ends(bounds: Box, sides: Box, matrix: Linear, ends: Ints) -> Bools:
    """Which of these ends of a domain some ray moves. One LP finds many at once."""
    size, moved = len(bounds[0]), np.zeros(len(ends), dtype=bool)
    lower, upper = (np.where(np.isinf(bound), np.sign(bound), 0) for bound in bounds)
    lhs, rhs = (np.where(np.isinf(side), side, 0) for side in sides)
    lp = highs.load(np.zeros(size), (lower, upper), (lhs, rhs), matrix)
    for sign, mine in ((1, ends < size), (-1, ends >= size)):
        while (left := mine & ~moved).any() and not current().over:
            cost = np.zeros(size)
            cost[ends[left] % size] = -sign
            lp.changeColsCost(size, np.arange(size, dtype=np.int32), cost)
            ray = highs.point(lp, limited=True)
            if ray is None or not (new := left & (sign * ray[ends % size] > 1e-6)).any():
                break
            moved |= new
    return moved
