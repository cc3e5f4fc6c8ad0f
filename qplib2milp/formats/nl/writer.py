"""A nonlinear problem as a text .nl file, with its names in .col and .row files beside it.

The format wants the nonlinear rows first, and the variables in blocks by where they are nonlinear
(David M. Gay, "Writing .nl Files"). Everything nonlinear counts as so in rows and objective alike.
"""

import os
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf

import numpy as np

from qplib2milp.formats.nl.operators import OPERATORS
from qplib2milp.formats.writing.layout import write_chunks
from qplib2milp.model.extras import Polynomial
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.model.terms import terms_in
from qplib2milp.model.terms.real_power import RealPower, SignedRealPower
from qplib2milp.model.terms.term import Term
from qplib2milp.support.files import PathLike, refuse_overwrite
from qplib2milp.support.sparse import ints

_CODES = {name: f"o{code}\n" for code, (name, _) in reversed(OPERATORS.items())}


def name_files(path: PathLike) -> list[str]:
    stem = os.fspath(path)
    stem = os.path.splitext(stem[:-3] if stem.lower().endswith(".gz") else stem)[0]
    capitals = ".NL" in os.fspath(path)[-6:]
    return [f"{stem}.{suffix.upper() if capitals else suffix}" for suffix in ("col", "row")]


def write_nl(problem: Problem, path: PathLike) -> None:
    layout = _Layout(problem)
    for file in (files := name_files(path)):
        refuse_overwrite(file, [problem.origin.file, *problem.origin.included])
    write_chunks(path, layout.text())
    for file, names in zip(files, layout.names, strict=True):
        write_chunks(file, (name + "\n" for name in names))


class _Layout:
    def __init__(self, problem: Problem) -> None:
        self.problem, extras = problem, problem.extras
        self.nonlinear = {row: dict(terms) for row, terms in extras.terms.items() if terms}
        for row, *key, value in zip(*(part.tolist() for part in problem.quadratic), strict=True):
            self.nonlinear.setdefault(row, {})[tuple(key)] = value
        self._inside: list[set[int]] = []
        for operation in extras.operations:
            self._inside.append(set().union(*map(self._variables, operation.arguments)))
        # Each row's linear part lists its nonlinear variables too.
        self.linear = {row: dict[int, float]() for row in range(OBJECTIVE, len(problem.rows))}
        self.curved = np.zeros(len(problem.variables), dtype=bool)
        for row, terms in self.nonlinear.items():
            self.linear[row] = dict.fromkeys(self._variables(terms), 0.0)
            self.curved[list(self.linear[row])] = True
        for row, j, value in zip(*(part.tolist() for part in problem.linear), strict=True):
            self.linear[row][j] = self.linear[row].get(j, 0.0) + value
        self.linear[OBJECTIVE] |= {j: c for j, c in enumerate(problem.cost.tolist()) if c}
        self.columns = np.lexsort((problem.integer, ~self.curved)).tolist()
        self.place = np.argsort(self.columns).tolist()
        self.rows = sorted(range(len(problem.rows)), key=lambda row: row not in self.nonlinear)
        self.names = (
            [" ".join(problem.variables[j].split()) for j in self.columns],
            [" ".join(problem.rows[row].split()) for row in self.rows] + ["objective"],
        )
        self._operations: list[str] = []
        for _, term, arguments in terms_in(extras):
            self._operations.append(_operation(term, list(map(self._sum, arguments))))

    def _variables(self, terms: Polynomial) -> set[int]:
        return {v for key in terms for j in key for v in ((j,) if j >= 0 else self._inside[~j])}

    def _sum(self, terms: Polynomial) -> str:
        parts = []
        for key, value in terms.items():
            factors = [f"n{value!r}\n"] * (value != 1 or not key)
            for j, repeats in groupby(sorted(key)):
                base, n = f"v{self.place[j]}\n" if j >= 0 else self._operations[~j], len([*repeats])
                factors.append(base if n == 1 else _power(base, n))
            parts.append(_CODES["*"] * (len(factors) - 1) + "".join(factors))
        head = f"o54\n{len(parts)}\n" if len(parts) > 2 else _CODES["+"] * (len(parts) - 1)
        return head + "".join(parts) or "n0\n"

    def _header(self) -> Iterator[str]:
        problem, curved = self.problem, int(self.curved.sum())
        goal = OBJECTIVE in self.nonlinear
        rows, equal = len(self.nonlinear) - goal, problem.lhs == problem.rhs
        ranges = (np.isfinite(problem.rhs - problem.lhs) & ~equal).sum()
        inner, outer = ((problem.integer & part).sum() for part in (self.curved, ~self.curved))
        paid = len(self.linear[OBJECTIVE])
        longest = [max((len(name.encode()) for name in part), default=0) for part in self.names]
        for counts, meaning in (
            ((len(self.columns), len(self.rows), 1, ranges, equal.sum()), "sizes"),
            ((rows, int(goal)), "nonlinear rows, objectives"),
            ((0, 0), "network rows"),
            ((curved,) * 3, "nonlinear variables in rows, objectives, both"),
            ((0, 0, 0, 1), "network variables, functions, arithmetic, flags"),
            ((0, outer, inner, 0, 0), "discrete variables"),
            ((sum(map(len, self.linear.values())) - paid, paid), "nonzeros in rows, objectives"),
            (longest[::-1], "longest names of rows, variables"),
            ((0,) * 5, "defined variables"),
        ):
            yield f" {' '.join(map(str, counts))}\t# {meaning}\n"

    def text(self) -> Iterator[str]:
        problem = self.problem
        yield "g3 1 1 0\t# problem\n"
        yield from self._header()
        for at, row in enumerate(self.rows):
            yield f"C{at}\n{self._sum(self.nonlinear.get(row, {}))}"
        goal = self.nonlinear.get(OBJECTIVE, {})
        goal = goal | {(): goal.get((), 0) + float(problem.constant)} if problem.constant else goal
        yield f"O0 {int(problem.sense == 'max')}\n{self._sum(goal)}"
        for letter, order, low, high in (
            ("r", self.rows, problem.lhs, problem.rhs),
            ("b", self.columns, problem.lower, problem.upper),
        ):
            yield f"{letter}\n" * bool(order)
            yield from map(_interval, low[order].tolist(), high[order].tolist())
        used = ints([self.place[j] for row in self.rows for j in self.linear[row]])
        ends = np.bincount(used, minlength=len(self.columns)).cumsum()[:-1].tolist()
        yield "".join(f"{line}\n" for line in (f"k{len(ends)}", *ends))
        for head, row in (
            *((f"J{at}", row) for at, row in enumerate(self.rows)),
            ("G0", OBJECTIVE),
        ):
            if entries := sorted((self.place[j], value) for j, value in self.linear[row].items()):
                yield f"{head} {len(entries)}\n" + "".join(f"{j} {v!r}\n" for j, v in entries)


def _interval(low: float, high: float) -> str:
    if low == high:
        return f"4 {low!r}\n"
    if low == -inf:
        return "3\n" if high == inf else f"1 {high!r}\n"
    return f"2 {low!r}\n" if high == inf else f"0 {low!r} {high!r}\n"


def _power(base: str, exponent: float) -> str:
    return f"{_CODES['^']}{base}n{exponent!r}\n"


def _operation(term: Term, arguments: Sequence[str]) -> str:
    a = arguments[0]
    if isinstance(term, SignedRealPower):
        return _CODES["*"] + a + _power(_CODES["abs"] + a, term.exponent - 1)
    if isinstance(term, RealPower):
        return _power(a, term.exponent)
    match term.name:
        case "power":
            return _CODES["^"] + "".join(arguments)
        case "bracket":
            return a
        case "xlogx":
            return _CODES["*"] + a + _CODES["log"] + a
        case "tanh":  # as 1 − 2/(1 + exp(2a)), since SCIP has no tanh
            return f"o1\nn1\no3\nn2\no0\nn1\n{_CODES['exp']}o2\nn2\n{a}"
        case "log2":
            return f"{_CODES['/']}{_CODES['log']}{a}n{float(np.log(2))!r}\n"
    count = f"{len(arguments)}\n" * (term.name in ("min", "max"))
    return _CODES["/" if term.is_ratio else term.name] + count + "".join(arguments)
