"""Text in bulk. Each name and each distinct number is spelled once, and a long section is
those pieces, picked by index and joined a slice at a time.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from qplib2milp.support.sparse import Floats, Ints, Texts, floats

Strings = NDArray[np.object_]

SLICE = 1 << 13
"""Entries formatted at once: few enough for their text to stay in the processor's cache."""


def number(value: float) -> str:
    """The shortest text that reads back as ``value``. Zero has no sign; infinity always has."""
    text = repr(float(value) + 0.0).removesuffix(".0")
    return "+inf" if text == "inf" else text


def spelled(values: Floats, before: str = "", after: str = "") -> list[str]:
    """As ``number`` for many values, each between ``before`` and ``after``."""
    text = "".join([f"{value!r}|" for value in (values + 0.0).tolist()])
    text = f"|{text}".replace(".0|", "|").replace("|inf", "|+inf")
    return text.replace("|", f"{after}|{before}").split("|")[1:-1]


def signed(value: float) -> str:
    """A term's coefficient: ``+ 2`` or ``- 2``."""
    return f"{'-' if value < 0 else '+'} {number(abs(value))}"


def strings(items: Sequence[str]) -> Strings:
    return np.array(items, dtype=object)


class Pieces:
    """A table of ASCII texts: some words, then arrays of names, each name after a blank.

    Word i is piece i, and the arrays start at the pieces ``first``.
    """

    def __init__(self, words: Sequence[str], *names: Texts) -> None:
        own = np.array(words, dtype=np.bytes_)
        width = max(own.itemsize, *(part.itemsize + 1 for part in names))
        *self.first, count = np.cumsum([len(own), *map(len, names)]).tolist()
        letters = np.zeros((count, width), dtype=np.uint8)
        letters[: len(own), : own.itemsize] = own[:, None].view(np.uint8)
        letters[len(own) :, 0] = ord(" ")
        for at, part in zip(self.first, names, strict=True):
            letters[at : at + len(part), 1 : 1 + part.itemsize] = part[:, None].view(np.uint8)
        self._table = letters.view(f"V{width}").ravel()
        lengths = [np.strings.str_len(part) + 1 for part in names]
        self.lengths = np.concatenate([np.strings.str_len(own), *lengths]).astype(np.int16)

    def joined(self, index: Ints) -> str:
        """Each piece is copied at the table's full width, and the next one covers its padding."""
        start = np.zeros(len(index) + 1, dtype=np.intp)
        np.cumsum(self.lengths.take(index), out=start[1:])
        size, kind = int(start[-1]), self._table.dtype
        letters = np.empty(size + kind.itemsize, dtype=np.uint8)
        np.ndarray(size + 1, kind, letters, strides=(1,))[start[:-1]] = self._table.take(index)
        text = str(letters[:size].data, "ascii")
        assert "\0" not in text, "NumPy did not copy the pieces in order"
        return text

    def records(self, *fields: Ints | int) -> Iterator[str]:
        """The fields of the first record, then those of the second, and so on."""
        columns = np.broadcast_arrays(*fields)
        for part in slices(len(columns[0])):
            yield self.joined(np.stack([field[part] for field in columns], axis=1).ravel())


class Distinct:
    """The distinct values of some arrays, and the place of any value among them."""

    def __init__(self, *arrays: Floats) -> None:
        # A hash table is several times faster than sorting or searching. Those do what it misses.
        self._bits = min(sum(map(len, arrays)).bit_length() + 1, 18)
        seen, new = np.full(1 << self._bits, np.nan), [floats([])]
        for values in (floats(array[part]) for array in arrays for part in slices(len(array))):
            slots = self._slots(values)
            at = np.flatnonzero(seen.take(slots) != values)
            seen[slots[at]] = values[at]
            new.append(_unique(values[at]))
        self.values = _unique(np.concatenate(new))
        self._table = np.zeros(1 << self._bits, dtype=np.int32)
        self._table[self._slots(self.values)] = np.arange(len(self.values))

    def _slots(self, values: Floats) -> Ints:
        mixed = values.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        mixed >>= np.uint64(64 - self._bits)
        return mixed.view(np.int64)

    def index(self, values: Floats) -> Ints:
        values = floats(values)
        found = self._table.take(self._slots(values)).astype(np.int64)
        missed = np.flatnonzero(self.values.take(found) != values)
        found[missed] = np.searchsorted(self.values, values[missed])
        return found


def _unique(values: Floats) -> Floats:
    # np.unique would import numpy.ma, which takes longer than writing a small file.
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def numbers(values: Floats, pattern: str = "{}") -> Strings:
    """Each value, formatted into ``pattern``."""
    distinct = Distinct(values)
    before, after = pattern.split("{}")
    return strings(spelled(distinct.values, before, after))[distinct.index(values)]


def slices(count: int) -> Iterator[slice]:
    return (slice(at, min(at + SLICE, count)) for at in range(0, count, SLICE))


def groups(start: Ints) -> Iterator[slice]:
    """Runs of whole groups with about SLICE entries, where group i is ``start[i]:start[i+1]``."""
    weight = start + np.arange(len(start))
    first = 0
    while first < len(start) - 1:
        stop = min(int(np.searchsorted(weight, weight[first] + SLICE)), len(start) - 1)
        yield slice(first, stop)
        first = stop


def records(*fields: Strings) -> Iterator[str]:
    """As ``Pieces.records``, for strings."""
    for part in slices(len(fields[0])):
        yield "".join(np.stack([field[part] for field in fields], axis=1).ravel().tolist())
