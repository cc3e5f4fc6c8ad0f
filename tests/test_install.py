"""The wheel, built from the sdist, works in a clean environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import venv

import pytest

from tests.support import INSTANCES, ROOT, package


@pytest.mark.slow
def test_the_wheel_does_the_main_job(tmp_path):
    package("build")
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def call(*command, status=0):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "clean", with_pip=True)
    scripts = tmp_path / "clean" / ("Scripts" if os.name == "nt" else "bin")
    call(scripts / "python", "-m", "pip", "install", *tmp_path.glob("*.whl"))
    shutil.copy(INSTANCES / "haverly_p.gms", tmp_path)
    command = scripts / "qplib2milp"

    call(command, "convert", "haverly_p.gms", "-o", "haverly.mps")
    assert "ENDATA" in (tmp_path / "haverly.mps").read_text()
    solved = json.loads(call(command, "solve", "haverly_p.gms", "--json").stdout)
    assert abs(solved["objective"]) == pytest.approx(400)
    assert list((tmp_path / "clean").rglob("qplib2milp/py.typed"))
    hint = call(command, "convert", "haverly_p.gms", "--writer", "pyomo", status=2).stderr
    assert hint.startswith("this needs pyomo: pip install")
    assert hint.count("\n") == 1
