"""Streams that can never pay in a pool, because a blend of its other streams does as well.

Replace an amount of stream i by the same amount of a blend μ of the others. The throughput, the
split fractions R and the outflows stay as they are, so the point stays on its grid. A row changes
in proportion to Σ_k R_k (Σ_s μ_s g_ks − g_ki), where g_ks is the row's coefficient on the inflow of
s plus that on its flow to outlet k. If for every k this moves no row towards a finite side and does
not worsen the objective, then some optimum has none of stream i in the pool. Streams are removed
one at a time, each against those that are left.

This keeps the optimum, but not every feasible point. It needs the split fractions on the grid.
"""

import numpy as np

from qplib2milp.model.lifting.row_index import RowIndex
from qplib2milp.model.selection import Selection
from qplib2milp.model.structure import Pool, Rows
from qplib2milp.support import highs
from qplib2milp.support.sparse import (
    Bools,
    Floats,
    Ints,
    Linear,
    ints,
    substitute_costs,
)
from qplib2milp.support.tolerances import substituted

_MARGIN = 1e-5  # by which a blend must win, so that no tolerance of the LP solver decides
_MOST_STREAMS = 200


def dominated_streams(selection: Selection) -> Ints:
    """The columns of the inflows that may be fixed at 0."""
    structure = selection.structure
    size = len(structure.columns)
    pools = [pool for pool, side in selection.pools if side == "sb" and "pq" in pool.sides]
    pools = [pool for pool in pools if 1 < len(pool.sides["sb"].partners) <= _MOST_STREAMS]
    if not pools:
        return ints([])
    inlined, stated, _ = structure.masses(pool for pool, _ in selection.pools)
    lhs, rhs = structure.rows.lhs.copy(), structure.rows.rhs.copy()
    for pool, _ in selection.pools:
        lhs[list(pool.implied_rows)], rhs[list(pool.implied_rows)] = -np.inf, np.inf
    matrix = structure.rows.matrix
    matrix = substituted(matrix, inlined, size) if len(inlined.row) else matrix
    index = RowIndex(Rows(lhs, rhs, matrix, structure.rows.sums), size)
    cost = substitute_costs(structure.columns.cost, inlined)
    cost *= structure.problem.sign

    # A column that another product involves cannot change alone.
    uses = np.bincount(np.concatenate(structure.products.take(selection.unpooled)), minlength=size)
    uses[stated] += 2
    for pool, _ in selection.pools:
        uses[next(iter(pool.sides.values())).paths] += 1
        for side in pool.sides.values():
            uses[side.partners] += 1
    found = [ints([])]
    for pool in pools:
        side = pool.sides["sb"]
        columns = np.vstack([side.partners, side.paths])
        masses = pool.masses.row if pool.masses else ints([])
        if (
            (uses[columns] > 1).any()
            or uses[masses].any()
            or structure.columns.integer[columns].any()
        ):
            continue
        can_give = selection.lower[columns].max(axis=0) <= 0
        can_take = np.isinf(selection.upper[columns].min(axis=0))
        if can_take.any():
            effects = _effects(pool, columns, index, cost)
            found.append(side.partners[_dominated(effects, can_give, can_take)])
    return np.concatenate(found)


def _effects(pool: Pool, columns: Ints, index: RowIndex, cost: Floats) -> Floats:
    """For each thing that must not grow, what a unit of each stream adds to it."""
    lines, streams = columns.shape
    row, at, value = index.of_columns(columns.ravel())
    line, stream = np.divmod(at, streams)
    rows, row = np.unique(row, return_inverse=True)
    on_inflow = np.zeros((len(rows), streams))
    on_inflow[row[line == 0], stream[line == 0]] = value[line == 0]
    keys, key = np.unique((row * lines + line)[line > 0], return_inverse=True)
    by_outlet = on_inflow[keys // lines]
    by_outlet[key, stream[line > 0]] += value[line > 0]
    # For an outlet that a row does not touch, only the inflow counts.
    partly = np.bincount(keys // lines, minlength=len(rows)) < lines - 1
    effects, of = (
        np.vstack([by_outlet, on_inflow[partly]]),
        np.r_[rows[keys // lines], rows[partly]],
    )
    splits = pool.sides["sb"].fractions[0]
    return np.vstack(
        [
            effects[np.isfinite(index.rows.rhs[of])],
            -effects[np.isfinite(index.rows.lhs[of])],
            cost[columns[0]] + cost[columns[1:]],
            *(contents.limits for contents in pool.contents if contents.columns[0] != splits),
        ]
    )


def _dominated(effects: Floats, can_give: Bools, can_take: Bools) -> Bools:
    gone = np.zeros(len(can_give), dtype=bool)
    # A stream that alone adds to a limit, such as its supply, can stand in for no other.
    above = effects > effects.min(axis=1, keepdims=True)
    can_take = can_take & ~above[above.sum(axis=1) == 1].any(axis=0)
    for i in np.flatnonzero(can_give).tolist():
        others = can_take & ~gone & (np.arange(len(gone)) != i)
        gone[i] = others.any() and _some_blend(effects[:, others] - effects[:, i : i + 1])
    return gone


def _some_blend(change: Floats) -> bool:
    """Whether some μ >= 0 that sums to one has change @ μ <= 0."""
    while change.size:
        blocked = (change[(change >= 0).all(axis=1)] > 0).any(axis=0)
        if not blocked.any():
            break
        change = change[:, ~blocked]
    if not change.shape[1] or (change <= 0).all(axis=0).any():
        return bool(change.shape[1])
    change = change[(change > 0).any(axis=1)]
    dense = np.vstack([change / abs(change).max(axis=1, keepdims=True), np.ones(change.shape[1])])
    row, column = np.nonzero(dense)
    sides = np.r_[np.full(len(change), -np.inf), 1], np.r_[np.full(len(change), -_MARGIN), 1]
    zeros = np.zeros(change.shape[1])
    lp = highs.load(zeros, (zeros, zeros + 1), sides, Linear(row, column, dense[row, column]))
    blend = highs.point(lp)
    return blend is not None and bool((dense[:-1] @ np.maximum(blend, 0) < -_MARGIN / 2).all())
