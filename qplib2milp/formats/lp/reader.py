"""LP files with quadratic parts, read in bulk. Brackets mean what they say: ``[ 4 x * y ] / 2``."""

import re
from collections import defaultdict
from functools import partial
from itertools import count

import numpy as np

from qplib2milp.formats.identify import stem
from qplib2milp.formats.lp import tokens as lp
from qplib2milp.formats.lp.sections import sections
from qplib2milp.formats.lp.special import (
    read_general,
    read_set_rows,
    read_sets,
    read_trees,
    without_conditions,
    without_sets,
)
from qplib2milp.formats.lp.terms import row_statements, terms
from qplib2milp.formats.lp.tokens import Lexicon, Tokens, statements
from qplib2milp.formats.parsing.builder import StatedVariables
from qplib2milp.formats.parsing.specials import CUTS_NOTE, Specials
from qplib2milp.formats.parsing.vocabulary import with_room
from qplib2milp.formats.parsing.words import with_infinity
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import OBJECTIVE, Origin, Problem
from qplib2milp.support.errors import InputError
from qplib2milp.support.limits import Limits
from qplib2milp.support.sparse import Floats, Ints, ints, totals
from qplib2milp.support.system import release_memory

_RELEASED = 1 << 23  # characters read, after which their memory is given back


def read(
    text: str | list[str], file: str, options: ReadOptions, lexicon: Lexicon | None = None
) -> Problem:
    """A text in parts is freed as it is read. Files that share a lexicon share their names."""
    parts = [text] if isinstance(text, str) else text
    return _problem(parts, file, options.limits, lexicon or Lexicon()).checked()


def _problem(parts: list[str], file: str, limits: Limits, lexicon: Lexicon) -> Problem:
    reader = _Reader(file, limits, lexicon)
    if parts[0].startswith("\\ SCIP") and (lost := re.search(r"\n\\ *\[(\w+)\] <", "".join(parts))):
        reader.notes.add(f"{file}: SCIP wrote a {lost[1]} constraint as a comment, so it is lost")
    listing, freed = False, 0
    for section, keyword, body, line in sections(parts, file):
        if listing and section != "end" and keyword in reader.columns:
            cause = (
                f"{keyword} is a variable and a keyword: indent it, or spell the keyword otherwise"
            )
            raise InputError(cause, file, line)
        listing = section in reader.listed
        reader.read_section(section, body, line)
        if (freed := freed + len(body)) > _RELEASED:
            freed = 0
            release_memory()
    limits.check("max_count", max(len(reader.columns), len(reader.builder.rows)), file)
    limits.check("max_nonzeros", reader.builder.nonzeros, file)
    return reader.problem()


class _Reader:
    def __init__(self, file: str, limits: Limits, lexicon: Lexicon) -> None:
        self.file, self.notes, self.lexicon = file, set[str](), lexicon
        self.spelled = ints([])  # by spelling: its column, or -1
        self.columns: dict[str, int] = defaultdict(count().__next__)
        self.mentions: list[tuple[Ints, Ints]] = []  # columns and lines; the last one counts
        self.bounds: list[tuple[Ints, Floats, Floats]] = []  # columns, senses and values
        self.thresholds: list[tuple[Ints, Floats]] = []  # columns and values
        self.listed = {k: [ints([])] for k in ("integers", "binaries", "semis", "semi-integers")}
        self.specials = Specials(file, limits, partial(_column, self.columns, self.mentions))
        self.builder = self.specials.builder

    def read_section(self, section: str, text: str, line: int) -> None:
        if section == "sets":
            read_sets(text, line, self.specials)
        elif section.startswith("tree"):
            read_trees(text, line, self.specials, objective=section == "tree objective")
        elif section == "general":
            for row, first in read_general(text, line, self.specials):
                self._read_rows(self.lexicon.tokens(row, first, self.file))
        else:
            self._read_tokens(section, self.lexicon.tokens(text, line, self.file))

    def _read_tokens(self, section: str, tokens: Tokens) -> None:
        if section in ("min", "max"):
            self.builder.sense = "max" if section == "max" else "min"
            self._read_objective(tokens)
        elif section in ("rows", "lazy", "cuts"):
            self._read_rows(tokens)
            if section == "cuts" and len(tokens):
                self.notes.add(f"{self.file}: {CUTS_NOTE}")
        elif section == "bounds":
            self._read_bounds(tokens)
        elif section in self.listed:
            statements(tokens, "thresholds" if section.startswith("semi") else "names")
            column = self._columns(tokens)[tokens.spelling]
            self.listed[section].append(column[tokens.kind == lp.NAME])
            at = np.flatnonzero(tokens.kind == lp.SENSE)
            tokens.refuse(at[tokens.value[at] != 1], "a threshold is written as x >= 2")
            self.thresholds.append((column[at - 1], tokens.value[tokens.kind == lp.NUMBER]))

    def _columns(self, tokens: Tokens) -> Ints:
        """The column of each spelling that is a name. New ones are numbered as they come."""
        self.spelled = with_room(self.spelled, len(tokens.spellings), -1)
        at = np.flatnonzero(tokens.kind == lp.NAME)
        at, known = at[self.spelled.take(tokens.spelling[at]) < 0], len(self.columns)
        at = at[np.sort(np.unique(tokens.spelling[at], return_index=True)[1], kind="stable")]
        column = ints(list(map(self.columns.__getitem__, tokens.texts(at))))
        self.spelled[tokens.spelling[at]] = column
        self.mentions.append(
            (column[column >= known][::-1], tokens.line[at[column >= known]][::-1])
        )
        return self.spelled

    def _add_terms(self, tokens: Tokens, starts: Ints, row: Ints, column: Ints) -> Ints:
        """Returns the numbers that are in no term."""
        linear, quadratic, numbers = terms(tokens, starts, row, column)
        self.builder.add_linear(linear)
        self.builder.quadratic.append(quadratic)
        return numbers

    def _read_objective(self, tokens: Tokens) -> None:
        starts = statements(tokens, "objective")
        row, column = np.full(len(tokens), OBJECTIVE), self._columns(tokens)
        at = self._add_terms(tokens, starts, row, column)
        tokens.refuse(at[np.isinf(tokens.value[at])], "the constant is not a finite number")
        self.builder.add(OBJECTIVE, {(): sum(tokens.value[at].tolist(), 0.0)})

    def _read_rows(self, tokens: Tokens) -> None:
        tokens, sets = without_sets(tokens)
        column = self._columns(tokens)
        tokens, conditions = without_conditions(tokens)
        starts, labels = row_statements(tokens)
        first, last, size = starts[:-1], starts[1:] - 1, len(labels)
        row = np.repeat(np.arange(size), np.diff(starts))
        before = len(self.builder.rows)
        self.builder.indicators += conditions.indicators(tokens, starts, before, column)
        numbers = self._add_terms(tokens, starts, row + before, column)
        senses = np.flatnonzero(tokens.kind == lp.SENSE)
        leading = np.append(row[senses][1:] == row[senses][:-1], False)[: len(senses)]
        side = np.where(leading, senses - 1, last[row[senses]])
        constants = numbers[~np.isin(numbers, side, kind="table")]
        shift = totals(row[constants], tokens.value[constants], size)[row[senses]]
        tokens.refuse(senses[~np.isfinite(shift)], "a constant is not a finite number")
        self._check_ranges(tokens, senses[leading], senses[np.roll(leading, 1)])
        # "0 >= -1" on one line and "x >= 2" on the next could be two rows, or one range.
        at = senses[leading] + 1 + (tokens.kind[senses[leading] + 1] == lp.SIGN)
        unclear = (tokens.kind[at] == lp.NUMBER) & (tokens.line[at] < tokens.line[at + 1])
        tokens.refuse(at[unclear], "this row may end here or go on: give the next row a name")
        sides = np.array([[-np.inf], [np.inf]]).repeat(size, axis=1)
        direction = np.where(leading, -1, 1) * tokens.value[senses]
        _apply(sides, row[senses], direction, with_infinity(tokens.value[side]) - shift)
        self.builder.add_rows(labels, sides[0], sides[1], tokens.line[first])
        if sets:
            read_set_rows(sets, self._columns(sets), self.specials)

    @staticmethod
    def _check_ranges(tokens: Tokens, first: Ints, second: Ints) -> None:
        mixed = tokens.value[first] * tokens.value[second] != 1
        tokens.refuse(first[mixed], "the two signs of a range must both be <=, or both >=")

    def _read_bounds(self, tokens: Tokens) -> None:
        kind = tokens.kind
        pairs = (kind[1:] == lp.NAME) & (kind[:-1] == lp.NAME) & (np.diff(tokens.line) == 0)
        second = np.flatnonzero(pairs) + 1
        free = second[[text.lower() == "free" for text in tokens.texts(second)]]
        kind[free] = lp.FREE
        starts = statements(tokens, "bound")
        crowded = tokens.line[starts[1:-1]] == tokens.line[starts[1:-1] - 1]
        tokens.refuse(starts[1:-1][crowded], "a bound must be one number, on a line of its own")
        column, name = self._columns(tokens)[tokens.spelling], np.flatnonzero(kind == lp.NAME)
        at = np.flatnonzero((kind == lp.SENSE) | (kind == lp.FREE))
        statement = np.searchsorted(starts, at, side="right") - 1
        both = np.flatnonzero(np.diff(statement) == 0)
        self._check_ranges(tokens, at[both], at[both + 1])
        leading = at < name[statement]
        value = with_infinity(tokens.value[np.where(leading, at - 1, starts[statement + 1] - 1)])
        direction = np.where(leading, -1, 1) * tokens.value[at]
        value[kind[at] == lp.FREE] = np.nan
        self.bounds.append((column[name[statement]], direction, value))
        self.mentions.append((column[name], tokens.line[name]))

    def problem(self) -> Problem:
        size = len(self.columns)
        lower, upper = bounds = np.array([[0.0], [np.inf]]).repeat(size, axis=1)
        for part in self.bounds:
            _apply(bounds, *part)
        integer = np.zeros(size, dtype=bool)
        binary = np.concatenate(self.listed["binaries"])
        integer[
            np.concatenate([binary, *self.listed["integers"], *self.listed["semi-integers"]])
        ] = True
        semis = np.concatenate([*self.listed["semis"], *self.listed["semi-integers"]])
        self.specials.semicontinuous = semis.tolist()
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        lines = np.zeros(size, dtype=np.int64)
        for columns, line in self.mentions:
            lines[columns] = line
        origin = Origin(self.file, "lp", lines, notes=(*self.notes,))
        for columns, value in self.thresholds:
            for j in columns[(lower[columns] != 0) & (lower[columns] != value)][:1]:
                cause = f"{list(self.columns)[j]} has a threshold and another lower bound: give one"
                raise origin.variable_error(j, cause, "unsupported")
            lower[columns] = value
        variables = StatedVariables(list(self.columns), lower, upper, integer, lines)
        return self.specials.problem(stem(self.file), variables, origin)


def _column(
    columns: dict[str, int], mentions: list[tuple[Ints, Ints]], name: str, line: int
) -> int:
    if name not in columns:
        mentions.append((ints([len(columns)]), ints([line])))
    return columns[name]


def _apply(intervals: Floats, index: Ints, direction: Floats, value: Floats) -> None:
    """Set the lower ends for >= and =, and the upper ends for <= and =. NaN stands for free."""
    for ends, these, free in zip(
        intervals, (direction >= 0, direction <= 0), (-np.inf, np.inf), strict=True
    ):
        ends[index[these]] = np.where(np.isnan(value[these]), free, value[these])
