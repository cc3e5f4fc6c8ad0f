"""Builds the Problem of a solve statement, from the sets, data and bounds of that moment."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice
from math import inf
from typing import NamedTuple, TypeVar

import numpy as np

from qplib2milp.formats.gams.expressions import Expressions
from qplib2milp.formats.gams.indexing import NOWHERE
from qplib2milp.formats.gams.indicators import Indicators, Switch
from qplib2milp.formats.gams.joins import Scope
from qplib2milp.formats.gams.objective import fold_objective
from qplib2milp.formats.gams.plain_rows import PlainRows
from qplib2milp.formats.gams.polynomials import Polynomials
from qplib2milp.formats.gams.store import Key, Store, Symbol
from qplib2milp.formats.gams.syntax import Node, position_of
from qplib2milp.formats.gams.terms import ColumnNumbers, PlainRow
from qplib2milp.formats.gams.variables import CONTINUOUS, RELAXED, Variables
from qplib2milp.formats.parsing.builder import ProblemBuilder, StatedVariables
from qplib2milp.model.extras import Extras, Indicator, Operation, Polynomial, SpecialSet
from qplib2milp.model.problem import OBJECTIVE, Origin, Problem
from qplib2milp.support.errors import InputError
from qplib2milp.support.names import distinct
from qplib2milp.support.sparse import ints

_MODEL_TYPES = (*CONTINUOUS, *RELAXED, "mip", "miqcp", "minlp")
_Part = TypeVar("_Part", Operation, SpecialSet)
_MANY = 4000  # characters of plain rows, from which arrays are quicker
_AT_ONCE = 2000  # rows


class _Equation(NamedTuple):
    name: str
    terms: Polynomial
    lhs: float
    rhs: float
    position: int
    switch: Switch | None


def generate(store: Store, solve: Node, name: str) -> Problem:
    """The problem, with the file but no notes in its origin."""
    return _Generator(store, solve).problem(name)


def _is_plain(equation: Symbol) -> bool:
    return isinstance(equation.definition, PlainRow) and not equation.domain


class _Generator:
    def __init__(self, store: Store, solve: Node) -> None:
        self.store = store
        self.source = store.source
        self.columns = ColumnNumbers(store)
        self.expressions = Expressions(store)
        self.polynomials = Polynomials(self.expressions, self.columns)
        self.builder = ProblemBuilder(self.polynomials.algebra)
        self.position = position_of(solve)
        self.nonzeros = 0
        self.plain_rows = PlainRows(self.columns)
        self.switches: list[tuple[int, Switch]] = []

        _, model, *words = solve.children
        clauses = {a.type: (a, b) for a, b in zip(words[::2], words[1::2], strict=True)}
        self.type = clauses["USING"][1].lower() if "USING" in clauses else ""
        if self.type and self.type not in _MODEL_TYPES:
            cause = f"the model type {clauses['USING'][1]} is not supported"
            raise self.source.error(self.position, cause, "unsupported")
        if len(clauses) != 2 or len(words) != 4:
            cause = "a solve needs one 'using TYPE' and one 'minimizing' or 'maximizing' clause"
            raise self.source.error(self.position, cause)
        direction, objective = clauses["SENSE"]
        self.builder.sense = "max" if direction.lower().startswith("max") else "min"
        if "min" in direction.lower() and "max" in direction.lower():
            raise self.source.error(direction.start_pos, f"{direction} is no direction")
        if not re.fullmatch("m..(imi[sz](ing|e))?", direction.lower()):
            cause = f"'{direction}' is misspelt; it is read as {self.builder.sense}imizing"
            self.source.note(direction.start_pos, cause)
        self.objective = store.find(objective, "variable")
        store.domain(self.objective, 0, objective.start_pos)
        self.model = store.find(model, "model")
        if self.model.definition is None:
            raise self.source.error(model.start_pos, f"the model {model} lists no equations")
        self.indicators = Indicators(store, self.model, self.type, self.position)

    # Rows

    def _add_rows(self) -> None:
        for plain, group in groupby(self.model.definition, _is_plain):
            while equations := list(islice(group, _AT_ONCE)):
                if not (plain and self._add_in_bulk(equations)):
                    for equation in equations:
                        self._add_equation(equation)

    def _add_equation(self, equation: Symbol) -> None:
        definition = equation.definition
        if definition is None:
            cause = f"the equation {equation.name} is in the model, but is never defined"
            raise self.source.error(equation.position, cause)
        if isinstance(definition, PlainRow):
            rows: Iterable[_Equation | None] = [self._plain_row(equation, definition)]
        else:
            rows = self._indexed_rows(equation, definition)
        for row in filter(None, rows):
            i = self.builder.add_row(*row[:5])
            if row.switch:
                self.switches.append((i, row.switch))
        self.source.check("max_count", len(self.builder.rows), self.position)

    def _add_in_bulk(self, equations: list[Symbol]) -> bool:
        """False, with nothing added, where that does not pay or a row may have to be refused."""
        builder, limits = self.builder, self.source.limits
        positions, texts, _, relations, sides = zip(*(e.definition for e in equations), strict=True)
        size = sum(map(len, texts))
        if size < _MANY or self.indicators.rules or not all(map(str.isascii, texts)):
            return False
        terms = self.plain_rows.terms(texts)
        if self.nonzeros + len(terms.row) > limits.max_nonzeros:
            return False
        self.nonzeros += len(terms.row)
        relation, names = np.array(relations), [equation.name for equation in equations]
        lhs, rhs = np.where(relation == "l", -inf, sides), np.where(relation == "g", inf, sides)
        number, start = np.zeros(len(equations), dtype=np.int64), 0
        for end in [*np.flatnonzero(~terms.done).tolist(), len(equations)]:
            if start < end:
                part = slice(start, end)
                number[part] = len(builder.rows) + np.arange(end - start)
                builder.add_rows(names[part], lhs[part], rhs[part], ints(positions[part]))
            if end < len(equations):
                self._add_equation(equations[end])
            start = end + 1
        linear, quadratic = terms.entries(number)
        builder.add_linear(linear)
        builder.quadratic.append(quadratic)
        self.source.check("max_count", len(builder.rows), self.position)
        return True

    def _plain_row(self, equation: Symbol, row: PlainRow) -> _Equation | None:
        self.store.domain(equation, 0, row.position)
        terms = self.columns.polynomial(row.terms)
        if terms is None:
            terms = {}
            self.polynomials.run(row.terms, row.terms_position, Scope({}))(terms, 1.0)
        return self._row(equation, (), row.position, terms, row.relation, row.rhs)

    def _indexed_rows(self, equation: Symbol, definition: Node) -> Iterator[_Equation]:
        head, left, sign, right = definition.children
        reference, *conditions = head.children
        arguments, position, relation = reference.children[2], position_of(head), sign[1].lower()
        if relation == "n":
            return
        if relation not in "elg":
            cause = f"the relation {sign} is not supported"
            raise self.source.error(sign.start_pos, cause, "unsupported")
        expressions, indexing = self.expressions, self.expressions.indexing
        self.store.work = 0
        domain = indexing.control(
            arguments.children if arguments else (), Scope({}), position, True
        )
        key = indexing.key(equation, arguments, domain.scope, position)
        passes, inside = expressions.passes(
            domain, conditions, expressions.hints(conditions, domain)
        )
        self.source.check("max_count", inside.repeats, position)
        add_left, add_right = (self.polynomials.adder(side, inside) for side in (left, right))
        rows: dict[Key, _Equation] = {}
        for _ in passes():
            if NOWHERE not in (labels := key()):
                terms: Polynomial = {}
                add_left(terms, 1.0)
                add_right(terms, -1.0)
                self.store.hold(1 + len(terms), position)
                if row := self._row(equation, labels, position, terms, relation):
                    rows[labels] = row
        yield from (rows[labels] for labels in sorted(rows, key=self._set_order(equation)))

    def _row(
        self,
        equation: Symbol,
        key: Key,
        position: int,
        terms: Polynomial,
        relation: str,
        side: float = 0.0,
    ) -> _Equation | None:
        """A row, or None if it has no variables and holds."""
        name = self.store.name(equation, key)
        side -= terms.pop((), 0.0)
        lhs, rhs = -inf if relation == "l" else side, inf if relation == "g" else side
        if terms:
            self.nonzeros += len(terms)
            self.source.check("max_nonzeros", self.nonzeros, position)
            switch = self.indicators.switch(equation, key) if self.indicators.rules else None
            return _Equation(name, terms, lhs, rhs, position, switch)
        if not lhs - 1e-9 <= 0 <= rhs + 1e-9:
            cause = f"{name} has no variables and cannot hold: 0 ={relation.upper()}= {side:g}"
            raise self.source.error(position, cause)
        return None

    def _set_order(self, symbol: Symbol) -> Callable[[Key], list[int]]:
        order = self.expressions.indexing.order
        places = [order(parent, 0)[1] if parent else {} for parent in symbol.domain or ()]
        return lambda key: [p.get(label, label) for p, label in zip(places, key, strict=True)]

    # Columns

    def _ordered(self, used: list[int]) -> list[int]:
        """Columns in the order of declaration, and then of the sets."""
        entries = self.columns.entries
        if not any(key for _, key in entries):
            return sorted(used, key=[symbol.position for symbol, _ in entries].__getitem__)
        groups: dict[Symbol, list[int]] = {}
        for column in used:
            groups.setdefault(entries[column][0], []).append(column)
        for symbol, columns in groups.items():
            if len(columns) > 1:
                place = self._set_order(symbol)
                columns.sort(key=lambda column: place(entries[column][1]))
        return [c for symbol in sorted(groups, key=lambda s: s.position) for c in groups[symbol]]

    def problem(self, name: str) -> Problem:
        self._add_rows()
        builder = self.builder
        builder.rows = distinct(builder.rows)
        for i, switch in self.switches:
            column = self.columns.number(*switch[:2])
            builder.indicators.append(Indicator(i, column, switch.value))
        order = self._ordered(builder.used().tolist())
        self.source.check("max_count", len(order), self.position)
        entries = [self.columns.entries[column] for column in order]
        if (self.objective, ()) not in entries:
            cause = f"the objective variable {self.objective.name} is in no equation of the model"
            raise self.source.error(self.position, cause)
        objective = entries.index((self.objective, ()))
        builder.add(OBJECTIVE, {(order[objective],): 1.0})

        variables = Variables(self.store, entries, self.type, self.position)
        names = distinct(self.store.name(symbol, key) for symbol, key in entries)
        stated = StatedVariables(names, variables.lower, variables.upper, variables.integer)
        problem = builder.problem(name, stated, Origin(), ints(order))
        sets, gaps = tuple(variables.sets), tuple(variables.semicontinuous)
        problem = replace(problem, extras=replace(problem.extras, sets=sets, semicontinuous=gaps))
        row_positions = builder.lines
        problem = self._checked(problem, [symbol for symbol, _ in entries], row_positions)
        origin = Origin(
            self.source.file,
            variable_lines=self.source.main_lines([symbol.position for symbol, _ in entries]),
            row_lines=self.source.main_lines(row_positions),
            if_unbounded=variables.if_unbounded,
            levels=variables.levels(names),
        )
        problem = replace(problem, origin=origin, extras=self._with_lines(problem.extras))
        return fold_objective(problem, objective)

    def _with_lines(self, extras: Extras) -> Extras:
        def placed(parts: tuple[_Part, ...]) -> tuple[_Part, ...]:
            lines = self.source.main_lines([part.line for part in parts]).tolist()
            return tuple(part._replace(line=line) for part, line in zip(parts, lines, strict=True))

        return replace(extras, operations=placed(extras.operations), sets=placed(extras.sets))

    def _checked(self, problem: Problem, symbols: list[Symbol], rows: list[int]) -> Problem:
        """A fault is found again with positions for lines, which can name an included file."""
        try:
            return problem.checked()
        except InputError:
            pass
        bounds = [
            max([s.position, *(s.tables[a].assigned_at for a in ("lo", "up") if a in s.tables)])
            for s in symbols
        ]
        try:
            origin = Origin(variable_lines=ints(bounds), row_lines=ints(rows))
            return replace(problem, origin=origin).checked()
        except InputError as error:
            raise self.source.error(error.line or self.position, error.cause) from None
