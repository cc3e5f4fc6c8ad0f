"""y = y*   for all but some factors and integers, where the whole grid is too much for a solver

Those stay free on which the LP relaxation most disagrees with the anchor, as in the relaxation
induced neighbourhood of Danna, Rothberg and Le Pape (2005).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qplib2milp.model.milp import Kind
from qplib2milp.model.selection import NONE, Selection
from qplib2milp.reformulate.chain import Chain, Note, Reduction
from qplib2milp.reformulate.encodings import binary
from qplib2milp.reformulate.plan import Plan
from qplib2milp.reformulate.steps.discretize import Discretize
from qplib2milp.support import highs
from qplib2milp.support.budget import SECOND, current
from qplib2milp.support.sparse import Bools, Floats, floats, totals
from qplib2milp.support.tolerances import SLIVER

_TERMS = 300  # products on the grid, each of which gets a copy for every digit
_INTEGERS = 200
_FRACTIONS = 8  # past these, a network without integers loses the outlets that nothing uses
_WHOLE = 2  # a MILP that is no more than so many times too large stays whole


@dataclass(frozen=True, eq=False)
class FixAtAnchor(Reduction[Selection]):
    held: Bools  # of the columns
    choices: Bools  # the columns that the whole grid has digits for

    @classmethod
    def apply(cls, selection: Selection, plan: Plan) -> Self:
        anchor, bilinear, columns = (
            selection.anchor,
            selection.bilinear,
            selection.structure.columns,
        )
        assert anchor is not None
        factors, whole = bilinear.factors, columns.integer & (selection.lower < selection.upper)
        choices, held = whole.copy(), np.zeros(len(whole), dtype=bool)
        choices[factors.column[factors.gridded]] = True
        terms = int(factors.gridded[bilinear.terms.factor].sum())
        network = not whole.any() and (factors.gridded & (factors.pool != NONE)).sum() > _FRACTIONS
        if not terms or (terms / _TERMS + whole.sum() / _INTEGERS <= _WHOLE and not network):
            return cls(selection, held, choices)
        relaxed = _relaxed(selection, plan, anchor)
        if terms > _TERMS or network:
            free = _worth_a_grid(selection, anchor, relaxed, _TERMS)
            held[factors.column[factors.gridded & ~free]] = True
        order = np.argsort(-np.round(abs(relaxed - anchor)[whole], 6), kind="stable")
        held[np.flatnonzero(whole)[order[_INTEGERS:]]] = True

        value = np.where(columns.integer | (abs(anchor) < 1e-10), np.round(anchor), anchor) + 0.0
        lower, upper = np.where(held, value, [selection.lower, selection.upper])
        low, high = np.where(held[at := factors.column], value[at], [factors.low, factors.high])
        bilinear = replace(bilinear, factors=replace(factors, low=low, high=high))
        return cls(replace(selection, bilinear=bilinear, lower=lower, upper=upper), held, choices)

    @property
    def kind(self) -> Kind:
        return "restriction" if self.held.any() else "exact"

    @property
    def notes(self) -> tuple[Note, ...]:
        integer = self.result.structure.columns.integer
        counts = [
            f"{(self.held & which).sum():,} of its {(self.choices & which).sum():,} {what}"
            for which, what in ((~integer, "factors"), (integer, "integers"))
            if (self.held & which).any()
        ]
        text = (
            f"to keep the MILP within a solver's reach, {' and '.join(counts)} are fixed at the "
            "anchor's values; give the start as --anchor for the whole grid through that point"
        )
        return (Note("neighbourhood", text),) if counts else ()


def _relaxed(selection: Selection, plan: Plan, anchor: Floats) -> Floats:
    """The point of McCormick's LP, as far as it gets. That is the LP of a grid with one digit."""
    coarse = replace(plan, bits=1, encoding=binary.ENCODING, cuts=(), implied_fraction=False)
    plain = selection if selection.structure.problem.curves else replace(selection, anchor=None)
    step = Discretize.apply(plain, coarse, Chain())
    milp = step.result
    bounds, sides = (milp.lower, milp.upper), (milp.lhs, milp.rhs)
    lp = highs.load(milp.sign * milp.cost, bounds, sides, milp.matrix)
    with current().share(work=4 * SECOND).use():
        highs.run(lp, limited=True)
    found = lp.getSolution()
    return step.back(floats(found.col_value)) if found.value_valid else anchor


def _worth_a_grid(selection: Selection, anchor: Floats, relaxed: Floats, room: int) -> Bools:
    """Single factors and whole pools, by how far their products must move to keep the anchor's.

    A pool's fractions that neither point uses stay at zero.
    """
    factors, terms = selection.bilinear.factors, selection.bilinear.terms
    count, at = len(factors), anchor[factors.column]
    flows = terms.take(terms.throughput == NONE)
    reach = np.maximum(-flows.low, flows.high) * (factors.high - factors.low)[flows.factor]
    moved = abs(relaxed[flows.result] - at[flows.factor] * relaxed[flows.partner])
    moved = totals(flows.factor, moved / np.maximum(reach, SLIVER), count)
    used = factors.gridded & ((factors.pool == NONE) | (at > SLIVER) | (moved > SLIVER))
    unit = np.where(factors.pool == NONE, len(selection.pools) + np.arange(count), factors.pool)
    cost = np.bincount(unit, used * np.bincount(terms.factor, minlength=count))
    worth = np.round(np.bincount(unit, used * moved) / np.maximum(cost, 1), 9)
    free, left = np.zeros(len(cost), dtype=bool), room
    for each in np.argsort(-worth, kind="stable").tolist():
        if cost[each] <= left or left == room:
            free[each], left = True, left - cost[each]
    return np.asarray(used & free[unit])
