"""Finds the rows among an LP section's tokens, and the terms in them."""

import re

import numpy as np

from qplib2milp.formats.lp import tokens as lp
from qplib2milp.formats.lp.tokens import Tokens, statements
from qplib2milp.formats.parsing.specials import CONVERSE
from qplib2milp.support.sparse import Ints, Linear, Quadratic, ints, spans


def row_statements(tokens: Tokens) -> tuple[Ints, list[str]]:
    """Where each row starts and the last one ends, and each row's name or an empty string."""
    for at in (match.end() for match in re.finditer(rb"ln<#(?=<\+)", tokens.kind.tobytes())):
        if tokens.texts(ints([at, at + 1])) == ["<", "-"]:
            raise tokens.error(at, CONVERSE, "unsupported")
    starts = statements(tokens, "row")
    first = starts[:-1]
    labelled = tokens.kind[first] == lp.LABEL
    crowded = (tokens.line[first[1:]] == tokens.line[first[1:] - 1]) & ~labelled[1:]
    tokens.refuse(first[1:][crowded], "the right side of a row must be one number")
    labels = tokens.texts(first)
    for k in np.flatnonzero(~labelled).tolist():
        labels[k] = ""
    return starts, labels


def terms(tokens: Tokens, starts: Ints, row: Ints, column: Ints) -> tuple[Linear, Quadratic, Ints]:
    """Also the numbers that are in no term. ``row`` is by token, and ``column`` by spelling."""
    kind, value = tokens.kind, tokens.value
    before, after = np.roll(kind, 1), np.roll(kind, -1)
    before[starts[:-1]] = after[starts[1:] - 1] = 0
    head = np.flatnonzero((kind == lp.NAME) & (before != lp.TIMES))
    coefficient = np.where(
        ((before == lp.NUMBER) | (before == lp.SIGN))[head], value[head - 1], 1.0
    )
    opens, closes = np.flatnonzero(kind == lp.OPEN), np.flatnonzero(kind == lp.CLOSE)
    factor = np.where(before[opens] == lp.SIGN, value[opens - 1], 1.0)
    divided = after[closes] == lp.SLASH
    first = np.searchsorted(head, opens)
    bracket, inside = spans(first, np.searchsorted(head, closes) - first)
    with np.errstate(all="ignore"):
        factor[divided] /= value[closes[divided] + 2]
        coefficient[inside] *= factor[bracket]
    tokens.refuse(head[~np.isfinite(coefficient)], "a coefficient is not a finite number")
    exponent = np.flatnonzero(before == lp.POWER)
    cause = "not quadratic: the only exponent is 2"
    tokens.refuse(exponent[value[exponent] != 2], cause, "not quadratic")
    product = ((after == lp.TIMES) | (after == lp.POWER))[head]
    at = head[~product]
    linear = Linear(row[at], column[tokens.spelling[at]], coefficient[~product])
    at = head[product]
    other = np.where(after[at] == lp.TIMES, at + 2, at)
    left, right = column[tokens.spelling[at]], column[tokens.spelling[other]]
    quadratic = Quadratic(row[at], left, right, coefficient[product])
    alone = (after != lp.NAME) & (before != lp.POWER) & (before != lp.SLASH)
    return linear, quadratic, np.flatnonzero((kind == lp.NUMBER) & alone)
