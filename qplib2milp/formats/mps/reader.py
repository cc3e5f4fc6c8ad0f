"""MPS files, free or fixed, with quadratic sections. A file of a million lines is read in bulk.

What an entry ``x y v`` of a quadratic section adds:

    QUADOBJ          one triangle of ½ xᵀQx       v·x·y, or ½ v·x² on the diagonal
    QMATRIX          all of ½ xᵀQx                ½ v·x·y
    QSECTION row     as QMATRIX if it lists both triangles, and otherwise as QUADOBJ
    QCMATRIX row     all of xᵀQx                  v·x·y
"""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qplib2milp.formats.identify import stem
from qplib2milp.formats.mps.columns import ColumnIndex
from qplib2milp.formats.mps.sections import CUTS, MORE_ROWS, QUADRATIC, SETS, sections
from qplib2milp.formats.mps.special import read_general, read_indicators, read_sets, read_trees
from qplib2milp.formats.mps.table import WordTable, fixed_table, free_table, repeats
from qplib2milp.formats.parsing.builder import StatedVariables
from qplib2milp.formats.parsing.specials import CUTS_NOTE, Specials
from qplib2milp.formats.parsing.words import number, shown, with_infinity
from qplib2milp.model.options import ReadOptions
from qplib2milp.model.problem import OBJECTIVE, Origin, Problem, Sense
from qplib2milp.support.errors import InputError
from qplib2milp.support.limits import Limits
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Quadratic, ints, totals

_BLOCK = 1 << 18  # lines of COLUMNS that are read at a time
_FREE = -2  # the row of an N row that is not the objective, whose entries are dropped
# For each type of bound: the lower and upper bound that it sets, and whether it makes an integer.
_VALUE = "value"
_BOUNDS: dict[str, tuple[float | str | None, float | str | None, bool]] = {
    "LO": (_VALUE, None, False),
    "UP": (None, _VALUE, False),
    "FX": (_VALUE, _VALUE, False),
    "LI": (_VALUE, None, True),
    "UI": (None, _VALUE, True),
    "SC": (None, _VALUE, False),
    "SI": (None, _VALUE, True),
    "MI": (-np.inf, None, False),
    "PL": (None, np.inf, False),
    "FR": (-np.inf, np.inf, False),
    "BV": (0.0, 1.0, True),
}
_SEMI = ("SC", "SI")


class _BoundLines(NamedTuple):
    table: WordTable
    kinds: NDArray[np.str_]
    column: Ints
    value: Floats


def read(text: str, file: str, options: ReadOptions) -> Problem:
    try:
        return _Reader(free_table(text, file), text, options.limits).problem().checked()
    except InputError as error:
        table = fixed_table(text, file) if error.reason == "malformed" else None
        if table is None:
            raise
    return _Reader(table, text, options.limits).problem().checked()


class _Reader:
    def __init__(self, table: WordTable, text: str, limits: Limits) -> None:
        self.file, self.notes = table.file, list[str]()
        self.name = stem(table.file)
        self.sense: Sense = "min"
        self.parts: dict[str, WordTable] = {}
        self.products: list[tuple[str, WordTable, WordTable]] = []
        if len(table) and table.row(0)[0].upper() == "NAME":
            self.name = next((word for word in table.row(0)[1:2] if word != "FREE"), self.name)
            table = table.take(slice(1, None))
        if not len(table):
            raise InputError("there is no ROWS section: the file may be cut off", self.file, 1)
        self.nothing = self.after_general = table.take(slice(0))
        self._sort_sections(table, text)
        self._read_rows()
        self._read_columns()
        self.specials = Specials(self.file, limits, self.columns.column)
        self.limits, self.by_xpress = limits, text.startswith("* FICO Xpress")
        limits.check("max_nonzeros", len(self.entries.row), self.file)

    def _sort_sections(self, table: WordTable, text: str) -> None:
        for keyword, heading, body in sections(table):
            if "GENCONS" in self.parts:  # where a column's name stands alone, as a keyword does
                self.after_general = self.after_general.followed_by(heading)
            if keyword in QUADRATIC:
                self.products.append((keyword, heading, body))
                continue
            if keyword in CUTS and len(body):
                self.notes.append(CUTS_NOTE)
            keyword = "LAZYCONS" if keyword in MORE_ROWS else "SOS" if keyword in SETS else keyword
            known = self.parts.get(keyword)
            self.parts[keyword] = known.followed_by(body) if known else body
        if "OBJSENSE" in self.parts:
            word = self.parts["OBJSENSE"].row(0)[0].lower()
            if not re.fullmatch("m(in|ax)(imi[sz]e)?", word):
                raise self.parts["OBJSENSE"].error(0, "OBJSENSE must be MIN or MAX")
            self.sense = "max" if word.startswith("max") else "min"
        elif re.match(r"\*SENSE:Max", text):
            self.sense = "max"
            self.notes.append("maximising, as PuLP's comment on line 1 says; solvers pass over it")

    def _read_rows(self) -> None:
        first, lazy = self.parts["ROWS"], self.parts.get("LAZYCONS", self.nothing)
        several = (first.count == 6) & (first.keywords(0, ["N"]) == "N")
        first.refuse(several, "several objectives are not supported", "unsupported")
        first.refuse(first.count != 2, "expected a row's type and name")
        table = first.followed_by(lazy)
        kinds = table.keywords(0, list("NLGE"))
        table.refuse(kinds == "", "a row's type is N, L, G or E, not {0}")
        self.row_index = table.index(1)[1]
        table.refuse(table.repeats(1), "{1} is listed twice")
        free = kinds == "N"
        self.row_number = np.where(free, _FREE, np.cumsum(~free) - 1)
        objective = np.flatnonzero(free)[:1]
        if "OBJNAME" in self.parts:
            objective = self.parts["OBJNAME"].indices(0, self.row_index, "row")
            self.parts["OBJNAME"].refuse(~free[objective], "{0} is not a row of type N")
        self.row_number[objective] = OBJECTIVE
        if free.sum() > 1:
            self.notes.append(f"{free.sum() - 1} rows of type N limit nothing and are left out")
        self.kinds, self.rows = kinds[~free], table.take(~free).field(1).tolist()
        self.row_lines = table.lines[~free]

    def _read_columns(self) -> None:
        table = self.parts.pop("COLUMNS")
        marker = table.holds(1, "'MARKER'")
        marks = table.take(marker)
        marks.refuse(marks.count < 3, "expected 'INTORG' or 'INTEND' after the marker")
        words = marks.keywords(2, ["'INTORG'", "'INTEND'"])
        marks.refuse(words == "", "SOS and other markers are not supported", "unsupported")
        inside = np.append(False, words == "'INTORG'")
        runs = np.diff(np.flatnonzero(marker), prepend=-1, append=len(table)) - 1
        table, marked = table.take(~marker), np.repeat(inside, runs)
        wrong = (table.count != 3) & (table.count != 5)
        table.refuse(wrong, "expected a column, a row and a value")
        self.columns = ColumnIndex(table)
        self.marked = marked[self.columns.first]
        size = int((table.count // 2).sum())
        self.entries = entries = Linear(
            np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
        )
        done = 0
        for part in (slice(k, k + _BLOCK) for k in range(0, len(table), _BLOCK)):
            done = self._read_entries(table.take(part), marked[part], done)
        again = repeats(entries.column * len(self.row_index) + entries.row)
        if again.any():
            cause = "this column has a second entry in row {0}, and solvers differ on that"
            table.shifted(1).pairs()[0].refuse(again, cause)
        entries.row[:] = self.row_number[entries.row]

    def _read_entries(self, table: WordTable, marked: Bools, start: int) -> int:
        """Fills ``entries`` from ``start`` on, and returns where it stopped."""
        column = self.columns.columns(table, 0)
        table.refuse(marked != self.marked[column], "{0} is both inside and outside the markers")
        pairs, whole_line = table.shifted(1).pairs()
        row, value = pairs.indices(0, self.row_index, "row"), pairs.numbers(1)
        pairs.refuse(np.isinf(value), "the coefficient {1} is not a finite number")
        for whole, part in zip(self.entries, (row, column[whole_line], value), strict=True):
            whole[start : start + len(row)] = part
        return start + len(row)

    def _without_set_name(self, table: WordTable, named: Bools, keyword: str) -> WordTable:
        names = table.take(named)
        if len(names):
            other = names.field(0) != names.row(0)[0]
            names.refuse(
                other, f"a second set of {keyword}, {{0}}, is not supported", "unsupported"
            )
        return table.shifted(ints(named))

    def _row_values(self, keyword: str) -> tuple[Ints, Floats]:
        table = self.parts.get(keyword, self.nothing)
        table.refuse(table.count > 5, "expected a set's name, a row and a value")
        pairs, _ = self._without_set_name(table, table.count % 2 == 1, keyword).pairs()
        row, value = pairs.indices(0, self.row_index, "row"), pairs.numbers(1)
        pairs.refuse(repeats(row), f"row {{0}} has two entries in {keyword}")
        return self.row_number[row], value

    def _sides(self) -> tuple[Floats, Floats, float]:
        row, value = self._row_values("RHS")
        constant = 0.0 - float(value[row == OBJECTIVE].sum())
        side = totals(row[row >= 0], with_infinity(value[row >= 0]), len(self.rows))
        lhs = np.where(self.kinds == "L", -np.inf, side)
        rhs = np.where(self.kinds == "G", np.inf, side)
        row, value = self._row_values("RANGES")
        row, value = row[row >= 0], with_infinity(value[row >= 0])
        down = (self.kinds[row] == "L") | ((self.kinds[row] == "E") & (value < 0))
        with np.errstate(invalid="ignore"):
            lhs[row[down]] = side[row[down]] - np.abs(value[down])
            rhs[row[~down]] = side[row[~down]] + np.abs(value[~down])
        return lhs, rhs, constant

    def _bound_lines(self) -> _BoundLines:
        table = self.parts.get("BOUNDS", self.nothing)
        kinds = table.keywords(0, _BOUNDS)
        table.refuse(kinds == "", "{0} is no type of bound")
        valued = np.isin(kinds, [kind for kind, sets in _BOUNDS.items() if _VALUE in sets])
        for i in np.flatnonzero(np.isin(kinds, _SEMI) & (table.count < 4)).tolist():
            valued[i] = number(table.row(i)[-1]) is not None  # without one, there is no limit
        wrong = (table.count > 4) | (table.count < 2 + valued)
        table.refuse(wrong, "expected a bound's type, a set's name, a column and a value")
        table = self._without_set_name(table.shifted(1), table.count > 2 + valued, "BOUNDS")
        value = np.full(len(table), np.inf)
        value[valued] = with_infinity(table.take(valued).numbers(1))
        return _BoundLines(table, kinds, self.columns.columns(table, 0, bounded=True), value)

    def _bounds(self, lines: _BoundLines) -> tuple[Floats, Floats, Bools]:
        """Also which columns are integers."""
        table, kinds, column, value = lines
        size = len(self.columns.names)
        integer = np.append(self.marked, np.zeros(size - len(self.marked), dtype=bool))
        given = np.full((2, len(column)), np.nan)
        for kind, (*sides, whole) in _BOUNDS.items():
            these = kinds == kind
            integer[column[these]] |= whole
            for side, bound in enumerate(sides):
                if bound is not None:
                    given[side, these] = value[these] if bound == _VALUE else bound
        lower, upper = bounds = np.full((2, size), np.nan)
        for ends, values in zip(bounds, given, strict=True):
            ends[column[~np.isnan(values)]] = values[~np.isnan(values)]
        cause = "{0} has a negative upper bound and no lower one, and solvers differ on that"
        table.refuse((given[1] < 0) & np.isnan(lower[column]), f"{cause}: add an MI or LO line")
        semi = column[np.isin(kinds, _SEMI)]
        self.specials.semicontinuous = semi.tolist()
        for j in (bare := semi[np.isnan(lower[semi])])[:1]:
            lower[bare] = 1.0 if self.by_xpress else 0.0
            if not self.by_xpress:
                note = "is semicontinuous without an LO line: that is 0 here, and 1 to Xpress"
                self.notes.append(f"{shown(self.columns.names[j])} {note}")
        binary = integer & np.isnan(lower) & np.isnan(upper)
        if binary.any():
            self.notes.append(f"{binary.sum()} integers have no bounds, which makes them binary")
        upper = np.where(np.isnan(upper), np.where(binary, 1.0, np.inf), upper)
        return np.where(np.isnan(lower), 0.0, lower), upper, integer

    def _read_specials(self) -> None:
        keywords = "SOS", "INDICATORS", "GENCONS", "NLOBJ", "NLCONS"
        sets, indicators, general, goal, rows = (self.parts.get(k, self.nothing) for k in keywords)
        clash = [word in self.columns for word in self.after_general.field(0)]
        self.after_general.refuse(np.array(clash), "{0} may be a section or a column: rename it")
        read_sets(sets, self.columns, self.specials)
        read_indicators(indicators, self.row_index, self.row_number, self.specials)
        read_general(general, self.columns, self.specials)
        read_trees(goal, rows, self.specials)

    def _quadratic(self, keyword: str, heading: WordTable, table: WordTable) -> Quadratic:
        row = OBJECTIVE
        if heading.count[0] == 2:
            row = self.row_number[heading.indices(1, self.row_index, "row")[0]]
        elif keyword == "QCMATRIX":
            raise heading.error(0, "QCMATRIX needs the name of a row")
        table.refuse(table.count != 3, "expected two columns and a value")
        left, right = (self.columns.columns(table, k) for k in (0, 1))
        value = table.numbers(2)
        table.refuse(np.isinf(value), "the coefficient {2} is not a finite number")
        if keyword in ("QUADOBJ", "QSECTION"):
            size = len(self.columns.names)
            mirrored = (left != right) & np.isin(left * size + right, right * size + left)
            if keyword == "QUADOBJ":
                table.refuse(mirrored, "QUADOBJ holds one triangle, but {0} and {1} are in both")
            value = np.where((left == right) | mirrored.any(), value / 2, value)
        return Quadratic.of(row, left, right, value / 2 if keyword == "QMATRIX" else value)

    def problem(self) -> Problem:
        builder, (lhs, rhs, constant) = self.specials.builder, self._sides()
        builder.sense = self.sense
        builder.add(OBJECTIVE, {(): constant})
        builder.add_rows(self.rows, lhs, rhs, self.row_lines)
        for k in range(0, len(self.entries.row), _BLOCK):
            builder.add_linear(Linear._make(field[k : k + _BLOCK] for field in self.entries))
        del self.entries
        bound_lines = self._bound_lines()
        parts = (self._quadratic(*section) for section in self.products)
        builder.quadratic += [part.take(part.row != _FREE) for part in parts]
        self._read_specials()
        names, lines = self.columns.names, ints(self.columns.lines)
        self.limits.check("max_count", max(len(names), len(self.rows)), self.file)
        lower, upper, integer = self._bounds(bound_lines)
        lines[bound_lines.column] = bound_lines.table.lines
        notes = tuple(f"{self.file}: {note}" for note in (*self.notes, *self.columns.notes()))
        variables = StatedVariables(names, lower, upper, integer, lines)
        return self.specials.problem(self.name, variables, Origin(self.file, "mps", notes=notes))
