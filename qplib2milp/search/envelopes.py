"""McCormick's relaxation of a lifted problem, over whole ranges or over pieces of them.

A factor with pieces lies in one of them. Pieces that fill its range give a relaxation, and pieces
that are single values give a grid, on which its products are exact.
"""

from collections.abc import Mapping
from typing import cast

import numpy as np

from qplib2milp.model.terms.product import Plane, mccormick, tangent
from qplib2milp.search.curves import relax_curves
from qplib2milp.search.lifted import Lifted
from qplib2milp.search.lp import GrowingLp, Lp
from qplib2milp.support.sparse import Floats, Ints, Linear

LARGEST = 1e7
"""A larger bound is not used as a coefficient, since no solver could be trusted with the row."""

_MOST_VALUES = 40

Pieces = Mapping[int, Floats]
"""For a factor, the two ends of each piece, a line for each."""


def envelopes(model: Lifted, pieces: Pieces | None = None) -> Lp:
    """Its first columns are the model's."""
    lp, (w, x, y) = GrowingLp(model.lp), model.products
    lower, upper = model.lp.lower, model.lp.upper
    planes = [(w, x, y, plane) for plane in mccormick((lower[x], upper[x]), (lower[y], upper[y]))]
    w2, x2 = w[x == y], x[x == y]
    for share in (0.25, 0.5, 0.75) if len(w2) else ():
        with np.errstate(invalid="ignore"):
            planes.append((w2, x2, x2, tangent(lower[x2] + share * (upper[x2] - lower[x2]))))
    _planes(lp, planes)
    _multiplied_rows(lp, model)
    for factor, ends in (pieces or {}).items():
        _piecewise(lp, model, factor, ends)
    relax_curves(lp, model, fine=pieces is not None)
    return lp.done()


def whole_pieces(model: Lifted) -> dict[int, Floats]:
    """The values of integer factors with few of them, which make their products exact."""
    (_, x, y), lp = model.products, model.lp
    span = lp.upper - lp.lower
    few = lp.integer & (span <= _MOST_VALUES)
    inexact = ~((lp.integer & (span <= 1))[x] | (lp.integer & (span <= 1))[y])
    narrower = np.where(few[x] & ~(few[y] & (span[y] < span[x])), x, y)
    chosen = np.unique(narrower[inexact & few[narrower]]).tolist()
    return {j: single_values(np.arange(lp.lower[j], lp.upper[j] + 1)) for j in chosen}


def single_values(values: Floats) -> Floats:
    return np.stack([values, values], axis=1)


def _planes(lp: GrowingLp, planes: list[tuple[Ints, Ints, Ints, Plane]]) -> None:
    """Each has the columns w, x and y, and their plane."""
    flat = ((w, x, y, np.full(len(w), sign), a, b) for w, x, y, (sign, a, b) in planes)
    w, x, y, sign, a, b = map(np.concatenate, zip(*flat, strict=True))
    with np.errstate(invalid="ignore"):
        usable = (abs(a) <= LARGEST) & (abs(b) <= LARGEST) & (abs(a * b) <= 100 * LARGEST)
    *values, constant = Plane(cast(int, sign[usable]), a[usable], b[usable]).coefficients
    lp.rows(-constant, np.inf, (np.c_[w, x, y][usable], np.transpose(values)))


def _multiplied_rows(lp: GrowingLp, model: Lifted) -> None:
    """Equations times a factor, and inequalities times its distance from a bound (RLT)."""
    row, factor, times = model.multiples
    if not len(row):
        return
    base = model.lp
    each, equal = np.arange(len(row)), (base.lhs == base.rhs)[row]
    start = np.searchsorted(base.matrix.row, row)
    order = np.argsort(times.row, kind="stable")
    times = times.take(order)
    within = np.arange(len(order)) - np.searchsorted(times.row, times.row)
    plain = base.matrix.take(start[times.row] + within)._replace(row=times.row)
    cases = [(base.rhs[row], np.zeros(len(row)), equal, 0)]
    for side, sense in ((base.rhs, -1), (base.lhs, 1)):
        for bound, way in ((base.lower, 1), (base.upper, -1)):
            cases.append((side[row], bound[factor], ~equal, sense * way))
    for b, at, wanted, sign in cases:  # sign · (row − b)(factor − at) >= 0
        if not (wanted := wanted & (abs(b) <= LARGEST) & (abs(at) <= LARGEST)).any():
            continue
        b, at = np.where(wanted, b, 0), np.where(wanted, at, 0)
        wanted &= abs(b * at) <= 100 * LARGEST
        shifted = plain._replace(value=-at[plain.row] * plain.value)
        terms = Linear.join([times, shifted, Linear.of(each, factor, -b)])
        terms = terms._replace(row=(np.cumsum(wanted) - 1)[terms.row]).take(wanted[terms.row])
        side = (-b * at)[wanted]
        lp.add(side - (np.inf if sign < 0 else 0), side + (np.inf if sign > 0 else 0), terms)


def _piecewise(lp: GrowingLp, model: Lifted, factor: int, ends: Floats) -> None:
    """A binary for each piece, and a copy of the factor and of each partner for each piece."""
    (w, x, y), lower, upper = model.products, model.lp.lower, model.lp.upper
    a, b = ends.T
    z = lp.columns(np.zeros(len(a)), np.ones(len(a)), integer=True)
    lp.rows(1, 1, (z[None], 1.0))
    # The factor is a_k + d_k in piece k.
    d = lp.columns(np.zeros(len(a)), b - a)
    lp.rows(-np.inf, 0, (d, 1.0), (z, a - b))
    lp.rows(0, 0, ([factor], -1.0), (z[None], a), (d[None], 1.0))
    for square in w[(x == factor) & (y == factor)]:
        lp.rows(-np.inf, 0, ([square], 1.0), (z[None], -a * a), (d[None], -(a + b)))
        lp.rows(0, np.inf, ([square], 1.0), (z[None], -a * a), (d[None], -2 * a))
        at = np.r_[b, (a + b) / 2]
        each = np.full(len(at), factor)
        _planes(lp, [(np.full(len(at), square), each, each, tangent(at))])
    mine = (x == factor) != (y == factor)
    w, partner = w[mine], (x + y - factor)[mine]
    usable = np.maximum(abs(lower), abs(upper))[partner] * max(abs(ends).max(), 1) <= LARGEST
    w, partner = w[usable], partner[usable]
    # A partner is its lower bound + v_k in piece k.
    low, width = lower[partner], (upper - lower)[partner][:, None]
    v = lp.columns(np.zeros((len(w), len(a))), width + 0 * a)
    lp.rows(low, low, (partner, 1.0), (v, -1.0))
    lp.rows(-np.inf, 0, (v.ravel(), 1.0), (np.tile(z, len(w)), -np.repeat(width, len(a))))
    rest = (w, 1.0), (factor, -low)
    if (a == b).all():
        lp.rows(0, 0, *rest, (v, -a))
        return
    lp.rows(0, np.inf, *rest, (v, -a))
    lp.rows(-np.inf, 0, *rest, (v, -b))
    lp.rows(-np.inf, 0, *rest, (v, -a), (d[None], -width))
    lp.rows(0, np.inf, *rest, (v, -b), (d[None], -width), (z[None], width * (b - a)))
