"""g <= b + M·(1 − z)   ==>   g <= b + m·(1 − z),   where no proof narrows M

Solvers take a binary within 1e-5 of 0 or 1 for that value, and a large M turns this into a visible
violation. A restriction may choose what it cannot prove: the row's variables get ranges far past
their sizes, and M is cut to those. The partner of a binary gets such a range too. The M of a term
M·f·(1 − z) has no such range behind it, and is simply lowered, which only tightens its row.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from qplib2milp.bounds.placeholders import LEAST_PLACEHOLDER, linear_optimum
from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.model.domain import Domain, Standing
from qplib2milp.model.milp import Kind
from qplib2milp.model.structure import Rows, Structure
from qplib2milp.reformulate.chain import Note, Reduction
from qplib2milp.reformulate.scaling.coefficients import Inequalities, cut_down, outward
from qplib2milp.reformulate.scaling.magnitudes import Magnitudes
from qplib2milp.support.errors import and_more
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, floats, ints, totals
from qplib2milp.support.tolerances import BIG_M, ERROR

_FAR = 2**11  # times a size, from which a range or an M is too much for a solver
_ROOM = 2**7  # times a size, which it is given instead
_CUT = 4  # times what the ranges need, from which an M is cut


@dataclass(frozen=True, eq=False)
class CutBigM(Reduction[Structure]):
    chosen: Ints  # the columns whose range may lose points
    lowered: Ints  # the rows that may

    @classmethod
    def apply(cls, structure: Structure, point: Floats | None) -> Self:
        """``point`` is a feasible one, which is kept."""
        columns, wanted = structure.columns, switched_columns(structure)
        scaled = _scaled_switches(structure)
        if not (wanted.any() or len(scaled.entry)):
            return cls(structure, ints([]), ints([]))
        lower, upper = _propagated(structure, structure.domain)
        seen = point if point is not None else linear_optimum(structure, lower, upper)[1]
        seen = np.clip(0 if seen is None else seen, lower, upper)
        size = np.maximum(_fitted_sizes(structure), abs(seen))
        wanted[len(structure.problem.variables) :] = False
        far = wanted & ~columns.integer & (np.array([-lower, upper]) > _FAR * size)
        chosen = np.flatnonzero(far.any(axis=0))
        room = _ROOM * np.exp2(np.ceil(np.log2(size)))
        own = np.where(far, [-room, room], [columns.lower, columns.upper])
        columns, domain = replace(columns, lower=own[0], upper=own[1]), structure.domain
        if len(chosen):
            (domain := domain.copy()).narrow_to(own[0], own[1], "chosen", Standing.CHOSEN)
        lower, upper = _propagated(structure, domain)
        if point is not None:
            lower, upper = np.minimum(lower, point), np.maximum(upper, point)
        rows, lowered = scaled.lowered(structure.rows, size, point)
        if (rows := _cut(structure, rows, lower, upper)) is structure.rows and not len(chosen):
            return cls(structure, chosen, lowered)
        # The cut rows rest on these ranges, so the MILP must state them.
        held = np.isin(
            np.arange(len(lower)), _beside(rows, rows.matrix.value != _values(structure))
        )
        low, high = np.where(held, [lower, upper], own)
        columns = replace(columns, lower=low, upper=high)
        return cls(replace(structure, columns=columns, rows=rows, domain=domain), chosen, lowered)

    @property
    def kind(self) -> Kind:
        return "restriction" if len(self.chosen) or len(self.lowered) else "exact"

    @property
    def notes(self) -> tuple[Note, ...]:
        columns, notes = self.result.columns, []
        for j in self.chosen[:1].tolist():
            notes.append(
                f"a binary switches {columns.first_and_more(self.chosen)} by a bound or an M too "
                f"large for solvers, so a range was chosen ({columns.lower[j]:g} to "
                f"{columns.upper[j]:g} for {columns.names[j]}): better points may lie outside, "
                "unless you state the bounds"
            )
        for i in self.lowered[:1].tolist():
            notes.append(
                f"the M in row {and_more(self.result.problem.rows[i], len(self.lowered))} is too "
                "large for solvers, so it was lowered: better points may be lost, unless you state "
                "an M of its real size"
            )
        return tuple(Note("chosen", text) for text in notes)


def switched_columns(structure: Structure) -> Bools:
    """Those beside an integer with a big M, their factors, and binaries' partners of huge range."""
    rows, columns, (w, x, y) = structure.rows, structure.columns, structure.products
    found = np.isin(np.arange(len(columns)), _beside(rows, _big(structure)))
    found[x[found[w]]] = found[y[found[w]]] = True
    reach = np.maximum(-columns.lower, columns.upper)
    for factor, partner in ((x, y), (y, x)):
        huge = (reach[partner] >= LEAST_PLACEHOLDER) & np.isfinite(reach[partner])
        found[partner[columns.integer[factor] & huge]] = True
    return np.asarray(found & ~_whole(structure))


def _values(structure: Structure) -> Floats:
    return structure.rows.matrix.value


def _beside(rows: Rows, entries: Bools) -> Ints:
    return rows.matrix.column[np.isin(rows.matrix.row, rows.matrix.row[entries])]


def _whole(structure: Structure) -> Bools:
    whole, (w, x, y) = structure.columns.integer.copy(), structure.products
    for _ in range(3):
        whole[w[whole[x] & whole[y]]] = True
    return whole


def _signs(rows: Rows) -> Floats:
    """For each entry: 1 if its row has only an upper side, −1 if only a lower one, and else 0."""
    return floats(floats(np.isinf(rows.lhs)) - np.isinf(rows.rhs))[rows.matrix.row]


def _big(structure: Structure) -> Bools:
    _, column, value = structure.rows.matrix
    big: Bools = abs(value) >= BIG_M
    if big.any():
        big &= _whole(structure)[column] & (_signs(structure.rows) != 0)
    return big


def _fitted_sizes(structure: Structure) -> Floats:
    own, (w, x, y) = len(structure.problem.variables), structure.products
    size = np.ones(len(structure.columns))
    size[:own] = np.exp2(Magnitudes(structure.problem).columns[:own])
    size[w[w >= own]] = (size[x] * size[y])[w >= own]
    return size


def _propagated(structure: Structure, domain: Domain) -> tuple[Floats, Floats]:
    """Ranges that cross show that there is no point, as the rows still do."""
    parts = structure.rows, structure.products, structure.columns.integer
    lower, upper = propagate(*parts, *domain.bounds)
    if (lower > upper).any():
        return domain.bounds
    stated = domain.bounds
    return np.maximum(0.0 - outward(-lower), stated[0]), np.minimum(outward(upper), stated[1])


def _cut(structure: Structure, rows: Rows, lower: Floats, upper: Floats) -> Rows:
    row, column, value = rows.matrix
    at = np.isin(row, row[_big(structure)])
    whole, ends = _whole(structure)[column[at]], (lower[column[at]], upper[column[at]])
    given = Inequalities(row[at], value[at], whole, *ends, rows.lhs, rows.rhs)
    if (cut := cut_down(given, _CUT)) is given:
        return rows
    (value := value.copy())[at] = cut.value
    return replace(rows, lhs=cut.lhs, rhs=cut.rhs, matrix=Linear(row, column, value))


@dataclass(frozen=True, eq=False)
class _ScaledSwitches:
    """Entries M·f·z, with f >= 0 and z binary, that help their row or stand beside −M·f."""

    entry: Ints
    beside: Ints  # the entry of f for the latter kind, and else −1

    def lowered(self, rows: Rows, size: Floats, point: Floats | None) -> tuple[Rows, Ints]:
        (row, column, value), entry = rows.matrix, self.entry
        paired, other = self.beside >= 0, self.beside[self.beside >= 0]
        rest = value.copy()
        np.add.at(rest, other, value[entry[paired]])
        rest[entry] = 0
        largest = abs(np.where(np.isinf(rows.lhs), rows.rhs, rows.lhs))
        np.maximum.at(largest, row, abs(rest) * size[column])
        unit = (largest[row] / size[column])[entry]
        far = (abs(value[entry]) > _FAR * unit) & (unit > 0)
        m = _ROOM * np.exp2(np.ceil(np.log2(np.where(far, unit, 1))))
        rest[entry] = np.where(far, np.sign(value[entry]) * m, value[entry])
        np.subtract.at(rest, other, rest[entry[paired]])
        changed = np.isin(np.arange(len(largest)), row[entry[far]])
        if point is not None:  # an M that it needs is meant
            was, now = (totals(row, v * point[column], len(largest)) for v in (value, rest))
            before, after = (np.maximum(rows.lhs - a, a - rows.rhs) for a in (was, now))
            error = ERROR * totals(row, abs(value * point[column]), len(largest))
            changed &= after <= np.maximum(before, 0) + 1e-7 * largest + error
        if not changed.any():
            return rows, ints([])
        matrix = Linear(row, column, np.where(changed[row], rest, value))
        return replace(rows, matrix=matrix), np.flatnonzero(changed)


def _scaled_switches(structure: Structure) -> _ScaledSwitches:
    rows, columns, (w, x, y) = structure.rows, structure.columns, structure.products
    row, column, value = rows.matrix
    if not (big := abs(value) >= BIG_M).any():
        return _ScaledSwitches(ints([]), ints([]))
    binary = columns.integer & (columns.lower >= 0) & (columns.upper <= 1)
    amount, flow = ~_whole(structure) & (structure.domain.bounds[0] >= 0), np.full(len(binary), -1)
    for z, f in ((x, y), (y, x)):
        flow[w[binary[z] & amount[f]]] = f[binary[z] & amount[f]]
    harm = _signs(rows) * value
    entry = np.flatnonzero(big & (flow[column] >= 0) & (harm != 0))
    keys, sought = row * len(flow) + column, row[entry] * len(flow) + flow[column[entry]]
    beside = np.minimum(np.searchsorted(keys, sought), len(keys) - 1)
    cancels = (keys[beside] == sought) & (abs(value[beside] + value[entry]) < abs(value[entry]) / 8)
    helps = harm[entry] < 0
    return _ScaledSwitches(entry[helps | cancels], np.where(helps, -1, beside)[helps | cancels])
