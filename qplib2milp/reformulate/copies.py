"""Linearizes v = x·z for a partner x and a digit z: exactly where z is 0 or 1.

With l <= x <= u:

    l z <= v <= u z            l (1 − z) <= x − v <= u (1 − z)

A quality mass lies between l and u times its carrier T instead, so T and T's copy take the places
of 1 and z. Each bounded product adds the summed rows

    Σ c v <= γ z               Σ c (x − v) <= γ (1 − z)

The rows on x − v are left out for digits that sum to one and whose copies sum to x.
"""

import numpy as np

from qplib2milp.model.selection import NONE, TOLERANCE
from qplib2milp.model.sparse import Bools, Floats, Ints
from qplib2milp.reformulate.builder import Builder, Labels
from qplib2milp.reformulate.grid import Batch


def new_copies(build: Builder, batch: Batch, family: str, role: str, labels: Labels) -> Ints:
    links = batch.bilinear.links
    lower = np.where(links.low >= 0, 0, -np.inf)[:, None]
    return build.columns(family, role, batch.link_names, lower, np.inf, labels=labels)


def tie_copies(
    build: Builder,
    batch: Batch,
    family: str,
    labels: Labels,
    digits: Ints,
    copies: Ints,
    *,
    caps: Floats | None = None,
    nonnegative: bool = True,
) -> Ints:
    """Add the rows above, and return the rows Σ c v <= γ z.

    ``caps``, for digits that sum to one, replaces γ and drops the rows on x − v.
    ``nonnegative`` says that the copies' own bounds hold v >= 0 where l >= 0.
    """
    links, sums = batch.bilinear.links, batch.bilinear.sums
    tied = links.carrier != NONE
    z = np.where(tied[:, None], copies[links.carrier], digits[links.factor])
    whole = np.where(tied, links.partner[links.carrier], build.one)[:, None]
    x, low, high = links.partner[:, None], links.low[:, None], links.high[:, None]
    there = np.ones(copies.shape, dtype=bool)
    own = there
    if batch.lean:
        own = ~_implied(batch, sums.gamma[:, None] if caps is None else caps)

    def link_rows(role: str, where: Bools, sign: int, bound: Floats, rest: bool) -> None:
        rows = build.rows(family, role, batch.link_names, rhs=0, labels=labels, where=where)
        flip = -sign if rest else sign
        build.add(rows, copies, flip)
        build.add(rows, z, -flip * bound)
        if rest:
            build.add(rows, x, sign)
            build.add(rows, whole, -sign * bound)

    link_rows("on", own, 1, high, rest=False)
    link_rows("least", there & ((low != 0) | (not nonnegative)), -1, low, rest=False)
    if caps is None:
        link_rows("copy", there, -1, low, rest=True)
        link_rows("off", own, 1, high, rest=True)

    return add_summed_rows(build, batch, family, labels, digits, copies, caps)


def add_summed_rows(
    build: Builder,
    batch: Batch,
    family: str,
    labels: Labels,
    digits: Ints,
    copies: Ints,
    caps: Floats | None = None,
) -> Ints:
    sums, (which, link, weight) = batch.bilinear.sums, batch.bilinear.members
    z, gamma = digits[sums.factor], sums.gamma[:, None]
    on = build.rows(family, "sum_on", batch.sum_names, rhs=0, labels=labels)
    build.add(on[which], copies[link], weight[:, None])
    build.add(on, z, -gamma if caps is None else -caps)
    if caps is None:
        off = build.rows(family, "sum_off", batch.sum_names, rhs=gamma, labels=labels)
        build.add(off[which], batch.bilinear.links.partner[link, None], weight[:, None])
        build.add(off[which], copies[link], -weight[:, None])
        build.add(off, z, gamma)
    return on


def _implied(batch: Batch, limit: Floats) -> Bools:
    """Where a summed row already holds a partner's copy to its upper bound."""
    links, (which, link, weight) = batch.bilinear.links, batch.bilinear.members
    implied = np.zeros((len(links), limit.shape[1]), dtype=bool)
    reach = (weight * links.high[link] * (1 + TOLERANCE))[:, None]
    member, digit = np.nonzero(reach >= limit[which])
    implied[link[member], digit] = True
    return implied
