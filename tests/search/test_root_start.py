"""The anchors of plants whose good integers come from the root of a strong relaxation."""

import pytest

import qplib2milp
from tests.support import data


@pytest.mark.slow
def test_the_anchor_of_a_paper_mill_is_its_published_optimum():
    made = qplib2milp.convert(data("library/minlplib/wastepaper3.nl.gz"))
    assert made.anchor_objective == pytest.approx(0.0189182, rel=1e-2)
