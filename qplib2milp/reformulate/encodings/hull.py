"""The disjunctive form of a bounded product, with a weight λ_m for each grid value:

    Σ_m λ_m = 1      y = Σ_m g_m λ_m      x = Σ_m v_m      w = Σ_m g_m v_m
    Σ c v_m <= cap(g_m) λ_m               l λ_m <= v_m <= u λ_m

For each m these rows are λ_m times those of the case y = g_m, so by Balas's theorem on unions of
polyhedra they describe the convex hull of the product on the grid, and imply every cut family.

The weights are binary. Where there are more than three, so are Z_t = Σ_{m >= t} λ_m, and branching
on one of those splits the range in two. Two smaller forms lead stock solvers to call an infeasible
point optimal. With continuous λ, SCIP 10 eliminates some Z and loses their integrality. With
Z_m − Z_{m+1} in place of λ_m, the preprocessing of CBC 2.10 drops rows v_m <= u λ_m.

``ternary`` writes the grid index in base 3, and takes this hull for each digit on its own. A digit
of value g puts y at g or above, and cap only falls as y grows, so cap(g) stays valid. Its bound is
weaker, but its LPs are so much smaller that solvers finish sooner.

Needs: for ``ternary`` an even grid. The bound on y rules out sums past its end.
Adds:  for each product a copy for each grid value, or about two for each bit in ``ternary``.
"""

import numpy as np

from qplib2milp.reformulate.builder import Builder
from qplib2milp.reformulate.copies import new_copies, tie_copies
from qplib2milp.reformulate.encodings.digits import FAMILY, Encoded, Encoding, add_expansion
from qplib2milp.reformulate.encodings.leading import add_leading_rows
from qplib2milp.reformulate.grid import Group
from qplib2milp.support.sparse import Ints

_LONGEST_DIGIT = 6  # values of the leading digit


def whole(build: Builder, group: Group) -> Encoded:
    build.expect(2 * group.grid.size * len(group.bilinear.terms))
    return _encode(build, group, [np.arange(group.grid.size)])


def ternary(build: Builder, group: Group) -> Encoded:
    size, unit = group.grid.size, 1
    digits: list[Ints] = []
    while size > _LONGEST_DIGIT * unit:
        digits.insert(0, unit * np.arange(3))
        unit *= 3
    encoded = _encode(build, group, [leading := np.arange(0, size, unit), *digits])
    if (size - 1) % unit:
        lead = slice(len(leading))
        add_leading_rows(build, group, unit, encoded.digits[:, lead], encoded.copies[:, lead])
    return encoded


def _encode(build: Builder, group: Group, digits: list[Ints]) -> Encoded:
    """Each of ``digits`` lists its values, from 0 up. The grid index is their sum."""
    grid, terms, bounded = group.grid, group.bilinear.terms, group.bilinear.bounded
    levels = np.concatenate(digits)
    digit = np.repeat(np.arange(len(digits)), [len(values) for values in digits])
    places = [chr(ord("a") + d % 26) * (1 + d // 26) for d in range(len(digits))]
    labels = [f"_{places[d]}{level}" for d, level in zip(digit, levels, strict=True)]
    places = [f"_{place}" for place in places]

    names = group.factor_names
    weights = build.columns(FAMILY, "at", names, 0, 1, labels=labels, integer=True)
    copies = new_copies(build, group, FAMILY, "v", labels)
    build.add(build.rows(FAMILY, "one", names, 1, 1, labels=places)[:, digit], weights)
    add_expansion(build, group, grid.unit[:, None] * grid.point(levels), weights, copies)
    rows = build.rows(FAMILY, "x", group.term_names, 0, 0, labels=places)
    build.add(rows, terms.partner[:, None])
    build.add(rows[:, digit], copies, -1)
    caps = group.cap(grid.value(bounded.factor[:, None], levels))
    summed = tie_copies(build, group, FAMILY, labels, weights, copies, caps=caps)

    above = (levels > 0) & (np.bincount(digit)[digit] > 3)
    z = build.columns(FAMILY, "z", names, 0, 1, labels=labels, where=above, integer=True)
    rows = build.rows(FAMILY, "step", names, 0, 0, labels=labels, where=above)
    build.add(rows, z)
    build.add(rows[:, :-1], z[:, 1:], -1)
    build.add(rows, weights, -1)
    return Encoded(labels, levels, weights, copies, summed, positional=len(digits) > 1)


WHOLE = Encoding(whole, is_hull=True)
TERNARY = Encoding(ternary, even_grid=True, is_hull=True)
