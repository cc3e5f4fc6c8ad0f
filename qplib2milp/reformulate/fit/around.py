"""l <= y <= u   round a feasible point, for the factors and for the variables of big-M rows

A restriction needs no proved bound. Ranges are first narrowed to what a point as good as this one
allows. Where one is still missing or far too wide, it is chosen from the point's own values. The
columns stay as they are, so the way back does not depend on the point.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qplib2milp.bounds.engine import Engine
from qplib2milp.bounds.placeholders import LEAST_PLACEHOLDER
from qplib2milp.bounds.propagators.obbt import with_envelopes
from qplib2milp.model.domain import Domain, Standing
from qplib2milp.model.milp import Kind
from qplib2milp.model.structure import Rows, Structure
from qplib2milp.reformulate.chain import Note, Reduction
from qplib2milp.reformulate.fit.big_m import switched_columns
from qplib2milp.reformulate.fit.narrow import rounded
from qplib2milp.support.budget import SECOND, current
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, floats, join_rows
from qplib2milp.support.tolerances import NEGLIGIBLE, SLIVER

_SLACK = 1e-3  # the share by which a point may be worse, and still be kept
_FAR = 1000  # times a column's size, from which a bound counts as missing
_ROOM = 4  # times a column's size, on either side of the point


@dataclass(frozen=True, eq=False)
class Around(Reduction[Structure]):
    chosen: Ints  # the columns whose range may lose better points
    narrowed: bool

    @classmethod
    def apply(cls, structure: Structure, point: Floats, *, cutoff: bool) -> Self:
        """Without ``cutoff``, only the ranges that are missing or far too wide change."""
        columns = structure.columns
        unpooled, flows = _factors(structure)
        wanted = unpooled | flows | switched_columns(structure)
        wanted &= columns.lower < columns.upper
        with current().share(work=4 * SECOND).use():
            lower, upper = _proved(structure, point, wanted, unpooled & wanted, cutoff=cutoff)
        size = _sizes(structure, point, wanted)
        ends = np.array([point - lower, upper - point])
        far = wanted & (ends > _FAR * size)
        room = floats([float(f"{value:.2g}") for value in (_ROOM * size).tolist()])
        low, high = np.floor(point / room - 0.5) * room, np.ceil(point / room + 0.5) * room
        low, high = np.where(far, [low, high], [lower, upper])

        # A pool's flows keep their own bounds, unless only the point's objective limits them.
        loose = (abs(np.array(structure.domain.bounds) - point) > _FAR * size).any(axis=0)
        at = np.flatnonzero(far.any(axis=0) | wanted & (loose | ~flows & (cutoff | ~unpooled)))
        lower, upper = columns.lower.copy(), columns.upper.copy()
        low, high = _holding(point[at], low[at], high[at], columns.integer[at])
        lower[at], upper[at] = (np.clip(b, lower[at], upper[at]) for b in (low, high))
        domain = _domain_with(structure, point)
        chosen = np.where(far, [lower, upper], [columns.lower, columns.upper])
        domain.narrow_to(chosen[0], chosen[1], "chosen", Standing.CHOSEN)
        fell = domain.narrow_to(lower, upper, "fitted", Standing.CHOSEN)
        columns = replace(columns, lower=lower, upper=upper)
        structure = replace(structure, columns=columns, domain=domain)
        return cls(structure, np.flatnonzero(far.any(axis=0)), bool(len(fell) or far.any()))

    @property
    def kind(self) -> Kind:
        return "restriction" if self.narrowed else "exact"

    @property
    def notes(self) -> tuple[Note, ...]:
        if not len(self.chosen):
            return ()
        columns, j = self.result.columns, self.chosen[0]
        text = (
            f"no bound of a real size is known for {columns.first_and_more(self.chosen)}, so the "
            f"range was chosen round the anchor ({columns.lower[j]:g} to {columns.upper[j]:g} for "
            f"{columns.names[j]}): better points may lie outside, unless you state the bounds"
        )
        return (Note("chosen", text),)


def _factors(structure: Structure) -> tuple[Bools, Bools]:
    """Those of the products outside pools, and the flows of the pools that need a grid."""
    products = structure.products
    unpooled, flows = np.zeros((2, len(structure.columns)), dtype=bool)
    fixed = structure.columns.lower == structure.columns.upper
    outside = ~(fixed[products.left] | fixed[products.right])
    for pool in structure.pools:
        outside[pool.products] = False
        if all(len(side.fractions) > 1 for side in pool.sides.values()):
            flows[np.r_[products.take(pool.products)[1:]]] = True
            for contents in pool.contents:
                flows[contents.columns] = False
    unpooled[products.left[outside]] = unpooled[products.right[outside]] = True
    return unpooled, flows & ~unpooled


def _proved(
    structure: Structure, point: Floats, wanted: Bools, by_lp: Bools, *, cutoff: bool
) -> tuple[Floats, Floats]:
    rows, cost = structure.rows, structure.problem.sign * structure.columns.cost
    if cutoff and len(used := np.flatnonzero(cost)):
        most = (value := float(cost @ point)) + _SLACK * max(abs(value), _SLACK)
        matrix = Linear.join([rows.matrix, Linear.of(len(rows.lhs), used, cost[used])])
        rows = Rows(np.r_[rows.lhs, -np.inf], np.r_[rows.rhs, most], matrix, rows.sums)
    sums = join_rows([side.identities for pool in structure.pools for side in pool.sides.values()])
    engine = Engine.over(replace(structure, rows=rows), None, sums)
    engine.derive(np.flatnonzero(wanted))
    if cutoff:
        engine.apply(with_envelopes, engine.domain.ends_of(np.flatnonzero(by_lp)))
    return engine.domain.bounds


def _sizes(structure: Structure, point: Floats, wanted: Bools) -> Floats:
    """How large each column is: its own value, or that of the terms beside it if it is idle."""
    rows, (w, x, y), size = structure.rows, structure.products, abs(point)
    row, column, value = rows.matrix.take(rows.matrix.value != 0)
    side = abs(np.where(np.isfinite(rows.rhs), rows.rhs, rows.lhs))
    largest, beside = np.where(side < LEAST_PLACEHOLDER, side, 0), np.zeros(len(size))
    np.maximum.at(
        largest, row, np.where(structure.columns.integer[column], 0, abs(value)) * size[column]
    )
    np.maximum.at(beside, column, largest[row] / abs(value))
    most = size[wanted & ~structure.columns.integer].max(initial=1)
    size = np.maximum(size, np.minimum(beside, most))
    size[size < SLIVER] = 0
    for factor, partner in ((x, y), (y, x)):
        idle = (size[factor] == 0) & (size[partner] > 0)
        np.maximum.at(size, factor[idle], np.minimum(beside[w[idle]] / size[partner[idle]], most))
    return floats(np.where(size < SLIVER, most, np.maximum(size, structure.columns.integer)))


def _holding(point: Floats, low: Floats, high: Floats, integer: Bools) -> tuple[Floats, Floats]:
    """Round ranges that hold the point. One too narrow for a grid becomes the point."""
    low, high = rounded(low, high)
    low, high = np.minimum(low, point), np.maximum(high, point)
    sliver = high - low < SLIVER * np.maximum(abs(point), 1e-2)
    low, high = np.where(sliver, point, [low, high])
    return np.where(integer, np.floor(low), low), np.where(integer, np.ceil(high), high)


def _domain_with(structure: Structure, point: Floats) -> Domain:
    """A bound that keeps only an optimum, as on an empty tank's quality, may lose the point."""
    lower, upper = structure.domain.bounds
    if (np.maximum(lower - point, point - upper) <= 100 * NEGLIGIBLE).all():
        return structure.domain.copy()
    domain = Domain(structure.columns.lower, structure.columns.upper)
    domain.narrow_to(np.minimum(lower, point), np.maximum(upper, point), "fitted", Standing.OPTIMAL)
    return domain
