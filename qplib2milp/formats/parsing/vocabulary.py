"""Splits large texts at their blanks, and numbers the distinct words so that the rest is arrays.

A word becomes a row of 8-byte numbers, which is looked up in a hash table. No Python object is made
for a word that is a repeat, so memory grows with the distinct words.
"""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from qplib2milp.support.sparse import Ints, ints

PackedWords = NDArray[np.uint64]
_T = TypeVar("_T", bound=np.generic)

_CHUNK = 1 << 19  # small enough for its arrays to stay in the processor's cache
_PROBES = 4
_IS_BLANK = bytes(code < 128 and chr(code).isspace() for code in range(256))
# Keeps a word's bytes in its last number, by its length modulo 8. No text holds a NUL.
_TAIL = np.array([256**length - 1 for length in range(8)], dtype="<u8")


def with_room(array: NDArray[_T], size: int, fill: int = 0) -> NDArray[_T]:
    """The array, or a longer one that goes on with ``fill``. Zeros take no memory until used."""
    if size <= len(array):
        return array
    longer = np.zeros((2 * size, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    if fill:
        longer[len(array) :] = fill
    return longer


def split_words(text: str, clean: Callable[[str], str] = str) -> tuple[list[str], Ints, Ints]:
    """As ``Vocabulary.split``, for a single text."""
    return Vocabulary().split(text, clean)


class Vocabulary:
    """Words are numbered as they first occur, through all texts."""

    def __init__(self) -> None:
        self._tables: dict[int, _Table] = {}
        self._count = 0

    def split(self, text: str, clean: Callable[[str], str] = str) -> tuple[list[str], Ints, Ints]:
        """The new words; then each word's number, and its line from 0.

        ``clean`` may change some whole lines at a time. The numbers have 32 bits where that does.
        """
        small = np.int32 if len(text) + self._count < 2**31 else np.int64
        new: list[str] = []
        word: Ints = np.empty(len(text) // 2 + 1, small)
        line_ends, size = [np.zeros(1, small)], 0
        for data in _chunks(text, clean):
            codes = np.frombuffer(data, np.uint8)
            breaks = np.flatnonzero(codes < ord(" "))
            if (plain := codes[breaks] == ord("\n")).all():
                blank = codes <= ord(" ")
            else:
                blank, breaks = np.frombuffer(data.translate(_IS_BLANK), bool), breaks[plain]
            edges = np.flatnonzero(blank[1:] != blank[:-1])
            start, length = edges[::2] + 1, edges[1::2] - edges[::2]
            line_ends.append((size + np.searchsorted(start, breaks)).astype(small))
            new += self.number(data, start, length, word[size : size + len(start)])
            size += len(start)
        per_line = np.diff(np.concatenate(line_ends), append=small(size))
        return new, word[:size], np.repeat(np.arange(len(per_line), dtype=small), per_line)

    def number(self, data: bytes, start: Ints, length: Ints, word: Ints) -> list[str]:
        """Fills ``word``, and returns the new words. ``data`` ends in 8 bytes to spare."""
        found, places, spelled = [], [ints([])], []
        for width, at in _by_width(length):
            windows = np.ndarray(len(data) - 8 * width + 1, f"V{8 * width}", data, strides=(1,))
            rows = windows[start.take(at)].view("<u8").reshape(-1, width)
            rows[:, -1] &= _TAIL.take(length.take(at) & 7)
            table = self._tables.get(width) or self._tables.setdefault(width, _Table(width))
            entry, first = table.find(rows)
            letters = rows.take(first, axis=0).view(np.uint8)
            letters[:, -1] = ord(" ")
            spelled += letters.tobytes().translate(None, b"\0").decode().split()
            places.append(at[first])
            found.append((table, at, entry, first))
        order = np.argsort(place := np.concatenate(places), kind="stable")
        word[place[order]] = self._count + np.arange(len(order))
        self._count += len(order)
        for table, at, entry, first in found:
            table.number[entry[first]] = word[at[first]]
            word[at] = table.number.take(entry)
        return list(map(spelled.__getitem__, order.tolist()))


def _chunks(text: str, clean: Callable[[str], str]) -> Iterator[bytes]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        part = clean(text[start:end])
        if not part.isascii():
            part = re.sub(r"[^\S\n ]", " ", part)
        yield f" {part}        ".encode()
        start = end


def _by_width(length: Ints) -> Iterator[tuple[int, Ints]]:
    """The words that take so many numbers, with room for a NUL. Most take one."""
    yield 1, np.flatnonzero(length < 8)
    long = np.flatnonzero(length >= 8)
    widths = length.take(long) >> 3
    for width in np.flatnonzero(np.bincount(widths)).tolist():
        yield width + 1, long.take(np.flatnonzero(widths == width))


class _Table:
    """The words of one width. Each is an entry, from 1 on, in the first free of a few slots.

    Words that find them all taken, as those of a file made to collide would, go into a dict.
    """

    def __init__(self, width: int) -> None:
        self.number = np.zeros(1, dtype=np.uint32)  # by entry
        self._rows, self._count = np.zeros((1, width), dtype=np.uint64), 1
        self._slots = np.zeros(2, dtype=np.int32)
        self._spilled: dict[bytes, int] = {}
        mixed = np.arange(1, _PROBES * width + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        self._weights = mixed.reshape(_PROBES, width) | np.uint64(1)

    def find(self, rows: PackedWords) -> tuple[Ints, Ints]:
        """Each row's entry, and where the new ones first occur."""
        if 2 * self._count + len(rows) > len(self._slots):
            self._grow(3 * self._count + len(rows))
        firsts: list[Ints] = []
        return self._probe(rows, np.arange(len(rows)), 0, firsts), np.concatenate(firsts)

    def _slot(self, rows: PackedWords, probe: int) -> Ints:
        weights = self._weights[probe]
        hashes = rows @ weights if len(weights) > 1 else rows.ravel() * weights[0]
        hashes >>= np.uint64(65 - len(self._slots).bit_length())
        return ints(hashes.view(np.int64))

    def _probe(self, rows: PackedWords, places: Ints, probe: int, firsts: list[Ints]) -> Ints:
        if probe == _PROBES:
            spilled, offset = self._spilled, self._count - len(self._spilled)
            entry = ints([spilled.setdefault(row.tobytes(), offset + len(spilled)) for row in rows])
            most = np.maximum.accumulate(np.append(self._count - 1, entry))
            first = np.flatnonzero(entry > most[:-1])
            self._append(rows[first])
            firsts.append(places[first])
            return entry
        slot = self._slot(rows, probe)
        entry, first = self._slots.take(slot).astype(np.intp), places[:0]
        if len(free := np.flatnonzero(entry == 0)):
            claimed, claim = slot[free], (free - len(rows)).astype(np.int32)
            np.minimum.at(self._slots, claimed, claim)
            first = free[self._slots[claimed] == claim]
            self._slots[slot[first]] = self._append(rows.take(first, axis=0))
            entry[free] = self._slots[claimed]
        firsts.append(places[first])
        if len(left := np.flatnonzero(self._rows.take(entry, axis=0) != rows) // rows.shape[1]):
            left = left[np.append(True, left[1:] != left[:-1])]
            entry[left] = self._probe(rows.take(left, axis=0), places[left], probe + 1, firsts)
        return entry

    def _append(self, rows: PackedWords) -> Ints:
        start, self._count = self._count, self._count + len(rows)
        self._rows = with_room(self._rows, self._count)
        self.number = with_room(self.number, self._count)
        self._rows[start : self._count] = rows
        return np.arange(start, self._count)

    def _grow(self, size: int) -> None:
        self._slots = np.zeros(1 << size.bit_length(), dtype=np.int32)
        entry = np.arange(1, self._count)
        for probe in range(_PROBES):
            slot = self._slot(self._rows.take(entry, axis=0), probe)
            free = self._slots[slot] == 0
            self._slots[slot[free]] = entry[free]
            entry = entry[self._slots[slot] != entry]
        self._spilled = {self._rows[k].tobytes(): k for k in entry.tolist()}
