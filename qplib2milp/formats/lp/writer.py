"""A MILP or a nonlinear problem as LP, in the part of the format that solvers read alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qplib2milp.formats.writing import bulk
from qplib2milp.formats.writing.bulk import Strings, number
from qplib2milp.formats.writing.exported import with_written_bounds
from qplib2milp.formats.writing.layout import comment_lines
from qplib2milp.formats.writing.rows import by_row, one_sided, relations, right_side, wrapped
from qplib2milp.model.milp import Milp
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.support.names import OBJECTIVE_ROW, distinct, legal_names
from qplib2milp.support.sparse import Floats, Ints, Linear, Texts, ints, offsets
from qplib2milp.support.templates import render

_WRAP = 88
"""An LP line takes the terms that start within this width. With the longest term and right side
it stays under 255 characters."""


def milp_text(milp: Milp) -> Iterator[str]:
    relation, side = relations(milp)
    # The objective lists every column, even at cost 0, so that no solver drops or reorders it.
    costs = Linear.of(0, np.arange(len(milp.columns)), milp.cost)
    objective = _Rows(costs, milp.columns, np.array([OBJECTIVE_ROW.encode()]), ["\n"])
    sides = bulk.Distinct(side)
    ends = [e for word in ("<=", ">=", "=") for e in bulk.spelled(sides.values, f" {word} ", "\n")]
    rows = _Rows(milp.matrix, milp.columns, milp.rows, ends)
    return render(
        "model.lp",
        header=comment_lines(milp.header),
        maximise=milp.sense == "max",
        objective=objective.text(ints([0])),
        rows=rows.text(relation * len(sides.values) + sides.index(side)),
        bounds=_bounds(milp.columns, milp.lower, milp.upper),
        integers=_listed(milp.columns[milp.integer]),
    )


def _listed(columns: Texts) -> Iterator[str] | None:
    return (
        bulk.Pieces(["\n"], columns).records(1 + np.arange(len(columns)), 0)
        if len(columns)
        else None
    )


def _bounds(columns: Texts, lower: Floats, upper: Floats) -> Iterator[str]:
    low, high = bulk.Distinct(lower), bulk.Distinct(upper)
    before, after = bulk.spelled(low.values, " ", " <="), bulk.spelled(high.values, " <= ", "\n")
    pieces = bulk.Pieces(["", " free\n", *before, *after], columns)
    free = (lower == -np.inf) & (upper == np.inf)
    return pieces.records(
        np.where(free, 0, 2 + low.index(lower)),
        pieces.first[0] + np.arange(len(columns)),
        np.where(free, 1, 2 + len(before) + high.index(upper)),
    )


class _Rows:
    """Rows as ``name: + 2 x - 1 y`` and one of the ``ends``, wrapped. An empty row is ``+ 0 x``."""

    def __init__(self, terms: Linear, columns: Texts, names: Texts, ends: list[str]) -> None:
        self._terms, self._start = terms, offsets(terms.row, len(names))
        self._distinct = bulk.Distinct(terms.value)
        values = self._distinct.values
        texts = bulk.spelled(-values[values < 0], " - ") + bulk.spelled(values[values >= 0], " + ")
        self._pieces = bulk.Pieces([*texts, ":", "\n  ", " + 0", *ends], columns, names)
        self._colon, self._wrap, self._zero, self._end = range(len(texts), len(texts) + 4)

    def text(self, ends: Ints) -> Iterator[str]:
        for part in bulk.groups(self._start):
            yield self._pieces.joined(self._rows(part, ends[part]))

    def _rows(self, part: slice, ends: Ints) -> Ints:
        (first_column, first_name), lengths = self._pieces.first, self._pieces.lengths
        start = self._start[part.start : part.stop + 1]
        terms = slice(start[0], start[-1])
        row, column = self._terms.row[terms] - part.start, self._terms.column[terms] + first_column
        value = self._distinct.index(self._terms.value[terms])
        start, names = start - start[0], first_name + np.arange(part.start, part.stop)
        pieces = np.empty(2 * len(row) + 3 * len(names), dtype=np.intp)
        opening = 2 * start + 3 * np.arange(len(start))
        pieces[opening[:-1]], pieces[opening[:-1] + 1] = names, self._colon
        pieces[opening[1:] - 1] = self._end + ends
        term = np.arange(2, 2 * len(row) + 2, 2) + 3 * row
        pieces[term], pieces[term + 1] = value, column

        position = np.zeros(len(row) + 1, dtype=np.int64)
        np.cumsum(lengths.take(column) + lengths.take(value), out=position[1:])
        origin = position[start[:-1]] - lengths[names] - 1
        line = (position[:-1] - origin.take(row)) // _WRAP
        previous, empty = np.roll(line, 1), start[:-1] == start[1:]
        previous[start[:-1][~empty]] = 0
        wraps, gaps = term[line > previous], opening[:-1][empty] + 2
        added = np.repeat([self._wrap, self._zero, first_column], [len(wraps), *[len(gaps)] * 2])
        return np.insert(pieces, np.concatenate([wraps, gaps, gaps]), added)


def _without_constant(problem: Problem) -> Problem:
    """Gurobi takes a bare number in an LP objective for a variable's name, so fix one at 1."""
    if not problem.constant:
        return problem
    return replace(
        problem,
        variables=[*problem.variables, *distinct(["Constant"], taken=problem.variables)],
        lower=np.append(problem.lower, 1.0),
        upper=np.append(problem.upper, 1.0),
        integer=np.append(problem.integer, False),
        cost=np.append(problem.cost, problem.constant),
        constant=0.0,
    )


def problem_text(problem: Problem, notes: Sequence[str]) -> Iterator[str]:
    problem = _without_constant(one_sided(with_written_bounds(problem)))
    legal, count = legal_names(problem.variables), len(problem.rows)
    names, columns = " " + bulk.strings(legal), np.array(legal, dtype=np.bytes_)
    # The objective lists every variable, to keep their order. Its products are halved on reading.
    costs = Linear.of(OBJECTIVE, np.arange(len(names)), problem.cost)
    linear, q = Linear.join([costs, problem.linear]), problem.quadratic
    q = q._replace(value=np.where(q.row == OBJECTIVE, 2 * q.value, q.value))
    products = names[q.left] + np.where(q.left == q.right, "^2", " *" + names[q.right])
    sums = zip(by_row(linear, names[linear.column], count), by_row(q, products, count), strict=True)

    def bracketed(terms: list[str], close: str) -> list[str]:
        return ["+ [ " + terms[0].removeprefix("+ "), *terms[1:], close] if terms else []

    switches = {row: f"{names[z]} = {on} ->" for row, z, on in problem.extras.indicators}
    general = problem.integer.copy()
    general[[z for _, z, _ in problem.extras.indicators]] = False

    def rows() -> Iterator[str]:
        sides = zip(problem.lhs.tolist(), problem.rhs.tolist(), strict=True)
        for row, (name, (terms, square), (lhs, rhs)) in enumerate(
            zip(legal_names(problem.rows), sums, sides, strict=True)
        ):
            body = terms + bracketed(square, "]") or ["+ 0" + names[0]]
            side = right_side(lhs, rhs, "=", "<=", ">=").replace("inf", "1e+30")  # for CPLEX
            yield wrapped([f"{name}:{switches.get(row, '')}", *body, side])

    terms, square = next(sums)
    return render(
        "model.lp",
        header=comment_lines([f"The nonlinear problem {problem.name}", *notes]),
        maximise=problem.sense == "max",
        objective=[wrapped([f"{OBJECTIVE_ROW}:", *terms, *bracketed(square, "] / 2")])],
        rows=rows(),
        bounds=_bounds(columns, problem.lower, problem.upper),
        integers=_listed(columns[general]),
        sections={title: map(wrapped, lines) for title, lines in _sections(problem, names)},
    )


def _sections(problem: Problem, names: Strings) -> Iterator[tuple[str, list[list[str]]]]:
    """Each section's title, and the words of its entries."""
    extras = problem.extras
    for title, columns in (
        ("Binaries", {z for _, z, _ in extras.indicators}),
        ("Semi-Continuous", {gap.column for gap in extras.semicontinuous}),
    ):
        if columns:
            yield title, [[names[j].strip()] for j in sorted(columns)]
    if sets := [members for members in extras.sets if members.columns]:
        titles = distinct(legal_names([members.name for members in sets]), taken=problem.rows)
        entries = []
        for title, (_, order, members, weights, _) in zip(titles, sets, strict=True):
            ranks = weights if len(set(weights)) == len(weights) else range(1, len(weights) + 1)
            pairs = zip(members, ranks, strict=True)
            listed = [f"{names[j].strip()}:{number(float(rank))}" for j, rank in pairs]
            entries.append([f"{title}: S{order}::", *listed])
        yield "SOS", entries
