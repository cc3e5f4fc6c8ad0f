"""The leading digits a_f of a pool's fractions cannot all be large.

Each is worth H, and the fractions sum to at most one. Rounding down, and multiplying by a partner
x >= 0, gives

    Σ_f a_f <= ⌊1/H⌋          Σ_f a_f·x <= ⌊1/H⌋ x

On a grid of eighths, H is 3/8, and so the sum is at most 2 where the LP would allow 2.67.
"""

import numpy as np

from qplib2milp.model.selection import NONE
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.encodings.digits import FAMILY
from qplib2milp.reformulate.grid import Group
from qplib2milp.support.sparse import Ints


def add_leading_rows(build: Builder, group: Group, unit: int, weights: Ints, copies: Ints) -> None:
    """Column a of ``weights`` and ``copies`` belongs to the grid index ``a * unit``."""
    factors, terms, grid = group.bilinear.factors, group.bilinear.terms, group.grid
    fits = (factors.pool != NONE) & (grid.low >= 0) & (grid.unit * grid.last > 1 - 1e-12)
    most, values = (grid.size - 1) // unit, np.arange(weights.shape[1])

    _, first, pool = np.unique(factors.pool, return_index=True, return_inverse=True)
    several = np.bincount(pool, fits) > 1
    rows = build.rows(FAMILY, "lead", group.factor_names[first], rhs=most, where=several)
    build.add(rows[pool[fits], None], weights[fits], values)

    at = np.flatnonzero(fits[terms.factor] & (terms.low >= 0))
    width = terms.partner.max(initial=0) + 1
    at = at[np.unique(terms.factor[at] * width + terms.partner[at], return_index=True)[1]]
    key = pool[terms.factor[at]] * width + terms.partner[at]
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    names, several = group.term_names[at[first]], np.bincount(which) > 1
    rows = build.rows(FAMILY, "lead_x", names, rhs=0, where=several)
    build.add(rows[which, None], copies[at], values)
    build.add(rows, terms.partner[at[first]], -most)
