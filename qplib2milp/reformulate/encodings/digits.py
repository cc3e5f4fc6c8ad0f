"""What the encodings share: y and w as sums over digits and their copies."""

from dataclasses import dataclass

from qplib2milp.model.sparse import Floats, Ints
from qplib2milp.reformulate.builder import Builder, Labels
from qplib2milp.reformulate.grid import Batch

FAMILY = "encoding"


@dataclass(frozen=True, eq=False)
class Encoded:
    """Digit d of a factor being 1 puts the factor at grid index ``levels[d]`` or above."""

    labels: Labels
    levels: Ints
    digits: Ints  # [factor, d]
    copies: Ints  # [link, d]: partner times digit
    summed_rows: Ints  # [bounded product, d]: Σ c·copy <= γ·digit
    positional: bool = False  # a binary code, with fewer digits than grid values


def add_expansion(
    build: Builder, batch: Batch, weights: Floats, digits: Ints, copies: Ints
) -> None:
    """y = low + Σ weight·digit, and w = low·x + Σ weight·copy."""
    factors, links, low = batch.bilinear.factors, batch.bilinear.links, batch.grid.low
    rows = build.rows(FAMILY, "y", batch.factor_names, low, low)
    build.add(rows, factors.column)
    build.add(rows[:, None], digits, -weights)
    rows = build.rows(FAMILY, "w", batch.link_names, 0, 0)
    build.add(rows, links.result)
    build.add(rows, links.partner, -low[links.factor])
    build.add(rows[:, None], copies, -weights[links.factor])
