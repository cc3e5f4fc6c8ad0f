"""Finds the convex parts of a quadratic objective and of one-sided rows, as sums of squares.

A row's products fall into blocks that share no variable. A block is convex if an LDLᵀ factorization
leaves nothing but rounding. A row is a cone if it has one term −a·t·z, with t, z >= 0, and the
rest, with its linear terms and its side, is a sum of squares. So t·z >= 1 is one.
"""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from qplib2milp.model.extras import Polynomial, is_quadratic
from qplib2milp.model.problem import Problem
from qplib2milp.model.selection import NONE
from qplib2milp.support.sparse import Floats, Ints, distinct_values, ints, offsets

_LARGEST_BLOCK = 1500  # variables, whose matrix is held dense
_DENSE = 15  # products for each variable
_FARTHEST = 1e3  # of the bounds of a block that is shifted
_ROUNDING = 16 * np.finfo(float).eps  # of a diagonal entry, for what is left of it


class Square(NamedTuple):
    """``coefficient``·(Σ values·x[columns] + constant)². Without a constant, a lone value is 1."""

    coefficient: float
    columns: Ints
    values: Floats
    constant: float = 0.0


class Cone(NamedTuple):
    """The squares add up to at most ``a``·t·z. The two columns may be the same."""

    a: float
    t: int
    z: int


class ConvexPart(NamedTuple):
    """``sign`` times these ``entries`` of ``Problem.quadratic`` is the sum of the squares.

    Less is always better for the row. A cone stands for its whole row, with −a·t·z.
    """

    row: int
    sign: int
    entries: Ints
    squares: list[Square]
    cone: Cone | None = None
    shift: tuple[Ints, Floats] | None = None  # columns, and the d of the d·x² that were added

    @property
    def is_dense(self) -> bool:
        """Whether its squares serve better than its products, even where those are exact."""
        return len(self.entries) > max(_DENSE**2, 10 * len(self.squares))


_FOUND = WeakKeyDictionary[Problem, list[ConvexPart]]()


def convex_parts(problem: Problem) -> list[ConvexPart]:
    if problem not in _FOUND:
        _FOUND[problem] = list(_parts(problem))
    return _FOUND[problem]


def shifted_parts(problem: Problem) -> Iterator[ConvexPart]:
    """Dense blocks that are convex once Σ d·x² is added (Hammer and Rubin, 1970).

    McCormick's error grows with the number of products, and this one only with that of the squares.
    """
    for row, sign, found in _blocks(problem):
        for entries in found:
            if len(entries) < _DENSE**2 or not (block := _block_matrix(problem, entries, sign)):
                continue
            columns, matrix = block
            low, high = problem.lower[columns], problem.upper[columns]
            boxed = (low < high).all() and max(-low.min(), high.max()) <= _FARTHEST
            if len(entries) < _DENSE * len(columns) or not boxed:
                continue
            values = np.linalg.eigvalsh(matrix * np.outer(high - low, high - low))
            if values[0] < -1e-6 * values[-1]:
                # Rounded, since the last digits of an eigenvalue differ between machines.
                d = float(f"{-1.01 * values[0]:.3g}") / (high - low) ** 2
                if squares := sum_of_squares(columns, matrix + np.diag(d)):
                    yield ConvexPart(row, sign, entries, squares, shift=(columns, d))


def _blocks(problem: Problem) -> Iterator[tuple[int, int, list[Ints]]]:
    """Each one-sided row with squares or a lone product, its sign, and its blocks' entries."""
    row, left, right, _ = problem.quadratic
    sign = np.r_[ints(np.isfinite(problem.rhs)) - np.isfinite(problem.lhs), problem.sign]
    order, start = np.argsort(row, kind="stable"), offsets(row + 1, len(sign))
    side = np.r_[np.where(np.isfinite(problem.rhs), problem.rhs, -problem.lhs), 0]
    lone = (np.diff(start)[row + 1] == 1) & (side[row] < 0) & ~np.isin(row, problem.linear.row)
    for i in distinct_values(row[((left == right) | lone) & (sign[row] != 0)]).tolist():
        at = order[start[i + 1] : start[i + 2]]
        yield i, int(sign[i]), [at[which] for which in _connected(left[at], right[at])]


def _parts(problem: Problem) -> Iterator[ConvexPart]:
    start = offsets(problem.linear.row, len(problem.rows))
    for row, sign, found in _blocks(problem):
        parts, rest = [], []
        for entries in found:
            block = _block_matrix(problem, entries, sign)
            if block and (squares := sum_of_squares(*block)):
                parts.append(ConvexPart(row, sign, entries, squares))
            else:
                rest += entries.tolist()
        cone = len(rest) == 1 and row >= 0 and _cone(problem, row, sign, rest[0], parts, start)
        yield from [ConvexPart(row, sign, np.concatenate(found), *cone)] if cone else parts


def _cone(
    problem: Problem, row: int, sign: int, entry: int, parts: list[ConvexPart], start: Ints
) -> tuple[list[Square], Cone] | None:
    _, t, z, value = (array[entry].item() for array in problem.quadratic)
    if sign * value > 0 or min(problem.lower[[t, z]]) < 0:
        return None
    squares = [square for part in parts for square in part.squares]
    side = float((problem.rhs if sign > 0 else problem.lhs)[row])
    if side or start[row] < start[row + 1]:
        linear = problem.linear.take(np.arange(start[row], start[row + 1]))
        products = problem.quadratic.take(np.concatenate([ints([]), *(p.entries for p in parts)]))
        terms: Polynomial = {(): -sign * side}
        for entries in (linear, products):
            columns = zip(*(array.tolist() for array in entries[1:]), strict=True)
            terms.update((tuple(key), sign * number) for *key, number in columns)
        if not set(linear.column.tolist()) <= {*products.left.tolist(), *products.right.tolist()}:
            return None
        squares = [  # a constant alone is named after z
            s if len(s.columns) else s._replace(columns=ints([z]), values=np.zeros(1))
            for s in completed_squares(terms)
        ]
    cone = Cone(-sign * value, *((z, t) if problem.integer[t] else (t, z)))
    return (squares, cone) if squares else None


def completed_squares(terms: Polynomial) -> list[Square]:
    """A quadratic as a sum of squares, or none if it can be negative."""
    if not all(map(is_quadratic, terms)):
        return []
    terms = {(*key, NONE, NONE)[:2]: value for key, value in terms.items() if value}
    columns = distinct_values(ints(list(terms)).ravel())
    if not 0 < len(columns) <= _LARGEST_BLOCK:
        return []
    half = np.zeros((len(columns), len(columns)))
    np.add.at(half, tuple(columns.searchsorted(ints(list(terms)).T)), list(terms.values()))
    return [
        Square(c, at[at != NONE], values[at != NONE], float(values[at == NONE].sum()))
        for c, at, values, _ in sum_of_squares(columns, (half + half.T) / 2)
    ]


def _connected(left: Ints, right: Ints) -> list[list[int]]:
    parent: dict[int, int] = {}

    def root(j: int) -> int:
        while (above := parent.setdefault(j, j)) != j:
            parent[j] = parent[above]
            j = above
        return j

    for i, j in zip(left.tolist(), right.tolist(), strict=True):
        parent[root(i)] = root(j)
    found: dict[int, list[int]] = {}
    for entry, j in enumerate(left.tolist()):
        found.setdefault(root(j), []).append(entry)
    return list(found.values())


def _block_matrix(problem: Problem, entries: Ints, sign: int) -> tuple[Ints, Floats] | None:
    """A block's variables and its symmetric matrix, unless it is too large."""
    _, left, right, value = problem.quadratic.take(entries)
    columns = distinct_values(left, right)
    if len(columns) > _LARGEST_BLOCK:
        return None
    half = np.zeros((len(columns), len(columns)))
    np.add.at(half, (columns.searchsorted(left), columns.searchsorted(right)), sign * value / 2)
    return columns, half + half.T


def sum_of_squares(columns: Ints, matrix: Floats) -> list[Square]:
    """No square at all unless the matrix is positive semidefinite, to the last digits.

    Of the pivots that are not small, the one with the fewest neighbours keeps the squares short.
    """
    diagonal, rest, squares = matrix.diagonal(), matrix.copy(), []
    if not (diagonal > 0).all():
        return []
    degree, size = np.count_nonzero(rest, axis=1), np.sqrt(diagonal)
    noise = _ROUNDING * np.sqrt(len(columns))
    while (most := (share := rest.diagonal() / diagonal).max()) > noise:
        if share.min() < -noise:
            return []
        pivot = int(np.where(share >= 0.1 * most, degree, len(columns) + 1).argmin())
        near = np.flatnonzero(abs(rest[pivot]) > noise * size[pivot] * size)
        near = np.r_[pivot, near[near != pivot]]
        line = rest[pivot, near]
        squares.append(Square(float(line[0]), columns[near], line / line[0]))
        rest[np.ix_(near, near)] -= np.outer(line, line) / line[0]
        rest[pivot], rest[:, pivot] = 0, 0
        degree[near] = np.count_nonzero(rest[near], axis=1)
    return squares if (abs(rest) <= noise * np.outer(size, size)).all() else []


def switches(problem: Problem) -> Ints:
    """For each variable, a binary z with a row x <= u·z, if x >= 0; or NONE."""
    linear, count = problem.linear, len(problem.rows)
    start, found = offsets(linear.row, count), np.full(len(problem.variables), NONE)
    other = [*problem.extras.terms, *(each.row for each in problem.extras.indicators)]
    plain = (np.diff(start) == 2) & ~np.isin(np.arange(count), np.r_[problem.quadratic.row, other])
    binary = problem.integer & (problem.lower >= 0) & (problem.upper <= 1)
    for sign, side in ((1, problem.rhs), (-1, problem.lhs)):
        at = start[:-1][plain & (side == 0)]
        for x, z in (
            (linear.take(at), linear.take(at + 1)),
            (linear.take(at + 1), linear.take(at)),
        ):
            fits = (sign * x.value > 0) & binary[z.column] & (problem.lower[x.column] >= 0)
            found[x.column[fits]] = z.column[fits]
    return found
