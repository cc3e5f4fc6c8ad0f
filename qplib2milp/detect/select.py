"""Structure → Selection: decides what goes on the grid, and bounds its products."""

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from qplib2milp.bounds.column_bounds import Bounds
from qplib2milp.bounds.overflow import refusing_overflow
from qplib2milp.detect.products.pooled import pool_products
from qplib2milp.model.selection import Bilinear, Bounded, Factors, Selection, Terms, Transposition
from qplib2milp.model.structure import Structure
from qplib2milp.support.errors import UsageError
from qplib2milp.support.sparse import Bools, Ints, Linear, distinct_values, floats, ints, join_rows


@refusing_overflow
def select(
    transposition: Transposition,
    chosen: Bools,
    bits: Ints,
    *,
    assume_bound: float | None = None,
    implied: bool = False,
) -> Selection:
    """``chosen`` and ``bits`` are from ``named_factors``.

    ``implied`` allows bounds that take more than one row to prove.
    """
    structure, pools, chosen = transposition.structure, transposition.pools, chosen.copy()
    unpooled = np.ones(len(structure.products.result), dtype=bool)
    for pool, _ in pools:
        unpooled[pool.products] = False
        chosen[np.r_[structure.products.take(pool.products)[1:]]] = False
    products = structure.products.take(unpooled)

    identities = Linear.of([], [], [])
    if unpooled.any():
        from qplib2milp.detect.products.unpooled import simplex_identities, unpooled_products

        defined, entries = simplex_identities(structure, products)
        identities = Linear.join([entries, Linear.of(np.arange(len(defined)), defined, -1.0)])
    flow_sums = [side.identities for pool in structure.pools for side in pool.sides.values()]
    fixed = structure.columns.lower == structure.columns.upper
    _, left, right = products.take(~(fixed[products.left] | fixed[products.right]))
    needed = distinct_values(left, right, np.flatnonzero(chosen))
    bounds = Bounds(structure, join_rows([identities, *flow_sums]), assume_bound, needed)
    parts = pool_products(structure, [(p, p.sides[side]) for p, side in pools], bounds, implied)
    for part in parts:
        part.factors.bits[:] = bits[part.factors.column]
    if unpooled.any():
        bounds.settle(needed)
        parts.append(
            unpooled_products(structure, products, (defined, entries), chosen, bits, bounds)
        )
    bilinear = _each_factor_once(Bilinear.join([_NOTHING, *parts]))

    factors = bilinear.factors
    lower, upper = bounds.lower.copy(), bounds.upper.copy()
    np.maximum.at(lower, factors.column, factors.low)
    np.minimum.at(upper, factors.column, factors.high)
    # Where that would cross bounds the problem is infeasible, which its rows still show.
    crossed = lower > upper
    lower[crossed], upper[crossed] = (b[crossed] for b in (structure.columns.lower, bounds.upper))
    at = np.flatnonzero(unpooled)
    return Selection(
        structure, pools, bilinear, at, identities.merged(), lower, upper, bounds.domain
    )


def _each_factor_once(bilinear: Bilinear) -> Bilinear:
    """A pool's fraction also serves its products outside the pool."""
    _, first, which = np.unique(bilinear.factors.column, return_index=True, return_inverse=True)
    if len(first) == len(which):
        return bilinear
    terms = replace(bilinear.terms, factor=first[which][bilinear.terms.factor])
    return replace(bilinear, terms=terms).take(first[which] == np.arange(len(which)))


_I, _F = ints([]), floats([])
_NOTHING = Bilinear(
    Factors(_I, _F, _F, _I > 0, _I, _I),
    Terms(_I, _I, _I, _F, _F, _I),
    Bounded(_I, _F, _F, _I, _I),
    Linear(_I, _I, _F),
)


def named_factors(
    structure: Structure, discretize: Sequence[tuple[str, int]]
) -> tuple[Bools, Ints]:
    """The columns that these globs put on the grid, and the bits of their own, or 0."""
    problem = structure.problem
    chosen = np.zeros(len(structure.columns), dtype=bool)
    bits = np.zeros(len(chosen), dtype=np.int64)
    for glob, own in discretize:
        factors = distinct_values(problem.quadratic.left, problem.quadratic.right).tolist()
        names = {c: problem.variables[c] for c in factors}
        # Brackets are part of Pyomo's names, and GAMS ignores letter case.
        for pattern, fold in (
            (glob.replace("[", "[[]"), str),
            (glob, str),
            (glob.lower(), str.lower),
        ):
            if found := [c for c, name in names.items() if fnmatchcase(fold(name), pattern)]:
                break
        else:
            some = ", ".join(list(names.values())[:5]) or "none"
            raise UsageError(f"--discretize {glob} matches no factor of a product (some: {some})")
        chosen[found], bits[found] = True, own
    return chosen, bits
