import random
import re
from dataclasses import replace

import numpy as np
import pytest

from qplib2milp.formats.network.lowering import lower_network
from qplib2milp.model.problem import Origin
from qplib2milp.study.generate import random_network
from tests.oracle import brute_force, convert, one_product, optimum


@pytest.mark.parametrize("seed", range(20))
def test_the_lp_of_one_product_is_its_convex_hull(seed):
    rng = random.Random(seed)
    cost = np.array([rng.uniform(-1, 1), rng.uniform(-9, 9), rng.uniform(-3, 3)])
    problem = replace(one_product(10, rng.uniform(1, 9)), cost=cost)
    milp = convert(problem, encoding="hull", discretize=["y"]).milp
    best = brute_force(problem, {1: np.linspace(0, 1, 9)})
    assert optimum(milp, integers=False) == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize("n", range(1, 8))
def test_ternary_digits_reach_every_grid_value_and_nothing_between(n):
    result = convert(one_product(10, 3), encoding="ternary", n=n, discretize=["y"])
    for m, y in enumerate(np.linspace(0, 1, 2**n + 1)):
        x = min(10, 3 / y) if y else 10
        assert (result.chain.forward(np.array([x, y, x * y])) is not None) == (m % 2 == 0)


@pytest.mark.parametrize("n", [4, 5])
def test_the_rows_on_leading_digits_keep_every_split_and_cut_the_lp(n):
    network = random_network(1, streams=2, pools=1, products=3, properties=1)
    loose = [replace(each, quality_upper={}) for each in network.products]
    problem = lower_network(replace(network, products=tuple(loose)), Origin())
    milp = convert(problem, formulation="sb", encoding="ternary", cuts="none", n=n).milp
    names, last = milp.columns.astype(str), 2 ** (n - 1)
    splits, inflow = (np.flatnonzero(np.char.find(names, head) == 0) for head in ("R(", "F("))
    assert (len(splits), len(inflow)) == (3, 2)
    for a in range(last + 1):
        for b in range(last + 1 - a):
            lower, upper = milp.lower.copy(), milp.upper.copy()
            lower[splits] = upper[splits] = np.array([a, b, last - a - b]) / last
            lower[inflow] = 1
            assert optimum(replace(milp, lower=lower, upper=upper)) is not None
    leads = [re.match(r"grid__at_a(\d+)", name) for name in names]
    cost = -milp.sign * np.array([int(lead[1]) // 3 if lead else 0.0 for lead in leads])
    most = optimum(replace(milp, cost=cost), integers=False)
    assert abs(most) == pytest.approx(last // 3)
