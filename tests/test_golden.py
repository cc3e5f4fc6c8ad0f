"""One small file for each preset. After a wanted change: pytest --update-golden-models."""

import pytest

import qplib2milp
from qplib2milp.reformulate import PRESETS
from tests.support import INSTANCES


@pytest.mark.parametrize("model", PRESETS)
def test_preset(model, golden_model, tmp_path):
    text = (INSTANCES / "haverly.json").read_text(encoding="utf-8")
    # A supply limit gives the pq presets a nontrivial bound as well.
    (tmp_path / "haverly.json").write_text(
        text.replace('"upper": 300, "price": 16', '"upper": 110, "price": 16')
    )
    golden_model(
        qplib2milp.convert(tmp_path / "haverly.json", model=model, n=3), f"golden/{model}.lp"
    )
