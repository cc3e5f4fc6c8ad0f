"""Rows as the writers state them: with one side each, and as words that are wrapped."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from qplib2milp.formats.writing import bulk
from qplib2milp.formats.writing.bulk import Strings, number, signed
from qplib2milp.model.milp import Milp
from qplib2milp.model.problem import OBJECTIVE, Problem
from qplib2milp.support.names import distinct
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Lookup, Quadratic, offsets

_WIDTH = 100


def relations(milp: Milp) -> tuple[Ints, Floats]:
    """For each row 0, 1 or 2 for <=, >= or =, and its right side."""
    relation = np.where(milp.lhs == milp.rhs, 2, milp.lhs > -np.inf)
    return relation, np.where(relation == 0, milp.rhs, milp.lhs)


def binaries(problem: Problem) -> Bools:
    return np.asarray(problem.integer & (problem.lower == 0) & (problem.upper == 1))


def one_sided(problem: Problem) -> Problem:
    """LP and GAMS have no ranges: NAME keeps the upper side, and NAME_lower follows it."""
    ranged = np.isfinite(problem.lhs) & np.isfinite(problem.rhs) & (problem.lhs < problem.rhs)
    if not ranged.any():
        return problem
    old = np.repeat(np.arange(len(ranged)), 1 + ranged)
    added = np.diff(old, prepend=-1) == 0
    names = bulk.strings(problem.rows)[old]
    names[added] = distinct(names[added] + "_lower", taken=problem.rows)
    entry, row = Lookup(old, len(ranged)).find(problem.linear.row)
    linear = problem.linear.take(entry)._replace(row=row)
    shifted = np.concatenate([[0], old + 1])  # with the objective as row 0
    entry, row = Lookup(shifted, len(ranged) + 1).find(problem.quadratic.row + 1)
    upper = problem.extras.renumbered(rows=np.flatnonzero(~added))
    terms = {i + 1: part for i, part in upper.terms.items() if i >= 0 and ranged[old[i]]}
    switches = [s._replace(row=s.row + 1) for s in upper.indicators if ranged[old[s.row]]]
    return replace(
        problem,
        extras=replace(
            upper, terms={**upper.terms, **terms}, indicators=(*upper.indicators, *switches)
        ),
        rows=names.tolist(),
        lhs=np.where(ranged[old] & ~added, -inf, problem.lhs[old]),
        rhs=np.where(added, inf, problem.rhs[old]),
        linear=linear.merged(),
        quadratic=problem.quadratic.take(entry)._replace(row=row - 1).merged(),
    )


def by_row(terms: Linear | Quadratic, texts: Strings, rows: int) -> Iterator[list[str]]:
    """The terms of the objective, then of each row, with their coefficients."""
    found = bulk.Distinct(terms.value)
    coefficients = bulk.strings([signed(value) for value in found.values.tolist()])
    spelled = (coefficients[found.index(terms.value)] + texts).tolist()
    start = offsets(terms.row - OBJECTIVE, rows + 1).tolist()
    return (spelled[start[i] : start[i + 1]] for i in range(rows + 1))


def wrapped(words: Iterable[str]) -> str:
    lines = [""]
    for word in words:
        if len(lines[-1]) + len(word) > _WIDTH and lines[-1]:
            lines.append("  ")
        lines[-1] += " " + word
    return "\n".join(lines) + "\n"


def right_side(lhs: float, rhs: float, equal: str, at_most: str, at_least: str) -> str:
    if rhs < inf:
        return f"{equal if lhs == rhs else at_most} {number(rhs)}"
    return f"{at_least} {number(lhs)}"
