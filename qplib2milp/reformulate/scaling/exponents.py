"""Chooses the powers of two by which to scale: none if the model is safe, and else few."""

import numpy as np

from qplib2milp.reformulate.scaling.magnitudes import Magnitudes, by_group, log2
from qplib2milp.support.graph import components
from qplib2milp.support.sparse import Floats, floats, run_starts

Exponents = tuple[Floats, Floats]
"""Of the factors' units, and of the lines'."""

Band = tuple[float, float]

# The sizes, as exponents of 2, that solvers' tolerances hold.
_VARIABLE, _PRODUCT, _ROW, _COEFFICIENT = (-10.0, 20.0), (-13.0, 27.0), (-10.0, 27.0), (-20.0, 20.0)
_OBJECTIVE, _SURE = (-7.0, 33.0), (-7.0, 20.0)
_NEAR, _ANY = (-3.0, 10.0), (-np.inf, np.inf)
_ROOM, _WIDEST, _DEAREST, _RESIDUE = 6, 50, 48, 47
_MATTERS = 17  # a term counts unless it is 2^17 times smaller than the largest of its line
_LIFTED = -3.0  # the check measures whatever is smaller against its own size


def _outside(sizes: Floats, band: Band) -> Floats:
    return np.maximum(np.maximum(band[0] - sizes, sizes - band[1]), 0)


def _exponents(sizes: Floats, band: Band) -> Floats:
    """What is too large keeps some room below it, since its size may be a generous bound."""
    return floats(np.round(np.select([sizes < band[0], sizes > band[1]], [sizes, sizes - _ROOM])))


def safe_exponents(sizes: Magnitudes) -> Exponents:
    """The first choice that leaves nothing unsafe, or else the one that leaves least."""
    found = []
    alike = _alike(sizes)
    each = ((size, band) for band in (_SURE, _NEAR) for size in (alike, sizes.columns))
    for size, band in ((alike, _ANY), *each):
        columns, lines = _with_operations(sizes, size, band, _VARIABLE if band == _ANY else band)
        unsafe = _unsafe_lines(sizes, columns, lines) > 0
        if band == _NEAR:
            unsafe |= _outside(sizes.lines, (_NEAR[0], 2 * _NEAR[1])) > 0
        if changes := columns.any() or unsafe.any():  # so nothing need stay barely safe
            unsafe[: sizes.table.goal] |= sizes.lines[: sizes.table.goal] < _LIFTED
        unsafe[sizes.table.goal + 1 :] = False
        lines[unsafe] = _line_exponents(sizes, columns)[unsafe]
        excess = _unsafe_lines(sizes, columns, lines).sum()
        excess += _unsafe_columns(sizes, columns, _SURE if changes else _VARIABLE)
        if not excess:
            return columns, lines
        found.append((excess, columns, lines))
    return min(found, key=lambda each: each[0])[1:]


def lifting_exponents(sizes: Magnitudes) -> Exponents:
    """Those that bring all that is small up, and leave the rest."""
    size = sizes.columns - _LIFTED
    columns, lines = _with_operations(sizes, size, (0, np.inf), (_LIFTED, np.inf))
    problem, own = sizes.problem, sizes.lines[: sizes.table.goal]
    side = log2(np.where(np.isinf(problem.lhs), problem.rhs, problem.lhs))
    # A small row's side tells more than its variables' ranges do, unless it stands for 0.
    own = np.where((own < _LIFTED) & (side > own - _MATTERS), np.minimum(own, side), own)
    lines[: len(own)] = np.minimum(np.round(own - _LIFTED), 0)
    return columns, lines


def _alike(sizes: Magnitudes) -> Floats:
    """One size for the variables that a row adds up, so that pools keep their shape."""
    table = sizes.table
    row, column, value = table.problem.linear.take(~table.integer[table.problem.linear.column])
    order = np.lexsort((abs(value), row))
    row, column, value = row[order], column[order], abs(value[order])
    same = np.flatnonzero((row[1:] == row[:-1]) & (value[1:] == value[:-1]))
    label = components(column[same], column[same + 1], table.width)
    order = np.lexsort((sizes.columns, label))
    first = run_starts(label[order])
    median = order[first + np.diff(first, append=len(order)) // 2]
    return floats(sizes.columns[median][np.searchsorted(label[median], label)])


def _with_operations(sizes: Magnitudes, size: Floats, band: Band, of_arguments: Band) -> Exponents:
    table, (degrees, groups) = sizes.table, sizes.table.homogeneity()
    columns = _exponents(size, band) * ~table.integer
    _, left, right, _ = sizes.problem.quadratic
    # HiGHS 1.16's probing errs even on squares near 100². One that stays far from 0 needs no room.
    far = log2(np.clip(0, *sizes.ranges)) > size[: table.own] - _ROOM
    columns[left[(left == right) & (columns[left] > 0) & far[left]]] += _ROOM // 2
    reach = log2(np.where(np.isfinite(sizes.ranges), sizes.ranges, 0)).max(axis=0)
    own = columns[: table.own]  # no bound may grow into one that solvers take for infinite
    own[:] = np.maximum(own, np.minimum(np.ceil(reach) - _WIDEST, 0))
    arguments = by_group(sizes.lines[table.goal + 1 :], groups)
    # Even exponents, so that a root's is whole.
    arguments = 2 * np.round(_exponents(arguments, of_arguments) / 2)
    columns[table.own :] = degrees.times(arguments, table.width - table.own)
    return columns, np.r_[np.zeros(table.goal + 1), arguments]


def _line_exponents(sizes: Magnitudes, columns: Floats) -> Floats:
    """The largest coefficient becomes 1, as far as that keeps the largest term near 1."""
    table = sizes.table
    coefficients = np.where(table.whole, -np.inf, log2(table.value) + table.summed(columns))
    largest = table.largest(coefficients)
    found = np.clip(largest, sizes.lines - 2 * _ROOM, sizes.lines)
    # A penalty or an M must not drown the terms beside it.
    small = _smallest_terms(sizes)
    found = np.minimum(found, np.maximum(small - _ROW[0], 0))
    usual = min(_median_cost(sizes), max(small[table.goal], 0))
    found[table.goal] = max(usual, largest[table.goal] - _DEAREST)
    return floats(np.round(found))


def _median_cost(sizes: Magnitudes) -> float:
    """The objective's size, were all its terms like the middle one. A penalty does not count."""
    paid = np.sort(sizes.terms[sizes.table.line == sizes.table.goal])
    return float(paid[(len(paid) - 1) // 2] + np.log2(len(paid))) if len(paid) else 0.0


def _smallest_terms(sizes: Magnitudes) -> Floats:
    """Of each line, but for what rounding has left."""
    table = sizes.table
    real = (sizes.terms > sizes.lines[table.line] - _RESIDUE) & (table.degree > 0)
    return np.minimum(table.smallest(np.where(real, sizes.terms, np.inf)), sizes.lines)


def _unsafe_lines(sizes: Magnitudes, columns: Floats, lines: Floats) -> Floats:
    table, size = sizes.table, sizes.lines - lines
    coefficients = log2(table.value) + table.summed(columns) - lines[table.line]
    matters = sizes.terms > sizes.lines[table.line] - _MATTERS
    matters &= ~table.whole | (coefficients > 0) & (table.degree > 0)
    found = _outside(size, _ROW)
    found[table.goal] = _outside(_median_cost(sizes) - lines, _OBJECTIVE)[table.goal]
    matters &= (table.line != table.goal) | (coefficients < 0)  # solvers bear a penalty
    return found + np.maximum(table.largest(_outside(coefficients, _COEFFICIENT) * matters), 0)


def _unsafe_columns(sizes: Magnitudes, columns: Floats, band: Band) -> float:
    table, size = sizes.table, sizes.columns - columns
    products = table.summed(size)[(table.degree > 1) & ~table.whole]
    moves = np.r_[np.not_equal(*sizes.ranges), np.ones(table.width - table.own, dtype=bool)]
    single = _outside(size, band)[moves & ~table.integer]
    return float(single.sum() + _outside(products, _PRODUCT).sum() + sizes.both_large(size).sum())
