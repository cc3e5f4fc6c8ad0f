"""(υ/ρ) y + ρ x >= 2 w,   for each digit's value ρ > 0

The left side is at least 2·√(υ x y), by the inequality of the means, and υ >= w = x y.
The paper prints the opposite sense, which would cut off y = 0, x > 0.
Needs: y >= 0 and υ > 0.
Adds:  a row for each digit.
"""

from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.cuts.rows import add_cut
from qplib2milp.reformulate.encodings.digits import Encoded
from qplib2milp.reformulate.grid import Batch


def add(build: Builder, batch: Batch, encoded: Encoded) -> None:
    sums = batch.bilinear.sums
    factor, upsilon = sums.factor[:, None], sums.upsilon[:, None]
    rho = batch.grid.value(factor, encoded.levels)
    where = (batch.grid.low[factor] >= 0) & (upsilon > 0) & (rho > 0)
    add_cut(build, batch, "tangent", encoded.labels, where, x=-rho, y=-upsilon / rho, w=2)
