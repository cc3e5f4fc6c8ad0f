"""A run's time, bound and points, against what is known of the MILP."""

import json

import pytest

import qplib2milp
from qplib2milp.search.effort import efforts
from qplib2milp.solvers import SOLVERS
from tests.support import INSTANCES, missing

HAVERLY = INSTANCES / "haverly.json"


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_points_over_time_bound_and_version(solver, tmp_path):
    if not next(s for s in qplib2milp.installed_solvers() if s["name"] == solver)["installed"]:
        missing(f"{solver} is not installed")
    (file,) = qplib2milp.generate(tmp_path, seed=3, streams=6, pools=2, products=4).files
    # At this gap the solver stops early, with a bound that is not its point.
    study = qplib2milp.bench(file, tmp_path / "out", model="sb", solver=solver, seeds=1, gap=0.15)
    (row,) = study.table
    optimum = 5273.736999  # on which four solvers agree
    assert row["objective"] - 1e-3 <= optimum <= row["milp_bound"] + 1e-3
    assert row["milp_bound"] <= row["lp_bound"] + 1e-3
    lines = (tmp_path / "out/progress.csv").read_text().splitlines()[1:]
    values = [float(line.rpartition(",")[2]) for line in lines]
    assert len(values) > 1 and values == sorted(values) and values[-1] == row["objective"]
    assert f"<dd>{solver} " in (tmp_path / "out/report.html").read_text("utf-8")


def runs_of(folder):
    lines = (folder / "results.jsonl").read_text().splitlines()
    return {run["model"]: run for run in map(json.loads, lines)}


def test_all_variants_have_one_clock(tmp_path):
    """Converting is slow here, and no variant's time holds it, whether or not it searches."""
    plugin = tmp_path / "slow.py"
    plugin.write_text(
        "import time\nfrom qplib2milp.plugins import cut\n"
        "@cut('slow')\ndef slow(p):\n    time.sleep(1)\n    yield p.x <= p.gamma\n"
    )
    for flags in ({"start": "none"}, {"start": "auto"}, {"polish": True}):
        with efforts() as watched:
            result = qplib2milp.solve(HAVERLY, plugin=plugin, model="sb", cuts=["slow"], **flags)
        (effort,) = watched
        assert 0 <= effort.milps[0].begun <= effort.seconds <= result.seconds - 1


def test_the_milps_bound_is_the_solvers_own_beside_a_relaxations(tmp_path):
    variants = {"grid": "--bound --start auto", "relaxed": "--model tight --relax"}
    qplib2milp.bench(HAVERLY, tmp_path, variants=variants, model="sb", n=1, seeds=1, jobs=1)
    runs = runs_of(tmp_path)
    assert (runs["grid"]["bound"], runs["grid"]["proved_bound"]) == pytest.approx((400, 500))
    assert (runs["relaxed"]["status"], runs["relaxed"]["bound"]) == ("optimal", pytest.approx(500))
    assert runs["grid"]["trace"][-1][0] <= runs["grid"]["seconds"] + 1e-3


def test_a_run_that_anchors_an_empty_grid_is_not_charged_the_time_limit(tmp_path):
    file = tmp_path / "off.lp"
    file.write_text(
        "min\n x\nst\n a: [ x * y ] = 0.3\n b: x - y = 0\nbounds\n x <= 1\n y <= 1\nend\n"
    )
    (row,) = qplib2milp.bench(file, tmp_path / "out", seeds=1, jobs=1).table
    assert row["objective"] == pytest.approx(0.3**0.5, rel=1e-4)
    assert row["solved"] == 1 and row["seconds"] == runs_of(tmp_path / "out")["tight"]["seconds"]
