"""The lines of an MPS file as one array of words, so that a field of all lines is one slice."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from qplib2milp.model.errors import InputError, Reason
from qplib2milp.model.sparse import Bools, Floats, Ints, floats
from qplib2milp.readers.words import not_a_number, number, shown

Words = NDArray[np.object_]

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_LINE = re.compile(r" .. .{8}  .{8}  .{12}   .{8}  .{12} *")


@dataclass(frozen=True)
class Table:
    """Line ``lines[i]`` holds ``words[start[i] : start[i] + count[i]]``. None is blank."""

    words: Words
    start: Ints
    count: Ints
    lines: Ints
    file: str

    def __len__(self) -> int:
        return len(self.start)

    def take(self, which: slice | Bools | Ints) -> "Table":
        return replace(
            self, start=self.start[which], count=self.count[which], lines=self.lines[which]
        )

    def followed_by(self, other: "Table") -> "Table":
        both = {
            name: np.append(getattr(self, name), getattr(other, name))
            for name in ("start", "count", "lines")
        }
        return Table(self.words, file=self.file, **both)

    def shifted(self, by: int | Ints) -> "Table":
        """Without the first fields."""
        return replace(self, start=self.start + by, count=self.count - by)

    def field(self, k: int) -> Words:
        return self.words[self.start + k]

    def row(self, i: int) -> list[str]:
        return list(self.words[self.start[i] : self.start[i] + self.count[i]])

    def error(self, i: int, cause: str, reason: Reason = "malformed") -> InputError:
        return InputError(cause, self.file, int(self.lines[i]), reason=reason)

    def refuse(self, where: Bools, cause: str, reason: Reason = "malformed") -> None:
        """Raise for the first such line. In ``cause``, {0} and so on stand for its fields."""
        for i in np.flatnonzero(where)[:1]:
            raise self.error(i, cause.format(*map(shown, self.row(i))), reason)

    def indices(self, k: int, index: Mapping[str, int], kind: str) -> Ints:
        found = np.fromiter(map(index.get, self.field(k), repeat(-1)), np.int64, len(self))
        self.refuse(found < 0, f"there is no {kind} {{{k}}}")
        return found

    def numbers(self, k: int) -> Floats:
        words = self.field(k).tolist()
        try:
            values = np.fromiter(map(float, words), np.float64, len(words))
            if not np.isnan(values).any() and "_" not in "".join(words):
                return values
        except ValueError:
            pass
        parsed = list(map(number, words))
        if None in parsed:
            raise self.error(parsed.index(None), not_a_number(words[parsed.index(None)]))
        return floats([value or 0.0 for value in parsed])

    def pairs(self) -> tuple["Table", Ints]:
        """A line for each one or two pairs of name and value, and the line that it came from."""
        owner = np.repeat(np.arange(len(self)), self.count // 2)
        second = np.diff(owner, prepend=-1) == 0
        return self.take(owner).shifted(2 * second), owner


def free_table(text: str, file: str) -> Table:
    """Fields are separated by blanks."""
    text = _without_comments(text)
    count = np.fromiter(map(len, map(str.split, text.split("\n"))), np.int64)
    return _table(text.split(), count, file)


def fixed_table(text: str, file: str) -> Table | None:
    """Fields stand in fixed columns, so names may hold blanks. None if they do not."""
    rows = []
    for line in _without_comments(text).split("\n"):
        if not line.startswith(" ") or len(line.split()) < 2 or "'MARKER'" in line:
            rows.append(line.split())
        elif _FIXED_LINE.fullmatch(line.ljust(61)):
            rows.append([word for a, b in _FIXED_FIELDS if (word := line[a:b].strip())])
        else:
            return None
    count = np.fromiter(map(len, rows), np.int64)
    return _table([word for row in rows for word in row], count, file)


def _without_comments(text: str) -> str:
    text = re.sub(r"\n\*.*", "\n", "\n" + text)[1:]
    return re.sub(r" \$ .*", "", text) if "$" in text else text


def _table(words: list[str], count: Ints, file: str) -> Table:
    array = np.fromiter(words, np.object_, len(words))
    lines = np.arange(1, len(count) + 1)
    return Table(array, np.cumsum(count) - count, count, lines, file).take(count > 0)
