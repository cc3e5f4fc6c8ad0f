"""g <= b + M·H(z)   ==>   g <= b + m·H(z),   with H whole, and m as large as |g − b| can get

Both rows hold where H >= 1, are the same where H = 0, and fail where H <= −1.
"""

from typing import NamedTuple

import numpy as np

from qplib2milp.support.sparse import Bools, Floats, Ints, floats, totals
from qplib2milp.support.tolerances import ERROR


class Inequalities(NamedTuple):
    """Term t is ``value[t]`` times something between ``low[t]`` and ``high[t]``, in ``line[t]``."""

    line: Ints
    value: Floats
    whole: Bools
    low: Floats
    high: Floats
    lhs: Floats
    rhs: Floats


def outward(values: Floats) -> Floats:
    """Up to the next number of 20 bits, so that an LP's last bits do not reach the file."""
    fraction, exponent = np.frexp(values)
    return floats(np.ldexp(np.ceil(np.ldexp(fraction, 20) - 1e-7), exponent - 20))


@np.errstate(invalid="ignore", divide="ignore")
def cut_down(rows: Inequalities, far: float) -> Inequalities:
    """``rows`` itself, unless a row with one side has an M over ``far`` times what it needs."""
    sign = floats(np.isinf(rows.lhs)) - np.isinf(rows.rhs)
    at_most = rows._replace(
        value=sign[rows.line] * rows.value, rhs=np.where(sign > 0, rows.rhs, -rows.lhs)
    )
    cut = _together(_each(at_most, far), far)
    if not (moved := cut.value != at_most.value).any():
        return rows
    changed = np.isin(np.arange(len(sign)), rows.line[moved])
    return rows._replace(
        value=np.where(moved, sign[rows.line] * cut.value, rows.value),
        lhs=np.where(changed & (sign < 0), 0.0 - cut.rhs, rows.lhs),
        rhs=np.where(changed & (sign > 0), cut.rhs, rows.rhs),
    )


def _largest(rows: Inequalities, by_term: Floats) -> Floats:
    found = np.zeros(len(rows.rhs))
    np.maximum.at(found, rows.line, np.where(np.isnan(by_term), np.inf, by_term))
    return found


def _ends(rows: Inequalities, value: Floats) -> Floats:
    return np.sort(np.where(value == 0, 0, value * [rows.low, rows.high]), axis=0)


def _each(rows: Inequalities, far: float) -> Inequalities:
    """Each whole term has an M of its own. It is 0 or 1; or, if it only helps, 0 or more."""
    line, value, count = rows.line, rows.value, len(rows.rhs)
    switches = rows.whole & (rows.low >= 0) & ((rows.high <= 1) | (value < 0))
    most = np.where(switches, 0, _ends(rows, value)[1])
    on = totals(line, np.maximum(value, 0) * switches, count)
    excess = np.maximum(totals(line, most, count) - (rows.rhs - on), 0) + ERROR * on
    # A row that is all but redundant keeps a coefficient of the size of its other terms.
    size = _largest(rows, np.where(rows.whole, 0, abs(most)))
    needed = outward(np.maximum(excess, size))[line]
    large = switches & (size[line] > 0) & (abs(value) > far * needed)
    lowered = large & (value > 0)
    side = rows.rhs - totals(line, np.where(lowered, value, 0), count)
    side = side + totals(line, np.where(lowered, needed, 0), count)
    return rows._replace(value=np.where(large, np.sign(value) * needed, value), rhs=side)


def _together(rows: Inequalities, far: float) -> Inequalities:
    """The whole terms share one M, as in M·(1 − z₁ − z₂), but for what is small beside it."""
    line, value, count = rows.line, rows.value, len(rows.rhs)
    size = _largest(rows, np.where(rows.whole, 0, abs(_ends(rows, value)).max(axis=0)))
    large = rows.whole & (size[line] > 0) & (abs(value) > far * size[line])
    m = np.full(count, np.inf)
    np.minimum.at(m, line[large], abs(value[large]))
    times, sides = np.where(large, np.round(value / m[line]), 0), np.round(rows.rhs / m)
    rest, side = np.where(large, value - times * m[line], value), rows.rhs - sides * m
    least, most = (totals(line, end, count) for end in _ends(rows, rest))
    needed = outward(2 * np.maximum(np.maximum(most - side, side - least), size))
    cuts = m > far * needed
    return rows._replace(
        value=np.where(large & cuts[line], rest + times * needed[line], value),
        rhs=np.where(cuts, side + sides * needed, rows.rhs),
    )
