"""The processor time of solve to a gap of 0.01%: sb-ft, tight without a start, and the default.

    python -m tests.benchmarks.tight [--solver scip]

The default's time includes its search, and its optimum must be no worse than that of sb-ft.
tight and its search were tuned on generator seeds from 100 up, so these start at 1. Even seeds have
supply limits.
"""

from math import inf

import click

from qplib2milp import read, solve
from qplib2milp.formats.network.lowering import lower_network
from qplib2milp.model.problem import Origin
from qplib2milp.study.generate import random_network
from tests.benchmarks.paper import table
from tests.benchmarks.saved import results_option
from tests.benchmarks.timing import means, processor_time, speed_up
from tests.support import DATA

VARIANTS = (
    {"model": "sb-ft"},
    {"model": "tight", "start": "none"},
    {"model": "tight", "anchor": "auto"},
)
HARD = 5  # seconds of sb-ft
CORPUS = (
    *(f"network_json/{name}.json" for name in ("adhya1", "adhya2", "adhya4", "foulds2", "rt2")),
    "random_haverly/haverly_10_addedges_10_attr_0_1.dat",
    "qplib_gms/QPLIB_6310.gms",
    "alfaki/gppA1.gms",
)


def generated(seed, **sizes):
    sizes |= {"properties": 1 + seed // 2 % 4, "supply_limits": seed % 2 == 0}
    return lower_network(random_network(seed, **sizes), Origin())


def measure(problem, **options):
    """Each variant's seconds and whether it was stopped; and whether the default is worse."""
    seconds, results = [], []
    for variant in VARIANTS:
        started = processor_time()
        results.append(solve(problem, formulation="sb", threads=1, **variant, **options))
        seconds.append(processor_time() - started)
    stopped = [result.status not in ("optimal", "grid_optimal") for result in results]
    optima = [result.objective for result in results]
    paper, plain, default = (problem.sign * (inf if x is None else x) for x in optima)
    if not any(stopped[:2]) and abs(paper - plain) > 2e-4 * abs(paper) + 1e-6:
        raise click.ClickException(f"{problem.name}: the optima differ: {optima}")
    return seconds, stopped, default > paper + 2e-4 * abs(paper)


@click.command(help=__doc__)
@click.option("--solver", default="highs")
@click.option("--instances", default=20)
@click.option("--published/--no-published", default=True)
@click.option("--pools", default=3)
@click.option("--time-limit", default=120.0)
@click.option("-n", "bits", multiple=True, default=(4, 5))
@results_option("tight")
def main(instances, published, pools, bits, saved, **options):
    sizes = {"streams": 8, "pools": pools, "products": 4}
    classes = {"generated": [generated(seed + 1, **sizes) for seed in range(instances)]}
    if published:
        classes["published"] = [read(DATA / "corpus" / path) for path in CORPUS]
    heads = "sb-ft, s", "tight, s", "default, s", "tight's speed-up", "the default's"
    lines = [("n", "instances", *heads, "time-outs", "default worse")]
    for n in bits:
        for label, problems in classes.items():
            key = n, options["solver"], options["time_limit"]
            runs = [saved.run((p.name, *key), measure, p, n=n, **options) for p in problems]
            hard = [run for run in runs if run[0][0] >= HARD]
            for title, some in ((label, runs), ("of those, hard", hard))[: 1 + bool(hard)]:
                seconds, stopped, worse = zip(*some, strict=True)
                ratios = (speed_up(seconds, 0, variant) for variant in (1, 2))
                late = ", ".join(str(sum(each)) for each in zip(*stopped, strict=True))
                lines.append(
                    (n, f"{len(some)} {title}", *means(seconds), *ratios, late, sum(worse))
                )
    click.echo(table(*lines))


if __name__ == "__main__":
    main()
