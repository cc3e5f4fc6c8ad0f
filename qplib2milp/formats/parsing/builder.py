"""Gathers the rows that a reader finds, as polynomials or in bulk, into a problem."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qplib2milp.formats.parsing.algebra import Algebra
from qplib2milp.model.extras import Extras, Indicator, Polynomial, Semicontinuous, SpecialSet
from qplib2milp.model.problem import OBJECTIVE, Origin, Problem, Sense
from qplib2milp.support.names import distinct
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Quadratic, floats, ints, totals


class StatedVariables(NamedTuple):
    names: Sequence[str]
    lower: Floats
    upper: Floats
    integer: Bools
    lines: Ints | None = None


class ProblemBuilder:
    """Terms may come before their row. What is not quadratic goes to the algebra."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self.sense: Sense = "min"
        self.rows: list[str] = []  # empty where the file gives no name
        self.quadratic: list[Quadratic] = []  # entries that come in bulk, those of OBJECTIVE too
        self.nonzeros = 0  # of the linear ones
        # These grow in place, so that a large file's entries are never there twice.
        self._linear: list[array[Any]] = [array("q"), array("q"), array("d")]
        self._costs: list[Linear] = []
        self.sets: list[SpecialSet] = []
        self.gaps: list[Semicontinuous] = []
        self.indicators: list[Indicator] = []
        self._sides, self._lines = array("d"), array("q")
        # Of the polynomials' terms, one after another.
        self._row, self._degree, self._factors = array("q"), array("q"), array("q")
        self._value = array("d")

    def add_linear(self, entries: Linear) -> None:
        """Entries of rows and of OBJECTIVE. Those of other negative rows are dropped."""
        self.nonzeros += len(entries.row)
        if (entries.row < 0).any():
            self._costs.append(entries.take(entries.row == OBJECTIVE))
            entries = entries.take(entries.row >= 0)
        for whole, part in zip(self._linear, entries, strict=True):
            whole.frombytes(np.ascontiguousarray(part, whole.typecode).view(np.uint8).data)

    def add_rows(self, names: Sequence[str], lhs: Floats, rhs: Floats, lines: Ints) -> None:
        self.rows += names
        self._sides.frombytes(np.column_stack([lhs, rhs]).tobytes())
        self._lines.frombytes(ints(lines).tobytes())

    @property
    def lines(self) -> list[int]:
        """Of the rows."""
        return self._lines.tolist()

    def add_row(self, name: str, terms: Polynomial, lhs: float, rhs: float, line: int = 0) -> int:
        self.add(row := len(self.rows), terms)
        self.rows.append(name)
        self._sides.extend((lhs, rhs))
        self._lines.append(line)
        return row

    def add(self, row: int, terms: Polynomial) -> None:
        """To a row, or to OBJECTIVE. A row's constant moves its sides."""
        terms = self.algebra.split(row, terms)
        self._row.fromlist([row] * len(terms))
        self._degree.extend(map(len, terms))
        self._factors.extend(chain.from_iterable(terms))
        self._value.extend(terms.values())

    def used(self) -> Ints:
        """The variables that occur so far."""
        parts = [self._factors, self._linear[1], list(self._extras().columns())]
        bulk = [part.column for part in self._costs] + [c for q in self.quadratic for c in q[1:3]]
        columns = np.concatenate([*map(ints, parts), *bulk])
        return np.flatnonzero(np.bincount(columns))

    def _extras(self) -> Extras:
        return self.algebra.extras(self.sets, self.gaps, self.indicators)

    def _row_names(self) -> list[str]:
        unnamed = [] if all(self.rows) else [i for i, name in enumerate(self.rows) if not name]
        names = distinct((f"c{i + 1}" for i in unnamed), taken=self.rows if unnamed else ())
        for i, name in zip(unnamed, names, strict=True):
            self.rows[i] = name
        return self.rows

    def problem(
        self, name: str, variables: StatedVariables, origin: Origin, order: Ints | None = None
    ) -> Problem:
        """It is yet to be checked. ``order`` has the number by which each variable was added."""
        row, degree, value = ints(self._row), ints(self._degree), floats(self._value)
        factors, first, extras = ints(self._factors), np.cumsum(degree) - degree, self._extras()
        none, one, two = degree == 0, degree == 1, degree == 2
        self.add_linear(Linear(row[one], factors[first[one]], value[one]))
        pair = factors[first[two]], factors[first[two] + 1]
        self.quadratic.append(Quadratic(row[two], *pair, value[two]))
        costs, linear = Linear.join(self._costs), Linear.of(*self._linear)
        quadratic = Quadratic(*map(np.concatenate, zip(*self.quadratic, strict=True)))
        if order is not None:
            place = np.zeros(order.max(initial=0) + 1, dtype=np.int64)
            place[order] = np.arange(len(order))
            for columns in (costs.column, linear.column, quadratic.left, quadratic.right):
                columns[:] = place[columns]
            extras = extras.renumbered(place)

        rows, lines = self._row_names(), ints(self._lines)
        origin = replace(origin, variable_lines=variables.lines, row_lines=lines)
        constants = totals(row[none] - OBJECTIVE, value[none], len(rows) + 1)
        for i in np.flatnonzero(~np.isfinite(constants[1:]))[:1]:
            raise origin.row_error(i, f"a constant in row {rows[i]} is not a finite number")
        with np.errstate(over="ignore"):
            lhs, rhs = floats(self._sides).reshape(-1, 2).T.copy() - constants[1:] + 0.0
        return Problem(
            name=name,
            sense=self.sense,
            variables=variables.names,
            lower=variables.lower,
            upper=variables.upper,
            integer=variables.integer,
            cost=totals(costs.column, costs.value, len(variables.names)),
            constant=float(constants[0]),
            rows=rows,
            lhs=lhs,
            rhs=rhs,
            linear=linear,
            quadratic=quadratic,
            extras=extras,
            origin=origin,
        )
