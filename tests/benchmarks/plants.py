"""What HiGHS makes of the default MILP of each plant in the library, with its start and without.

    python -m tests.benchmarks.plants [--seconds S] [--only PATTERN]

A run stops once it is within its target of the manifest's value. Where there is none, the best
of these runs and of a minute of solve counts. Every third family was set aside before any tuning,
and is reported apart.
"""

import tempfile
import time
from math import inf
from pathlib import Path

import click
import highspy

import qplib2milp
from tests.benchmarks.library import capped, files
from tests.benchmarks.saved import results_option

TARGETS = {"anchor": 0.01, "start": 0.01, "alone": 0.05}


def highs(problem, paths, seconds, enough):
    """The checked objective. The limit is on processor time, and ``enough`` is a MILP's value."""
    solver, began = highspy.Highs(), time.process_time()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("objective_target", enough)
    solver.readModel(paths[0])
    for start in paths[1:]:
        solver.readSolution(start, 0)
    solver.cbMipInterrupt.subscribe(lambda e: e.interrupt(time.process_time() - began > seconds))
    solver.run()
    solver.resetGlobalScheduler(True)
    if solver.getInfo().primal_solution_status != 2:
        return None
    solver.writeSolution(solution := str(Path(paths[0]).with_suffix(".sol")), 0)
    found = qplib2milp.verify(problem, solution, milp=paths[0])
    return found.objective if found.feasible else None


def measure(row, seconds):
    problem = qplib2milp.read(row["file"])
    with tempfile.TemporaryDirectory() as folder:
        made = qplib2milp.convert(problem, Path(folder, "m.mps"))
        yield {"seconds": round(time.process_time(), 1), "anchor": made.anchor_objective}
        known = float(row["best_known"]) if row["best_known"] else made.anchor_objective

        def run(key, paths):
            cost = -inf if known is None else problem.sign * known + TARGETS[key] * abs(known)
            return highs(problem, paths, seconds, cost * made._reformulation.chain.factor)

        yield {"alone": (alone := run("alone", made.files[:1]))}
        yield {"start": run("start", made.files) if made.files[1:] else alone}


def solved(row):
    yield {"solve": qplib2milp.solve(row["file"], solver="highs", time_limit=60).objective}


def shortfalls(row, found):
    """Each run's, which is infinite without a point."""
    sign = 1 if row["sense"] == "min" else -1
    costs = {k: inf if found.get(k) is None else sign * found[k] for k in (*TARGETS, "solve")}
    best = sign * float(row["best_known"]) if row["best_known"] else min(costs.values())
    return {k: inf if c == inf else (c - best) / max(abs(best), 1e-9) for k, c in costs.items()}


def summary(title, runs):
    took = [found["seconds"] for _, found in runs if "seconds" in found]
    gaps = [shortfalls(*run) for run in runs]
    click.echo(f"{title}: {len(took)} of {len(runs)} convert, in at most {max(took, default=0)} s")
    for key, most in TARGETS.items():
        some, near = (sum(each[key] < limit for each in gaps) for limit in (inf, most + 1e-9))
        click.echo(f"  {key}: a point on {some}, within {most:.0%} on {near}")
    short = [each for each in gaps if 0.01 <= each["anchor"] < inf]
    better = sum(each["start"] < each["anchor"] - 1e-4 for each in short)
    click.echo(f"  of {len(short)} anchors over 1% short, HiGHS improves on {better}")


@click.command(help=__doc__)
@click.option("--seconds", default=60)
@click.option("--only", default="", help="A pattern for the names.")
@results_option("plants")
def main(seconds, only, saved):
    runs = []
    for row in files(lambda row: row["group"] == "plant" and not row["functions"], only):
        name, cap = row["name"], 90 + 3 * seconds
        found = saved.run((name, seconds), capped, measure, row, seconds, seconds=cap)
        if not row["best_known"]:
            found = found | saved.run((name, "solve"), capped, solved, row, seconds=300)
        runs.append((row, found))
    for part in ("tuned on", "set aside"):
        summary(part, [run for run in runs if run[0]["part"] == part])


if __name__ == "__main__":
    main()
