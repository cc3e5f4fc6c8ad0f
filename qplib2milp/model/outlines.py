"""Polygons and lines that lie on one side of a curve, or around it.

Between inflections a curve has its chords on one side and its tangents on the other. For y >= f(x):

                  restriction                        relaxation
    convex        the chords, as one polygon         the tangents, as one polygon
    concave       a tangent that binaries pick       a chord that binaries pick

y <= f(x) is the mirror image. y = f(x) is restricted to single points, and relaxed to the triangles
between each chord and the tangents at its ends.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import inf, isfinite, isinf
from typing import NamedTuple

from qplib2milp.model.curves import Curve
from qplib2milp.support.intervals import nearest

LARGEST = 1e8
"""No solver could be trusted with a larger coefficient."""

MOST_PERIODS = 8
_STEEPEST = 100  # times its mean slope

Vertex = tuple[float, float]
Polygon = list[Vertex]


class BoundingLine(NamedTuple):
    """side·(y − slope·x − height) >= 0"""

    side: int
    slope: float
    height: float


def can_outline(curve: Curve, low: float, high: float) -> bool:
    if not max(-low, high) <= LARGEST or curve.periods(low, high) > MOST_PERIODS:
        return False
    return max(map(abs, curve.span(low, high))) <= LARGEST


def is_convex(curve: Curve, low: float, high: float) -> bool:
    """Whether the set that it needs is, so that it takes no binary."""
    return curve.side != 0 and _bend(curve, low, high) == curve.side


def _bend(curve: Curve, low: float, high: float) -> int:
    """The curvature of the whole range, or 0."""
    if curve.function.curvature:
        return curve.function.curvature
    if curve.periods(low, high) > 1 or curve.inflections(low, high):
        return 0
    inner = nearest(0, (low, high))
    return curve.bend((max(low, inner - 1) + min(high, inner + 1)) / 2)


def breakpoints(
    curve: Curve, low: float, high: float, pieces: int, through: Iterable[float] = ()
) -> list[float]:
    """The ends, the inflections and ``through``; then halves of the worst pieces.

    Where a root is upright, a solver's error in x would move y far along too short a piece.
    """
    points = {low, high, *curve.inflections(low, high), *(a for a in through if low < a < high)}
    least, most = curve.span(low, high)
    floor, rise = min(1, 0.1 * max(-least, most)) or 1, most - least

    def entry(a: float, b: float) -> tuple[float, float, float]:
        left, middle, right = curve.value(a), curve.value((a + b) / 2), curve.value(b)
        upright = isinf(curve.slope(a)) or isinf(curve.slope(b))
        if upright and abs(right - left) * (high - low) > _STEEPEST * rise * (b - a):
            return 0.0, a, b
        return -abs(left + right - 2 * middle) / (abs(middle) + floor), a, b

    waiting = sorted(entry(a, b) for a, b in pairwise(sorted(points)))
    while 0 < len(waiting) < pieces and waiting[0][0] < -1e-7:
        _, a, b = heapq.heappop(waiting)
        points.add(middle := (a + b) / 2)
        heapq.heappush(waiting, entry(a, middle))
        heapq.heappush(waiting, entry(middle, b))
    return sorted(points)


def polygons(curve: Curve, points: Sequence[float], *, relax: bool) -> list[Polygon]:
    """(x, y) lies in one of them, or past it on the curve's ``side``.

    ``points`` are sorted. Unless they are a restriction's grid, they hold the inflections.
    """
    on = [(a, curve.value(a)) for a in points]
    if len(on) == 1 or not (curve.side or relax):
        return [[vertex] for vertex in on]
    if not curve.side:
        return [[a, _apex(curve, a, b), b] for a, b in pairwise(on)]
    found: list[Polygon] = []
    for bend, stretch in _stretches(curve, on):
        outline = stretch
        if (bend == curve.side) == relax:
            outline = [stretch[0], *(_apex(curve, *ab) for ab in pairwise(stretch)), stretch[-1]]
        found += [outline] if bend == curve.side else [[a, b] for a, b in pairwise(outline)]
    return found


def _stretches(curve: Curve, on: Polygon) -> list[tuple[int, Polygon]]:
    found: list[tuple[int, Polygon]] = []
    for a, b in pairwise(on):
        bend = curve.bend((a[0] + b[0]) / 2)
        if not found or found[-1][0] != bend:
            found.append((bend, [a]))
        found[-1][1].append(b)
    return found


def _apex(curve: Curve, left: Vertex, right: Vertex) -> Vertex:
    """Where the tangents at two points meet. One of them may be upright."""
    (a, fa), (b, fb) = left, right
    p, q = curve.slope(a), curve.slope(b)
    if not isfinite(p):
        return a, fb - q * (b - a)
    if not isfinite(q):
        return b, fa + p * (b - a)
    at = nearest(a + (fb - fa - q * (b - a)) / (p - q), (a, b)) if p != q else (a + b) / 2
    outer = min if curve.bend((a + b) / 2) > 0 else max
    return at, outer(fa + p * (at - a), fb - q * (b - at))


def lines(
    curve: Curve, low: float, high: float, count: int, through: Iterable[float] = ()
) -> list[BoundingLine]:
    """Some that hold for y = f(x) on the whole range, which may be infinite."""
    bend, bounded = _bend(curve, low, high), can_outline(curve, low, high)
    if bounded:
        points = breakpoints(curve, low, high, count, through)
    else:
        centre = nearest(0, (low, high))
        steps = (way * 10 ** (6 * k / count - 3) for k in range(count + 1) for way in (1, -1))
        points = [a for a in (centre, *(centre + s for s in steps), *through) if low <= a <= high]
    found = []
    if bend:
        touching = ((a, curve.value(a), curve.slope(a)) for a in points)
        found = [BoundingLine(bend, slope, value - slope * a) for a, value, slope in touching]
    if bounded and len(points) > 1:
        on = [(a, curve.value(a)) for a in points]
        vertices = sorted(on + [_apex(curve, a, b) for a, b in pairwise(on) if not bend])
        found += [line for side in (1, -1) if side != bend for line in _hull(vertices, side)]
    usable = (line for line in found if abs(line.slope) + abs(line.height) < LARGEST)
    return [
        flat
        for line in usable
        if line.side != -curve.side and (flat := _without_tiny_slope(line, low, high))
    ]


def _hull(vertices: Polygon, side: int) -> Iterator[BoundingLine]:
    chain: Polygon = []
    for x, y in vertices:
        while len(chain) > 1:
            (a, fa), (b, fb) = chain[-2:]
            if side * ((b - a) * (y - fa) - (fb - fa) * (x - a)) > 0:
                break
            chain.pop()
        chain.append((x, y))
    for (a, fa), (b, fb) in pairwise(chain):
        if b - a > 1e-9 * max(abs(a), abs(b)):
            slope = (fb - fa) / (b - a)
            yield BoundingLine(side, slope, fa - slope * a)


def _without_tiny_slope(line: BoundingLine, low: float, high: float) -> BoundingLine | None:
    """A solver would drop it, and so move the line."""
    side, slope, height = line
    if not 0 < abs(slope) < 1e-8:
        return line
    least = min(side * slope * low, side * slope * high)
    return BoundingLine(side, 0.0, height + side * least) if least > -inf else None
