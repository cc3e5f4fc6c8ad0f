"""Sparse matrices as parallel arrays, and the few operations that the stages need.

SciPy would do, but importing it takes longer than converting a small instance.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.bytes_]
_T = TypeVar("_T", bound=np.generic)


def ints(values: ArrayLike) -> Ints:
    return np.asarray(values, dtype=np.int64)


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def _spread(array: NDArray[_T], shape: tuple[int, ...]) -> NDArray[_T]:
    if array.shape != shape:
        array, small = np.empty(shape, array.dtype), array
        array[...] = small
    return array.ravel()


class Linear(NamedTuple):
    """Entry t adds ``value[t] * x[column[t]]`` to row ``row[t]``."""

    row: Ints
    column: Ints
    value: Floats

    @staticmethod
    def of(row: ArrayLike, column: ArrayLike, value: ArrayLike) -> "Linear":
        """Entries from arrays of any shape, broadcast against one another."""
        r, c, v = ints(row), ints(column), floats(value)
        shape = np.broadcast(r, c, v).shape
        return Linear(_spread(r, shape), _spread(c, shape), _spread(v, shape))

    @staticmethod
    def join(parts: Iterable["Linear"]) -> "Linear":
        arrays = zip(Linear.of([], [], []), *parts, strict=True)
        return Linear(*(np.concatenate(array) for array in arrays))

    def take(self, which: Ints | Bools) -> "Linear":
        if which.dtype == bool:
            which = np.flatnonzero(which)
        return Linear(self.row[which], self.column[which], self.value[which])

    def merged(self, residue: float = 0.0) -> "Linear":
        """Sorted by row and column, with repeated entries added up and zeros dropped.

        A sum that is less than ``residue`` times its terms counts as zero.
        """
        if not len(self.row):
            return self
        key = self.row * (int(self.column.max()) + 1)
        key += self.column
        result = self
        if (key[1:] < key[:-1]).any():
            order = np.argsort(key, kind="stable")
            key, result = key[order], self.take(order)
        if (key[1:] == key[:-1]).any():
            first = run_starts(key)
            value = np.add.reduceat(result.value, first)
            if residue:
                value[abs(value) < residue * np.maximum.reduceat(abs(result.value), first)] = 0
            result = Linear(result.row[first], result.column[first], value)
        return result if result.value.all() else result.take(result.value != 0)

    def times(self, x: Floats, rows: int) -> Floats:
        return totals(self.row, self.value * x[self.column], rows)


class Quadratic(NamedTuple):
    """Entry t adds ``value[t] * x[left[t]] * x[right[t]]`` to row ``row[t]``: there is no ½."""

    row: Ints
    left: Ints
    right: Ints
    value: Floats

    @staticmethod
    def of(row: ArrayLike, left: ArrayLike, right: ArrayLike, value: ArrayLike) -> "Quadratic":
        arrays = np.broadcast_arrays(ints(row), ints(left), ints(right), floats(value))
        return Quadratic(*(array.ravel() for array in arrays))

    def take(self, which: Ints | Bools) -> "Quadratic":
        return Quadratic(self.row[which], self.left[which], self.right[which], self.value[which])

    def merged(self, residue: float = 0.0) -> "Quadratic":
        """With left <= right, sorted, repeated entries added up and zeros dropped."""
        if not len(self.row):
            return self
        low, high = np.minimum(self.left, self.right), np.maximum(self.left, self.right)
        width = int(high.max()) + 1
        pairs, pair = np.unique(low * width + high, return_inverse=True)
        flat = Linear(self.row, pair, self.value).merged(residue)
        return Quadratic(flat.row, *np.divmod(pairs[flat.column], width), flat.value)


def totals(index: Ints, values: Floats, size: int) -> Floats:
    """Sum ``values`` by ``index``, in the order given, so that every machine rounds alike."""
    return floats(np.bincount(index, weights=values, minlength=size))


def distinct_values(*arrays: Ints) -> Ints:
    """As ``np.unique``, whose plain form imports all of ``numpy.ma`` when first called."""
    values = np.sort(np.concatenate(arrays))
    return values[run_starts(values)]


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    change = np.ones(len(keys), dtype=bool)
    change[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(change)


def offsets(index: Ints, size: int) -> Ints:
    """For entries sorted by ``index``: those of i are ``offsets[i]:offsets[i + 1]``."""
    return np.concatenate([[0], np.cumsum(np.bincount(index, minlength=size))]).astype(np.int64)


def spans(start: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Unroll the ranges ``start[i] : start[i] + count[i]`` to pairs (i, position)."""
    which = np.repeat(np.arange(len(start)), count)
    return which, np.arange(len(which)) + (start - np.cumsum(count) + count)[which]


class Lookup:
    """Finds the positions at which given keys occur in an array of small whole numbers."""

    def __init__(self, keys: Ints, size: int) -> None:
        self._order = np.argsort(keys, kind="stable")
        self._start = offsets(keys, size)
        self.counts = np.diff(self._start)

    def find(self, wanted: Ints) -> tuple[Ints, Ints]:
        """All pairs (i, position) with ``keys[position] == wanted[i]``, ordered by i."""
        which, at = spans(self._start[wanted], self.counts[wanted])
        return which, self._order[at]


def row_count(matrix: Linear) -> int:
    return int(matrix.row.max(initial=-1)) + 1


def join_rows(parts: Iterable[Linear]) -> Linear:
    """Stack matrices, each starting after the last row that has an entry in the one before."""
    shifted, count = [], 0
    for part in parts:
        shifted.append(Linear(part.row + count, part.column, part.value))
        count += row_count(part)
    return Linear.join(shifted)


def substitute_costs(cost: Floats, definitions: Linear) -> Floats:
    """As ``substitute``, for a dense row."""
    moved = totals(definitions.column, definitions.value * cost[definitions.row], len(cost))
    moved += cost
    moved[definitions.row] = 0
    return moved


def substitute(terms: Linear, definitions: Linear, columns: int) -> Linear:
    """Replace each column that is a row of ``definitions`` by that row's terms."""
    lookup = Lookup(definitions.row, columns)
    hit = lookup.counts[terms.column] > 0
    old = terms.take(hit)
    entry, at = lookup.find(old.column)
    new = Linear(old.row[entry], definitions.column[at], old.value[entry] * definitions.value[at])
    return Linear.join([terms.take(~hit), new]).merged()
