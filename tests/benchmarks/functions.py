"""Looks for faults in tight's two MILPs of each file with functions, which HiGHS gets for a moment.

    python -m tests.benchmarks.functions [--seconds S] [--only PATTERN]

Faults are an infeasible point, one past the published bound, and a bound past the published point.
"""

import sys
from collections import Counter

import click
import numpy as np

import qplib2milp
from qplib2milp.support import highs
from qplib2milp.verification.check import evaluate, tidy
from tests.benchmarks.library import capped, files
from tests.benchmarks.saved import results_option
from tests.oracle import convert


def by_highs(milp, seconds):
    """Its point, and its bound."""
    parts = (milp.lower, milp.upper), (milp.lhs, milp.rhs), milp.matrix, milp.integer
    model = highs.load(milp.sign * milp.cost, *parts, time_limit=seconds, threads=1)
    status, info = highs.run(model), model.getInfo()
    bound = {"Optimal": info.objective_function_value, "Infeasible": np.inf}.get(status, -np.inf)
    if milp.integer.any() and status != "Infeasible":
        bound = info.mip_dual_bound
    values = model.getSolution().col_value if info.primal_solution_status == 2 else None
    return values, milp.sign * bound


def measure(row, seconds):
    made = convert(problem := qplib2milp.read(row["file"]), model="tight")
    yield {"converts": True}
    if (values := by_highs(made.milp, seconds)[0]) is not None:
        point = evaluate(problem, tidy(problem, made.chain.back(np.array(values))))
        yield {"objective" if point.violation <= 1e-6 else "infeasible": point.objective}
    outer = convert(problem, model="tight", relax=True)
    yield {"bound": by_highs(outer.milp, seconds)[1] / outer.chain.factor}


def faults(row, found):
    sign = 1 if row["sense"] == "min" else -1

    def beyond(a, b):
        return sign * a > sign * b + 1e-4 * max(abs(b), 1e-2)

    known, proved = (float(row[key] or "nan") for key in ("best_known", "best_bound"))
    yield from ["an infeasible point"] * ("infeasible" in found)
    yield from ["a point beats the bound"] * beyond(proved, found.get("objective", np.nan))
    yield from ["a bound cuts off the point"] * beyond(found.get("bound", np.nan), known)


@click.command(help=__doc__)
@click.option("--seconds", default=5.0, help="For each run of HiGHS.")
@click.option("--only", default="", help="A pattern for the names.")
@results_option("functions")
def main(seconds, only, saved):
    counts, wrong = Counter(), []
    for row in files(lambda row: row["functions"], only):
        cap = int(20 + 3 * seconds)
        found = saved.run((row["name"], seconds), capped, measure, row, seconds, seconds=cap)
        counts.update(["files", *found])
        wrong += [f"{row['name']}: {fault}" for fault in faults(row, found)]
    click.echo(dict(counts))
    sys.exit("\n".join(wrong) or 0)


if __name__ == "__main__":
    main()
