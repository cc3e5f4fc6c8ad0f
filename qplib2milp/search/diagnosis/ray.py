"""A proof that a problem is unbounded: a checked point, and a direction that never ends.

Along x + t·d each row is a parabola in t. If neither its slope nor its curvature leads to a side,
it holds for every t >= 0. An LP proposes d, and that test alone decides.
"""

from collections.abc import Iterator
from math import inf

import numpy as np

from qplib2milp.detect.vertex_cover import vertex_cover
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.search.local.slp import EXACT
from qplib2milp.search.task import Task
from qplib2milp.support import highs
from qplib2milp.support.sparse import Bools, Floats, Linear, floats, totals
from qplib2milp.support.tolerances import CANCELLED
from qplib2milp.verification.candidate import Candidate

_MOST_TRIES = 30


class RayProof(Task):
    name = "ray"
    direction: Floats | None = None
    _tried: Candidate | None = None

    def ready(self) -> bool:
        point, open_ = self.incumbent.point, self.incumbent.bound is None
        exact = point is not None and point.violation <= EXACT
        return open_ and exact and point is not self._tried and self.calls < _MOST_TRIES

    def step(self) -> None:
        self._tried = self.incumbent.point
        self.direction = ray(self.session.structure.problem, self._tried)
        self.session.unbounded |= self.direction is not None


def ray(problem: Problem, point: Candidate | None) -> Floats | None:
    """Integers may move too: rational data have a whole point along it again and again."""
    if point is None or np.isfinite(problem.upper - problem.lower).all():
        return None
    x, (row, left, right, value), count = point.x, problem.quadratic, len(problem.rows)
    curved = np.zeros(len(x), dtype=bool)
    curved[[j for curve in problem.curves for j in (curve.x, curve.y)]] = True
    goal = Linear.of(OBJECTIVE, np.arange(len(x)), problem.cost)
    slopes = Linear(row, left, value * x[right]), Linear(row, right, value * x[left])
    slope = Linear.join([goal, problem.linear, *slopes])
    # The objective is one more row, which must not get worse.
    lhs = np.r_[np.where(np.isfinite(problem.lhs), 0, -inf), -inf if problem.sign > 0 else 0]
    rhs = np.r_[np.where(np.isfinite(problem.rhs), 0, inf), 0 if problem.sign > 0 else inf]
    slope, row = slope._replace(row=slope.row % (count + 1)), row % (count + 1)
    matrix, last = slope.merged(), slope.take(slope.row == count)
    cost = problem.sign * totals(last.column, last.value, len(x))
    cost /= abs(cost).max() or 1
    for held in _covers(problem, x):
        ends = [np.isinf(end) & ~held & ~curved for end in (problem.lower, problem.upper)]
        box = -floats(ends[0]), floats(ends[1])
        found = highs.point(highs.load(cost, box, (lhs, rhs), matrix, threads=1), limited=True)
        if found is None:
            continue
        d = np.clip(np.where(abs(found) < 1e-11, 0, found), *box)
        rises = _sums(slope._replace(value=slope.value * d[slope.column]), count + 1)
        bends = _sums(Linear(row, left, value * d[left] * d[right]), count + 1)
        holds = all(((lhs <= each) & (each <= rhs)).all() for each in (rises, bends))
        if holds and (rises[count] or bends[count]):
            return floats(d)
    return None


def _sums(terms: Linear, count: int) -> Floats:
    total, size = (totals(terms.row, each, count) for each in (terms.value, abs(terms.value)))
    return np.where(abs(total) <= CANCELLED * size, 0, total)


def _covers(problem: Problem, x: Floats) -> Iterator[Bools]:
    """Variables to hold. With a factor of each product held, the LP is exact."""
    _, left, right, _ = problem.quadratic
    rank = 1 * np.isinf(problem.upper - problem.lower)
    for weight in (1 + abs(x), 1 / (1 + abs(x))) if len(left) else ():
        yield vertex_cover(left, right, rank, weight)
    yield np.zeros(len(x), dtype=bool)
