"""Has a solver's program or package work on a job's files, and collects its answer."""

import contextlib
import json
import os
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from qplib2milp.solvers.job import (
    LOG,
    OPTIONS,
    SCRATCH,
    SOLUTION,
    XPRESS_SOLUTION,
    Job,
    Report,
    SolverFailure,
    last,
)
from qplib2milp.solvers.live import Live
from qplib2milp.solvers.process import GRACE, Exit, run_process
from qplib2milp.solvers.programs import Solver
from qplib2milp.solvers.settings import Outcome, SolverSettings
from qplib2milp.support.errors import InputError, OutputError, SolverError
from qplib2milp.support.sparse import Floats, floats
from qplib2milp.support.system import describe_exit

_REQUEST = f"{SCRATCH}/request.json"
_REPLY = f"{SCRATCH}/reply.json"
_INFINITY = 1e20  # what the solvers print for no bound is at least this
_STOPPED_READING = "Parser reached timeout"  # HiGHS takes that for an error
_LICENCE = re.compile(r"licen[cs]|size limit|too many rows", re.IGNORECASE)
_LIVE_GRACE = 0.3  # its point and bound are with us already


def execute(
    solver: Solver,
    job: Job,
    program: str | None,
    stop: threading.Event | None = None,
    live: Live | None = None,
    poll: Callable[[], None] | None = None,
) -> Outcome:
    """Run the program, or else the package. The bound is the file's, and the objective is unset."""
    limit = job.settings.time_limit
    if limit is not None and limit > 1e8:  # solvers refuse a limit of years
        job = replace(job, settings=replace(job.settings, time_limit=None))
    try:
        end = run_process(
            solver.launcher.command(program, job) if program else _child(solver, job, live),
            job,
            ours=program is None,
            stop=stop,
            poll=live.exchange if live else poll,
            grace=_LIVE_GRACE if live else GRACE,
        )
    except OSError as error:
        cause = error.strerror or error
        raise SolverError(f"{solver.title} ({program}) cannot be run: {cause}") from None
    log = (job.folder / LOG).read_text(encoding="utf-8", errors="replace")
    try:
        report = _collect(solver, job, end, log, by_program=program is not None)
        report = live.completed(report) if live else report
        values = None if report.values is None else _in_order(job, report.values)
    except SolverFailure as failure:
        raise SolverError(_explain(solver, job, str(failure))) from None
    status, bound = report.status, report.bound
    seconds = end.seconds if report.seconds is None else report.seconds
    out_of_time = limit is not None and seconds >= limit
    if status == "infeasible" and solver.name == "cbc" and (end.stopped or out_of_time):
        status = "no_point"  # CBC calls a model infeasible when its preprocessing is cut short
    version = last(solver.launcher.VERSION if program else r"^version (\S+)", log)
    return Outcome(
        status=status,
        values=values,
        objective=None,
        bound=bound if bound is not None and abs(bound) < _INFINITY else None,
        nodes=None if report.nodes is None or report.nodes < 0 else int(report.nodes),
        seconds=seconds,
        interrupted=end.interrupted,
        version=version or "unknown",
    )


def valued(outcome: Outcome, objective: float | None, sense: str, *, branches: bool) -> Outcome:
    """With the point's objective, and a bound in the model's sense that does not pass it."""
    sign, bound = 1.0 if sense == "min" else -1.0, outcome.bound
    if outcome.status not in ("optimal", "feasible", "no_point"):
        bound = None
    elif not branches:
        bound = sign * objective if outcome.status == "optimal" and objective is not None else None
    if bound is not None and objective is not None:
        bound = min(bound, sign * objective)
    signed = None if bound is None else sign * bound + 0.0
    return replace(outcome, objective=objective, bound=signed)


@contextlib.contextmanager
def job_folder(settings: SolverSettings) -> Iterator[Path]:
    if settings.keep is None:
        with tempfile.TemporaryDirectory(prefix="qplib2milp-", ignore_cleanup_errors=True) as name:
            Path(name, SCRATCH).mkdir()
            yield Path(name)
        return
    folder = Path(settings.keep).absolute()
    try:
        # What an earlier run left must not pass for this run's answer.
        shutil.rmtree(folder / SCRATCH, ignore_errors=True)
        (folder / SCRATCH).mkdir(parents=True)
        for stale in (SOLUTION, XPRESS_SOLUTION, OPTIONS):
            (folder / stale).unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(f"{folder}: cannot keep files there: {error.strerror}") from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder / SCRATCH, ignore_errors=True)


def _child(solver: Solver, job: Job, live: Live | None) -> list[str]:
    solution = XPRESS_SOLUTION if solver.name == "xpress" else SOLUTION
    request = {
        "solver": job.settings.solver,
        "path": [os.path.abspath(entry) for entry in sys.path],
        "model": job.model,
        "integers": job.integers,
        "parameters": solver.launcher.parameters(job),
        "start": job.start,
        "solution": None if job.settings.keep is None else solution,
        "live": live and SCRATCH,
        "reply": _REPLY,
    }
    job.write(_REQUEST, [json.dumps(request)])
    return [sys.executable, "-P", "-u", str(Path(__file__).with_name("child.py")), _REQUEST]


def _collect(solver: Solver, job: Job, end: Exit, log: str, *, by_program: bool) -> Report:
    try:
        if by_program:
            solver.launcher.check(log)
        if end.code:
            raise SolverFailure()
        if by_program:
            report: Report = solver.launcher.report(job, log)
            return report
        reply = json.loads((job.folder / _REPLY).read_text(encoding="utf-8"))
        if "error" in reply:
            raise SolverFailure(reply["error"])
        return Report(**reply)
    except (SolverFailure, InputError, OSError, ValueError) as error:
        if end.stopped or _STOPPED_READING in log:
            salvage = getattr(solver.launcher, "salvage", None)
            return salvage(job, log) if salvage else Report(status="no_point")
        if isinstance(error, SolverFailure) and error.args:
            raise
        cause = f"it crashed with {describe_exit(end.code)}" if end.code else "it left no answer"
        if isinstance(error, InputError) and not error.cause.startswith("cannot be read"):
            cause = f"its solution file is faulty ({error.cause})"
        lines = [line.strip()[:200] for line in log[-2000:].splitlines() if line.strip()]
        raise SolverFailure(
            cause + (f"; its log ends: {' | '.join(lines[-3:])}" if lines else "")
        ) from None


def _explain(solver: Solver, job: Job, cause: str) -> str:
    cause = "".join(c if c.isprintable() else " " for c in cause.strip())
    if _LICENCE.search(cause) and not cause.startswith("it "):
        size = f"{job.rows:,} rows and {len(job.columns):,} columns"
        free = "SCIP" if job.nonlinear else "--solver highs"
        return (
            f"{solver.title}'s licence does not cover this run, with {size}: {cause} "
            f"({free} has no such limit)"
        )
    where = "--keep DIR keeps the log" if job.settings.keep is None else f"see {job.folder / LOG}"
    return f"{solver.title} failed: {cause} ({where})"


def _in_order(job: Job, values: Mapping[str, float]) -> Floats:
    for stranger in sorted(values.keys() - set(job.columns))[:1]:
        raise SolverFailure(f"its solution names {stranger}, which is not in the model")
    return floats([values.get(name, 0.0) for name in job.columns]) + 0.0
