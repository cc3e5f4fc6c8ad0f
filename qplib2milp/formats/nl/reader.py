"""AMPL's .nl files, text or binary, as David M. Gay describes them in "Writing .nl Files"."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf

import numpy as np

from qplib2milp.formats.identify import stem
from qplib2milp.formats.nl.expressions import PrefixExpressions
from qplib2milp.formats.nl.header import Header, read_header
from qplib2milp.formats.nl.logic import NoIndicator, Statement, read_statement, rows_of
from qplib2milp.formats.nl.source import BinaryFields, Fields, TextFields
from qplib2milp.formats.parsing.algebra import Algebra
from qplib2milp.formats.parsing.builder import ProblemBuilder, StatedVariables
from qplib2milp.formats.parsing.suffixes import suffix_sets
from qplib2milp.formats.parsing.words import shown, with_infinity
from qplib2milp.model.extras import Indicator, added
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import OBJECTIVE, Origin, Problem
from qplib2milp.support.errors import InputError
from qplib2milp.support.limits import Limits
from qplib2milp.support.names import distinct
from qplib2milp.support.sparse import Bools, Floats, Ints, floats, ints
from qplib2milp.support.text import read_text

_TEN_LINES = re.compile(rb"(?:[^\n]*+\n){10}")


def read(content: str | bytes, file: str, options: ReadOptions) -> Problem:
    head = _TEN_LINES.match(content) if isinstance(content, bytes) else None
    text = content if isinstance(content, str) else head[0].decode("latin-1") if head else ""
    lines = TextFields(text, file)
    if lines.letter() != ("b" if head else "g"):
        raise lines.error("an .nl file begins with g, or with b if it is binary")
    header = read_header(lines, commented="#" in text[:200])
    limits = options.limits
    limits.check("max_count", max(header.variables, header.rows, header.objectives), file, 2)
    limits.check("max_nonzeros", sum(header.nonzeros), file, 8)
    if header.variables + header.rows + header.logical_rows > len(content):
        raise InputError("the file is too short for these counts: it may be cut off", file, 2)
    fields: Fields = lines
    if isinstance(content, bytes):
        fields = BinaryFields(content, len(text), header.big_endian, file)
    return _Reader(fields, header, limits).problem()


class _Reader:
    def __init__(self, fields: Fields, header: Header, limits: Limits) -> None:
        self.fields, self.header, self.limits = fields, header, limits
        self.origin = Origin(fields.file, "nl")
        rows, longest = header.rows + header.logical_rows, header.longest_names
        self.variables = self._names("col", "x", header.variables, header.defined, longest[1])
        self.rows = self._names("row", "c", rows, header.objectives, longest[0])
        self.builder = ProblemBuilder(algebra := Algebra(fields.file, limits))
        self.expressions = PrefixExpressions(fields, self.variables, algebra, limits)
        self.row_lines = [0] * header.rows
        self.intervals: dict[str, tuple[Floats, Ints]] = {}  # for r and b: the ends, and lines
        self.suffixes: dict[str, dict[int, float]] = {}  # of variables
        self.in_objective: list[int] = []
        self.statements: list[tuple[str, int, Statement]] = []  # with name and line
        self.nonzeros = {"J": 0, "G": 0}
        self.seen: set[tuple[str, int]] = set()

    def _note(self, note: str) -> None:
        self.origin = replace(self.origin, notes=(*self.origin.notes, note))

    def _names(self, suffix: str, letter: str, count: int, spare: int, longest: int) -> list[str]:
        """From the file beside this one, which may go on with ``spare`` names of other things.

        The header states how long the ``longest`` is, which shows up a file from an earlier run.
        """
        file, origin = self.fields.file, self.origin
        suffix = suffix.upper() if ".NL" in file[-6:] else suffix
        path = os.path.join(os.path.dirname(file), f"{stem(file)}.{suffix}")
        if not os.path.isfile(path):
            self.origin = replace(origin, absent=(*origin.absent, path))
        else:
            self.origin = replace(origin, included=(*origin.included, path))
            try:
                lines = read_text(path, self.limits).split("\n")
            except InputError as error:
                self._note(f"{error}, so its names are not used")
            else:
                names = [name for name in map(str.strip, lines) if name]
                if not count <= len(names) <= count + spare:
                    self._note(f"{path}: it has {len(names):,} names for {count:,}; none is used")
                elif max(map(len, names[:count]), default=0) > longest:
                    stated = "shorter" if longest else "no"
                    self._note(f"{path}: not used, since {file} was written with {stated} names")
                else:
                    return distinct(names[:count])
        return [f"{letter}{k}" for k in range(1, count + 1)]

    def _segment(self, letter: str) -> None:
        fields, header = self.fields, self.header
        match letter:
            case "C" | "O":
                self._nonlinear_part(letter)
            case "J" | "G":
                row = self._row(letter)
                terms = fields.pairs(fields.count(), header.variables, "variable")
                self.nonzeros[letter] += len(terms)
                if row == OBJECTIVE:
                    self.in_objective = list(terms)
                if row is not None:
                    self.builder.add(row, {(j,): value for j, value in terms.items()})
            case "V":
                self._defined_variable()
            case "r" | "b":
                self._once(letter, 0)
                self._read_intervals(letter, header.rows if letter == "r" else header.variables)
            case "S":
                kind, count, name = fields.integer(), fields.count(), fields.name()
                sizes = (header.variables, header.rows + header.logical_rows, header.objectives, 1)
                values = fields.pairs(count, sizes[kind & 3], "item", real=bool(kind & 4))
                if kind & 3 == 0:
                    self.suffixes[name] = values
            case "x":
                given = fields.pairs(fields.count(), header.variables, "variable")
                levels = {self.variables[j]: value for j, value in given.items()}
                self.origin = replace(self.origin, levels=levels)
            case "d":
                fields.pairs(fields.count(), header.rows, "row")
            case "k":  # the columns' lengths
                self._once(letter, 0)
                for _ in range(fields.count()):
                    fields.record()
                    fields.integer()
            case "F":  # an imported function, which is refused where it is used
                fields.integer(), fields.integer(), fields.integer(), fields.name()
            case "L":
                self._once(letter, k := fields.index(header.logical_rows, "logical constraint"))
                name, line = self.rows[header.rows + k], fields.line
                self.expressions.where = f"row {name}"
                with self._as_indicator(name, line):
                    self.statements.append((name, line, read_statement(self.expressions)))
            case _:
                raise fields.error(f"expected a segment such as C or J, found {shown(letter)}")

    @contextmanager
    def _as_indicator(self, name: str, line: int) -> Iterator[None]:
        try:
            yield
        except NoIndicator:
            cause = f"of logical constraints such as {name}, only indicator rows are supported"
            raise InputError(cause, self.fields.file, line or None, reason="unsupported") from None

    def _once(self, letter: str, index: int) -> None:
        if (letter, index) in self.seen:
            raise self.fields.error(f"this {letter} segment is given twice")
        self.seen.add((letter, index))

    def _row(self, letter: str) -> int | None:
        """None for any objective but the first."""
        if letter in "CJ":
            self._once(letter, row := self.fields.index(self.header.rows, "row"))
            return row
        self._once(letter, k := self.fields.index(self.header.objectives, "objective"))
        return None if k else OBJECTIVE

    def _nonlinear_part(self, letter: str) -> None:
        row = self._row(letter)
        maximize = letter == "O" and self.fields.index(2, "direction")
        if row is None:
            self.expressions.skip()
            return
        if row == OBJECTIVE:
            self.builder.sense = "max" if maximize else "min"
        else:
            self.row_lines[row] = self.fields.line
        self.expressions.where = "the objective" if row == OBJECTIVE else f"row {self.rows[row]}"
        self.builder.add(row, added(self.expressions.read()))

    def _defined_variable(self) -> None:
        fields, expressions = self.fields, self.expressions
        j = fields.index(self.header.variables + self.header.defined, "variable")
        if j < self.header.variables or j in expressions.defined:
            raise fields.error(f"variable {j} cannot be defined, since it exists")
        count, _ = fields.count(), fields.integer()
        expressions.where = f"the defined variable v{j}"
        expressions.defined[j] = added(expressions.read_linear(count), expressions.read())

    def _read_intervals(self, letter: str, count: int) -> None:
        fields, ends, lines = self.fields, [], []
        for _ in range(count):
            kind = fields.letter()
            if kind == "5" and letter == "r":
                raise fields.error("complementarity conditions are not supported", "unsupported")
            if kind not in "01234":
                raise fields.error(f"the kind of a bound is 0 to 4, not {shown(kind)}")
            low = fields.number() if kind in "024" else -inf
            ends.append((low, fields.number() if kind in "01" else low if kind == "4" else inf))
            lines.append(fields.line)
        self.intervals[letter] = with_infinity(floats(ends).reshape(-1, 2).T.copy()), ints(lines)

    def _check_whole(self) -> None:
        header = self.header
        for letter, count in (
            ("C", header.rows),
            ("L", header.logical_rows),
            ("O", header.objectives),
        ):
            for k in range(count):
                if (letter, k) not in self.seen:
                    raise self.fields.error(f"there is no {letter}{k}: the file may be cut off")
        for letter, count in (("r", header.rows), ("b", header.variables)):
            if count and letter not in self.intervals:
                raise self.fields.error(f"there is no {letter} segment: the file may be cut off")
            self.intervals.setdefault(letter, (np.empty((2, 0)), ints([])))
        if ("k", 0) not in self.seen:  # SCIP, which counts nonlinear entries without listing them
            self.nonzeros["J"] += self.expressions.mentions
        for (letter, found), stated in zip(self.nonzeros.items(), header.nonzeros, strict=True):
            if found < stated:
                cause = f"the {letter} segments hold {found:,} of {stated:,} entries"
                raise self.fields.error(f"{cause}: the file may be cut off")

    def _add_logical_rows(self, binary: Bools) -> None:
        for name, line, statement in self.statements:
            with self._as_indicator(name, line):
                for terms, sides, switch in rows_of(statement, binary):
                    row = self.builder.add_row(name, terms, *sides, line)
                    self.builder.indicators += [Indicator(row, *switch)] if switch else []

    def problem(self) -> Problem:
        fields, header = self.fields, self.header
        while fields.more():
            self._segment(fields.letter())
        self._check_whole()
        if header.objectives > 1:
            self._note(f"{fields.file}: the first of {header.objectives} objectives is used")
        (lower, upper), lines = self.intervals["b"]
        integer, binary = header.types(self.in_objective, fields.file)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        builder, (lhs, rhs) = self.builder, self.intervals["r"][0]
        builder.add_rows(self.rows[: header.rows], lhs, rhs, ints(self.row_lines))
        self._add_logical_rows(integer & (lower >= 0) & (upper <= 1))
        builder.rows = distinct(builder.rows)
        # AMPL's own suffix "sos" marks sets that its binaries and rows state anyway.
        builder.sets = suffix_sets(self.suffixes.get("sosno", {}), self.suffixes.get("ref", {}))
        variables = StatedVariables(self.variables, lower, upper, integer, lines)
        return builder.problem(stem(fields.file), variables, self.origin).checked()
