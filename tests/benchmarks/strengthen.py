"""SCIP's processor time to a gap of 0.01% on exported pooling files, plain and strengthened.

    python -m tests.benchmarks.strengthen [--every 3]

The large spp and randstd networks are left out.
"""

import tempfile
import time
from pathlib import Path

import click
import pyscipopt

from qplib2milp import export, read
from tests.benchmarks.paper import table
from tests.benchmarks.saved import results_option
from tests.benchmarks.timing import means, speed_up
from tests.support import DATA

CLASSES = {
    "MINLPLib": ["minlplib/pooling_*"],
    "Alfaki and Haugland": ["alfaki/[A-Z]*", "alfaki/gpp*"],
    "random Haverly": ["random_haverly/*"],
    "QPLIB": [f"qplib_gms/QPLIB_{number}.gms" for number in (6287, 6310, 6311)],
}


def measure(problem, strengthen, limit, path):
    """The seconds, the export's included, and the optimum if SCIP proved one."""
    started = time.process_time()
    export(problem, path, strengthen=strengthen)
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"timing/clocktype": 1, "limits/time": limit, "limits/gap": 1e-4})
    model.optimize()
    closed = model.getStatus() in ("optimal", "gaplimit")
    return time.process_time() - started, model.getObjVal() if closed else None


@click.command(help=__doc__)
@click.option("--time-limit", default=60.0)
@click.option("--every", default=1, help="Take one file in this many, in each larger class.")
@results_option("strengthen")
def main(time_limit, every, saved):
    found = {label: [] for label in CLASSES}
    with tempfile.TemporaryDirectory() as folder:
        for label, patterns in CLASSES.items():
            files = sorted(file for each in patterns for file in (DATA / "corpus").glob(each))
            for file in files[:: every if len(files) > 3 else 1]:
                problem, path = read(file), Path(folder, "m.lp")
                runs = [
                    saved.run((file.name, s, time_limit), measure, problem, s, time_limit, path)
                    for s in (False, True)
                ]
                (_, plain), (_, strong) = runs
                if None not in (plain, strong) and abs(plain - strong) > 2e-4 * abs(plain):
                    raise click.ClickException(f"{file.name}: the optima differ")
                found[label].append(runs)
    found["all"] = [runs for each in found.values() for runs in each]
    lines = [("files", "count", "plain, s", "strengthened, s", "speed-up", "closed")]
    for label, pairs in found.items():
        seconds = [[run[0] for run in pair] for pair in pairs]
        closed = ", ".join(str(sum(pair[i][1] is not None for pair in pairs)) for i in (0, 1))
        lines.append((label, len(pairs), *means(seconds), speed_up(seconds, 0, 1), closed))
    click.echo(table(*lines))


if __name__ == "__main__":
    main()
