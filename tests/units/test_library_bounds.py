"""Library files on whose relaxations stock solvers' bounds once passed the published optimum."""

import pytest

import qplib2milp
from tests.support import data

pytestmark = pytest.mark.slow


def written(name, model, folder):
    path = folder / "m.mps"
    qplib2milp.convert(data(f"library/minlplib/{name}.nl.gz"), path, model=model, relax=True)
    return str(path)


def bound_by_highs(path, limit, value):
    solver = pytest.importorskip("highspy").Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue(limit, value)
    solver.readModel(path)
    solver.run()
    return solver.getInfo().mip_dual_bound


@pytest.mark.parametrize("model", ["d-nmdt", "piecewise", "tight"])
def test_highs_bears_bounds_of_1e_8_and_the_ranges_that_follow(model, tmp_path):
    bound = bound_by_highs(written("maxmineig2", model, tmp_path), "mip_max_nodes", 1)
    assert bound == pytest.approx(0.3955068972, rel=1e-5)


@pytest.mark.parametrize("model", ["nmdt", "d-nmdt"])
def test_highs_bears_large_squares(model, tmp_path):
    bound = bound_by_highs(written("product", model, tmp_path), "time_limit", 5.0)
    assert -2500 < bound < -2142.948


@pytest.mark.parametrize(
    ("name", "model", "optimum"),
    [
        ("maxmineig2", "d-nmdt", 0.3955068972),
        ("maxmineig2", "tight", 0.3955068972),
        ("product", "nmdt", -2142.948086),
        ("product", "tight", -2142.948086),
    ],
)
def test_scip_bears_them_and_large_squares(name, model, optimum, tmp_path):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(written(name, model, tmp_path))
    solver.setParams({"limits/nodes": 1, "limits/time": 20})
    solver.optimize()
    assert optimum - 0.1 * abs(optimum) < solver.getDualbound() < optimum + 1e-6
