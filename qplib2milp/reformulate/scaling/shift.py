"""x   ==>   o + x',   where x stays near o and its terms cancel, as those of (x − 1000)² do"""

from dataclasses import replace

import numpy as np

from qplib2milp.model.extras import Polynomial, added, multiplied
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.reformulate.scaling.magnitudes import log2
from qplib2milp.reformulate.scaling.monomials import Monomials
from qplib2milp.support.sparse import Floats, Linear, floats, totals
from qplib2milp.support.tolerances import SLIVER

_FAR = 25  # widths of its range from 0; and the factor by which a shift must shrink some line
_MOST_FACTORS = 6  # each shifted factor of a product doubles its terms
_CANCELLED = 1e-14


def far_from_zero(table: Monomials, lower: Floats, upper: Floats) -> Floats:
    """The end of its range that is nearest to 0, for each factor that might be shifted; else 0."""
    extras, near = table.problem.extras, np.clip(0, lower, upper)
    width, stated = upper - lower, table.problem.upper - table.problem.lower
    fixed = width <= SLIVER * np.where(width < stated, abs(near), 0)  # as far as a proof can tell
    far = table.nonlinear[: table.own] & (abs(near) > _FAR * width) & ~fixed
    far[list(replace(extras, terms={}, operations=()).columns())] = False
    many = table.summed(floats(np.pad(far, (0, table.width - table.own)))) > _MOST_FACTORS
    far[table.factor[many[table.term] & (table.factor < table.own)]] = False
    return np.where(far, near, 0)


def offsets(table: Monomials, lower: Floats, upper: Floats) -> Floats:
    offset = far_from_zero(table, lower, upper)
    if not offset.any():
        return offset
    # A short number names the column, and rounds little.
    offset = floats([float(f"{o:.6g}") for o in offset.tolist()])

    def largest(each: Monomials, reach: Floats) -> Floats:
        size = np.pad(log2(reach), (0, each.width - each.own))
        size = each.summed(np.where(np.isfinite(size), size, 0))
        return each.largest(log2(each.value) + size)

    before = largest(table, np.maximum(-lower, upper))
    moved = Monomials(shifted(table.problem, offset))
    gains = largest(moved, np.maximum(offset - lower, upper - offset)) < before - np.log2(_FAR)
    curved = (table.degree > 1) | (table.line > table.goal)
    pays = np.isin(np.arange(table.own), table.factor[(gains[table.line] & curved)[table.term]])
    return np.where(pays, offset, 0)


def shifted(problem: Problem, offset: Floats) -> Problem:
    def expanded(terms: Polynomial) -> list[Polynomial]:
        parts = []
        for key, value in terms.items():
            part: Polynomial = {(): value}
            for j in key:
                part = multiplied(part, {(j,): 1.0, (): float(offset[j]) if j >= 0 else 0.0})
            parts.append(part)
        return parts

    extras, (row, x, y, value), size = problem.extras, problem.quadratic, len(offset)
    rest, low = {}, list[list[tuple[float, ...]]]([[], [], []])
    for i, terms in extras.terms.items():
        rest[i] = new = added(*expanded(terms))
        for key in [key for key in new if len(key) <= 2 and min(key, default=0) >= 0]:
            low[len(key)].append((i, *key, new.pop(key)))
    constants, linear, products = (floats(e).reshape(-1, 2 + d).T for d, e in enumerate(low))
    own = Linear.join([problem.linear, Linear.of(OBJECTIVE, np.arange(size), problem.cost)])
    more = Linear(row, x, value * offset[y]), Linear(row, y, value * offset[x]), Linear.of(*linear)
    entries = Linear.join([own, *more]).merged(_CANCELLED)
    paid = entries.take(entries.row == OBJECTIVE)
    at = np.r_[own.row, row, constants[0].astype(int)] + 1
    moved = np.r_[own.value * offset[own.column], value * offset[x] * offset[y], constants[1]]
    shift, largest = totals(at, moved, len(problem.rows) + 1), np.zeros(len(problem.rows) + 1)
    np.maximum.at(largest, at, abs(moved))
    sides = np.array([problem.lhs, problem.rhs]) - shift[1:]
    sides[abs(sides) < _CANCELLED / 10 * largest[1:]] = 0
    operations = tuple(
        o._replace(arguments=tuple(added(*expanded(terms)) for terms in o.arguments))
        for o in extras.operations
    )
    quadratic = problem.quadratic.of(*np.hstack([floats(problem.quadratic), products]))
    return replace(
        problem,
        lower=problem.lower - offset,
        upper=problem.upper - offset,
        cost=totals(paid.column, paid.value, size),
        constant=problem.constant + float(shift[0]),
        lhs=sides[0],
        rhs=sides[1],
        linear=entries.take(entries.row != OBJECTIVE),
        quadratic=quadratic.merged(_CANCELLED),
        extras=replace(extras, operations=operations, terms={i: t for i, t in rest.items() if t}),
    )
