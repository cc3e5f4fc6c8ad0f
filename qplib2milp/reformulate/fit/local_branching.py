"""Σ |z − z*| <= k,   over the MILP's binaries, with z* those of the anchor

The local branching row of Fischetti and Lodi (2003). The LP's point then rounds to the anchor, so a
solver finds that by itself within a moment, and spends its time on the points near it.
"""

from dataclasses import replace

import numpy as np

from qplib2milp.model.milp import Milp
from qplib2milp.reformulate.builder import texts
from qplib2milp.reformulate.chain import Note
from qplib2milp.support.names import prefix
from qplib2milp.support.sparse import Floats, Linear

FAMILY = "near"
_FLIPS = 8  # a factor that moves takes two to five
_MORE = 6  # where the model has integers of its own
_FEW = 24  # binaries, among which a solver needs no guide


def near(milp: Milp, start: Floats, *, integers: bool) -> tuple[Milp, Note] | None:
    """None for a MILP that is small or exact."""
    free = np.flatnonzero(milp.integer & (milp.lower == 0) & (milp.upper == 1))
    if len(free) <= _FEW or milp.kind != "restriction":
        return None
    flips = _FLIPS + _MORE * integers
    name, row = prefix(FAMILY, "anchor"), Linear.of(len(milp.rows), free, 1 - 2 * start[free])
    text = (
        f"so that a solver finds good points, the row {name} lets at most {flips} of the "
        f"{len(free):,} binaries leave the anchor's values; delete it to search further"
    )
    milp = replace(
        milp,
        rows=np.r_[milp.rows, texts([name])],
        lhs=np.r_[milp.lhs, -np.inf],
        rhs=np.r_[milp.rhs, flips - start[free].sum()],
        matrix=Linear.join([milp.matrix, row]),
        families=(*milp.families, (FAMILY, 1)),
    )
    return milp, Note("neighbourhood", text)
