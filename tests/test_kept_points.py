"""The points in benchmarks/ beat published values, by checks that share no code with ours."""

import subprocess
import sys

import pytest

from tests.support import ROOT, data

FOLDER = ROOT / "benchmarks"
CHECKS = {
    "refinery-case2.csv": ("check_point.py", "library/refinery/case2.gms.gz"),
    "sppC0.csv": ("check_flows.py", "corpus/alfaki/sppC0.gms"),
}

pytestmark = pytest.mark.slow


def checked(point):
    program, model = CHECKS[point.name]
    command = [sys.executable, FOLDER / program, data(model), point]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [float(line.split()[1]) for line in lines]


@pytest.mark.parametrize(
    ("name", "better", "tolerance"),
    [("refinery-case2.csv", 1.009 * 67_303_189.54, 1e-9), ("sppC0.csv", 1.006 * 87_925, 1e-6)],
)
def test_the_point_is_feasible_and_better(name, better, tolerance):
    objective, violation = checked(FOLDER / name)
    assert objective > better
    assert violation < tolerance


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("refinery-case2.csv", "x3,5.0", "x3,5.1"), ("sppC0.csv", "1,62,25.4", "1,62,25.5")],
)
def test_the_check_sees_a_changed_value(name, old, new, tmp_path):
    (changed := tmp_path / name).write_text((FOLDER / name).read_text().replace(old, new))
    assert checked(changed)[1] > 1e-3
