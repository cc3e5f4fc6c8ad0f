"""Closing the outlets that no blend can serve keeps the optimum of the paper's grid."""

import pytest

from tests.benchmarks.tight import generated
from tests.oracle import convert, optimum


@pytest.mark.parametrize("seed", [101, 102, 109, 110, 118])
def test_the_optimum_stays_with_fewer_binaries(seed):
    problem = generated(seed, streams=8, pools=2, products=4)
    tight, whole, paper = (
        convert(problem, n=3, formulation="sb", **options).milp
        for options in ({}, {"cuts": "none"}, {"model": "sb"})
    )
    assert tight.binaries < whole.binaries
    assert optimum(tight) == pytest.approx(optimum(paper), rel=1e-6)
