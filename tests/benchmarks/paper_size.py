"""HiGHS on the written files of networks of the paper's size, until a gap of 0.01% or a time limit.

    python -m tests.benchmarks.paper_size [--model default]

The networks have 15 streams, 5 to 10 pools and 10 products. Times are processor times, and include
the conversion with its search.
"""

import tempfile
import time
from pathlib import Path

import click
import highspy
import numpy as np

from qplib2milp import convert
from tests.benchmarks.paper import table
from tests.benchmarks.saved import results_option
from tests.benchmarks.tight import generated

GAP = 1e-4
MODELS = {
    "default": {},
    "tight": {"model": "tight"},
    "sb-ft": {"model": "sb-ft"},
    "sb": {"model": "sb"},
}


def measure(problem, options, limit, path):
    """The profit, the gap and the seconds."""
    started = time.process_time()
    model, *beside = convert(problem, path, formulation="sb", **options).files
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(model)
    if beside:
        highs.readSolution(beside[0], 0)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", GAP)
    highs.cbMipInterrupt += lambda event: event.interrupt(time.process_time() > started + limit)
    highs.run()
    highs.resetGlobalScheduler(True)
    info = highs.getInfo()
    return -info.objective_function_value, info.mip_gap, time.process_time() - started


@click.command(help=__doc__)
@click.option("--instances", default=20)
@click.option("--time-limit", default=60.0)
@click.option("--model", "models", multiple=True, type=click.Choice(MODELS), default=tuple(MODELS))
@results_option("paper_size")
def main(instances, time_limit, models, saved):
    found = {model: [] for model in models}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, instances + 1):
            problem = generated(seed, streams=15, pools=5 + (seed - 1) // 2 % 6, products=10)
            for model in models:
                job = problem, MODELS[model], time_limit, Path(folder, "m.mps")
                found[model].append(saved.run((problem.name, model, time_limit), measure, *job))
    lines = [("model", "within 1%", "closed", "median gap", "largest gap", "median time, s")]
    for model, runs in found.items():
        _, gaps, seconds = np.transpose(runs)
        reached = (f"{(gaps <= gap).sum()} of {instances}" for gap in (0.01, GAP))
        spread = f"{np.median(gaps):.2%}", f"{gaps.max():.2%}", f"{np.median(seconds):.1f}"
        lines.append((model, *reached, *spread))
    click.echo(table(*lines))


if __name__ == "__main__":
    main()
