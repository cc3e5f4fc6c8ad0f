"""Knows a bound such as 1e6 that only stands for "large", and takes one from the model's data.

Sizes spread from the numbers that the rows state: a variable is about as large as the known terms
of a row that it is in, a product as its factors, and a concentration as the largest that flows in.
Nothing here is proved, so such a cap may lose points.
"""

import numpy as np

from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.model.structure import Structure
from qplib2milp.support import highs
from qplib2milp.support.budget import SECOND, current
from qplib2milp.support.sparse import Bools, Floats, Linear, floats, totals

LEAST_PLACEHOLDER = 99_999.0
_ROOM = 4  # a recycle can carry a multiple of all that is fed
_FAR = 8  # a bound is a placeholder if it lies this many times past its cap
_MOST_LAYERS = 50


@np.errstate(over="ignore", invalid="ignore")  # a size that overflows gives no cap
def guessed_caps(structure: Structure, lower: Floats, upper: Floats, wanted: Bools) -> Floats:
    """A cap on the size of each wanted column whose proved bound is a placeholder, or infinity."""
    columns, none = structure.columns, np.full(len(lower), np.inf)
    reach = np.maximum(abs(lower), abs(upper))
    low = np.where(_looks_unmeant(columns.lower), -np.inf, columns.lower)
    high = np.where(_looks_unmeant(columns.upper), np.inf, columns.upper)
    ends = propagate(structure.rows, structure.products, columns.integer, low, high)
    size = abs(floats(ends)).max(axis=0)
    size[_looks_unmeant(size)] = np.nan
    wanted = wanted & np.isnan(size) & np.isfinite(reach)
    if not wanted.any():
        return none
    caps = _caps(structure, size)
    best = linear_optimum(structure, lower, upper)[0]
    for _ in range(3):
        caps = np.where(
            wanted & (_FAR * caps < reach), np.fmax(caps, 2 * np.maximum(lower, -upper)), np.inf
        )
        # Where the objective pushes a variable to its huge bound, that bound is meant.
        capped = linear_optimum(structure, np.maximum(lower, -caps), np.minimum(upper, caps))[0]
        if capped <= best + 1e-6 * max(abs(best), 1):
            return caps
        caps = caps * 10
    return none


def _looks_unmeant(bounds: Floats) -> Bools:
    """100000, 999999, 1e6 and so on, and whatever is larger than that. 250000 is meant."""
    size = np.clip(abs(bounds), 1, 1e7)
    return (size >= LEAST_PLACEHOLDER) & (
        np.isclose(size[:, None], [1e5, 1e6, 1e7], 0, 1).any(axis=1)
    )


def _caps(structure: Structure, size: Floats) -> Floats:
    rows, (w, x, y) = structure.rows, structure.products
    side = abs(np.where(np.isfinite(rows.rhs), rows.rhs, rows.lhs))
    row, column, value = rows.matrix.take(
        (side < LEAST_PLACEHOLDER)[rows.matrix.row] | (rows.lhs == rows.rhs)[rows.matrix.row]
    )
    value, side = abs(value), np.where(np.isfinite(side), side, 0)
    is_product = np.isin(np.arange(len(size)), w)
    for _ in range(_MOST_LAYERS):
        known = ~np.isnan(size)
        total = side + totals(row, value * np.nan_to_num(size[column]), len(side))
        by_row = np.where(~known[column] & (total[row] > 0), total[row] / value, np.nan)
        # Flows get their sizes from balances, before any row with products has a say.
        mixed = (np.bincount(row, is_product[column], len(side)) > 0)[row]
        equal = (rows.lhs == rows.rhs)[row]
        with np.errstate(divide="ignore", invalid="ignore"):
            quotients = np.r_[size[w] / size[y], size[w] / size[x]]
        for where, sizes in (
            (column[equal & ~mixed], by_row[equal & ~mixed]),
            (np.r_[w, x, y], np.r_[size[x] * size[y], quotients]),
            (column[equal], by_row[equal]),
            (column, by_row),
        ):
            if (new := ~known[where] & np.isfinite(sizes) & (sizes > 0)).any():
                np.fmax.at(size, where[new], sizes[new])
                break
        else:
            break
    inflowing = _largest_inflowing(structure, Linear(row, column, value), is_product)
    caps = np.where(inflowing > 0, np.fmax(inflowing, 2 * size), _ROOM * size)
    return floats([float(f"{cap:.3g}") for cap in caps.tolist()])


def _largest_inflowing(structure: Structure, matrix: Linear, is_product: Bools) -> Floats:
    """For a factor c in rows Σ π F + ... = c·T, and in no balance of flows: the largest π."""
    (row, column, value), (w, x, y) = matrix, structure.products
    count, plain = len(structure.rows.lhs), ~is_product[column]
    largest, of_product, found = (
        np.zeros(count),
        np.zeros(len(is_product)),
        np.zeros(len(is_product)),
    )
    np.maximum.at(largest, row[plain], value[plain])
    np.maximum.at(of_product, column[~plain], (largest[row] / value)[~plain])
    np.maximum.at(found, np.r_[x, y], np.tile(of_product[w], 2))
    found[column[plain & (np.bincount(row, minlength=count)[row] > 2)]] = 0
    return found


def linear_optimum(
    structure: Structure, lower: Floats, upper: Floats
) -> tuple[float, Floats | None]:
    """Over the rows, with each product only as large as its factors' bounds allow."""
    (w, x, y), size = structure.products, np.maximum(-lower, upper)
    with np.errstate(invalid="ignore"):
        most = np.nan_to_num(size[x] * size[y], posinf=np.inf)
    lower, upper = lower.copy(), upper.copy()
    lower[w], upper[w] = np.maximum(lower[w], -most), np.minimum(upper[w], most)
    rows, sign = structure.rows, structure.problem.sign
    lp = highs.load(
        sign * structure.columns.cost, (lower, upper), (rows.lhs, rows.rhs), rows.matrix
    )
    with current().share(work=SECOND).use():
        if highs.run(lp, limited=True) != "Optimal":
            return np.nan, None
    return float(lp.getObjectiveValue()), floats(lp.getSolution().col_value)
