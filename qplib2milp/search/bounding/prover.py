"""The relaxation that the bounding tasks narrow and refine in turn.

The best point stays in it, so that a solver's error shows as a bound beyond that point.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from qplib2milp.bounds.polyhedron import dual_bound
from qplib2milp.detect.vertex_cover import vertex_cover
from qplib2milp.model.structure import Structure
from qplib2milp.reformulate.convex.squares import Squares
from qplib2milp.reformulate.lifted_points import extend
from qplib2milp.search.bounding.convex import ConvexParts, separating, touching
from qplib2milp.search.bounding.dense import Triangles, at_their_bounds
from qplib2milp.search.curves import tangents
from qplib2milp.search.envelopes import LARGEST, envelopes
from qplib2milp.search.incumbent import Incumbent, beyond
from qplib2milp.search.lifted import Lifted, lifted
from qplib2milp.search.lp import GrowingLp, run
from qplib2milp.support import budget, highs
from qplib2milp.support.sparse import Bools, Floats, Linear, floats, totals

NARROWEST = 1e-6  # of a factor's size; a narrower range is not split
_EVERY_SIDE = 1500  # products; with more, a pool's other side costs more than it gives
_MANY_TRIANGLES = 5000
_ROUNDS = 30  # of cuts
_LEAST_MISS = 2e-6  # a solver may itself miss a tangent by half of this
_INTERIOR = 50_000  # nonzeros from which an interior point method is faster


class Prover:
    """Its costs are the objective to minimise, without the constant."""

    def __init__(self, structure: Structure, incumbent: Incumbent, _: int) -> None:
        self._structure, self._problem, self._incumbent = structure, structure.problem, incumbent
        self._convex = ConvexParts.of(structure)
        # Those to split: neither what ``model`` adds, nor what tangents see to.
        self.products = structure.products.take(~self._convex.spared)
        whole, x, y = structure.columns.integer, self.products.left, self.products.right
        # HiGHS branches far better on integers, but cannot split a range.
        self.few_integers, spatial = bool(whole.sum() <= 30), (~whole[x] & ~whole[y]).any()
        small = len(x) + len(self._problem.curves) <= 400 and whole.sum() <= 150
        self.suits_a_tree = bool(small and (self.few_integers or spatial))
        self._touched: object = None  # the point that they last got tangents at
        self.bound = -np.inf
        self.bounded = False  # whether the LP is known to be
        self.against = np.inf  # the cutoff for which the ranges hold
        self.stuck_at: float | None = None  # the cutoff at which nothing was left to refine

    @cached_property
    def model(self) -> Lifted:
        return self._first[0]

    @property
    def squares(self) -> Squares | None:
        """Those of the convex parts."""
        return self._first[1]

    @cached_property
    def _first(self) -> tuple[Lifted, Squares | None]:
        model = first_model(self._structure, len(self.products.result))
        return self._convex.added_to(at_their_bounds(model, self._problem))

    @cached_property
    def triangles(self) -> Triangles:
        return Triangles(self.products)

    @property
    def cutoff(self) -> float:
        return self._incumbent.cost - self._problem.sign * self._problem.constant

    @property
    def limit(self) -> float:
        """The cutoff, with room for the tolerance of the point that gives it."""
        return self.cutoff + self.margin(self.cutoff)

    def margin(self, cost: float) -> float:
        """The objective's constant may cancel most of a cost."""
        return 3e-6 * min(abs(cost), abs(self.objective(cost)) + 0.01 * abs(cost)) + 1e-7

    def capped(self) -> Lifted:
        """With a row that holds the cost to that limit."""
        model = self.model
        if self.cutoff == np.inf or not len(used := np.flatnonzero(cost := model.lp.cost)):
            return model
        lp = GrowingLp(model.lp)
        lp.rows(-np.inf, self.limit, (used[None], cost[used]))
        return replace(model, lp=lp.done())

    def holds_best(self, lower: Floats, upper: Floats) -> bool:
        if (best := self._incumbent.point) is None:
            return False
        x, lp = extend(self._structure, best.x), self.model.lp
        others = ((lower != lp.lower) | (upper != lp.upper))[len(x) :]
        inside = (lower[: len(x)] <= x) & (x <= upper[: len(x)])
        return bool(inside.all()) and not others.any()

    def hint(self, point: Floats) -> None:
        self._incumbent.hints.append(point)

    @property
    def width(self) -> Floats:
        return self.model.lp.upper - self.model.lp.lower

    def objective(self, cost: float) -> float:
        return self._problem.sign * cost + self._problem.constant

    def report(self, bound: float, by: str) -> None:
        incumbent, cutoff = self._incumbent, self.against
        if bound == np.inf and incumbent.point is None:
            incumbent.refuted_by = incumbent.refuted_by or by
        elif np.isfinite(bound) and not beyond(bound, cutoff):
            self.bound = max(self.bound, min(bound, cutoff))
            incumbent.tighten(self.objective(min(bound, cutoff)), by)

    def solve_lp(self) -> str:
        """Report the bound of the LP relaxation, and return its status."""
        status, bound, point = lp_bound(self.model)
        self.bounded |= status == "Optimal"
        self.report(bound, "highs")
        self._incumbent.hints.extend([] if point is None else [point])
        return status

    def add_rows(self, lhs: Floats, matrix: Linear) -> None:
        self.model = replace(self.model, lp=self.model.lp.with_rows(lhs, matrix))

    def cut(self, point: Floats, least: float = _LEAST_MISS) -> bool:
        """Add the tangents of convex parts that a relaxation's point misses, if there are any."""
        for rows in (found := self._tangents(point, least)):
            self.add_rows(*rows)
        return bool(found)

    def _tangents(self, point: Floats, least: float) -> list[tuple[Floats, Linear]]:
        found = [tangents(self.model, point, least)]
        found += [separating(self.squares, point, least)] if self.squares else []
        return [rows for rows in found if len(rows[0])]

    def touch(self) -> None:
        """Add their tangents at the best point."""
        best = self._incumbent.point
        if best is not None and best is not self._touched:
            self._touched = best
            self.add_rows(*tangents(self.model, best.x, -np.inf))
            if self.squares:
                self.add_rows(*touching(self.squares, best.x))

    def cut_lp(self) -> bool:
        """Add tangents and triangles to the LP in rounds, and keep those that bind in the end."""
        self.touch()
        if not (self.squares or self.triangles or self.model.curves):
            return False
        lp = envelopes(self.model)
        solver, cuts = replace(lp, integer=lp.integer & False).load(), GrowingLp(lp.without_rows())
        most, values, slack = max(len(self.products.result) // 2, 50), list[float](), floats([])
        if len(self.triangles) > _MANY_TRIANGLES:  # which make the simplex method stall
            most *= 2
            solver.setOptionValue("solver", "ipm")
        while run(solver) == "Optimal":
            found = solver.getSolution()
            point, slack = floats(found.col_value), floats(found.row_value)[len(lp.lhs) :]
            steps = solver.getInfo().ipm_iteration_count
            budget.current().spend(10 * max(steps, 0) * solver.getNumNz())
            values.append(solver.getObjectiveValue())
            stalled = len(values) > 4 and values[-1] - values[-4] <= 1e-5 * abs(values[-1])
            new = [self.triangles.separating(lp, point, most), *self._tangents(point, _LEAST_MISS)]
            if stalled or len(values) > _ROUNDS or not any(len(lhs) for lhs, _ in new):
                break
            for lhs, matrix in new:
                cuts.add(lhs, np.full(len(lhs), np.inf), matrix)
                highs.add_rows(solver, (lhs, np.full(len(lhs), np.inf)), matrix.merged())
        made = cuts.done()
        binds = np.zeros(len(made.lhs), dtype=bool)
        binds[: len(slack)] = slack - made.lhs[: len(slack)] <= 1e-6 * np.maximum(abs(slack), 1)
        row, column, value = made.matrix.take(binds[made.matrix.row])
        kept = Linear(np.cumsum(binds)[row] - 1, column, value)
        self.add_rows(made.lhs[binds], kept)
        return bool(binds.any())

    def cover(self) -> Bools:
        """The factors to split: bounded, and few."""
        (_, x, y), width = self.products, self.width
        rank = np.where(self.model.lp.integer & (width <= 1), 0, np.where(width < 1e5, 1, 2))
        return vertex_cover(x, y, rank, np.ones(len(rank)))

    def add_tangents(self, column: int, at: Floats) -> None:
        w, x, y = self.products
        lp, at = GrowingLp(self.model.lp), at[abs(at) < 1e4]
        for square in w[(x == column) & (y == column)]:
            lp.rows(-at * at, np.inf, (np.full(len(at), square), 1.0), (column, -2 * at))
        self.model = replace(self.model, lp=lp.done())

    def weights(self) -> Floats:
        """How much an error in each product matters: its share of the rows that it is in."""
        lp = self.model.lp
        size = np.minimum(np.maximum(abs(lp.lower), abs(lp.upper)), LARGEST)
        row, column, value = lp.matrix
        reach = totals(row, abs(value) * size[column], len(lp.lhs)) + 1e-9
        weights = totals(column, abs(value) / reach[row], len(size))
        return floats((weights + abs(lp.cost) / (abs(lp.cost) @ size + 1e-9))[self.products.result])


def first_model(structure: Structure, products: int) -> Lifted:
    """With both sides of each pool, unless the ``products`` to split are many."""
    return lifted(structure, every_side=products <= _EVERY_SIDE).bounded(structure)


def lp_bound(model: Lifted, **options: str) -> tuple[str, float, Floats | None]:
    """The status of McCormick's LP, the bound that its duals prove, and its point."""
    lp = envelopes(model)
    lp = replace(lp, integer=lp.integer & False)
    solver = lp.load(solver="ipm" if len(lp.matrix.value) > _INTERIOR else "choose", **options)
    if (status := run(solver)) != "Optimal":
        return status, np.inf if status == "Infeasible" else -np.inf, None
    found, parts = solver.getSolution(), ((lp.lower, lp.upper), (lp.lhs, lp.rhs), lp.matrix)
    bound = -dual_bound(-lp.cost, *parts, -floats(found.row_dual))[0]
    return status, bound, floats(found.col_value)
