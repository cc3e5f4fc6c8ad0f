"""The literature's relaxations: their binaries, their errors, and that they keep every point."""

import numpy as np
import pytest

import qplib2milp
from qplib2milp.support.errors import UsageError
from qplib2milp.testing import assert_valid_encoding, assert_valid_relaxation
from tests.oracle import convert, lp_problem, optimum
from tests.support import INSTANCES
from tests.units.restated import ordinary

NAMES = ("nmdt", "d-nmdt", "hybs", "piecewise")
TRIANGLE = lp_problem(
    "[ 2 x * y - 2 y * u + 2 x * u ] / 2", "x + y + u <= 2", "x <= 1; y <= 1; u <= 1"
)


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("name", NAMES)
def test_it_keeps_every_point_and_has_its_papers_error(name, n):
    error, h = assert_valid_relaxation(name, n=n), 0.5**n
    if name == "hybs":
        assert h * h / 4 - 1e-6 <= error <= h * h / 4 + h * h / 8 + 1e-6
    else:
        assert error == pytest.approx(h * h / 4 if name == "d-nmdt" else h / 4, abs=1e-6)


@pytest.mark.parametrize(("name", "count"), [*zip(NAMES, (6, 9, 9, 16), strict=True)])
def test_it_has_its_papers_binaries(name, count):
    milp = convert(TRIANGLE, model=name, n=3).milp
    assert (milp.kind, milp.binaries) == ("relaxation", count)


@pytest.mark.parametrize("name", NAMES)
def test_no_bound_cuts_off_a_sampled_point(name, tmp_path):
    for seed in range(9):
        (file := tmp_path / "m.gms").write_text((model := ordinary(seed)).gams())
        bound = optimum(convert(qplib2milp.read(file), model=name, n=1, cuts="all").milp)
        assert bound >= model.sampled_best() - 1e-5, seed


@pytest.mark.parametrize(
    ("name", "valid"),
    [
        ("nmdt", "rounding p-bounds tangent secant mir"),
        ("piecewise", "rounding p-bounds tangent secant mir"),
        ("d-nmdt", "rounding tangent mir"),
        ("hybs", "tangent"),
    ],
)
def test_the_cuts_that_stay_valid_keep_every_point(name, valid):
    for upsilon in (0.3, 1.3, 2.8, 3.9):
        problem = lp_problem("w", "w + [ - x * y ] = 0", f"x <= 4; y <= 1; w <= {upsilon}")
        made = convert(problem, model=name, n=2, cuts="all", discretize=["y"] * ("p-" in valid))
        if upsilon == 1.3:
            assert [cut for cut, rows in made.summary()["cuts"].items() if rows] == valid.split()
        for y in np.linspace(0.001, 1, 12):
            x = min(4, upsilon / y)
            values = {"x": x, "y": y, "w": x * y}
            point = np.array([values[each] for each in problem.variables])
            assert made.steps.forward(point) is not None, (upsilon, y)


@pytest.mark.parametrize("name", NAMES)
def test_haverlys_bound_closes_in(name):
    bounds = [qplib2milp.solve(INSTANCES / "haverly_p.gms", model=name, n=n).bound for n in (1, 4)]
    assert 400 - 1e-3 <= abs(bounds[1]) <= min(abs(bounds[0]) + 0.05, 415)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"model": "hybs", "cuts": "rounding"}, "rounding needs digits"),
        ({"model": "nmdt", "encoding": "unary"}, "no --encoding"),
        ({"model": "piecewise", "grid": [0, 0.3, 1]}, "no --grid"),
        ({"model": "nmdt", "time_limit": 5}, "this model has none: drop it$"),
        ({"model": "sb-ft", "time_limit": 5}, "or give --anchor auto"),
        ({"model": "d-nmdt", "discretize": "q*"}, "drop --discretize"),
        ({"model": "one-outlet", "cuts": "all"}, "only for products outside pools"),
        ({"grid": [0, 0.3, 1], "n": 3}, "takes the place of -n"),
        ({"model": "nmdt", "anchor": "auto"}, "takes no --anchor"),
    ],
)
def test_an_option_without_effect_is_refused(options, cause):
    with pytest.raises(UsageError, match=cause):
        qplib2milp.convert(INSTANCES / "haverly.json", **options)


@pytest.mark.parametrize(
    "options", [{"model": "sb", "relax": True, "n": 2}, {"model": "nmdt", "n": 1}]
)
def test_naming_both_factors_tightens_a_relaxation(options):
    problem = lp_problem("[ 2 x * y ] / 2", "x + 2 y <= 1.3", "x <= 1; y <= 1")
    one, other, both = (
        optimum(convert(problem, discretize=[*names], **options).milp) for names in ("x", "y", "xy")
    )
    assert 0.65 * 0.325 - 1e-9 <= both <= min(one, other) + 1e-9
    assert both < max(one, other) - 1e-3


@pytest.mark.parametrize("name", ["binary", "ternary"])
def test_our_encodings_pass_the_check_for_users(name):
    assert_valid_encoding(name)
