"""The strengthened model has the problem's optimum, and points go there and back."""

from dataclasses import replace

import pytest

from qplib2milp import export, read, verify
from qplib2milp.formats.network.lowering import lower_network
from qplib2milp.model.problem import Origin
from qplib2milp.reformulate import prepare
from qplib2milp.reformulate.strengthen import strengthened
from qplib2milp.search.local_search import first_point
from qplib2milp.study.generate import random_network
from qplib2milp.support.errors import UsageError
from qplib2milp.verification.check import evaluate
from tests.oracle import lp_problem, random_problem
from tests.support import INSTANCES, data, package


def lower(network):
    return lower_network(network, Origin())


def scip(path):
    model = package("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": 1e-5, "heuristics/multistart/freq": -1})
    model.optimize()
    return model


def root_bound(problem):
    """Of McCormick's LP, built term by term and solved by SCIP."""
    model = package("pyscipopt").Model()
    model.hideOutput()
    low, high = problem.lower.tolist(), problem.upper.tolist()
    x = [model.addVar(lb=a, ub=b) for a, b in zip(low, high, strict=True)]
    sums = [0 * x[0] for _ in problem.rows] + [sum(problem.cost * x)]
    for i, j, value in zip(*problem.linear, strict=True):
        sums[i] += value * x[j]
    for i, j, k, value in zip(*problem.quadratic, strict=True):
        sums[i] += value * (w := model.addVar(lb=None))
        for a, b, sign in ((low, low, 1), (high, high, 1), (low, high, -1), (high, low, -1)):
            model.addCons(sign * (w - a[j] * x[k] - b[k] * x[j] + a[j] * b[k]) >= 0)
    for total, lhs, rhs in zip(sums, problem.lhs.tolist(), problem.rhs.tolist(), strict=False):
        model.addCons(max(lhs, -1e20) <= (total <= min(rhs, 1e20)))
    model.setObjective(sums[-1], problem.sense + "imize")
    model.optimize()
    return model.getObjVal()


def check(problem, folder, optimum=None):
    export(problem, folder / "strong.lp", strengthen=True)
    strong = scip(folder / "strong.lp")
    if optimum is None:
        export(problem, folder / "plain.lp")
        optimum = scip(folder / "plain.lp").getObjVal()
    assert strong.getObjVal() == pytest.approx(optimum, rel=1e-4, abs=1e-4)
    strong.writeBestSol(str(folder / "strong.sol"))
    checked = verify(problem, folder / "strong.sol", tolerance=1e-4)
    assert checked.feasible
    assert checked.objective == pytest.approx(optimum, rel=1e-4, abs=1e-4)


def there_and_back(problem, x):
    step = strengthened(prepare(problem))
    there = evaluate(step.result, step.forward(x))
    back = evaluate(problem, step.back(there.x))
    assert max(there.violation, back.violation) <= 1e-6
    assert [there.objective, back.objective] == pytest.approx([problem.objective(x)] * 2)


@pytest.mark.parametrize("seed", range(25))
def test_random_problems(seed, tmp_path):
    problem, x = random_problem(seed)
    check(problem, tmp_path)
    there_and_back(problem, x)


@pytest.mark.parametrize("seed", range(8))
def test_random_networks(seed, tmp_path):
    streams, products = (2, 3) if seed % 2 else (3, 2)
    sizes = {"streams": streams, "pools": 2, "products": products, "supply_limits": seed > 3}
    check(lower(random_network(seed, **sizes, properties=1)), tmp_path)


@pytest.mark.parametrize("form", ["p", "q", "pq", "sb"])
def test_each_form_of_haverlys_problem(form, tmp_path):
    problem = read(INSTANCES / f"haverly_{form}.gms")
    check(problem, tmp_path, 400 if problem.sense == "max" else -400)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("minlplib/pooling_rt2stp.gms", -4391.826),
        ("minlplib/wastewater02m1.gms", 130.7025),
        ("alfaki/gppL12.gms", 400),
        pytest.param("qplib_gms/QPLIB_6310.gms", -689.1606, marks=pytest.mark.slow),
    ],
)
def test_published_optima(file, optimum, tmp_path):
    problem = read(data(f"corpus/{file}"))
    check(problem, tmp_path, optimum)
    there_and_back(problem, first_point(prepare(problem)).x)


def test_pools_get_rlt_rows_and_cuts():
    problem = lower(random_network(1, streams=3, pools=2, products=2))
    rows = strengthened(prepare(problem)).result.rows
    assert {name.split("_")[1] for name in rows if name.startswith("Row")} >= {"rlt", "tangent"}


@pytest.mark.parametrize("seed", range(4))
def test_a_file_keeps_only_the_cuts_that_hold_the_root_bound(seed):
    step = strengthened(prepare(lower(random_network(seed, streams=3, pools=2, products=3))))
    few = step.sharpened(None).result
    assert len(few.rows) < len(step.result.rows)
    all_rows = replace(step.result, lower=few.lower, upper=few.upper)
    assert root_bound(few) == pytest.approx(root_bound(all_rows), rel=1e-6)


def test_ranges_close_in_on_the_optimum(tmp_path):
    problem = read(INSTANCES / "haverly_pq.gms")
    export(problem, path := tmp_path / "strong.lp", strengthen=True)
    assert "worse than a known one" in path.read_text()
    assert abs(root_bound(strengthened(prepare(problem)).result)) == pytest.approx(500)
    assert abs(root_bound(read(path))) == pytest.approx(400, rel=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_poor_point_loses_no_optimum(seed, tmp_path):
    problem, x = random_problem(seed)
    prepared = prepare(problem, scale=False)
    step = strengthened(prepared).sharpened(prepared.rewriting.forward(x))
    for name, each in (("plain.lp", problem), ("strong.lp", step.result)):
        export(each, tmp_path / name)
    optimum = scip(tmp_path / "plain.lp").getObjVal()
    assert scip(tmp_path / "strong.lp").getObjVal() == pytest.approx(optimum, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("suffix", ["lp", "qplib", "gms"])
def test_every_format_keeps_the_added_names(suffix, tmp_path):
    problem = read(INSTANCES / "haverly_p.gms")
    export(problem, path := tmp_path / f"strong.{suffix}", strengthen=True)
    again = read(path)
    point = first_point(prepare(again))
    checked = verify(problem, dict(zip(again.variables, point.x, strict=True)))
    assert checked.feasible
    assert abs(checked.objective) == pytest.approx(400)


def test_a_model_without_bounds_stays_as_it_is(tmp_path):
    problem = lp_problem("- x - y", "r: [ x * y ] >= 1", "x >= 0; y >= 0")
    (note,) = export(problem, tmp_path / "strong.lp", strengthen=True).notes
    assert "not strengthened: no bound" in note
    assert scip(tmp_path / "strong.lp").getObjVal() == pytest.approx(-2, rel=1e-4)


def test_a_network_file_cannot_be_strengthened(tmp_path):
    with pytest.raises(UsageError, match="takes no --strengthen"):
        export(INSTANCES / "haverly.json", tmp_path / "x.json", strengthen=True)
