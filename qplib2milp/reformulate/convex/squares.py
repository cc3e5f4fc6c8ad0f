"""weight·x² <= y·z   for each square of a convex part, where z may be the constant 1

The line through the ratios x/z = a and b is y >= weight·((a + b)·x − a·b·z): a chord, or a tangent
where a = b. In a cone all squares share its z. A variable that a binary switches off gets that
binary, which gives the perspective cuts of Frangioni and Gentile (2006).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, sqrt

import numpy as np

from qplib2milp.detect.convexity import ConvexPart, Square, switches
from qplib2milp.model.problem import Problem
from qplib2milp.model.selection import NONE
from qplib2milp.support.intervals import ANY, nearest, over
from qplib2milp.support.sparse import Floats, Ints, Linear, floats, ints, offsets, totals

WIDEST = 1e3
"""Chords can cover a range that reaches no farther than this."""

_LARGEST = 3e7  # of a line's coefficients
_NOISE = 1e-9  # solvers drop a smaller coefficient
_FAR = 2.0 ** np.arange(-8, 10.5, 0.5)  # of the centre's size, where the range is too wide


@dataclass(frozen=True, eq=False)
class Squares:
    """Parallel arrays. The new columns are every y, and then the x of each square of a sum."""

    x: Ints
    y: Ints
    z: Ints  # or NONE
    weight: Floats  # where the range allows, it keeps y's coefficients at most 1
    low: Floats  # of x/z
    high: Floats
    forms: Linear  # each x in the problem's variables, by square
    constants: Floats  # of those forms
    terms: Linear  # each part in the columns y

    @staticmethod
    def of(
        problem: Problem, parts: Sequence[ConvexPart], bounds: tuple[Floats, Floats], first: int
    ) -> "Squares":
        """``first`` is the number of the first new column."""
        known: dict[tuple[int, bytes, bytes, float], int] = {}
        squares: list[Square] = []
        cones, entries = [], []
        for p, part in enumerate(parts):
            for square in part.squares:  # rows share a square, unless they are cones
                form = square.columns.tobytes(), square.values.tobytes(), square.constant
                key = p if part.cone else NONE, *form
                if key not in known:
                    known[key] = len(squares)
                    squares.append(square)
                    cones.append(part.cone)
                entries.append((p, known[key], square.coefficient))
        uses, count = Linear.of(*floats(entries).T), len(squares)
        forms = Linear.join(Linear.of(k, s.columns, s.values) for k, s in enumerate(squares))
        coefficient = np.zeros(count)
        np.maximum.at(coefficient, uses.column, uses.value)
        start = offsets(forms.row, count)
        constants = floats([square.constant for square in squares])
        alone, leading = (np.diff(start) == 1) & (constants == 0), forms.column[start[:-1]]
        used = forms.take(forms.value != 0)
        ends = np.sort([used.value * bound[used.column] for bound in bounds], axis=0)
        low, high = (constants + totals(used.row, end, count) for end in ends)
        z = np.where(alone, switches(problem)[leading], NONE)
        for k, cone in enumerate(cones):
            if cone:
                z[k] = cone.z
                if cone.t == cone.z:
                    most = sqrt(cone.a / coefficient[k])
                elif problem.integer[cone.z] and problem.upper[cone.z] <= 1:
                    continue
                else:
                    most = inf
                below = bounds[0][cone.z], bounds[1][cone.z]
                ratios = over((low[k], high[k]), below) if below[0] > 0 else ANY
                signs = -most if low[k] < 0 else 0.0, most if high[k] > 0 else 0.0
                low[k], high[k] = (nearest(end, signs) for end in ratios)
        x = np.where(alone, leading, first + count + np.cumsum(~alone) - 1)
        fits = _LARGEST / np.clip(np.maximum(-low, high), 1, 100 * WIDEST) ** 2
        least = np.minimum(coefficient, _LARGEST / WIDEST**2)
        weight = np.clip(fits, least, np.maximum(coefficient, 1))
        terms = Linear(uses.row, first + uses.column, uses.value / weight[uses.column])
        return Squares(x, first + np.arange(count), z, weight, low, high, forms, constants, terms)

    def __len__(self) -> int:
        return len(self.x)

    @property
    def reach(self) -> Floats:
        """The largest ratio at which a solver can be trusted with a line."""
        return floats(np.sqrt(_LARGEST / self.weight))

    @property
    def sums(self) -> Ints:
        """The squares whose x is a new column."""
        return np.flatnonzero(self.x > self.y)

    @property
    def definitions(self) -> tuple[Floats, Linear]:
        """The sides and the entries of an equation for each of ``sums``."""
        sums, forms = self.sums, self.forms.take((self.x > self.y)[self.forms.row])
        own = Linear.of(np.arange(len(sums)), self.x[sums], -1.0)
        entries = Linear.join([forms._replace(row=sums.searchsorted(forms.row)), own])
        return 0.0 - self.constants[sums], entries

    def at(self, point: Floats) -> tuple[Floats, Floats]:
        """x and z, at a point of the problem."""
        x = self.constants + self.forms.times(point, len(self))
        return x, np.where(self.z == NONE, 1, point[self.z])

    def ratios(self, point: Floats) -> Floats:
        x, z = self.at(point)
        return floats(np.divide(x, z, out=np.clip(0, self.low, self.high), where=z > _NOISE))

    def rows(self, k: Ints, y: Floats, x: Floats, z: Floats) -> tuple[Floats, Linear]:
        """The left sides and the entries of rows >= 0, with these coefficients for squares k."""
        each, scaled = np.arange(len(k)), self.z[k] != NONE
        terms = Linear.join(
            Linear.of(each, column[k], value)
            for column, value in ((self.y, y), (self.x, x), (self.z, z * scaled))
        )
        return -z * ~scaled + 0.0, terms.take(abs(terms.value) > _NOISE)

    def lines(self, k: Ints, a: Floats, b: Floats) -> tuple[Floats, Linear]:
        return self.rows(k, np.ones(len(k)), -self.weight[k] * (a + b), self.weight[k] * a * b)

    def breakpoints(self, pieces: int, centres: Floats | None) -> tuple[Ints, Floats]:
        """The square and the ratio of each, in order: even ones, and more round each centre."""
        centre = np.clip(0, self.low, self.high) if centres is None else centres
        size = np.maximum(abs(centre), 1)
        low = np.clip(self.low, centre - _FAR[-1] * size, centre)
        high = np.clip(self.high, centre, centre + _FAR[-1] * size)
        wide = (low > self.low) | (high < self.high)
        width = (high - low)[:, None]
        even = low[:, None] + width * np.linspace(0, 1, pieces + 1)
        if (skewed := (low > 0) & (high > 10 * low) & (self.z != NONE)).any():
            shares = np.geomspace(1, (high / np.where(skewed, low, 1))[skewed], pieces + 1, axis=1)
            even[skewed, :-1] = low[skewed, None] * shares[:, :-1].astype(np.float32)
        # Chords then lose a few percent of what a step away from the centre gains.
        halvings = np.linspace(np.log2(pieces) + 5, 2, pieces // 3 * (centres is not None))
        near = width * 2.0 ** -(np.round(2 * halvings) / 2)
        steps = np.hstack([near, np.outer(size * wide, _FAR[:: 1 if pieces > 16 else 4])])
        points = np.hstack([even, centre[:, None] + steps, centre[:, None] - steps])
        apart = abs(points - centre[:, None]) > 1e-5 * size[:, None]
        points = np.where(
            apart & (abs(points) <= 1.01 * self.reach[:, None]), points, centre[:, None]
        )
        points = np.clip(np.c_[points, centre], low[:, None], high[:, None])
        points.sort(axis=1)
        k, at = np.nonzero(np.diff(points, axis=1, prepend=-inf) > 0)
        return ints(k), points[k, at]
