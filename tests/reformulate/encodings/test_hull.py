import random
from dataclasses import replace

import numpy as np
import pytest

from tests.oracle import brute_force, convert, one_product, optimum


@pytest.mark.parametrize("encoding", ["hull", "hull-binary"])
@pytest.mark.parametrize("seed", range(20))
def test_the_lp_of_one_product_is_its_convex_hull(encoding, seed):
    rng = random.Random(seed)
    cost = np.array([rng.uniform(-1, 1), rng.uniform(-9, 9), rng.uniform(-3, 3)])
    problem = replace(one_product(10, rng.uniform(1, 9)), cost=cost)
    milp = convert(problem, encoding=encoding, discretize=["y"]).milp
    best = brute_force(problem, {1: np.linspace(0, 1, 9)})
    assert optimum(milp, integers=False) == pytest.approx(best, abs=1e-7)
