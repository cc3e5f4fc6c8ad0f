"""A file's own starting values lead to a point where nothing bounds the variables."""

import math

import pytest

import qplib2milp
from qplib2milp.search.newton import feasible_point

MODEL = """variables x, y, z; equations a, b, o;
a.. tanh(x - 50000) =e= y;  b.. y * y =e= 0.25;  o.. z =e= y;
x.l = 50001; y.l = 0.4;
model m /all/; solve m using nlp minimizing z;
"""


def test_gams_levels_lead_to_a_far_point(tmp_path):
    (path := tmp_path / "m.gms").write_text(MODEL)
    made = qplib2milp.convert(path, tmp_path / "m.mps")
    found = qplib2milp.verify(path, made.files[1])
    x, y = found.values["x"], found.values["y"]
    assert abs(y) == pytest.approx(0.5)
    assert math.tanh(x - 50000) == pytest.approx(y, abs=1e-5)


@pytest.mark.parametrize("start", [-3, 3])
def test_the_values_of_an_nl_file_pick_the_root(start, tmp_path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=start)
    m.c, m.o = pyo.Constraint(expr=m.x**4 == 16), pyo.Objective(expr=m.x)
    m.write(str(tmp_path / "m.nl"))
    assert feasible_point(qplib2milp.read(tmp_path / "m.nl")) == pytest.approx([2 * start / 3])
