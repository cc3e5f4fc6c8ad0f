"""Fits the problem to a grid before it is lifted. Plain pools need none of this."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.bounds.placeholders import LEAST_PLACEHOLDER
from qplib2milp.model.selection import Selection
from qplib2milp.model.structure import Structure
from qplib2milp.reformulate.chain import Chain
from qplib2milp.reformulate.fit.big_m import CutBigM
from qplib2milp.reformulate.fit.fraction_tanks import FractionTanks
from qplib2milp.reformulate.fit.gather import Gather
from qplib2milp.reformulate.fit.narrow import Narrow
from qplib2milp.reformulate.fit.tanks import Tanks
from qplib2milp.reformulate.steps.lift import Lift
from qplib2milp.support.sparse import Bools, Floats, floats, totals

_KNOWN = WeakKeyDictionary[Lift, dict[bool, Chain]]()  # the same for every grid of one problem


def fitted(plain: Lift, anchor: Floats | None = None, *, keep_ranges: bool = False) -> Chain:
    """The steps from the quadratic problem to a structure.

    ``keep_ranges`` is for factors that the user chose: only placeholders then give way.
    """
    structure = plain.result
    factors, unpooled = _factors(structure)
    reach = np.maximum(-structure.columns.lower, structure.columns.upper)
    unpooled &= not keep_ranges
    if structure.domain.cut_short or (  # then each step's analysis would take its whole budget too
        not unpooled.any()
        and not (factors & (reach >= LEAST_PLACEHOLDER) & np.isfinite(reach)).any()
    ):
        return Chain((plain,))
    if anchor is not None:
        return _fitted(plain, anchor, keep_ranges=keep_ranges)
    known = _KNOWN.setdefault(plain, {})
    if keep_ranges not in known:
        known[keep_ranges] = _fitted(plain, None, keep_ranges=keep_ranges)
    return known[keep_ranges]


def restated(plain: Lift, *, fractions: bool = False) -> Chain:
    """The steps from the quadratic problem to a structure with more pools, and the same ranges."""
    lift, steps = plain, Chain()
    for restate in (Gather.apply, Tanks.apply, FractionTanks.apply)[: 2 + fractions]:
        problem, unpooled = lift.result.problem, _factors(lift.result)[1]
        if unpooled.any() and not lift.result.domain.cut_short:
            step = restate(problem, unpooled[: len(problem.variables)])
            if step.result is not problem:
                lift, steps = Lift.apply(step.result), steps.then(step)
    return steps.then(lift)


def _fitted(plain: Lift, anchor: Floats | None, *, keep_ranges: bool) -> Chain:
    chain = Chain((plain,)) if keep_ranges else restated(plain)
    structure, steps = chain.steps[-1].result, Chain(chain.steps[:-1])
    if structure.domain.cut_short:
        return chain
    factors, unpooled = _factors(structure)
    unpooled &= not keep_ranges
    anchor = None if anchor is None else steps.forward(anchor)
    narrow = Narrow.apply(structure, factors, unpooled, anchor)
    lift = Lift.apply(narrow.result, keep_factors=plain.keep_factors)
    structure = replace(lift.result, domain=lift.result.domain.after(narrow.domain))
    return steps.then(narrow, replace(lift, result=structure))


def with_own_bounds(selection: Selection) -> Selection:
    """Where a pool's partners may be unlike things, such as a flow and a mass, γ suits only one."""
    bilinear = selection.bilinear
    unlike = np.array([pool.kind == "fractions" for pool, _ in selection.pools] + [False])
    terms, own = bilinear.terms, selection.upper[bilinear.terms.partner]
    far_less = unlike[bilinear.factors.pool[terms.factor]] & (10 * own < terms.high)
    terms = replace(terms, high=np.where(far_less, own, terms.high))
    return replace(selection, bilinear=replace(bilinear, terms=terms))


def from_least_shares(selection: Selection) -> Selection:
    """y_i = l_i + (1 − Σ l)·g: fractions then hold their least values, and still sum to one."""
    factors, size = selection.bilinear.factors, len(selection.lower)
    row, column, _ = selection.structure.simplices
    least = selection.lower[column]
    room = np.maximum(1 - totals(row, least, 0), 0)[row]
    alone = totals(row, floats(np.bincount(column)[column] > 1), 0)[row] == 0
    low, high = np.full((2, size), np.nan)
    at = alone & (room < 1)
    moves = (least < selection.upper[column]) & (room > 1e-9)
    low[column[at]], high[column[at]] = least[at], (least + room * moves)[at]
    moved = ~np.isnan(low[factors.column]) & factors.gridded
    factors = replace(
        factors,
        low=np.where(moved, low[factors.column], factors.low),
        high=np.where(moved, high[factors.column], factors.high),
    )
    return replace(selection, bilinear=replace(selection.bilinear, factors=factors))


def needs_point(structure: Structure) -> bool:
    """Whether a product or curve has no exact linear form, or one with numbers too large."""
    columns, products = structure.columns, structure.products
    moves = ~columns.integer & (columns.lower < columns.upper)
    needs = moves[products.left] & moves[products.right]
    for pool in structure.pools:
        needs[pool.products] &= all(len(side.fractions) > 1 for side in pool.sides.values())
    reach = np.maximum(-columns.lower, columns.upper)[np.r_[products.left, products.right]]
    huge = (reach[np.isfinite(reach)] >= LEAST_PLACEHOLDER).any()
    return bool(needs.any() or structure.problem.curves or huge) or (
        CutBigM.apply(structure, None).kind != "exact"
    )


def _factors(structure: Structure) -> tuple[Bools, Bools]:
    """The variables in products that need a grid, and those in such products outside pools."""
    columns, products = structure.columns, structure.products
    moves = ~columns.integer & (columns.lower < columns.upper)
    needs = moves[products.left] & moves[products.right]
    outside = needs.copy()
    for pool in structure.pools:
        outside[pool.products] = False
    found = np.zeros((2, len(columns)), dtype=bool)
    for marks, which in zip(found, (needs, outside), strict=True):
        marks[products.left[which]] = marks[products.right[which]] = True
    found[:, len(structure.problem.variables) :] = False
    return found[0], found[1]
