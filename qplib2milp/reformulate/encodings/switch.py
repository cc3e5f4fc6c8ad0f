"""A factor that is itself 0 or 1 is its own digit, and its products are the copies."""

from qplib2milp.model.sparse import ints
from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.copies import tie_copies
from qplib2milp.reformulate.encodings.digits import FAMILY, Encoded
from qplib2milp.reformulate.grid import Batch


def encode(build: Builder, batch: Batch) -> Encoded:
    factors, links = batch.bilinear.factors, batch.bilinear.links
    digits, copies = factors.column[:, None], links.result[:, None]
    nonnegative = bool((build.lower[links.result[links.low >= 0]] >= 0).all())
    summed = tie_copies(build, batch, FAMILY, [""], digits, copies, nonnegative=nonnegative)
    square = links.partner == factors.column[links.factor]
    rows = build.rows(FAMILY, "square", batch.link_names, 0, 0, where=square)
    build.add(rows, links.result)
    build.add(rows, links.partner, -1)
    return Encoded([""], ints([1]), digits, copies, summed, positional=True)
