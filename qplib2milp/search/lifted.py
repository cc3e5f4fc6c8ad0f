"""A problem as linear rows and products, with the rows and bounds that its pools imply."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from qplib2milp.bounds.engine import Engine
from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.model.curves import Curves, arguments, narrowed
from qplib2milp.model.structure import Products, Rows, Structure
from qplib2milp.search.lp import GrowingLp, Lp
from qplib2milp.search.switches import switched_rows
from qplib2milp.support.sparse import Floats, Ints, Linear, Lookup, distinct_values, ints, row_count

_MARGIN = 1e-5
_VAST = 1e11
_MOST_PAIRS = 2_000_000  # of a row's entry and a product, in the search for rows to multiply


@dataclass(frozen=True, eq=False)
class Lifted:
    """``lp`` with ``products`` and ``curves`` has the problem's optimum.

    Its first columns are the structure's. Its cost is the objective to minimise, without the
    constant.
    """

    lp: Lp
    products: Products
    curves: Curves = ()
    breaks: Mapping[int, tuple[float, ...]] = field(default_factory=dict)  # by a curve's x
    _known: dict[str, Any] = field(default_factory=dict)  # shared with its copies

    def within(self, lower: Floats, upper: Floats) -> "Lifted":
        """With these bounds, and all that follow from them."""
        lp = self.lp
        rows = Rows(lp.lhs, lp.rhs, lp.matrix, ints([]))
        lower, upper = propagate(rows, self.products, lp.integer, lower, upper)
        for _ in range(2 if self.curves else 0):
            if (lower <= upper).all():
                lower, upper = narrowed(self.curves, *outward(lp, lower, upper))
                lower, upper = propagate(rows, self.products, lp.integer, lower, upper)
        lower, upper = outward(lp, lower, upper)
        if self.curves:  # exp soon gives such bounds, whose rounding alone misleads a solver
            lower[lower < -_VAST], upper[upper > _VAST] = -np.inf, np.inf
        return replace(self, lp=replace(lp, lower=lower, upper=upper))

    def bounded(self, structure: Structure) -> "Lifted":
        """With the bounds that analysis derives for factors that still have none."""
        lp, (_, x, y) = self.lp, structure.products
        factors = distinct_values(x, y, arguments(self.curves))
        if np.isfinite((lp.upper - lp.lower)[factors]).all():
            return self
        engine = Engine.over(structure)
        engine.derive(factors)
        lower, upper = lp.lower.copy(), lp.upper.copy()
        low, high = engine.domain.bounds
        lower[factors] = np.maximum(lower[factors], low[factors])
        upper[factors] = np.minimum(upper[factors], high[factors])
        return self.within(lower, upper)

    @property
    def multiples(self) -> tuple[Ints, Ints, Linear]:
        """Each row and factor such that all of the row's columns have a product with the factor.

        Returns the rows, the factors, and each row times its factor in terms of those products.
        """
        matrix, products, found = self._known.get("multiples", (None, None, None))
        if matrix is not self.lp.matrix or products is not self.products:
            found = self._multiples()
            self._known["multiples"] = self.lp.matrix, self.products, found
        return cast(tuple[Ints, Ints, Linear], found)

    def _multiples(self) -> tuple[Ints, Ints, Linear]:
        (w, x, y), matrix, width = self.products, self.lp.matrix, len(self.lp.cost)
        ends, others, results = np.r_[x, y], np.r_[y, x], np.r_[w, w]
        _, once = np.unique(ends * width + others, return_index=True)
        lookup = Lookup(ends[once], width)
        length = np.bincount(matrix.row, minlength=len(self.lp.lhs))
        paired = np.bincount(matrix.row, lookup.counts[matrix.column] > 0, len(length))
        matrix = matrix.take(((paired == length) & (length > 1))[matrix.row])
        matrix = matrix.take(np.cumsum(lookup.counts[matrix.column]) <= _MOST_PAIRS)
        entry, at = lookup.find(matrix.column)
        keys = matrix.row[entry] * width + others[once[at]]
        pairs, pair, count = np.unique(keys, return_inverse=True, return_counts=True)
        row, factor = np.divmod(pairs, width)
        whole = count == length[row]
        terms = Linear((np.cumsum(whole) - 1)[pair], results[once[at]], matrix.value[entry])
        return row[whole], factor[whole], terms.take(whole[pair])


def outward(lp: Lp, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """New bounds for the LP, with a margin: for rounding, and as solvers err on tiny ranges."""
    lower, upper = np.sort([lower, upper], axis=0)[:, : len(lp.cost)]  # a relaxation adds columns
    least = np.minimum(lp.upper - lp.lower, 1)
    ends = []
    for end, way in ((-lower, -1), (upper, 1)):
        margin = _MARGIN * np.maximum(abs(np.where(np.isfinite(end), end, 0)), least)
        moved = np.where((-10 * margin < end) & (end <= 0), 0, end + margin)
        ends.append(way * np.where(lp.integer, np.floor(end + 1e-5), moved))
    lower = np.clip(ends[0], lp.lower, lp.upper)
    return lower + 0.0, np.clip(ends[1], lower, lp.upper) + 0.0


def lifted(structure: Structure, *, every_side: bool) -> Lifted:
    """``every_side`` adds the products of the fractions that the file does not state."""
    columns, rows = structure.columns, structure.rows
    cost, sides = structure.problem.sign * columns.cost, (rows.lhs, rows.rhs, rows.matrix)
    lower, upper = structure.domain.bounds
    lp = GrowingLp(Lp(cost, lower, upper, columns.integer, *sides))
    products = [structure.products]

    def add(matrix: Linear, lhs: float) -> None:
        zeros = np.zeros(row_count(matrix))
        lp.add(zeros + lhs, zeros, matrix)

    for pool in structure.pools:
        if pool.masses:
            defined, which = np.unique(pool.masses.row, return_inverse=True)
            own = Linear.of(np.arange(len(defined)), defined, -1.0)
            add(Linear.join([pool.masses._replace(row=which), own]), 0)
        for contents in pool.contents:
            add(contents.limit_rows, -np.inf)
        for side in pool.sides.values():
            add(side.identities, 0)
            if not (side.stated or every_side):
                continue
            fractions, paths = side.fractions, side.paths
            lp.rows(1, 1, (fractions[None], 1.0))
            products.append(_products(paths, fractions[:, None], side.partners))
            if side.quality_range is None:  # a fraction of the throughput is a sum of paths
                sums = lp.columns(np.zeros(len(paths) + 1), np.full(len(paths) + 1, np.inf))
                lp.rows(0, 0, (sums[1:], -1.0), (paths, 1.0))
                lp.rows(0, 0, (sums[:1], -1.0), (sums[None, 1:], 1.0))
                lp.rows(0, 0, (sums[:1], -1.0), (side.partners[None], 1.0))
                products.append(_products(sums[1:], fractions, sums[:1]))
    add(switched_rows(lp.done(), structure.products), -np.inf)
    w, x, y = map(np.concatenate, zip(*products, strict=True))
    distinct = np.unique([w, np.minimum(x, y), np.maximum(x, y)], axis=1)
    model = Lifted(lp.done(), Products(*distinct), structure.problem.curves)
    return model.within(model.lp.lower, model.lp.upper)


def _products(result: Ints, left: Ints, right: Ints) -> Products:
    return Products(*(part.ravel() for part in np.broadcast_arrays(result, left, right)))
