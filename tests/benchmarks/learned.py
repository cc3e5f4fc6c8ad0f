"""Bounds and convex models on HiGHS, beside peers: python -m tests.benchmarks.learned TABLE

``bounds`` has the default relaxation beside the literature's four, on nonconvex quadratics.
``boxqp`` has it beside SCIP on the nonlinear model. ``closing`` has ``solve`` beside SCIP.
``convex`` has ``solve`` beside SCIP, and the default MILP from its start, on that group.
``sweep`` has the default relaxation on every file of library/minlplib, from the smallest.

Each run has one thread, and its time to read and convert counts. Below 60 s, a deadline holds
``convert``'s search and learning to a third of the limit, which is about their share of 60 s.
A bound past the published point is a fault. Every third family in alphabetical order is set aside.
"""

import csv
import multiprocessing
import re
import sys
import tempfile
import time
import zlib
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import click
import numpy as np

import qplib2milp
from qplib2milp.detect.convexity import convex_parts
from qplib2milp.support import budget, highs
from qplib2milp.verification.check import evaluate, tidy
from tests.benchmarks.saved import results_option
from tests.support import DATA

PRESETS = ["nmdt", "d-nmdt", "hybs", "piecewise"]
WAYS = {
    "bounds": ["learned", *PRESETS],
    "boxqp": ["learned", "scip"],
    "closing": ["scip", "solve"],
    "convex": ["scip", "solve", "default"],
    "sweep": ["learned"],
}
LARGEST = 40_000  # bytes of a file of the sample
TWICE = "pooling_|waste|water|blend|crude"  # families that give the sample two files


def manifest(folder):
    with open(DATA / folder / "manifest.csv", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            family = re.match(r"ex\d+_\d+|\D*", Path(row["path"]).stem)[0].rstrip("_")
            if row["best_known"] and row["path"].startswith(("minlplib", "boxqp")):
                yield {"family": family, "group": ""} | row | {"path": f"{folder}/{row['path']}"}


def needs_a_grid(path):
    """Whether it is quadratic, with a product of continuous variables in no convex part."""
    problem = qplib2milp.read(DATA / path)
    _, left, right, _ = problem.quadratic
    needs = ~problem.integer[left] & ~problem.integer[right]
    if problem.extras:
        return False
    for part in convex_parts(problem):
        needs[part.entries] = False
    return bool(needs.any())


def sample(rows, saved):
    """Of each family the first such file by a hash of its path."""
    families = defaultdict(list)
    for row in sorted(rows, key=lambda row: zlib.crc32(row["path"].encode())):
        path, own = row["path"], families[row["family"]]
        wanted = row["group"] != "convex" and not row.get("functions")
        wanted &= len(own) < 1 + bool(re.match(TWICE, row["family"]))
        wanted &= (DATA / path).stat().st_size <= LARGEST * (1 if path.endswith("gz") else 5)
        if wanted and abs(float(row["best_known"])) > 1e-4:
            own += [row] * saved.run(("sampled", path), needs_a_grid, path)
    return [row for family in sorted(families) for row in families[family]]


def files(table, saved):
    rows = list(manifest("library"))
    if table in ("bounds", "closing"):
        rows = sample([*rows, *manifest("corpus")], saved)
    elif table == "sweep":
        import_module("qplib2milp.search.learned")  # once, since no time is compared
        rows = [row for row in rows if "minlplib" in row["path"]]
        rows.sort(key=lambda row: (DATA / row["path"]).stat().st_size)
    else:
        rows = [row for row in rows if row["group"] == {"boxqp": "dense"}.get(table, table)]
    aside = sorted({row["family"] for row in rows})[2::3]
    return [row | {"part": "aside" if row["family"] in aside else "tuned"} for row in rows]


def by_scip(path, deadline, target):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        qplib2milp.export(path, f"{folder}/m.nl")
        model.readProblem(f"{folder}/m.nl")
    model.setParams({"limits/time": max(deadline - time.monotonic(), 0), "limits/gap": target})
    model.optimize()
    return {"bound": model.getDualbound(), "closed": model.getStatus() in ("optimal", "gaplimit")}


def by_solve(path, deadline, target):
    left = deadline - time.monotonic()
    result = qplib2milp.solve(path, solver="highs", time_limit=left, threads=1, target_gap=target)
    closed = result.status == "optimal"
    return {"bound": result.bound, "objective": result.objective, "closed": closed}


def by_milp(path, deadline, model, known):
    """The default MILP stops within 1% of the known value, and a relaxation within 0.001%."""
    began, problem = time.monotonic(), qplib2milp.read(path)
    share = (deadline - began) / 3 if deadline - began < 59 else None
    with budget.Budget().share(seconds=(model == "learned" and share) or np.inf).use():
        search = None if model else share
        made = qplib2milp.convert(problem, model=model, time_limit=search)._reformulation
    milp, found = made.milp, {"converted": round(time.monotonic() - began, 2)}
    parts = (milp.lower, milp.upper), (milp.lhs, milp.rhs), milp.matrix, milp.integer
    scale, left = milp.sign * made.chain.factor, max(deadline - time.monotonic(), 0.05)
    solver = highs.load(milp.sign * milp.cost, *parts, time_limit=left, threads=1, mip_rel_gap=1e-5)
    if model is None:
        solver.setOptionValue("objective_target", scale * known + 0.0099 * abs(scale * known))
        if (start := made.anchor_start) is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    status, info = highs.run(solver), solver.getInfo()
    if model is None:
        if info.primal_solution_status == 2:
            x = made.chain.back(np.array(solver.getSolution().col_value))
            point = evaluate(problem, tidy(problem, x))
            found["objective"] = point.objective if point.violation <= 1e-6 else None
    elif status == "Infeasible":
        found["bound"] = np.inf * milp.sign
    elif milp.integer.any() and status in ("Optimal", "TimeLimit"):
        found["bound"] = info.mip_dual_bound / scale
    elif status == "Optimal":
        found["bound"] = info.objective_function_value / scale
    return found | {"status": status, "binaries": int(milp.binaries)}


def child(row, way, seconds, pipe):
    began, path = time.monotonic(), DATA / row["path"]
    try:
        if way in ("scip", "solve"):
            target = 1e-3 if row["group"] == "convex" else 1e-4
            found = (by_scip if way == "scip" else by_solve)(path, began + seconds, target)
        else:
            model = None if way == "default" else way
            found = by_milp(path, began + seconds, model, float(row["best_known"]))
    except qplib2milp.Error as error:
        found = {"refused": error.cause[:100]}
    pipe.send(found | {"seconds": round(time.monotonic() - began, 2)})


def measure(row, way, seconds):
    """A run that is 2 s late gives nothing."""
    forks = multiprocessing.get_context("fork")
    ours, theirs = forks.Pipe(duplex=False)
    process = forks.Process(target=child, args=(row, way, seconds, theirs))
    process.start()
    process.join(seconds + 2)
    process.kill()
    return ours.recv() if ours.poll() else {"exit": process.exitcode}


def gap(row, way, run):
    """From the published point, and negative for a bound that cuts it off."""
    known, sign = float(row["best_known"]), 1 if row["sense"] == "min" else -1
    if (value := run.get("objective" if way == "default" else "bound")) is None:
        return np.inf
    return sign * (known - value) / max(abs(known), 1e-2) * (-1 if way == "default" else 1)


def summary(table, gaps, closed):
    """Both have a line for each file and a column for each way."""
    for way, own, shut in zip(WAYS[table], gaps.T, closed.T, strict=True):
        best = (np.isfinite(own) & (own <= gaps.min(axis=1) + 1e-4)).sum()
        if way == "default":
            yield f"{way} is within 1% on {(own <= 0.01).sum()}"
        elif "solve" in WAYS[table]:
            yield f"{way} closes {(shut & closed[:, 0]).sum()}"
        else:
            alone = (own + 1e-6 < np.sort(gaps, axis=1)[:, :2].max(axis=1)).sum()
            yield f"{way} is best on {best}, alone on {alone}, mean gap {own.clip(0, 1).mean():.2%}"


@click.command()
@click.argument("table", type=click.Choice(list(WAYS)))
@click.option("--only", default="", help="A regular expression for the path, or aside or tuned.")
@click.option("--ways", default="", help="Run only these, with commas between them.")
@click.option("--seconds", default=60.0, help="For each run.")
@results_option("learned")
def main(table, only, ways, seconds, saved):
    import_module("highspy")
    parts, faults = defaultdict(list), []
    for row in files(table, saved):
        if not re.search(only, f"{row['path']} {row['part']}"):
            continue
        runs = {}
        for way in WAYS[table]:
            needless = way == "solve" and not runs["scip"].get("closed")
            skip = needless or (ways and way not in ways.split(","))
            key = row["path"], way, seconds
            runs[way] = {} if skip else saved.run(key, measure, row, way, seconds)
        gaps = {way: gap(row, way, run) for way, run in runs.items()}
        click.echo(f"{row['path']:55}" + "".join(f"{each:12.4%}" for each in gaps.values()))
        faults += [f"{row['path']} {w}" for w in ("learned", "solve") if gaps.get(w, 0) < -1e-5]
        for part in (row["part"], "all"):
            parts[part].append([[*gaps.values()], [r.get("closed", 0) for r in runs.values()]])
    for part, lines in sorted(parts.items()):
        gaps, closed = np.array(lines, dtype=float).swapaxes(0, 1)
        click.echo(f"{part}, {len(lines)} files: " + "; ".join(summary(table, gaps, closed > 0)))
    if faults:
        sys.exit(f"a bound cuts off a published point: {', '.join(faults)}")


if __name__ == "__main__":
    main()
