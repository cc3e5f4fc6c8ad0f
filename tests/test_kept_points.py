"""The points in benchmarks/ beat published values, by a check that shares no code with ours."""

import subprocess
import sys

import pytest

from tests.support import ROOT, data

POINT = ROOT / "benchmarks/refinery-case2.csv"
PUBLISHED = 67_303_189.54

pytestmark = pytest.mark.slow


def checked(point):
    model = data("library/refinery/case2.gms.gz")
    command = [sys.executable, ROOT / "benchmarks/check_point.py", model, point]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [float(line.split()[1]) for line in lines]


def test_the_refinery_plan_is_feasible_and_better():
    objective, violation = checked(POINT)
    assert objective > 1.009 * PUBLISHED
    assert violation < 1e-9


def test_the_check_sees_a_changed_value(tmp_path):
    (changed := tmp_path / "point.csv").write_text(POINT.read_text().replace("x3,5.0", "x3,5.1"))
    assert checked(changed)[1] > 1e-3
