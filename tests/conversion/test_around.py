"""The default MILP needs no proved bound, and has a size that suits a solver."""

import re
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

import qplib2milp
from qplib2milp.reformulate.fit import neighbourhood
from tests.oracle import lp_problem, rows_of
from tests.support import INSTANCES

HERE = Path(__file__).parent
OPTIMA = {
    "kilns.lp": 88,
    "set_points.lp": 0.875315,
    "panel.lp": 2 * (5 * 3 * 12**2) ** 0.5,
    "recycle.lp": 73715.73,
    "tank_fractions.lp": 1042.519036,
    "syrups.gms": 7345.714286,
}


def solved(problem, folder, **options):
    """The conversion, and the checked point that HiGHS finds from the file alone."""
    made = qplib2milp.convert(problem, folder / "m.mps", **options)
    highs = highspy.Highs()
    highs.readModel(made.files[0])
    highs.run()
    highs.resetGlobalScheduler(True)
    highs.writeSolution(str(folder / "m.sol"), 0)
    found = qplib2milp.verify(problem, folder / "m.sol")
    assert found.feasible
    assert qplib2milp.verify(problem, folder / "m.sol", milp=made.files[0]).values == found.values
    return made, found


@pytest.mark.parametrize("name", OPTIMA)
def test_missing_and_generous_bounds(name, tmp_path):
    made, found = solved(qplib2milp.read(HERE / name), tmp_path)
    assert found.objective == pytest.approx(OPTIMA[name], rel=1e-4)
    assert made.kind == "restriction"
    assert any("chosen" in note for note in made.notes) == (name in ("kilns.lp", "syrups.gms"))


@pytest.mark.parametrize("model", ["tight", "sb-ft"])
def test_a_named_model_chooses_bounds_only_round_an_anchor(model, tmp_path):
    with pytest.raises(qplib2milp.InputError, match="no bound"):
        qplib2milp.convert(HERE / "kilns.lp", model=model)
    _, found = solved(HERE / "kilns.lp", tmp_path, model=model, anchor="auto")
    assert found.objective == pytest.approx(88)


def test_with_neither_a_bound_nor_a_point_it_is_refused():
    problem = lp_problem("x + y", "a: [ x * y ] - t >= 1; b: [ x * y ] - t <= 0", "")
    with pytest.raises(qplib2milp.InputError, match="no bound"):
        qplib2milp.convert(problem)


def test_a_big_m_that_only_the_objective_bounds(tmp_path):
    rows = "need: x + y >= 10; on: x - 1e10 z <= 0"
    made, found = solved(lp_problem("- x - 3 y - 5 z", rows, "", "Binaries", "z"), tmp_path)
    assert found.objective == pytest.approx(-15)
    assert abs(made._reformulation.milp.matrix.value).max() < 1e3


def test_a_bound_that_rewriting_lacks(tmp_path):
    rows = "need: x + y >= 10; off: z = 0 -> x <= 0"
    problem = lp_problem("- x - 3 y - 5 z", rows, "", "Binaries", "z")
    made, found = solved(problem, tmp_path)
    assert found.objective == pytest.approx(-15)
    assert "assumed the bound ±50 for x" in made.notes


def test_tanks_with_fractions_are_pools_or_the_row_is_named():
    assert qplib2milp.inspect(HERE / "tank_fractions.lp").pools == 2
    found = qplib2milp.inspect(HERE / "tank_fractions.lp", model="tight")
    named = re.findall(r"no pool, since row (\S+)", " ".join(found.findings))
    text = (HERE / "tank_fractions.lp").read_text()
    assert len(named) == 2
    assert all("use(" in text.partition(f"{row}:")[2].partition("\n\n")[0] for row in named)


def test_an_empty_tank_takes_contents_that_its_rows_allow(tmp_path):
    """Running the tank costs, but its switch pays, and then asks for a share of 0.6 or more."""
    rows = "one: a + b = 1; spec: a - 0.6 z >= 0; fa: [ a * s + a * t ] - f = 0; "
    rows += "fb: [ b * s + b * t ] - g = 0"
    problem = lp_problem("z - s - t - f - g", rows, "s <= 5; t <= 5", "Binaries", "z")
    made, found = solved(problem, tmp_path)
    assert (made.pools, found.objective) == (1, pytest.approx(1))
    assert found.values["a"] >= 0.6 - 1e-9


def test_a_large_milp_is_cut_to_a_neighbourhood_that_holds_the_anchor(tmp_path, monkeypatch):
    problem = qplib2milp.read(INSTANCES / "refinery.json")
    whole = qplib2milp.convert(problem)
    monkeypatch.setattr(neighbourhood, "_TERMS", 1)
    made, found = solved(problem, tmp_path)
    assert made.binaries < whole.binaries
    assert any("fixed at the anchor" in note for note in made.notes)
    assert found.objective >= made.anchor_objective * (1 - 1e-4)
    again = qplib2milp.convert(problem, anchor=made.files[1])
    assert again.binaries > made.binaries
    assert np.isclose(again.anchor_objective, made.anchor_objective)


def test_tanks_with_a_quadratic_blending_law_are_pools(tmp_path):
    """SCIP's best point has 4841.168. HiGHS must find the anchor from the file alone."""
    problem = qplib2milp.read(HERE / "terminal.lp")
    made = qplib2milp.convert(problem, tmp_path / "m.mps")
    assert (made.pools, made.nontrivial > 0) == (6, True)
    highs = highspy.Highs()
    highs.readModel(made.files[0])
    highs.setOptionValue("mip_max_nodes", 1)
    highs.setOptionValue("objective_target", -4841)
    highs.run()
    highs.resetGlobalScheduler(True)
    highs.writeSolution(str(tmp_path / "m.sol"), 0)
    found = qplib2milp.verify(problem, tmp_path / "m.sol")
    assert (found.feasible, found.objective) == (True, pytest.approx(4841.168, rel=1e-4))


def test_every_point_is_feasible_where_a_pools_fractions_multiply_each_other():
    """Random objectives reach corners at which a product without digits would come loose."""
    rows = "one: a + b + c = 1; law: [ 3 a * b - 2 b * c + a * c ] >= 0.2; "
    rows += "; ".join(f"m{q}: [ {q} * s + {q} * t ] - f{q} = 0" for q in "abc")
    problem = lp_problem("3 s + 2 t - fa - 2 fb - 0.5 fc", rows, "s <= 5; t <= 4; fc <= 3")
    made = qplib2milp.convert(problem)._reformulation
    assert [pool.kind for pool, _ in made.selection.pools] == ["kept"]
    milp, own = made.milp, len(problem.variables)
    for seed in range(12):
        cost = np.pad(np.random.default_rng(seed).normal(size=own), (0, len(milp.cost) - own))
        step = replace(made.discretize, result=replace(milp, cost=cost))
        x = made.chain.back(step.complete(milp.lower, milp.upper))
        assert qplib2milp.verify(problem, dict(zip(problem.variables, x, strict=True))).feasible


def test_the_row_of_local_branching_keeps_the_anchor_and_can_be_deleted(tmp_path):
    qplib2milp.generate(path := tmp_path / "net.json", seed=105, streams=5, pools=3, products=4)
    made = qplib2milp.convert(path)
    assert any("near__anchor" in note for note in made.notes)
    ((terms, side),) = rows_of(milp := made._reformulation.milp, "near")
    start = dict(zip(milp.columns.astype(str), made._reformulation.anchor_start, strict=True))
    assert len(terms) == made.binaries
    assert side - sum(value * start[name] for name, value in terms.items()) == 8
    assert not rows_of(qplib2milp.convert(path, cuts="none")._reformulation.milp, "near")
