"""R_k = 0   for an outlet whose specifications no blend can meet

The rows with the side 0 describe a cone, so one LP finds every outlet that can carry anything. A
pool in use sends the others nothing, and an empty pool may as well point at an outlet that is left.
"""

from dataclasses import replace

import numpy as np

from qplib2milp.model.selection import Selection
from qplib2milp.support import highs
from qplib2milp.support.sparse import Bools, Floats, Linear, floats
from qplib2milp.support.tolerances import substituted

_MOST_ENTRIES = 20_000
_FEW = 6  # fractions, on which a solver is done before this LP is


def without_dead_outlets(selection: Selection) -> Selection:
    """It keeps the grid's optimum."""
    sides = [
        pool.sides[name]
        for pool, name in selection.pools
        if name == "sb" and "pq" in pool.sides and len(pool.sides[name].fractions) > 1
        if not (pool.sides[name].stated and any(len(c.limits) for c in pool.contents))
    ]
    free = (selection.lower <= 0) & (selection.upper >= 1)
    sides = [side for side in sides if free[side.fractions].all()]
    few = sum(len(side.fractions) for side in sides) <= _FEW
    if few or len(selection.structure.rows.matrix.row) > _MOST_ENTRIES:
        return selection
    fractions = np.concatenate([side.fractions for side in sides])
    flows = Linear.join(Linear.of(side.fractions[:, None], side.paths, 1.0) for side in sides)
    dead = np.zeros(len(selection.lower), dtype=bool)
    dead[fractions] = ~_can_flow(selection, flows)[fractions]
    for side in sides:
        dead[side.fractions[0]] &= not dead[side.fractions].all()
    if not dead.any():
        return selection
    bilinear = selection.bilinear
    high = np.where(dead[bilinear.factors.column], 0, bilinear.factors.high)
    bilinear = replace(bilinear, factors=replace(bilinear.factors, high=high))
    return replace(selection, bilinear=bilinear, upper=np.where(dead, 0, selection.upper))


def _can_flow(selection: Selection, flows: Linear) -> Bools:
    """For each fraction, the row of ``flows``, whether some point of the cone makes it positive."""
    structure, size = selection.structure, len(selection.lower)
    rows, masses = structure.rows, structure.masses(pool for pool, _ in selection.pools)[0]
    matrix = substituted(rows.matrix, masses, size) if len(masses.row) else rows.matrix
    lhs, rhs = _cone(rows.lhs, rows.rhs)
    fractions, at = np.unique(flows.row, return_inverse=True)
    each, zeros = np.arange(len(fractions)), np.zeros(len(fractions))
    shown = Linear.of(len(lhs) + at, flows.column, 1.0), Linear.of(len(lhs) + each, size + each, -1)
    lower, upper = _cone(selection.lower, selection.upper)
    lp = highs.load(
        np.r_[np.zeros(size), zeros - 1],
        (np.r_[lower, zeros], np.r_[upper, zeros + 1]),
        (np.r_[lhs, zeros], np.r_[rhs, zeros + np.inf]),
        Linear.join([matrix, *shown]).merged(),
    )
    live = np.ones(size, dtype=bool)
    if highs.run(lp) == "Optimal":
        live[fractions] = floats(lp.getSolution().col_value)[size:] > 1e-9
    return live


def _cone(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    return np.where(low >= 0, 0, -np.inf), np.where(high <= 0, 0, np.inf)
