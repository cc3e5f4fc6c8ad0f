"""Big Ms that no proof narrows: each stock solver's point on our file must be the optimum."""

import random

import pytest

import qplib2milp
from tests.solvers.routes import EACH_SOLVER, take_route


def network(m):
    """Flows can circle, so nothing but M bounds them."""
    draw, nodes = random.Random(3), range(5)
    arcs = [f"{i}{j}" for i in nodes for j in nodes if i != j]
    cost = " + ".join(f"{draw.uniform(1, 3)} x{a} + {draw.uniform(5, 20)} z{a}" for a in arcs)
    rows = [
        "".join(f" + x{i}{j} - x{j}{i}" for i in nodes if i != j) + f" = {draw.uniform(0.5, 3)}"
        for j in nodes[1:]
    ]
    return (
        f"min {cost}",
        [*rows, *(f"x{a} - {m} z{a} <= 0" for a in arcs)],
        "",
        ["z" + a for a in arcs],
    )


def times_a_flow(m):
    spec = f"3 a + b - {m + 1.2} f + [ {m} f * z ] <= 0"
    return "max 2 a + b + 25 z", [spec, "a + b - f = 0"], "a <= 10\nb <= 10\nf <= 20", ["z"]


def with_a_slack(m):
    return "max 3 q + 20 z", [f"q + s + {m} z = {m + 0.08}"], "q <= 1", ["z"]


def shared(m):
    """A job that takes either machine ends by 0.5."""
    rows = [f"t + {m} y + {m} z <= {m + 0.5}", "y + z <= 1"]
    return "max 3 t + 20 y + 19 z", rows, "t <= 1", ["y", "z"]


def written(folder, goal, rows, bounds, binaries):
    named = "\n".join(f"c{k}: {row}" for k, row in enumerate(rows))
    sense, cost = goal.split(" ", 1)
    text = (
        f"{sense}\ngoal: {cost}\nst\n{named}\nbounds\n{bounds}\nbinary\n{' '.join(binaries)}\nend\n"
    )
    (path := folder / "m.lp").write_text(text)
    return path


@pytest.mark.parametrize("solver", EACH_SOLVER)
@pytest.mark.parametrize("model", [network, times_a_flow, with_a_slack, shared])
def test_a_stock_solver_finds_the_optimum_of_a_small_m(model, solver, tmp_path, monkeypatch):
    solver = take_route(solver, monkeypatch)
    small = qplib2milp.solve(written(tmp_path, *model(50)), model="tight", solver="highs")
    assert small.status == "optimal"
    path = written(tmp_path, *model(5e6))
    result = qplib2milp.solve(path, model="sb-ft", solver=solver, start="none")
    assert result.milp_objective == pytest.approx(small.objective, rel=2e-4)
    assert result.objective == pytest.approx(small.objective, rel=2e-4)


@pytest.mark.parametrize("m", [3e4, 1e6, 1e9])
@pytest.mark.parametrize("model", [network, times_a_flow, with_a_slack, shared])
def test_the_best_point_is_proved(model, m, tmp_path):
    small = qplib2milp.solve(written(tmp_path, *model(50)), model="tight", solver="highs")
    result = qplib2milp.solve(written(tmp_path, *model(m)), solver="highs", time_limit=20)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(small.objective, rel=2e-4),
    )


@pytest.mark.parametrize("options", [{}, {"model": "tight"}])
def test_a_chosen_range_makes_a_restriction_and_says_so(options, tmp_path):
    made = qplib2milp.convert(written(tmp_path, *network(1e7)), **options)
    assert made.kind == "restriction"
    assert abs(made._reformulation.milp.matrix.value).max() < 2000


def test_an_m_that_the_objective_uses_is_kept(tmp_path):
    path = written(tmp_path, "max x - 5 z", ["x - 50000 z <= 0", "x - y >= 3"], "y <= 1", ["z"])
    result = qplib2milp.solve(path, model="tight", solver="highs")
    assert (result.status, result.objective) == ("optimal", pytest.approx(49995))
