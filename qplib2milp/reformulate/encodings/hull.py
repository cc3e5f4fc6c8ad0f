"""The disjunctive form of a bounded product, with a weight λ_m for each grid value:

    Σ_m λ_m = 1      y = Σ_m g_m λ_m      x = Σ_m v_m      w = Σ_m g_m v_m
    Σ c v_m <= cap(g_m) λ_m               l λ_m <= v_m <= u λ_m

For each m these rows are λ_m times those of the case y = g_m, so by Balas's theorem on unions of
polyhedra they describe the convex hull of the product on the grid, and imply every cut family.
Binaries make λ integral: Z_t = Σ_{m >= t} λ_m in ``steps``, and in ``code`` Z_p = Σ λ_m over the m
that have bit p set.

Needs: nothing; the grid may be uneven.
Adds:  a copy for each product and grid value, so columns grow with 2^n.
"""

import numpy as np

from qplib2milp.model.sparse import Ints
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.copies import new_copies, tie_copies
from qplib2milp.reformulate.encodings.digits import FAMILY, Encoded, add_expansion
from qplib2milp.reformulate.grid import Batch


def steps(build: Builder, batch: Batch) -> Encoded:
    encoded = _hull(build, batch)
    labels, weights = range(1, batch.grid.size), encoded.digits[:, 1:]
    z = _binaries(build, batch, labels)
    rows = build.rows(FAMILY, "step", batch.factor_names, 0, 0, labels=labels)
    build.add(rows, z)
    build.add(rows[:, :-1], z[:, 1:], -1)
    build.add(rows, weights, -1)
    return encoded


def code(build: Builder, batch: Batch) -> Encoded:
    encoded = _hull(build, batch)
    bits = (batch.grid.size - 1).bit_length()
    labels = range(1, bits + 1)
    z = _binaries(build, batch, labels)
    rows = build.rows(FAMILY, "bit", batch.factor_names, 0, 0, labels=labels)
    build.add(rows, z)
    bit, level = np.nonzero(encoded.levels >> np.arange(bits - 1, -1, -1)[:, None] & 1)
    build.add(rows[:, bit], encoded.digits[:, level], -1)
    return encoded


def _binaries(build: Builder, batch: Batch, labels: range) -> Ints:
    return build.columns(FAMILY, "z", batch.factor_names, 0, 1, labels=labels, integer=True)


def _hull(build: Builder, batch: Batch) -> Encoded:
    grid, links, sums = batch.grid, batch.bilinear.links, batch.bilinear.sums
    build.expect(2 * grid.size * len(links))
    labels, levels = range(grid.size), np.arange(grid.size)
    weights = build.columns(FAMILY, "at", batch.factor_names, 0, 1, labels=labels)
    copies = new_copies(build, batch, FAMILY, "v", labels, weights)
    build.add(build.rows(FAMILY, "one", batch.factor_names, 1, 1)[:, None], weights)
    add_expansion(build, batch, grid.unit[:, None] * grid.point(levels), weights, copies)
    rows = build.rows(FAMILY, "x", batch.link_names, 0, 0)
    build.add(rows, links.partner)
    build.add(rows[:, None], copies, -1)
    caps = batch.cap(grid.value(sums.factor[:, None], levels))
    summed = tie_copies(build, batch, FAMILY, labels, weights, copies, caps=caps)
    return Encoded(labels, levels, weights, copies, summed)
