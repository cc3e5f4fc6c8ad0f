"""The lines of a running solve show what the solver has so far."""

import re

import pytest

import qplib2milp
from qplib2milp.solvers import SOLVERS
from tests.support import missing

KNOWN = 8579.8  # the profit of a point on this network's grids, from n = 4 up
LINE = r"point ([\d.]+), bound none \(on the grid: bound ([\d.]+), gap [\d.]+%\)"


@pytest.fixture
def network(tmp_path):
    sizes = {"streams": 8, "pools": 3, "products": 4, "properties": 4}
    return qplib2milp.generate(tmp_path, seed=103, **sizes).files[0]


def lines_of(network, **options):
    lines = []
    options |= {"formulation": "sb", "start": "none", "threads": 1, "time_limit": 4}
    return qplib2milp.solve(network, progress=lines.append, **options), "\n".join(lines)


@pytest.mark.slow
@pytest.mark.parametrize("solver", [s for s in SOLVERS if s != "cbc"])  # it holds its log back
def test_a_restriction_shows_its_point_and_the_bound_of_its_grid(solver, network):
    if not next(s for s in qplib2milp.installed_solvers() if s["name"] == solver)["installed"]:
        missing(f"{solver} is not installed")
    result, lines = lines_of(network, solver=solver, n=5)
    shown = [tuple(map(float, pair)) for pair in re.findall(LINE, lines)]
    assert shown
    for point, bound in shown:
        assert point <= result.objective + 0.01
        assert bound >= KNOWN


def test_a_relaxation_shows_a_bound_and_no_point(network):
    _, lines = lines_of(network, relax=True, model="sb", n=7)
    bounds = re.findall(r"point none, bound ([\d.]+)$", lines, re.MULTILINE)
    assert bounds
    assert min(map(float, bounds)) >= KNOWN
