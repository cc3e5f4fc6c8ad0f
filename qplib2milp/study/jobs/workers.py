"""Worker processes under limits of time and memory. One that dies costs its own job alone.

They are plain subprocesses. ``concurrent.futures`` cannot end a single job and fails all when one
worker dies, and ``multiprocessing`` may not start children inside a Dask worker.
"""

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, cast

from qplib2milp.study.jobs.job import Allowance, Failure, Function, JobResult
from qplib2milp.support.system import Family, cores, total_megabytes

_POLL_SECONDS = 0.05
_START_SECONDS = 120.0
_PROGRAM = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[2:]; import {}\n"
    "from qplib2milp.study.jobs.child import main; main(sys.argv[1])"
)
_early: list["_WorkerProcess"] = []


def start_early(*modules: str) -> None:
    """Let a worker import these on a second core, while this process imports and plans."""
    if cores() > 1:
        _early.append(_WorkerProcess(modules))
        atexit.register(_end_unused)


def _end_unused() -> None:
    if _early:
        _early.pop().end()


class Workers:
    """Lends a process to each thread that calls ``run``, and reuses it afterwards."""

    def __init__(self, allowance: Allowance, slots: int) -> None:
        share = 0.8 * total_megabytes() / slots
        self._seconds, self._megabytes = allowance.seconds, allowance.megabytes or share
        self._lock = threading.Lock()
        self._idle = [_early.pop()] if _early else []
        self._busy: set[_WorkerProcess] = set()
        self._closed = False

    def run(self, function: Function, argument: Any) -> JobResult:
        with self._lock:
            if self._closed:
                return JobResult([], Failure("crash", "the run was stopped"))
            while self._idle and not self._idle[-1].alive():
                self._idle.pop().end()
            worker = self._idle.pop() if self._idle else _WorkerProcess()
            self._busy.add(worker)
        result = worker.run(function, argument, self._seconds, self._megabytes)
        # Memory that one job leaves behind must not count against the next.
        reusable = worker.alive() and worker.family.megabytes() < self._megabytes / 2
        with self._lock:
            self._busy.remove(worker)
            if reusable and not self._closed:
                self._idle.append(worker)
                return result
        worker.end()
        return result

    def end_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().end()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.family.kill()
        self.end_idle()


class _WorkerProcess:
    def __init__(self, modules: Sequence[str] = ()) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="qplib2milp-worker-"))
        self.family = Family(
            [
                sys.executable,
                "-c",
                _PROGRAM.format(", ".join(["sys", *modules])),
                str(self._scratch),
                *sys.path,
            ],
            self._scratch,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        self._jobs = cast(IO[bytes], self.family.process.stdin)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with cast(IO[bytes], self.family.process.stdout) as replies, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("died", None))

    def run(self, function: Function, argument: Any, seconds: float, megabytes: float) -> JobResult:
        with contextlib.suppress(OSError):  # a dead worker is noticed below
            # Pickled twice, so that a job that cannot be loaded leaves the pipe in order.
            pickle.dump(pickle.dumps((function, argument)), self._jobs)
            self._jobs.flush()
        values: list[Any] = []
        deadline, look = time.monotonic() + _START_SECONDS, time.monotonic() + _POLL_SECONDS
        while True:
            try:
                kind, content = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                kind, content = "waiting", None
            if kind == "end":
                return JobResult(values, content)
            if kind == "started":
                deadline = time.monotonic() + seconds
            elif kind == "value":
                values.append(content)
            if kind == "died":
                failure = Failure("crash", f"the worker process died (status {self.family.kill()})")
            elif time.monotonic() > deadline:
                failure = Failure("time limit", f"stopped at the time limit of {seconds:g} s")
            elif time.monotonic() < look:
                continue
            elif self.family.megabytes() > megabytes:
                cause = f"stopped at the memory limit of {megabytes:,.0f} MB"
                failure = Failure("memory limit", cause)
            else:
                look = time.monotonic() + _POLL_SECONDS
                continue
            self.family.kill()
            return JobResult(values, failure)

    def alive(self) -> bool:
        return self.family.process.poll() is None

    def end(self) -> None:
        self.family.close()
        shutil.rmtree(self._scratch, ignore_errors=True)
