"""The tangents of a problem's curves at a point, as rows that follow the problem's own."""

import numpy as np

from qplib2milp.model.curves import arguments
from qplib2milp.model.problem import Problem
from qplib2milp.support.sparse import Floats, Linear, floats, ints

_LARGEST = 1e9  # of a value or a slope that goes into an LP
_INSIDE = 1e-9  # of x's usual size: how far from an upright tangent its slope is taken
_NEARER = 0.05  # one step towards a pole leaves this share of the way


class CurveTangents:
    def __init__(self, problem: Problem, size: Floats) -> None:
        self._problem, self._curves = problem, problem.curves
        self.x, self._y = arguments(self._curves), ints([curve.y for curve in self._curves])
        self.rows = len(problem.rows) + np.arange(len(self.x))
        self._sides = floats([curve.sides for curve in self._curves]).reshape(-1, 2).T
        self._near = _INSIDE * np.minimum(size[self.x], 1)
        self._poles = self.x[[curve.function.is_open for curve in self._curves]]
        self._size, self._lower = size[self.x], problem.lower.copy()
        for curve in self._curves:
            self._lower[curve.x] = curve.clear_of_pole(
                problem.lower[curve.x], problem.upper[curve.x]
            )

    def _lines(self, point: Floats) -> tuple[Floats, Floats]:
        """Each curve's value and slope."""
        found = []
        places = zip(self._curves, point[self.x].tolist(), self._near.tolist(), strict=True)
        for curve, at, near in places:
            inside = at if abs(at) > near or abs(curve.slope(at)) < _LARGEST else near
            value = curve.value(at if at or not curve.function.is_open else inside)
            found.append((value, curve.slope(inside)))
        value, slope = np.clip(floats(found).reshape(-1, 2).T, -_LARGEST, _LARGEST)
        return value, slope

    def at(self, point: Floats) -> tuple[Floats, Floats, Linear]:
        value, slope = self._lines(point)
        slope = np.where(abs(slope) > 1e-11, slope, 0)
        lhs, rhs = self._sides + (value - slope * point[self.x])
        terms = [Linear.of(self.rows, self._y, 1.0), Linear.of(self.rows, self.x, -slope)]
        return lhs, rhs, Linear.join(terms)

    def lower(self, point: Floats) -> Floats:
        """The variables' lower bounds, clear of the poles."""
        lower = self._lower.copy()
        lower[self._poles] = np.maximum(lower[self._poles], _NEARER * point[self._poles])
        return lower

    def onto(self, point: Floats) -> Floats:
        """With each y at its curve's value."""
        point, problem = point.copy(), self._problem
        point[self._y] = np.clip(
            self._lines(point)[0], problem.lower[self._y], problem.upper[self._y]
        )
        return point

    def sizes(self, point: Floats) -> Floats:
        """Of each row's terms."""
        value, slope = self._lines(point)
        moves = abs(slope) * np.minimum(abs(point[self.x]), self._size)
        return floats(np.maximum(np.maximum(abs(value), moves), 1e-2))

    def violation(self, point: Floats) -> float:
        return max(curve.missed(point) / max(abs(point[curve.y]), 1) for curve in self._curves)
