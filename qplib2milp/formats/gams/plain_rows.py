"""Many plain rows at once, such as ``e1.. 2*x1*x2 - sqr(x3) =E= 4``, as arrays.

``ColumnNumbers.polynomial`` reads one such row. A row on which the two could differ is left to it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qplib2milp.formats.gams.terms import ColumnNumbers
from qplib2milp.formats.parsing.vocabulary import Vocabulary, with_room
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Quadratic, ints

_BLANKS = bytes(code for code in range(128) if chr(code).isspace())
_OPERATORS = bytes(code in b"+-*;~" for code in range(256))
_UNKNOWN = -2


class PlainTerms(NamedTuple):
    """The terms of the rows that are ``done``. ``right`` is -1 in a linear term."""

    done: Bools
    row: Ints
    left: Ints
    right: Ints
    value: Floats

    def entries(self, number: Ints) -> tuple[Linear, Quadratic]:
        """With each row's ``number``."""
        row, linear = number[self.row], self.right < 0
        products = Quadratic(row, self.left, self.right, self.value).take(np.flatnonzero(~linear))
        return Linear(row, self.left, self.value).take(linear), products


class PlainRows:
    def __init__(self, columns: ColumnNumbers) -> None:
        self._columns, self._names, self._count = columns, Vocabulary(), 0
        self._codes = ints([])  # by name: twice its column, and 1 more if it is squared

    def _coded(self, data: bytes, start: Ints, length: Ints) -> Ints:
        word = np.empty(len(start), dtype=np.int64)
        factors = list(map(self._columns.factor, self._names.number(data, start, length, word)))
        old, self._count = self._count, self._count + len(factors)
        self._codes = with_room(self._codes, self._count)
        self._codes[old : self._count] = [2 * f[0] + len(f) - 1 if f else _UNKNOWN for f in factors]
        return self._codes.take(word)

    def terms(self, texts: Sequence[str]) -> PlainTerms:
        """Of left sides that the grammar has passed: one operator stands between two factors."""
        data = ";".join(["", *texts]).encode().translate(None, _BLANKS)
        data = data.replace(b";+", b";").replace(b";-", b"~")  # ~ opens a row with a minus
        letters = np.frombuffer(data, np.uint8).copy()
        at = np.flatnonzero(np.frombuffer(data.translate(_OPERATORS), bool))
        is_number = letters[at + 1] <= ord("9")
        exponent = (letters[at[1:] - 1] | 32 == ord("e")) & is_number[:-1]
        if exponent.any():
            kept = np.append(True, ~exponent)
            at, is_number = at[kept], is_number[kept]
        operator, length = letters[at], np.diff(at, append=len(data))
        letters[at] = ord(" ")
        numbers = letters[is_number.repeat(length)].tobytes().split()
        code = self._coded(data + bytes(8), at[~is_number] + 1, length[~is_number] - 1)

        opens = operator != ord("*")
        term, sign = np.cumsum(opens) - 1, operator[opens]
        row = np.cumsum(sign >= ord(";")) - 1
        value = np.where((sign == ord("-")) | (sign == ord("~")), -1.0, 1.0)
        value[term[is_number]] *= np.fromiter(map(float, numbers), np.float64, len(numbers))
        named, column = term[~is_number].repeat(1 + (code & 1)), (code >> 1).repeat(1 + (code & 1))
        degree = np.bincount(named, minlength=len(row))
        first, column = np.cumsum(degree) - degree, np.append(column, [0, 0])
        left, right = column[first], np.where(degree == 2, column[first + 1], -1)

        odd = (degree == 0) | (degree > 2) | ~np.isfinite(value)
        odd |= np.bincount(term[is_number], minlength=len(row)) > 1
        odd[named[column[:-2] < 0]] = True
        size = int(column.max()) + 2
        key = (row * size + left) * size + right  # if it overflows, some row is only left out
        order = np.argsort(key, kind="stable")
        odd[order[1:][np.diff(key[order]) == 0]] = True
        done = np.bincount(row[odd], minlength=len(texts)) == 0
        kept = done[row]
        return PlainTerms(done, row[kept], left[kept], right[kept], value[kept])
