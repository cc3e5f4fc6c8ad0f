"""Rows in the three variables of a bounded product."""

import numpy as np
from numpy.typing import ArrayLike

from qplib2milp.model.sparse import Bools, floats
from qplib2milp.reformulate.builder import Builder, Labels
from qplib2milp.reformulate.grid import Batch


def add_cut(
    build: Builder,
    batch: Batch,
    family: str,
    labels: Labels,
    where: Bools,
    *,
    x: ArrayLike,
    y: ArrayLike,
    w: ArrayLike = 0.0,
    at_most: ArrayLike = 0.0,
) -> None:
    """Add rows with these coefficients, each given as an array [bounded product, label].

    Only products whose bound is nontrivial get them, and only ``where`` says so.
    """
    bilinear = batch.bilinear
    links, (which, link, weight) = bilinear.links, bilinear.members
    where = where & bilinear.nontrivial[:, None]
    rows = build.rows(family, "", batch.sum_names, rhs=at_most, labels=labels, where=where)
    build.add(rows, bilinear.factors.column[bilinear.sums.factor, None], y)
    for columns, values in ((links.partner, floats(x)), (links.result, floats(w))):
        if values.any():
            values = np.broadcast_to(values, rows.shape)
            build.add(rows[which], columns[link, None], values[which] * weight[:, None])
