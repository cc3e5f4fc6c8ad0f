"""x = o + 2^c·x',   and each row and the objective times a power of two

The first step of every chain. Solvers' tolerances are absolute, and so are ours from here on. A
model in ordinary units passes as it is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.model.problem import OBJECTIVE, Problem, Units
from qplib2milp.reformulate.chain import Note, Reduction
from qplib2milp.reformulate.scaling.big_m import (
    may_have_big_m,
    tightened,
    with_implied_binaries,
)
from qplib2milp.reformulate.scaling.exponents import Exponents, lifting_exponents, safe_exponents
from qplib2milp.reformulate.scaling.magnitudes import Magnitudes
from qplib2milp.reformulate.scaling.shift import far_from_zero, offsets, shifted
from qplib2milp.support.errors import and_more
from qplib2milp.support.sparse import Floats

_LIFTED = WeakKeyDictionary[Problem, tuple[Problem, Exponents] | None]()


@dataclass(frozen=True, eq=False)
class Scale(Reduction[Problem]):
    """``result`` is the problem itself where nothing has to change."""

    ways: Floats | None = None  # in which to round the variables that have become binary

    @classmethod
    def apply(cls, problem: Problem) -> Self:
        sizes = Magnitudes(problem)
        if sizes.is_plain and not (
            may_have_big_m(sizes.table)
            or far_from_zero(sizes.table, problem.lower, problem.upper).any()
        ):
            return cls(problem)
        declared, ways = with_implied_binaries(sizes.table)
        sizes = sizes if declared is problem else Magnitudes(declared)
        table = sizes.table
        result, (lower, upper) = tightened(sizes)
        if (offset := offsets(table, lower, upper)).any():
            result = shifted(result, offset)
        if result is not problem:
            sizes = Magnitudes(result, (lower - offset, upper - offset))
        columns, lines = np.zeros(table.width), np.zeros(table.lines)
        if not sizes.is_plain:
            columns, lines = safe_exponents(sizes)
        if columns.any() or lines.any():
            result = sizes.table.rescaled(columns, lines)
        if result is problem:
            return cls(problem)
        units = Units(problem, columns[: table.own], offset, lines[: table.goal + 1])
        return cls(replace(result, units=units), ways, factor=2.0 ** -float(lines[table.goal]))

    def forward(self, point: Floats) -> Floats:
        if (units := self.result.units) is None:
            return point
        # A bound that keeps only an optimum: the variable is of no use past it.
        point, upper = units.inward(point), self.result.upper
        if (ways := self.ways) is not None:
            point = np.where(ways, ways * np.ceil(ways * point - 1e-6) + 0.0, point)
        return np.where(upper < units.inward(units.user.upper), np.minimum(point, upper), point)

    def back(self, point: Floats) -> Floats:
        return point if (units := self.result.units) is None else units.outward(point)

    @property
    def notes(self) -> tuple[Note, ...]:
        problem, notes = self.result, []
        if (units := problem.units) is not None:
            names, moved = problem.column_names, np.flatnonzero(units.moved).tolist()
            parts = [f"the objective is multiplied by {self.factor:.17g}"] * (self.factor != 1)
            parts += [and_more(_definition(units, j, names[j]), len(moved)) for j in moved[:1]]
            notes += [Note("scaled", f"rescaled for solvers: {'; '.join(parts)}")] * bool(parts)
        return tuple(notes)


def header_lines(problem: Problem, names: Mapping[int, str] | None = None) -> Iterator[str]:
    """How a file made from this problem is scaled."""
    if (units := problem.units) is None:
        return
    if (exponent := float(units.row[OBJECTIVE])) != 0:
        yield f"Scaled: the objective is multiplied by {2.0**-exponent:.17g}"
    names = names or dict(enumerate(problem.column_names))
    for j in filter(names.__contains__, np.flatnonzero(units.moved).tolist()):
        yield f"Scaled: {_definition(units, j, names[j])}"
    for i in np.flatnonzero(units.row[:OBJECTIVE]).tolist():
        yield f"Scaled: row {problem.rows[i][:100]} is multiplied by {2.0 ** -units.row[i]:.17g}"


def _definition(units: Units, j: int, name: str) -> str:
    offset, exponent = units.offset[j], units.column[j]
    parts = f"{offset:g} + " * bool(offset), f"{2.0**exponent:.17g} * " * bool(exponent)
    own, law = units.user.variables[j][:60], units.laws.get(j)
    return f"{law.spelled(own) if law else own} = {''.join(parts)}{name}"


def lifted(problem: Problem) -> tuple[Problem, Exponents] | None:
    """The same problem with all that is small scaled up, and by how much; None if nothing is."""
    if problem not in _LIFTED:
        sizes, _LIFTED[problem] = Magnitudes(problem), None
        if not sizes.is_plain and any(map(np.any, exponents := lifting_exponents(sizes))):
            _LIFTED[problem] = sizes.table.rescaled(*exponents), exponents
    return _LIFTED[problem]
