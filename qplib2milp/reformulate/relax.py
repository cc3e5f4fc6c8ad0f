"""y = ŷ + h Δ   and   w = ŵ + h d,   with ŷ on the grid, 0 <= Δ <= 1 and h the widest step

McCormick's rows bound d = x·Δ: Castro's normalised multiparametric disaggregation. Every feasible
point has such a form, so the MILP is a relaxation. The encoding and the cuts then work on ŷ and
ŵ = x·ŷ, where every family stays valid, because x >= 0 gives x·ŷ <= x·y <= υ.
"""

from dataclasses import replace

import numpy as np

from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.copies import new_copies, tie_copies
from qplib2milp.reformulate.grid import Batch

_FAMILY = "relax"


def split_off_remainder(build: Builder, batch: Batch) -> Batch:
    """Add the remainder's rows, and return the batch of ŷ and ŵ."""
    bilinear, grid = batch.bilinear, batch.grid
    factors, links = bilinear.factors, bilinear.links
    widest = grid.unit * (1 if grid.points is None else np.diff(grid.points, append=1).max())
    on_grid = build.columns(_FAMILY, "y", batch.factor_names, factors.low, factors.high)
    results = build.columns(_FAMILY, "w", batch.link_names, -np.inf, np.inf)
    remainder = build.columns(_FAMILY, "rest", batch.factor_names, 0, 1, labels=[""])
    copies = new_copies(build, batch, _FAMILY, "d", [""])
    for role, owners, whole, part, rest, step in (
        ("split_y", batch.factor_names, factors.column, on_grid, remainder, widest),
        ("split_w", batch.link_names, links.result, results, copies, widest[links.factor]),
    ):
        rows = build.rows(_FAMILY, role, owners, 0, 0)
        build.add(rows, whole)
        build.add(rows, part, -1)
        build.add(rows, rest[:, 0], -step)
    tie_copies(build, batch, _FAMILY, [""], remainder, copies)
    factors, links = replace(factors, column=on_grid), replace(links, result=results)
    return replace(batch, bilinear=replace(bilinear, factors=factors, links=links))
