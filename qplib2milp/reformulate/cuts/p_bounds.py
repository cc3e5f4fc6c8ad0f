"""Σ c v_p <= cap(g_p) Z_p,   where cap(g_p) = υ/g_p < γ

Z_p = 1 forces y >= g_p, and so x <= υ/g_p. With Z_p = 0 every copy v_p is 0.
Adds: a row for each such digit, in place of the encoding's weaker Σ c v_p <= γ Z_p.
"""

from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.encodings.digits import Encoded
from qplib2milp.reformulate.grid import Batch


def add(build: Builder, batch: Batch, encoded: Encoded) -> None:
    sums, (which, link, weight) = batch.bilinear.sums, batch.bilinear.members
    cap = batch.cap(batch.grid.value(sums.factor[:, None], encoded.levels))
    where = cap < sums.gamma[:, None]
    rows = build.rows("p-bounds", "", batch.sum_names, rhs=0, labels=encoded.labels, where=where)
    build.add(rows[which], encoded.copies[link], weight[:, None])
    build.add(rows, encoded.digits[sums.factor], -cap)
    build.drop_rows(encoded.summed_rows[where])
