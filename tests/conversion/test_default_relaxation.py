"""--relax alone means the learned relaxation in every command."""

import pytest

import qplib2milp
from tests.support import ROOT

HAVERLY = ROOT / "examples/library/haverly1.json"


def test_solve_keeps_the_point_that_the_ranges_were_narrowed_against():
    result = qplib2milp.solve(HAVERLY, relax=True, n=1)
    assert (result.status, result.bound) == ("optimal", pytest.approx(400, rel=1e-4))


def test_inspect_shows_narrowed_ranges_and_no_grid():
    found = qplib2milp.inspect(HAVERLY, relax=True, plugin=ROOT / "examples/one_hot.py")
    ranges = {factor.name: factor.range for factor in found.factors}
    assert 50 < ranges["F(B,P)"][0] <= 100 <= ranges["F(B,P)"][1] < 150
    assert not found.on_grid and found.findings[-1].startswith("Cutoff: ")


def test_bench_names_it(tmp_path):
    (row,) = qplib2milp.bench(HAVERLY, tmp_path, relax=True, seeds=1, jobs=1).table
    assert (row["variant"], row["bound_gap"]) == ("learned", pytest.approx(0, abs=1e-4))
