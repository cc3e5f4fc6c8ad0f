"""Spatial branch and bound on McCormick's LP (Falk and Soland, 1969; McCormick, 1976).

It splits both factors of a product, so near an optimum inside the ranges its error falls with the
square of their widths. Each LP starts from its parent's basis. A column is chosen by the errors of
its products, at the LP's prices, and by what its earlier splits have gained.
"""

import heapq
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from qplib2milp.bounds.polyhedron import Box, dual_bound
from qplib2milp.bounds.propagators.fbbt import Fbbt
from qplib2milp.model.curves import arguments, narrowed
from qplib2milp.model.structure import Rows
from qplib2milp.search.bounding.prover import NARROWEST, Prover
from qplib2milp.search.curves import worst_curve
from qplib2milp.search.envelopes import LARGEST, envelopes
from qplib2milp.search.lifted import Lifted, outward
from qplib2milp.search.lp import Lp, run
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats, Linear, distinct_values, floats, ints, totals

_UNPRICED = 0.4  # the share of the errors that counts whatever the LP's prices are


class _Box(NamedTuple):
    bound: float  # its parent's
    order: int
    ends: Floats  # the lower and the upper bounds of the columns that are split
    basis: Any = None
    split: int | None = None  # the column that was
    promise: float = 0.0  # the error that made it so


class Tree:
    def __init__(self, prover: Prover) -> None:
        self._prover, self._order, model = prover, count(), prover.model
        whole = np.flatnonzero(model.lp.integer)
        self._columns = distinct_values(*model.products[1:], arguments(model.curves), whole)
        self._boxes = [_Box(-np.inf, -1, np.outer([-np.inf, np.inf], 1 + 0 * self._columns))]
        self._stuck: list[_Box] = []  # those that cannot be split
        self._floor = np.inf  # the least bound of those
        # By column: the gains of its splits, their promises, and their number.
        self._history = np.zeros((3, len(model.lp.cost)))
        self._weights = prover.weights()
        self._rows: tuple[Lifted, float, Fbbt] | None = None
        self.nodes = 0

    @property
    def bound(self) -> float:
        return min([self._floor, self._prover.cutoff, *(box.bound for box in self._boxes[:1])])

    @property
    def open(self) -> bool:
        return bool(self._boxes) and self._boxes[0].bound < min(self._floor, self._prover.cutoff)

    def grow(self, nodes: int) -> None:
        for _ in range(nodes):
            if self.open and not budget.current().over:
                self.nodes += 1
                self._branch(heapq.heappop(self._boxes))

    def hull(self) -> tuple[Floats, Floats]:
        """The ranges of the boxes that may hold a point as good as the best one."""
        lp, limit = self._prover.model.lp, self._prover.limit
        lower, upper, at = lp.lower.copy(), lp.upper.copy(), self._columns
        if ends := [box.ends for box in self._boxes + self._stuck if box.bound <= limit]:
            lower[at] = np.clip(np.min(ends, axis=0)[0], lower[at], upper[at])
            upper[at] = np.clip(np.max(ends, axis=0)[1], lower[at], upper[at])
        return lower, upper

    def _branch(self, box: _Box) -> None:
        prover, at = self._prover, self._columns
        root, limit = prover.model, prover.limit
        lower, upper = root.lp.lower.copy(), root.lp.upper.copy()
        lower[at], upper[at] = (
            np.maximum(lower[at], box.ends[0]),
            np.minimum(upper[at], box.ends[1]),
        )
        if (lower > upper).any():  # the ranges have been narrowed since
            return
        model = self._propagated(lower, upper)
        lp = envelopes(model)
        budget.current().spend(budget.SECOND / 400 + 3 * len(lp.matrix.value))
        solver = replace(lp, integer=lp.integer & False).load(presolve="off")  # errs on tiny ranges
        if box.basis is not None and box.basis[0] == len(lp.lhs):
            solver.setBasis(box.basis[1])
        parts = (lp.lower, lp.upper), (lp.lhs, lp.rhs), lp.matrix
        if (status := run(solver)) != "Optimal" and not _is_refuted(solver, status, parts):
            solver.clearSolver()  # the basis may have misled it
            status = run(solver)
        if status != "Optimal":
            if status != "Infeasible" or prover.holds_best(lower, upper):
                self._leave(box, unfinished=budget.current().over)
            else:
                self._learn(box, prover.cutoff)
            return
        found = solver.getSolution()
        point, duals = floats(found.col_value), floats(found.row_dual)
        proved, _, reduced = dual_bound(-lp.cost, *parts, -duals)
        self._learn(box, -proved)
        lower, upper = model.lp.lower, model.lp.upper
        if -np.inf < -proved < limit < np.inf:
            lower, upper = _within_reach(model.lp, -reduced, limit + proved)
        ends, basis = np.array([lower[at], upper[at]]), (len(lp.lhs), solver.getBasis())
        box = _Box(max(box.bound, -proved), next(self._order), ends, basis)
        if box.bound >= prover.cutoff:
            self._leave(box)
            return
        if self.nodes.bit_count() == 1 or self.nodes % 200 == 0:
            prover.hint(point)
        model = replace(model, lp=replace(model.lp, lower=lower, upper=upper))
        split = self._split(model, point, duals)
        if prover.cut(point, 1e-4 if split else 3e-7) and not split:
            heapq.heappush(self._boxes, box)
        elif split is None:
            prover.hint(point)
            self._leave(box)
        else:
            column, *limits, promise = split
            for side, end in zip((1, 0), limits, strict=True):
                ends = box.ends.copy()
                ends[side, at.searchsorted(column)] = end
                child = _Box(box.bound, next(self._order), ends, basis, column, promise)
                heapq.heappush(self._boxes, child)

    def _propagated(self, lower: Floats, upper: Floats) -> Lifted:
        root, limit = self._prover.model, self._prover.limit
        if self._rows is None or self._rows[0] is not root or self._rows[1] != limit:
            lp = self._prover.capped().lp
            rows = Rows(lp.lhs, lp.rhs, lp.matrix, ints([]))
            self._rows = root, limit, Fbbt(rows, root.products, lp.integer, lp.lower, lp.upper)
        fbbt, wide, ends = self._rows[2], np.r_[root.lp.upper, -root.lp.lower], np.r_[upper, -lower]
        fbbt.reset(wide)
        fbbt.narrow(moved := np.flatnonzero(ends < wide), ends[moved], rounds=1)
        box = replace(root.lp, lower=lower, upper=upper)
        lower, upper = outward(box, *narrowed(root.curves, *outward(box, *fbbt.bounds)))
        return replace(root, lp=replace(box, lower=lower, upper=upper))

    def _leave(self, box: _Box, *, unfinished: bool = False) -> None:
        if unfinished:
            heapq.heappush(self._boxes, box)
            return
        self._floor = min(self._floor, box.bound)
        if box.bound <= self._prover.limit:
            self._stuck.append(box._replace(basis=None))

    def _learn(self, box: _Box, bound: float) -> None:
        gain = max(min(bound, self._prover.cutoff) - box.bound, 0)
        if box.split is not None and np.isfinite(gain):
            self._history[:, box.split] += gain, box.promise, 1

    def _rates(self, among: Bools) -> Floats:
        """Each column's gain for a unit of error. One that has seldom been split is hoped of."""
        gains, promises, times = self._history
        if not (total := gains[among].sum()):
            return np.ones(len(gains))
        prior = 1 / times[among].sum()
        promised = promises + prior * (promises[among].sum() or 1)
        return floats((gains + 2 * prior * total) / promised)

    def _split(
        self, model: Lifted, point: Floats, duals: Floats
    ) -> tuple[int, float, float, float] | None:
        """A column, where its lower part ends, where its upper part begins, and its error."""
        prover, lp = self._prover, model.lp
        lower, upper, whole = lp.lower, lp.upper, lp.integer
        (w, x, y), width, at = prover.products, upper - lower, point[: len(lower)]
        fraction = abs(at - np.round(at)) * (whole & (lower < at) & (at < upper))
        if (fraction := fraction * (fraction > 1e-6)).any():
            column = int((fraction * self._rates(whole)).argmax())
            return column, np.floor(at[column]), np.floor(at[column]) + 1, fraction[column]
        wide = (width > NARROWEST * np.maximum(abs(at), 1e-2)) & (width < LARGEST)
        missed = abs(at[w] - at[x] * at[y]) * (wide[x] | wide[y])
        off, column = worst_curve(model, at, wide)
        error, promise = missed * self._weights, 0.0
        if error.max(initial=0) > 1e-12 and off <= (missed / np.maximum(abs(at[w]), 1)).max():
            row, entry, value = lp.matrix
            priced = missed * abs(lp.cost - totals(entry, value * duals[row], len(at)))[w]
            error = priced + error * (_UNPRICED * priced.sum() / error.sum() or 1)
            score = wide * totals(np.r_[x, y], np.r_[error, error], len(at))
            column = int((score * self._rates(~whole)).argmax())
            promise = score[column]
        elif not off:
            return None
        middle = lower[column] + 0.25 * width[column] + 0.5 * (at[column] - lower[column])
        if lower[column] >= 0 and 0 < at[column] < 0.1 * upper[column]:  # a bound may be idle
            middle = max(np.sqrt(at[column] * upper[column]), lower[column] + 0.01 * width[column])
        middle = min(max(middle, lower[column]), upper[column] - 0.25 * width[column])
        if whole[column]:
            return column, np.floor(middle), np.floor(middle) + 1, promise
        return column, middle, middle, promise


def _is_refuted(solver: Any, status: str, parts: tuple[Box, Box, Linear]) -> bool:
    """Whether the solver's ray proves that its LP has no point."""
    if status != "Infeasible":
        return False
    ray = floats(solver.getDualRay()[2])
    most, size, _ = dual_bound(np.zeros(len(parts[0][0])), *parts, -ray)
    return most < -1e-12 * size


def _within_reach(lp: Lp, reduced: Floats, room: float) -> tuple[Floats, Floats]:
    """The ranges that are left if the cost may rise by ``room`` (Ryoo and Sahinidis, 1996)."""
    reduced = reduced[: len(lp.cost)]
    falls, rises = (reduced < -1e-7) & (lp.upper < np.inf), (reduced > 1e-7) & (lp.lower > -np.inf)
    reach = room / np.maximum(abs(reduced), 1e-7)
    lower = np.where(falls, np.maximum(lp.upper - reach, lp.lower), lp.lower)
    return outward(lp, lower, np.where(rises, np.minimum(lp.lower + reach, lp.upper), lp.upper))
