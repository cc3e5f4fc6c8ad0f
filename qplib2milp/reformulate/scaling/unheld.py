"""Rows of a MILP that no scaling can hold: a relaxation does without them, and others are refused.

They come from a bound or an M that is huge beside the model's data, and that no proof narrows.
"""

from dataclasses import replace

import numpy as np

from qplib2milp.bounds.propagators.fbbt import propagate
from qplib2milp.model.milp import Milp
from qplib2milp.model.problem import Problem
from qplib2milp.model.structure import Products, Rows
from qplib2milp.support.errors import and_more
from qplib2milp.support.names import legal_names
from qplib2milp.support.sparse import Bools, ints

_LARGEST = 1e8  # times a solver's 1e-6 on a binary, this is more than most rows hold
_DROPPED, _COUNTS = 1e-9, 1e-4  # solvers drop so small a coefficient, whose term may be this large
_WIDE = 2.0**23  # scaling leaves no factor so large, so such a range is far past its real size
_TINY = 1e-6  # solvers' tolerance
_BAND = 1e-4, 1e6  # a row is divided if that puts all its coefficients between these


def held(milp: Milp, problem: Problem, reach: float = 0) -> tuple[Milp, str | None]:
    """The MILP, and a note on the rows that it has lost. No factor is larger than ``reach``."""
    if milp.kind == "relaxation":
        milp = _without_tiny_bounds(milp)
    size = abs(milp.matrix.value)
    added = _BAND[1] if milp.kind == "relaxation" and reach > _WIDE else _LARGEST
    if size.max(initial=0) < added and size.min(initial=1) > _DROPPED:
        return milp, None
    if milp.kind == "relaxation":
        milp = _divided(milp)
    row, column, value = milp.matrix
    size = abs(value)
    ends = np.maximum(-milp.lower, milp.upper)[column]
    faint = (size <= _DROPPED) & (size * np.where(np.isfinite(ends), ends, 0) > _COUNTS)
    large = size >= np.where(_is_added(milp), added, _LARGEST)[row]
    if not len(entries := np.flatnonzero(large | faint)):
        return milp, None
    at, lost = entries[0], np.isin(np.arange(len(milp.rows)), row[entries])
    name = milp.rows[row[at]].decode()
    cause = f"row {and_more(name, int(lost.sum()))} would give {milp.columns[column[at]].decode()} "
    cause += f"the coefficient {value[at]:.2g}, which no scaling brings within solvers' tolerances"
    if milp.kind != "relaxation":
        own = legal_names(problem.rows)
        advice = ": give the variables of that row bounds of their real size"
        index = own.index(name) if name in own else -1
        raise problem.origin.row_error(index, cause + advice, "unsupported")
    family = np.repeat(np.arange(len(milp.families)), [count for _, count in milp.families])
    counts = np.bincount(family[~lost], minlength=len(milp.families)).tolist()
    matrix = milp.matrix.take(~lost[row])
    rows, none = Rows(milp.lhs, milp.rhs, milp.matrix, ints([])), Products(*[ints([])] * 3)
    lower, upper = propagate(rows, none, milp.integer, milp.lower, milp.upper)
    loose = np.isin(np.arange(len(lower)), column[lost[row]]) & (lower <= upper).all()
    milp = replace(
        milp,  # whose columns keep the finite range that the lost rows gave them
        lower=np.where(loose & np.isinf(milp.lower), lower, milp.lower),
        upper=np.where(loose & np.isinf(milp.upper), upper, milp.upper),
        rows=milp.rows[~lost],
        lhs=milp.lhs[~lost],
        rhs=milp.rhs[~lost],
        matrix=matrix._replace(row=(np.cumsum(~lost) - 1)[matrix.row]),
        families=tuple((tag, n) for (tag, _), n in zip(milp.families, counts, strict=True) if n),
    )
    return milp, f"{cause}, so the relaxation does without: tighter bounds make it stronger"


def _without_tiny_bounds(milp: Milp) -> Milp:
    """From bounds such as x >= 1e-8, HiGHS's presolve can conclude that there is no point."""
    lower, upper = milp.lower, milp.upper
    low = np.where((lower > 0) & (lower < _TINY) & (upper > _COUNTS), 0, lower)
    high = np.where((upper < 0) & (upper > -_TINY) & (lower < -_COUNTS), 0, upper)
    return replace(milp, lower=low, upper=high)


def _is_added(milp: Milp) -> Bools:
    families = milp.families
    return np.repeat([tag != "original" for tag, _ in families], [n for _, n in families])


def _divided(milp: Milp) -> Milp:
    """With each added row that is too large divided by a power of two, where that mends it."""
    row, _, value = milp.matrix
    most, least = np.zeros(len(milp.rows)), np.full(len(milp.rows), np.inf)
    np.maximum.at(most, row, abs(value))
    np.minimum.at(least, row[value != 0], abs(value[value != 0]))
    by = np.exp2(np.ceil(np.log2(np.maximum(most / _BAND[1], 1))))
    by = np.where(_is_added(milp) & (most >= _LARGEST) & (least / by >= _BAND[0]), by, 1)
    matrix = milp.matrix._replace(value=value / by[row])
    return replace(milp, lhs=milp.lhs / by, rhs=milp.rhs / by, matrix=matrix)
