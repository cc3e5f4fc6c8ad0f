"""No command loses a file of the user's, or takes an old one for new."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import qplib2milp
from qplib2milp.cli import cli
from qplib2milp.support.errors import OutputError
from qplib2milp.support.files import OWN_RECORDS, claimed
from tests.support import INSTANCES, program

HAVERLY = str(INSTANCES / "haverly.json")
START = ["--model", "sb", "--start", "auto", "--solver", "highs"]
BENCH = ["bench", HAVERLY, "--model", "sb", "-n", "2", "--seeds", "1", "-j", "1", "-o", "out"]


pytestmark = pytest.mark.usefixtures("here")


def run(*arguments):
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("m.options", ["convert", HAVERLY, "-o", "m.mps", *START]),
        ("m.start.sol", ["convert", HAVERLY, "-o", "m.mps", *START]),
        ("out/haverly.json.sb-n4.mps", ["convert", HAVERLY, "--model", "sb"]),
        ("out/haverly.json.sb-n4.mps", ["batch", HAVERLY, "--model", "sb"]),
        ("out/haverly.json.sb-n4.options", ["batch", HAVERLY, *START]),
        ("out/summary.csv", BENCH),
        ("net-2.json", ["generate", "-o", "net.json", "--count", "2"]),
    ],
)
def test_a_file_that_was_not_named_is_replaced_only_if_it_is_ours(name, command):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("mine")
    done = run(*command)
    assert done.exit_code != 0
    assert f"{Path(name).name}: this file would be replaced" in done.stderr
    assert Path(name).read_text() == "mine"
    Path(name).unlink()
    again = ["--force"] * (command[0] == "batch")
    assert [run(*command).exit_code, run(*command, *again).exit_code] == [0, 0]


def test_a_file_of_ours_that_the_user_has_edited_is_kept():
    command = ["convert", HAVERLY, "-o", "m.mps", *START]
    run(*command)
    with open("m.options", "a") as file:
        file.write("time_limit = 5\n")
    before = contents()
    assert "has changed since we wrote it" in run(*command, "-n", "3").stderr
    assert contents() == before


def test_what_a_killed_writer_left_is_ours():
    script = "with claimed(['log']): open('log', 'w').close(); os._exit(0)"
    imports = "import os; from qplib2milp.support.files import claimed\n"
    subprocess.run([sys.executable, "-c", imports + script], check=True)
    with claimed(["log"]):
        os.remove("log")
    assert not os.listdir()


def test_a_report_from_before_files_were_claimed_is_replaced():
    assert run(*BENCH).exit_code == 0
    shutil.rmtree(Path("out", OWN_RECORDS))
    assert run(*BENCH).exit_code == 0


def test_keep_replaces_no_input_though_we_wrote_it():
    qplib2milp.solve(HAVERLY, model="sb", keep="k")
    before = contents()
    with pytest.raises(OutputError, match="this is an input"):
        qplib2milp.solve("k/solver.mps", model="sb", keep="k")
    assert contents() == before


@pytest.mark.parametrize("name", ["plant.xlsx", "plant.json", "plant/pipes.csv"])
def test_a_plan_replaces_no_network(name):
    shutil.copytree(INSTANCES / "plant", "plant")
    qplib2milp.export("plant", "plant.xlsx")
    qplib2milp.export("plant", "plant.json")
    before = contents()
    done = run("solve", HAVERLY, "-o", name)
    assert (done.exit_code, contents()) == (2, before)
    assert "holds a network" in done.stderr
    plan = "plan" + Path(name).suffix
    assert [run("solve", HAVERLY, "-n", "2", "-o", plan).exit_code for _ in "12"] == [0, 0]


@pytest.mark.parametrize("stale", [None, "replaced", "another folder", "edited"])
def test_a_solution_proves_something_only_about_the_file_that_it_solved(stale):
    shutil.copy(HAVERLY, "a.json")
    Path("solutions").mkdir()
    milp = Path(qplib2milp.batch("a.json", model="sb").files[0])
    solve = [program("highs"), milp, "--solution_file", "solutions/a.sol"]
    subprocess.run(solve, capture_output=True, check=True)
    if stale == "edited":
        milp.write_text(milp.read_text() + "* edited\n")
    elif stale:  # the product that is not made gets dearer, so the point keeps its value
        network = json.loads(Path("a.json").read_text())
        network["products"][0]["price"] *= 5
        Path("a.json").write_text(json.dumps(network))
        if stale == "another folder":
            shutil.rmtree("out")
        qplib2milp.batch("a.json", model="sb")
        if stale == "replaced":
            os.utime("solutions/a.sol")  # as when it is fetched from a cluster
    (row,) = qplib2milp.verify_batch("out", "solutions").table
    assert row["status"] == ("feasible" if stale else "grid_optimal")
    assert row["objective"] == pytest.approx(400)


def test_a_module_that_a_plug_in_imports_counts(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("own_cuts").mkdir()
    Path("own_cuts/room.py").write_text("from .deep import SLACK\n")
    Path("own_cuts/deep.py").write_text("SLACK = 1\n")
    Path("plug.py").write_text(
        "from qplib2milp.plugins import cut\n@cut('roomy')\ndef roomy(p):\n"
        "    from own_cuts import room\n    yield p.x <= p.gamma + room.SLACK\n"
    )

    def converted():
        return qplib2milp.batch(HAVERLY, model="sb", plugin="plug.py", cuts="roomy").converted

    assert [converted(), converted()] == [1, 0]
    Path("own_cuts/deep.py").write_text("SLACK = 25\n")
    assert converted() == 1


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_request_to_terminate_keeps_the_best_point():
    qplib2milp.generate("big.json", streams=30, pools=20, products=20, properties=6)
    command = [sys.executable, "-m", "qplib2milp", "solve", "big.json", "--best", "-o", "p.json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b"point " in line and b"point none" not in line)
        process.send_signal(signal.SIGTERM)
        process.send_signal(signal.SIGTERM)  # as from timeout, which signals the group as well
        assert process.wait(30) == 0
    assert qplib2milp.verify("big.json", "p.json").feasible
