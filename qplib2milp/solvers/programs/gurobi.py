"""Gurobi's gurobi_cl. Only its JSON result holds the status and the bound."""

import json

from qplib2milp.solvers.job import SCRATCH, SOLUTION, Job, Report, fail_on
from qplib2milp.solvers.settings import Status

VERSION = r"Gurobi Optimizer version (\S+)"

_RESULT = f"{SCRATCH}/result.json"
_STATUS: dict[int, Status] = {
    2: "optimal",
    3: "infeasible",
    4: "infeasible_or_unbounded",
    5: "unbounded",
}


def parameters(job: Job) -> dict[str, str]:
    return job.parameters(time_limit="TimeLimit", gap="MIPGap", threads="Threads", seed="Seed")


def command(program: str, job: Job) -> list[str]:
    words = [program, "LogFile=", *(f"{name}={value}" for name, value in parameters(job).items())]
    words += [f"InputFile={job.start}"] if job.start else []
    return [*words, f"ResultFile={_RESULT}", f"ResultFile={SOLUTION}", job.model]


def check(log: str) -> None:
    # Error 10005 only says that there was no point to write.
    fail_on(r"(?i)^error (?!10005)|unknown parameter|no parameters matching", log)


def report(job: Job, log: str) -> Report:
    info = json.loads((job.folder / _RESULT).read_text(encoding="utf-8"))["SolutionInfo"]
    status = _STATUS.get(info["Status"], "feasible" if info.get("SolCount") else "no_point")
    facts = {key: float(info[key]) for key in ("ObjBound", "NodeCount", "Runtime") if key in info}
    return Report(
        status=status,
        values=job.point() if status in ("optimal", "feasible") else None,
        bound=facts.get("ObjBound"),
        nodes=facts.get("NodeCount"),
        seconds=facts.get("Runtime"),
    )
