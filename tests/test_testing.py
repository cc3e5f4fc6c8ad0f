import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import qplib2milp
from qplib2milp.testing import assert_same_model
from tests.support import INSTANCES, ROOT

with open(ROOT / "pyproject.toml", "rb") as file:
    PLUGIN = tomllib.load(file)["project"]["entry-points"]["pytest11"]["qplib2milp"]

ANOTHER_PROJECTS_TEST = """
import os, pathlib

class Model:
    def write(self, path):
        pathlib.Path(path).write_text("min\\n x\\nst\\n a: x >= %s\\nend" % os.environ["SIDE"])

def test_model(golden_model):
    golden_model(Model())
"""


class Haverly:
    def __init__(self, demand):
        self.demand = demand

    def write(self, path):
        text = (INSTANCES / "haverly.lp").read_text()
        Path(path).write_text(text.replace("<= 200", f"<= {self.demand}"))


def test_paths_and_objects_mix():
    assert_same_model(str(INSTANCES / "haverly.mps"), Haverly(200))
    assert_same_model(Haverly(200), Haverly(201), rtol=0.01)
    assert_same_model(Haverly(200), Haverly(201), ignore=["demand*"])


def test_the_failure_message_is_the_diff():
    with pytest.raises(AssertionError, match=r"1 side changed\n\n- demandY.*200\n\+ demandY.*201"):
        assert_same_model(INSTANCES / "haverly.mps", Haverly(201))


def test_the_fixture_in_another_project(tmp_path):
    (tmp_path / "test_mine.py").write_text(ANOTHER_PROJECTS_TEST)
    golden = tmp_path / "golden" / "test_mine" / "test_model.lp"

    def pytest_with(side, *flags):
        environment = os.environ | {"SIDE": side, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [sys.executable, "-m", "pytest", "-p", PLUGIN, *flags]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert "does not exist: run pytest --update-golden-models" in pytest_with("1").stdout
    assert pytest_with("1", "--update-golden-models").returncode == 0
    assert pytest_with("1.0", "--update-golden-models").returncode == 0
    assert golden.read_text().endswith(">= 1\nend")
    changed = pytest_with("2")
    assert changed.returncode == 1
    assert "+ a: x >= 2" in changed.stdout
    assert pytest_with("oops", "--update-golden-models").returncode == 1
    assert golden.read_text().endswith(">= 1\nend")
    assert pytest_with("2", "--update-golden-models").returncode == 0
    assert golden.read_text().endswith(">= 2\nend")


def test_the_plugin_imports_nothing_heavy():
    code = (
        f"import sys, {PLUGIN}; print(*{{'numpy', 'lark', 'jinja2', 'click'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_a_highs_model_is_taken_and_a_stranger_is_named(tmp_path):
    import highspy

    milp = qplib2milp.convert(INSTANCES / "haverly.json", tmp_path / "m.lp")
    model = highspy.Highs()
    model.readModel(str(tmp_path / "m.lp"))
    with pytest.raises(AssertionError, match="differ"):
        assert_same_model(model, qplib2milp.convert(INSTANCES / "haverly.json", n=2))
    with pytest.raises(TypeError, match="not int"):
        assert_same_model(milp, 3)
