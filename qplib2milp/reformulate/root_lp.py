"""McCormick's LP of a quadratic problem: the ranges that it narrows, and the rows that bind it."""

from math import inf

import numpy as np

from qplib2milp.bounds.polyhedron import Box, Polyhedron
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms.product import Plane, mccormick
from qplib2milp.reformulate.fit.narrow import rounded
from qplib2milp.support import highs
from qplib2milp.support.budget import current
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, distinct_values, floats, totals

_ROUNDS = 30
_WORTHWHILE = 0.02  # the share of their widths that the ranges must lose for another round
_MARGIN = 1e-3  # the share of its first width that a range keeps on either side


class RootLp:
    """It leaves out all but the rows and their products, so it is a relaxation."""

    def __init__(self, problem: Problem) -> None:
        self._problem, size, q = problem, len(problem.variables), problem.quadratic
        pairs, pair = np.unique(q.left * size + q.right, return_inverse=True)
        self._x, self._y = np.divmod(pairs, max(size, 1))
        terms = Linear(q.row, size + pair, q.value)
        paid = terms.take(q.row == OBJECTIVE)
        cost = np.r_[problem.cost, totals(paid.column - size, paid.value, len(pairs))]
        self._cost = problem.sign * cost
        self._matrix = Linear.join([problem.linear, terms.take(q.row != OBJECTIVE)])

    def _model(self, lower: Floats, upper: Floats, most: float = inf) -> tuple[Box, Box, Linear]:
        """The problem's rows come first. ``most`` limits the cost."""
        problem, x, y = self._problem, self._x, self._y
        w, used = len(lower) + np.arange(len(x)), np.flatnonzero(self._cost)
        lhs, rhs = [problem.lhs, floats([-inf])], [problem.rhs, floats([most])]
        parts = [self._matrix, Linear.of(len(problem.lhs), used, self._cost[used])]
        for sign, a, b in mccormick((lower[x], upper[x]), (lower[y], upper[y])):
            kept = np.maximum(abs(a), abs(b)) < 1e7
            *values, constant = Plane(sign, a[kept], b[kept]).coefficients
            rows = sum(map(len, lhs)) + np.arange(len(constant))
            parts += [Linear.of(rows, c[kept], v) for c, v in zip((w, x, y), values, strict=True)]
            lhs.append(-constant)
            rhs.append(np.full(len(rows), inf))
        with np.errstate(invalid="ignore"):
            corners = floats([a[x] * b[y] for a in (lower, upper) for b in (lower, upper)])
        corners[np.isnan(corners)] = 0
        bounds = np.r_[lower, corners.min(axis=0)], np.r_[upper, corners.max(axis=0)]
        return bounds, (np.concatenate(lhs), np.concatenate(rhs)), Linear.join(parts).merged()

    def binding(self, lower: Floats, upper: Floats) -> Bools | None:
        """The rows on which the LP's bound rests, or None if it was not solved."""
        lp = highs.load(self._cost, *self._model(lower, upper))
        if highs.run(lp, limited=True) != "Optimal":
            return None
        return abs(floats(lp.getSolution().row_dual)[: len(self._problem.lhs)]) > 1e-9

    def narrowed(self, worst: float | None, others: Ints) -> Box:
        """The factors' and the ``others``' ranges among points no worse than ``worst``, by OBBT."""
        problem, factors = self._problem, distinct_values(self._x, self._y, others)
        most = inf if worst is None else problem.sign * (worst - problem.constant)
        lower, upper, size = problem.lower.copy(), problem.upper.copy(), len(problem.lower)
        first = upper - lower
        for _ in range(_ROUNDS):
            lp = Polyhedron(*self._model(lower, upper, most), "off")
            low, high = (ends[:size] for ends in lp.ranges(factors))
            largest = np.maximum(np.maximum(-low, high), 1)
            margin = np.nan_to_num(np.minimum(_MARGIN * first, largest), posinf=0)
            low, high = rounded(low - margin, high + margin)
            low, high = np.maximum(low, lower), np.minimum(high, upper)
            wide = factors[np.isfinite(width := upper - lower)[factors] & (width[factors] > 0)]
            lost = 1 - (high - low)[wide] / width[wide]
            lower[factors], upper[factors] = low[factors], high[factors]
            if current().over or lost.sum() <= _WORTHWHILE * len(wide):
                break
        return lower, upper
