"""The nameless LPs and MILPs that the search builds, and solves with HiGHS in this process."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qplib2milp.model.milp import Milp
from qplib2milp.support import budget, highs
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Lookup, floats

_RUNNING: dict[int, Any] = {}  # each thread's solver


def run(solver: Any) -> str:
    """Solve within the current budget, and return the status."""
    if budget.current().over:
        return "TimeLimit"
    _RUNNING[threading.get_ident()] = solver
    try:
        status = highs.run(solver, limited=True)
    finally:
        del _RUNNING[threading.get_ident()]
    if (info := solver.getInfo()).mip_node_count >= 0:  # a MILP's cuts and heuristics take far more
        steps = max(info.simplex_iteration_count, 0)
        budget.current().spend((steps / 8 + 150) * (solver.getNumNz() + 1000))
    return status


def interrupt(threads: Iterable[int]) -> None:
    """HiGHS reads its limit as it goes. A callback would wait for Python's lock."""
    for solver in filter(None, map(_RUNNING.get, threads)):
        solver.setOptionValue("time_limit", 0.0)


@dataclass(frozen=True, eq=False)
class Lp:
    """Minimise ``cost·x`` with ``lhs <= matrix·x <= rhs``."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    lhs: Floats
    rhs: Floats
    matrix: Linear

    def load(self, **options: Any) -> Any:
        return highs.load(
            self.cost,
            (self.lower, self.upper),
            (self.lhs, self.rhs),
            self.matrix,
            self.integer,
            threads=1,
            **options,
        )

    def without_rows(self) -> "Lp":
        return replace(self, lhs=floats([]), rhs=floats([]), matrix=Linear.join([]))

    def with_rows(self, lhs: Floats, matrix: Linear) -> "Lp":
        """With more rows, which have a lower side only."""
        grown = GrowingLp(self)
        grown.add(lhs, np.full(len(lhs), np.inf), matrix)
        return grown.done()

    def softened(self, rows: Ints, prices: Floats) -> "Lp":
        """With two more columns for each of these rows, by which it may be missed at a price."""
        slacks = len(self.cost) + np.arange(2 * len(rows)).reshape(2, -1)
        matrix = Linear.join([self.matrix, Linear.of(rows, slacks, [[1.0], [-1.0]])])
        grown = GrowingLp(replace(self, matrix=matrix))
        grown.columns(np.zeros(slacks.shape), np.full(slacks.shape, np.inf))
        return replace(grown.done(), cost=np.r_[self.cost, prices, prices])

    def excess(self, x: Floats) -> Floats:
        """By how much x misses each row."""
        activity = self.matrix.times(x, len(self.lhs))
        return np.maximum(np.maximum(self.lhs - activity, activity - self.rhs), 0)

    def named(self) -> Milp:
        """For another solver. Its rows and columns are numbered."""
        finite = np.isfinite(self.lhs), np.isfinite(self.rhs)
        equal = self.lhs == self.rhs
        above, below = np.flatnonzero(finite[0]), np.flatnonzero(finite[1] & ~equal)
        row, at = Lookup(self.matrix.row, len(self.lhs)).find(np.r_[above, below])
        lhs = np.r_[self.lhs[above], np.full(len(below), -np.inf), 0]  # never without a row
        rhs = np.r_[np.where(equal, self.rhs, np.inf)[above], self.rhs[below], 0]
        return Milp(
            name="relaxation",
            sense="min",
            kind="relaxation",
            header=(),
            columns=np.array([b"x%d" % j for j in range(len(self.cost))]),
            cost=self.cost,
            lower=self.lower,
            upper=self.upper,
            integer=self.integer,
            rows=np.array([b"r%d" % i for i in range(len(lhs))]),
            lhs=lhs,
            rhs=rhs,
            matrix=self.matrix.take(at)._replace(row=row),
            families=(("relaxation", len(lhs)),),
        )


class GrowingLp:
    """An LP to which columns and rows are added."""

    def __init__(self, lp: Lp) -> None:
        self._columns = [(lp.cost, lp.lower, lp.upper, lp.integer)]
        self._sides, self._entries = [(lp.lhs, lp.rhs)], [lp.matrix]
        self._width, self._height = len(lp.cost), len(lp.lhs)

    def columns(self, lower: Floats, upper: Floats, *, integer: bool = False) -> Ints:
        """New columns, in the shape of their bounds."""
        count = lower.size
        kinds = np.full(count, integer)
        self._columns.append((np.zeros(count), lower.ravel(), upper.ravel(), kinds))
        self._width += count
        return np.arange(self._width - count, self._width).reshape(lower.shape)

    def add(self, lhs: Floats, rhs: Floats, matrix: Linear) -> None:
        self._sides.append((lhs, rhs))
        self._entries.append(matrix._replace(row=matrix.row + self._height))
        self._height += len(lhs)

    def rows(self, lhs: ArrayLike, rhs: ArrayLike, *terms: tuple[ArrayLike, ArrayLike]) -> None:
        """A row for each line of the first term's columns. A term is (columns, coefficients).

        Terms have one entry for each row, or else a line of entries for each.
        """
        each = np.arange(len(np.asarray(terms[0][0])))
        matrix = Linear.join(
            Linear.of(each[:, None] if np.broadcast(*term).ndim > 1 else each, *term)
            for term in terms
        )
        self.add(floats(lhs) + 0 * each, floats(rhs) + 0 * each, matrix)

    def done(self) -> Lp:
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        lhs, rhs = map(np.concatenate, zip(*self._sides, strict=True))
        return Lp(cost, lower, upper, integer, lhs, rhs, Linear.join(self._entries).merged())
