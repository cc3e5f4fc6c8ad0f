"""SCIP's processor time to a gap of 0.01% on exported pooling files, plain and strengthened.

    python -m tests.benchmarks.strengthen [--every 3]

The large spp and randstd networks are left out. Of the families adhya, bental, foulds, gpp,
haverly, QPLIB, random Haverly and rt2, every third was set aside while tuning.
"""

import tempfile
import time
from pathlib import Path

import click
import pyscipopt

from qplib2milp import export, read
from tests.benchmarks.paper import table
from tests.benchmarks.saved import results_option
from tests.benchmarks.timing import SHIFT, means, speed_up
from tests.support import DATA

CLASSES = {
    "MINLPLib": ["minlplib/pooling_[!f]*"],
    "Alfaki and Haugland": ["alfaki/[A-EG-Z]*", "alfaki/gpp*"],
    "random Haverly": ["random_haverly/*"],
    "Foulds, set aside": ["minlplib/pooling_foulds*", "alfaki/Foulds*"],
    "QPLIB, set aside": [f"qplib_gms/QPLIB_{number}.gms" for number in (6287, 6310, 6311)],
}


def measure(problem, strengthen, limit, path):
    """SCIP's seconds, the export's, and the optimum if SCIP proved one."""
    started = time.process_time()
    export(problem, path, strengthen=strengthen)
    exported = time.process_time()
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"timing/clocktype": 1, "limits/time": limit, "limits/gap": 1e-4})
    model.optimize()
    closed = model.getStatus() in ("optimal", "gaplimit")
    return time.process_time() - exported, exported - started, model.getObjVal() if closed else None


def least(seconds):
    return f"{min((plain + SHIFT) / (strong + SHIFT) for plain, strong in seconds):.2f}"


@click.command(help=__doc__)
@click.option("--time-limit", default=60.0)
@click.option(
    "--every", default=1, help="Take one file in this many, of the random Haverly networks."
)
@results_option("strengthen")
def main(time_limit, every, saved):
    found = {label: [] for label in CLASSES}
    with tempfile.TemporaryDirectory() as folder:
        for label, patterns in CLASSES.items():
            files = sorted(file for each in patterns for file in (DATA / "corpus").glob(each))
            for file in files[:: every if len(files) > 30 else 1]:
                problem, path = read(file), Path(folder, "m.lp")
                runs = [
                    saved.run((file.name, s, time_limit), measure, problem, s, time_limit, path)
                    for s in (False, True)
                ]
                (*_, plain), (*_, strong) = runs
                if None not in (plain, strong) and abs(plain - strong) > 2e-4 * abs(plain):
                    raise click.ClickException(f"{file.name}: the optima differ")
                found[label].append(runs)
    found["all"] = [runs for each in found.values() for runs in each]
    heads = "plain, s", "strengthened, s", "speed-up", "least", "with the export", "least"
    lines = [("files", "count", *heads, "closed")]
    for label, pairs in found.items():
        alone, whole = ([[sum(run[:k]) for run in pair] for pair in pairs] for k in (1, 2))
        ratios = [text for each in (alone, whole) for text in (speed_up(each, 0, 1), least(each))]
        closed = ", ".join(str(sum(pair[i][2] is not None for pair in pairs)) for i in (0, 1))
        lines.append((label, len(pairs), *means(alone), *ratios, closed))
    click.echo(table(*lines))


if __name__ == "__main__":
    main()
