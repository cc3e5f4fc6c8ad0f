"""Parts of a model whose integers are chosen anew together, found from its rows alone."""

from functools import cached_property

import numpy as np

from qplib2milp.model.problem import Problem
from qplib2milp.support import budget
from qplib2milp.support.sparse import Bools, Floats, Ints, distinct_values, floats, ints, totals


class Parts:
    """A part is drawn as a nearness for each variable, and cut off where it has enough integers."""

    def __init__(self, problem: Problem, free: Bools, random: np.random.Generator) -> None:
        """Only the ``free`` variables link rows."""
        self._count, self._random = len(free), random
        self.whole = np.flatnonzero(problem.integer & free)
        terms = problem.quadratic.take(problem.quadratic.row >= 0)
        ends = ints([(curve.x, curve.y) for curve in problem.curves]).ravel()
        curves = len(problem.rows) + np.arange(len(ends)) // 2
        row = np.r_[problem.linear.row, terms.row, terms.row, curves]
        column = np.r_[problem.linear.column, terms.left, terms.right, ends]
        keys = distinct_values((row * self._count + column)[free[column]])
        self._row, self._column = np.divmod(keys, self._count)
        self._length = np.bincount(self._row)[self._row]
        self._degree = totals(self._column, 1 / self._length, self._count) + 1e-12

    def _spread(self, values: Floats) -> Floats:
        """Each variable's mean over its rows, in which a long row counts for little."""
        budget.current().spend(len(self._row) / 5 + 200)
        sums = np.bincount(self._row, values[self._column])[self._row]
        return totals(self._column, sums / self._length**2, self._count) / self._degree

    def _layers(self, first: int) -> Ints:
        """The distance from one variable, through all but the longest rows."""
        short = self._length <= max(np.quantile(np.bincount(self._row), 0.995), 10)
        row, column = self._row[short], self._column[short]
        depth = np.full(self._count, -1)
        depth[first] = 0
        for layer in range(200):
            reached = np.bincount(row, depth[column] == layer)[row] > 0
            if not len(new := column[reached & (depth[column] < 0)]):
                break
            depth[new] = layer + 1
        return depth

    @cached_property
    def order(self) -> Floats:
        """Each variable's place along the model, from 0 to 1. In a schedule it follows the periods.

        The breadth-first layers from the two ends are smoothed towards Fiedler's vector.
        """
        if not len(self._row):
            return np.linspace(0, 1, self._count)
        there = self._layers(int(self._layers(int(self._degree.argmax())).argmax()))
        place = floats(there - self._layers(int(there.argmax())))
        for _ in range(200):
            place = self._spread(place)
            place -= (place * self._degree).sum() / self._degree.sum()
            place /= abs(place).max() or 1
        return np.argsort(np.argsort(place, kind="stable"), kind="stable") / self._count

    def centres(self, missed: Floats | None) -> Ints:
        """One or two variables; of the rows that are ``missed``, if any is."""
        odds = np.zeros(0) if missed is None else np.sqrt(missed[self._row]) / self._length
        count = self._random.integers(1, 3)
        if odds.any():
            return ints(self._random.choice(self._column, count, p=odds / odds.sum()))
        return ints(self._random.choice(self.whole if len(self.whole) else self._count, count))

    def window(self, centres: Ints) -> Floats:
        """Nearness along the ``order``."""
        places = self.order[centres] + self._random.normal(0, 0.03, len(centres))
        return floats(-abs(self.order - places[:, None]).min(axis=0))

    def ball(self, centres: Ints) -> Floats:
        """Nearness through the rows."""
        near = np.zeros(self._count)
        near[centres] = 1 / self._degree[centres]
        for _ in range(self._random.integers(3, 12)):
            near += self._spread(near)
        return floats((near + 1e-30) * self._random.lognormal(0, 0.7, self._count))

    def cut(self, near: Floats, integers: float) -> Bools:
        """The nearest variables, with so many integers among them."""
        if integers >= len(self.whole):
            return np.ones(self._count, dtype=bool)
        return np.asarray(near >= np.sort(near[self.whole])[-max(int(integers), 1)])
