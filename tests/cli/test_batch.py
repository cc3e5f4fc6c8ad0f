import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from qplib2milp.formats.write import write_network
from qplib2milp.study.generate import random_network
from tests.study.jobs.harness import cluster, gone, wait_for
from tests.support import INSTANCES, package, quiet, run

posix = pytest.mark.skipif(os.name != "posix", reason="needs pipes and signals")
PLAIN = "--model", "tight", "--json"


def counts(done):
    result = json.loads(done.stdout)
    return done.returncode, result["converted"], result["skipped"], result["failed"]


def outputs(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.mps")}


@contextlib.contextmanager
def start(*arguments):
    """A running batch, which is killed on leaving so that a failed test cannot hang."""
    command = [sys.executable, "-m", "qplib2milp", "batch", *map(str, arguments), *PLAIN]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """A folder of 16 networks, and the outputs of an undisturbed run."""
    folder = tmp_path_factory.mktemp("batch")
    for seed in range(16):
        write_network(random_network(seed), folder / f"lib/{seed % 2}/{seed}.json")
    assert counts(run("batch", folder / "lib", "-o", folder / "out", *PLAIN)) == (0, 16, 0, 0)
    return folder / "lib", outputs(folder / "out")


@pytest.mark.parametrize("to", ["mps", pytest.param("lp.gz", marks=pytest.mark.slow)])
def test_outputs_equal_converts_and_a_bad_file_fails_alone(tmp_path, to):
    (tmp_path / "lib/deep").mkdir(parents=True)
    shutil.copy(INSTANCES / "haverly.json", tmp_path / "lib/deep/é x.json")
    (tmp_path / "lib/bad.qplib").write_text("half a file")
    (tmp_path / "lib/README.md").write_text("# A library")
    arguments = ["batch", "lib", "--model", "tight,pq-ft", "-n", "3", "--to", to]
    done = run(*arguments, "--json", cwd=tmp_path)
    assert counts(done) == (1, 2, 0, 2)
    assert json.loads(done.stdout)["passed_over"] == [os.path.join("lib", "README.md")]
    assert done.stderr.count("bad.qplib") == 1
    for model in ("tight", "pq-ft"):
        run("convert", "lib/deep/é x.json", "--model", model, "-n3", "-o", f"c.{to}", cwd=tmp_path)
        ours = tmp_path / f"out/deep/é x.json.{model}-n3.{to}"
        assert ours.read_bytes() == (tmp_path / f"c.{to}").read_bytes()
    assert run(*arguments, cwd=tmp_path).stdout.startswith("0 converted, 2 skipped, 2 failed")


@posix
@pytest.mark.slow
def test_a_file_that_hangs_is_stopped_at_the_time_limit(tmp_path):
    os.mkfifo(tmp_path / "hangs.gms")
    inputs = ["hangs.gms", INSTANCES / "haverly.json"]
    done = run("batch", *inputs, "--time-limit", 3, *PLAIN, cwd=tmp_path)
    assert counts(done) == (1, 1, 0, 1)
    assert "hangs.gms: stopped at the time limit of 3 s" in done.stderr


@posix
@pytest.mark.parametrize(
    "name",
    ["SIGKILL", *(pytest.param(name, marks=pytest.mark.slow) for name in ("SIGINT", "SIGTERM"))],
)
def test_the_next_run_finishes_a_stopped_one(tmp_path, library, name):
    (folder, expected), out = library, tmp_path / "out"
    os.mkfifo(tmp_path / "last.gms")  # keeps the run from finishing before the signal
    with start(folder, tmp_path / "last.gms", "-o", out, "--jobs", 1) as process:
        wait_for(lambda: len(list(out.rglob("*.mps"))) >= 3)
        wait_for(lambda: any(b"\n" in each.read_bytes() for each in out.glob("manifest.jsonl")))
        workers = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, name))
        errors = process.communicate(timeout=20)[1]
    if name != "SIGKILL":
        assert (process.returncode, quiet(errors)) == (130, "interrupted\n")
    wait_for(lambda: all(gone(worker.pid) for worker in workers), 10)
    assert outputs(out).items() <= expected.items()
    status, converted, skipped, _ = counts(run("batch", folder, "-o", out, *PLAIN))
    assert (status, converted + skipped) == (0, 16)
    assert skipped > 0
    assert outputs(out) == expected
    assert not list(out.rglob("*.partial"))


@pytest.mark.slow
def test_dask_gives_the_same_bytes_though_a_worker_is_killed(tmp_path, library):
    package("distributed")
    (folder, expected), out = library, tmp_path / "out"
    with (
        cluster(tmp_path) as (address, (_, victim, _)),
        start(folder, "-o", out, "--scheduler", address) as process,
    ):
        wait_for(lambda: list(out.rglob("*.mps")))
        victim.kill()
        assert len(list(out.rglob("*.mps"))) < 16
        result = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, result["converted"]) == (0, 16)
    assert outputs(out) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing"], "nothing: no such file or folder"),
        ([INSTANCES, "--time-limit", "nan"], "must be a finite number"),
        ([INSTANCES, "-o", INSTANCES / "haverly.json"], "it is not a folder"),
    ],
)
def test_bad_usage(tmp_path, arguments, message):
    done = run("batch", *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr
