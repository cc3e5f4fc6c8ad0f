"""HiGHS. An interrupt ends it at once, so it is told to save each better point as it goes."""

from qplib2milp.solvers.job import (
    OPTIONS,
    SCRATCH,
    SOLUTION,
    Job,
    Report,
    SolverFailure,
    fail_on,
    last_number,
    lower_bound,
)
from qplib2milp.solvers.settings import Status
from qplib2milp.support.errors import InputError

VERSION = r"Running HiGHS (\S+)"

_POINTS = f"{SCRATCH}/points.sol"
_STATUS: dict[str, Status] = {
    "Optimal": "optimal",
    "Infeasible": "infeasible",
    "Unbounded": "unbounded",
    "Primal infeasible or unbounded": "infeasible_or_unbounded",
}


def parameters(job: Job) -> dict[str, str]:
    chosen = job.parameters(
        time_limit="time_limit", gap="mip_rel_gap", threads="threads", seed="random_seed"
    )
    chosen.setdefault("mip_min_logging_interval", "1")  # for the progress lines
    return chosen | {
        "log_file": f"{SCRATCH}/highs.log",
        "write_solution_style": "0",
        "mip_improving_solution_file": _POINTS,
        "mip_improving_solution_report_sparse": "true",
    }


def command(program: str, job: Job) -> list[str]:
    job.write(OPTIONS, [f"{name}={value}" for name, value in parameters(job).items()])
    start = ["--read_solution_file", job.start] if job.start else []
    return [program, job.model, "--options_file", OPTIONS, "--solution_file", SOLUTION, *start]


def check(log: str) -> None:
    fail_on(r"^ERROR", log)


def report(job: Job, log: str) -> Report:
    _, state, rest = job.head().split("\n", 2)
    if "error" in state.lower() or state == "Not Set":
        raise SolverFailure(f"it ended with the status {state}")
    has_point = "# Primal solution values\nFeasible" in rest
    status = _STATUS.get(state, "feasible" if has_point else "no_point")
    return Report(
        status=status,
        values=job.point() if status in ("optimal", "feasible") else None,
        bound=lower_bound(r"^ +Dual bound +(\S+)", log, 12),
        nodes=last_number(r"^ +Nodes +(\d+)", log),
        seconds=last_number(r"^(?: +Timing|HiGHS run time +:) +(\S+)", log),
    )


def salvage(job: Job, log: str) -> Report:
    bound = lower_bound(r"^[ A-Za-z]+(?: +\d+[km]?){3} +[\d.]+% +(\S+) ", log, 10)
    path = job.folder / _POINTS
    saved = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
    whole_lines = saved[: saved.rfind("\n") + 1]
    # The last point may have been cut off.
    for block in whole_lines.split("Objective ")[:0:-1][:2]:
        job.write(SOLUTION, ["# Primal solution values", "Feasible", "Objective " + block])
        try:
            return Report(status="feasible", values=job.point(), bound=bound)
        except InputError:
            (job.folder / SOLUTION).unlink()
    return Report(status="no_point", bound=bound)
