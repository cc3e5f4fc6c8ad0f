import random
from fractions import Fraction
from itertools import combinations

import pytest

from tests.oracle import convert, one_product, rows_of


def cuts(gamma, upsilon, low=0.0, high=1.0, **options):
    problem = one_product(gamma, upsilon, low, high)
    milp = convert(problem, model="sb-f", discretize=["y"], **options).milp
    return [(terms["y"] / terms["x"], rhs / terms["x"]) for terms, rhs in rows_of(milp, "rounding")]


def test_the_papers_examples():
    assert cuts(4, 2.2, n=3) == [pytest.approx((3.6, 5.8))]
    expected = [(16 / 15, 68 / 15), (56 / 15, 98 / 15)]
    assert cuts(4, 2.8, n=3) == [pytest.approx(row) for row in expected]


def hull(gamma, upsilon, grid):
    """The sloping lines through two points (y, cap(y)) with no point above, in exact arithmetic."""
    points = [(y, min(gamma, upsilon / y) if y > 0 else gamma) for y in grid]
    lines = set()
    for (a, at_a), (b, at_b) in combinations(points, 2):
        slope = (at_a - at_b) / (b - a)
        if slope and all(x + slope * y <= at_a + slope * a for y, x in points):
            lines.add((slope, at_a + slope * a))
    return sorted(lines)


@pytest.mark.parametrize("seed", range(150))
def test_rows_are_the_hull(seed):
    rng = random.Random(seed)
    n, gamma = rng.randint(1, 5), Fraction(rng.randint(1, 3000), 10)
    grid, options = [Fraction(m, 2 ** (n - 1)) for m in range(2 ** (n - 1) + 1)], {"n": n}
    if seed % 2:
        grid = [Fraction(m, 100) for m in (0, *sorted(rng.sample(range(1, 100), n)), 100)]
        options = {"grid": [float(g) for g in grid]}
    ratio = [
        grid[1] / 3,  # μ⁻ = 0
        (grid[-2] + 1) / 2,  # μ⁺ = 1
        rng.choice(grid[:-1]),  # υ/γ on the grid, or υ = 0
        Fraction(rng.randint(1, 999), 1000),
        Fraction(rng.randint(1, 999), 1000),
    ][seed % 5]
    found = cuts(float(gamma), float(gamma * ratio), **options)
    expected = hull(gamma, gamma * ratio, grid)
    assert found == [pytest.approx(tuple(map(float, line)), rel=1e-9) for line in expected]


@pytest.mark.parametrize(("low", "high", "upsilon"), [(1, 3, 7), (-2, 2, 3), (1, 5, 5)])
def test_rows_are_the_hull_on_other_ranges(low, high, upsilon):
    grid = [low + Fraction(m * (high - low), 4) for m in range(5)]
    expected = hull(Fraction(4), Fraction(upsilon), grid)
    found = cuts(4, upsilon, low, high, n=3)
    assert found == [pytest.approx(tuple(map(float, line))) for line in expected]


def test_a_trivial_bound_gets_no_row():
    assert cuts(4, 4, n=3) == []
