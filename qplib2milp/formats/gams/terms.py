"""Runs of plain terms, such as ``- 2*x1*x2 + sqr(x3)``, converted in bulk."""

import re
from collections.abc import Iterator
from math import isfinite
from typing import NamedTuple

from qplib2milp.formats.gams.store import Key, Store, Symbol
from qplib2milp.formats.gams.syntax import Node, kind_of, token, tree
from qplib2milp.model.extras import Polynomial, summed

NAME = re.compile(r"(?<![\w.])[^\W\d]\w*+")
_FACTOR = re.compile(r"([-+*]?)\s*+(?:([0-9.]++(?:[Ee][-+]?[0-9]++)?)|(\w++(?:\([^)]*+\))?))")


class PlainRow(NamedTuple):
    """An equation from a ROWS token."""

    position: int
    terms: str
    terms_position: int
    relation: str
    rhs: float


class ColumnNumbers:
    """Numbers the single variables, such as x(i1,j2), as they are met."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.entries: list[tuple[Symbol, Key]] = []
        self._numbers: dict[tuple[Symbol, Key], int] = {}
        self._factors: dict[str, tuple[int, ...] | None] = {}

    def number(self, symbol: Symbol, key: Key) -> int:
        entry = (symbol, key)
        number = self._numbers.setdefault(entry, len(self.entries))
        if number == len(self.entries):
            self.entries.append(entry)
        return number

    def polynomial(self, text: str) -> Polynomial | None:
        """A run's value, if it is quadratic in scalar variables and has nothing to report."""
        result: Polynomial = {}
        known = self._factors
        value = 1.0
        columns: tuple[int, ...] | None = None
        for operator, number, name in _FACTOR.findall(text + "+0"):
            if operator != "*" or columns is None:
                if columns is not None:
                    if len(columns) > 2 or not isfinite(value):
                        return None
                    result[columns] = summed(result[columns], value) if columns in result else value
                value, columns = -1.0 if operator == "-" else 1.0, ()
            if number:
                value *= float(number)
            elif factor := known.get(name) or known.setdefault(name, self.factor(name)):
                columns += factor
            else:
                return None
        return result

    def factor(self, text: str) -> tuple[int, ...] | None:
        """The column of a scalar variable, twice if it is in ``sqr``."""
        squared = text[-1] == ")"
        symbol = self.store.symbols.get((text[4:-1].strip() if squared else text).lower())
        if symbol is None or symbol.kind != "variable" or symbol.domain:
            return None
        if symbol.domain is None:
            symbol.domain = []
        return (self.number(symbol, ()),) * (1 + squared)


def spelt_out(text: str, position: int) -> Iterator[tuple[str, Node]]:
    """A run's signs and terms, as the parser would have given them one by one."""
    sign, factors = "+", list[Node]()
    for match in _FACTOR.finditer(text):
        operator, number, name = match.groups()
        at = position + match.start(2 if number else 3)
        if operator == "*":
            factors.append(token("MULTIPLY", "*", position + match.start()))
        else:
            if factors:
                yield sign, tree("product", *factors)
            sign, factors = operator or "+", []
        if number:
            factors.append(token("NUMBER", number, at))
        elif inner := name.endswith(")") and NAME.search(name, 4):
            argument = tree("arguments", _reference(inner[0], at + inner.start()))
            factors.append(_reference("sqr", at, argument))
        else:
            factors.append(_reference(name, at))
    yield sign, tree("product", *factors)


def _reference(name: str, position: int, arguments: Node = None) -> Node:
    return tree("reference", token("NAME", name, position), None, arguments)


def summands(node: Node, keep_runs: bool = False) -> Iterator[tuple[str, Node]]:
    """The terms of a sum with their signs, which may be ``--`` or ``++`` too."""
    sign = "+"
    for child in node.children:
        kind = kind_of(child)
        if kind == "ADD":
            sign = child.value
        elif kind != "TERMS":
            yield sign, child
        elif keep_runs:
            yield "+", child
        else:
            yield from spelt_out(child.value, child.start_pos)
