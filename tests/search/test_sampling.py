"""A small trained network, as a function of its two inputs."""

import numpy as np
import pytest

import qplib2milp
from qplib2milp.reformulate import prepare
from qplib2milp.search.driver import drive
from qplib2milp.search.heuristics.sampling import Sampling
from qplib2milp.search.local.inputs import Inputs
from qplib2milp.search.session import Session
from qplib2milp.search.task import Lane

WEIGHTS = np.random.default_rng(0).normal(0, 4, (12, 4)).round(2)


def output(a, b):
    return sum(w * np.tanh(p * a + q * b + r) for p, q, r, w in WEIGHTS)


@pytest.fixture
def prepared(tmp_path):
    count = len(WEIGHTS)
    text = f"Variables a, b, obj, {', '.join(f'h{k}' for k in range(count))};\n"
    text += f"Equations goal, {', '.join(f'e{k}' for k in range(count))};\n"
    for k, (p, q, r, _) in enumerate(WEIGHTS):
        text += f"e{k}.. h{k} =e= tanh({p}*a {q:+}*b {r:+});\n"
    text += f"goal.. obj =e= {' '.join(f'{w:+}*h{k}' for k, w in enumerate(WEIGHTS[:, 3]))};\n"
    text += "a.lo = -1; a.up = 1; b.lo = -1; b.up = 1;\n"
    (path := tmp_path / "m.gms").write_text(text + "Model m /all/; Solve m using NLP min obj;")
    return prepare(qplib2milp.read(path))


def test_the_inputs_give_every_other_variable(prepared):
    inputs = Inputs(prepared.quadratic)
    assert [prepared.quadratic.variables[j] for j in inputs.columns] == ["a", "b"]
    at = np.random.default_rng(1).uniform(-1, 1, (20, 2))
    _, cost, missed = inputs.completed(at)
    assert cost == pytest.approx(output(*at.T), abs=1e-6)
    assert missed.max() < 1e-6


def test_sampling_alone_reaches_the_optimum_of_a_fine_mesh(prepared):
    session = Session(prepared)
    drive(session, [Lane(session, [Sampling], lambda lane: lane.tasks[0].calls < 3)])
    mesh = output(*np.meshgrid(*[np.linspace(-1, 1, 600)] * 2))
    assert session.incumbent.cost == pytest.approx(mesh.min(), abs=1e-2)
