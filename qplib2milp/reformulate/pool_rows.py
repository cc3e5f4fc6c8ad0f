"""The file's own rows, and the rows that put each pool on its chosen side.

With cells w_fp = y_f·x_p and Σ_f y_f = 1, the RLT rows are

    Σ_f w_fp = x_p          Σ_p w_fp <= γ y_f

A side that the file lacks brings its own Σ_f y_f = 1. The file's fractions or qualities then leave
the model, and their bounds and rows are restated on the cells.
"""

import numpy as np

from qplib2milp.model.selection import NONE, Selection
from qplib2milp.model.sparse import Ints, Linear, substitute, totals
from qplib2milp.model.structure import Pool, Side
from qplib2milp.reformulate.builder import Builder


def add_pool_rows(build: Builder, selection: Selection, lean: bool) -> Ints:
    """Returns the structure's columns that the MILP keeps."""
    structure = selection.structure
    own, size = len(structure.problem.variables), len(structure.columns)
    used = np.arange(size) < own
    used[structure.rows.sums] = used[structure.products.result[selection.loose]] = True
    for side in selection.sides:
        used[side.cells] = used[side.fractions] = used[side.partners] = True
    used[selection.left_out] = False
    build.drop_columns(np.flatnonzero(~used))

    masses = Linear.join(pool.masses for pool, _ in selection.pools if pool.masses)
    inlined = masses.take(~used[masses.row])
    matrix = structure.rows.matrix
    if len(inlined.row):
        matrix = substitute(matrix, inlined, size)
        spread = inlined.value * build.cost[inlined.row]
        build.cost = build.cost + totals(inlined.column, spread, size)
    build.add(*matrix)
    masses = masses.take(used[masses.row])
    defined, which = np.unique(masses.row, return_inverse=True)
    rows = build.rows("pool", "mass", build.stems[defined], 0, 0)
    build.add(rows, defined, -1)
    build.add(rows[which], masses.column, masses.value)

    for (pool, _), side in zip(selection.pools, selection.sides, strict=True):
        _transpose(build, pool, side)
    for pool, _ in selection.pools:
        for name, side in pool.sides.items():
            role, there = "in" if name == "sb" else "out", used[side.partners]
            rows = build.rows("rlt", role, build.stems[side.partners], 0, 0, where=there)
            build.add(rows, side.cells)
            build.add(rows, side.partners, -1)
    _loose_identities(build, selection)
    if not lean:  # every encoding implies these
        _capacity_rows(build, selection)
    return np.flatnonzero(used)


def _transpose(build: Builder, pool: Pool, side: Side) -> None:
    build.drop_rows(pool.implied_rows)
    if not side.stated:
        build.add(build.rows("pool", "sum", build.stems[side.fractions[:1]], 1, 1), side.fractions)
    for contents in pool.contents:
        if contents.columns[0] != side.fractions[0]:
            build.drop_rows(contents.rows)
            labels = range(1, len(contents.limits) + 1)
            owners = build.stems[contents.cells[:, 0]]
            rows = build.rows("pool", "limit", owners, rhs=0, labels=labels)
            limit, at = np.nonzero(contents.limits)
            build.add(rows[:, limit], contents.cells[:, at], contents.limits[limit, at])


def _loose_identities(build: Builder, selection: Selection) -> None:
    row, column, value = selection.identities
    _, first = np.unique(row[value > 0], return_index=True)
    owners = build.stems[column[value > 0][first]]
    build.add(build.rows("rlt", "sum", owners, 0, 0)[row], column, value)


def _capacity_rows(build: Builder, selection: Selection) -> None:
    bilinear = selection.bilinear
    sums, (which, link, weight) = bilinear.sums, bilinear.members
    y = bilinear.factors.column[sums.factor]
    in_pool = bilinear.factors.pool[sums.factor] != NONE
    rows = build.rows("rlt", "capacity", build.stems[y], rhs=0, where=in_pool)
    build.add(rows[which], bilinear.links.result[link], weight)
    build.add(rows, y, -sums.gamma)
