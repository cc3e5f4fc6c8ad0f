"""x <= γ − γ (1 − f)(y − μ⁻)/u,   with f the fractional part of (υ/γ − l)/h

The mixed-integer rounding of McCormick's row u x + γ y <= γ u + υ, for y = l + h t in [l, u] with
t whole. μ⁻ is the last grid value at or below υ/γ. It is weaker than the rounding cut, and is here
for comparison, as in the paper's Appendix A.
Needs: an even grid that starts at or below υ/γ.
Adds:  one row.
"""

import numpy as np

from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.cuts.rows import add_cut
from qplib2milp.reformulate.encodings.digits import Encoded
from qplib2milp.reformulate.grid import Batch


def add(build: Builder, batch: Batch, _: Encoded) -> None:
    grid, sums = batch.grid, batch.bilinear.sums
    if not grid.even:
        return
    last = grid.last[sums.factor]
    knee = np.clip(batch.knee, 0, last - 1)
    below, above, top = (grid.value(sums.factor, t) for t in (knee, knee + 1, last))
    fraction = np.maximum((sums.upsilon / sums.gamma - below) / (above - below), 0)
    slope = sums.gamma * (1 - fraction) / top
    where, at_most = (batch.knee >= 0)[:, None], (sums.gamma + slope * below)[:, None]
    add_cut(build, batch, "mir", [""], where, x=1, y=slope[:, None], at_most=at_most)
