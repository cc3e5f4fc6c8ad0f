"""The points of solve on HiGHS alone: python -m tests.benchmarks.points plants|functions|spp

A run stops once it is as near to the best known value as its target asks, unless --whole is given.
SCIP runs, with --scip, only where ours falls short. The primal integral is Berthold's (2013): the
gap to the best known value, at most 1, summed over the seconds of the run. Every third family in
alphabetical order is set aside, and counted apart.
"""

import csv
import multiprocessing
import re
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from math import inf
from pathlib import Path
from unittest import mock

import click

import qplib2milp
from qplib2milp.search.effort import efforts
from qplib2milp.search.session import Session
from tests.benchmarks.saved import results_option
from tests.support import DATA

TARGETS = {"plants": 1e-2, "functions": 1e-3, "spp": 3e-3}


def files(group):
    folder = DATA / ("corpus" if group == "spp" else "library")
    with open(folder / "manifest.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    wanted = {
        "plants": lambda row: row["group"] == "plant" and not row["functions"],
        "functions": lambda row: row["functions"],
        "spp": lambda row: re.match("alfaki/spp[BC]", row["path"]),
    }
    rows = list(filter(wanted[group], rows))
    aside = sorted({row.get("family", "") for row in rows})[2::3]
    for row in rows:
        known = float(row["best_known"]) if row["best_known"] else None
        if group == "spp":  # we state a network's cost as a profit
            row["sense"], known = "max", known and -known
        part = "set aside" if row.get("family") in aside else "tuned on"
        yield folder / row["path"], part, 1 if row["sense"] == "min" else -1, known


def shortfall(sign, objective, known):
    return inf if objective is None else sign * (objective - known) / max(abs(known), 1e-4)


def ours(path, sign, known, seconds, enough):
    """The checked objective, and the time and objective of each point."""
    heard, began = Session._heard, time.monotonic()

    def watched(session, point):
        heard(session, point)
        if known is not None and shortfall(sign, session.stated(point.objective), known) < enough:
            session.interrupted = True

    with mock.patch.object(Session, "_heard", watched), efforts() as seen:
        try:
            result = qplib2milp.solve(path, solver="highs", time_limit=seconds)
        except qplib2milp.InputError as error:
            return {"objective": None, "points": [], "seconds": 0, "refused": error.cause}
    took = time.monotonic() - began
    points = [(round(at + took - seen[0].now, 2), value) for at, value in seen[0].points]
    return {"objective": result.objective, "seconds": took, "points": points}


def scip(path, seconds):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        qplib2milp.export(path, f"{folder}/m.nl")
        model.readProblem(f"{folder}/m.nl")
    model.setParam("limits/time", seconds)
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


def apart(job, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
        return process.submit(job, *arguments).result()


def peer_point(path, seconds):
    """SCIP corrupts its memory on some plants, and then has no point."""
    with suppress(BrokenProcessPool):
        return apart(scip, path, seconds)
    return None


def integral(run, sign, known):
    gaps = [1, *(min(max(shortfall(sign, value, known), 0), 1) for _, value in run["points"])]
    times = [0, *(at for at, _ in run["points"]), run["seconds"]]
    return sum(gap * (end - start) for gap, start, end in zip(gaps, times, times[1:], strict=False))


@click.command(help=__doc__)
@click.argument("group", type=click.Choice(TARGETS))
@click.option("--time-limit", "seconds", default=60.0)
@click.option("--only", default="", metavar="REGEX", help="Of 'NAME tuned on' or 'NAME set aside'.")
@click.option("--scip", "peer", is_flag=True)
@click.option("--whole", is_flag=True)
@results_option("points")
def main(group, seconds, only, peer, whole, saved):
    parts, target = {"tuned on": [], "set aside": []}, TARGETS[group]
    print("| instance | short by | first point | last gain | integral | SCIP |\n|" + " --- |" * 6)
    for path, part, sign, known in files(group):
        if not re.search(only, f"{(name := Path(path).name.partition('.')[0])} {part}"):
            continue
        job = ours, path, sign, known, seconds, -inf if whole else target
        run = saved.run((name, seconds, whole), apart, *job)
        found, other = run["objective"], None
        gap = inf if known is None else shortfall(sign, found, known)
        if peer and gap >= target:
            other = saved.run((name, seconds, "scip"), peer_point, path, seconds)
        level = gap < target or (peer and (other is None or shortfall(sign, found, other) < 1e-3))
        area = None if known is None else integral(run, sign, known)
        parts[part].append((found is not None, gap < target, level, area))
        times = [f"{run['points'][k][0]:.1f}" if run["points"] else "" for k in (0, -1)]
        shown = "no point" if found is None else f"({found:.7g})" if known is None else f"{gap:.2%}"
        cells = name, shown, *times, "" if area is None else f"{area:.1f}", other or ""
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    for part, rows in parts.items():
        if areas := [row[3] for row in rows if row[3] is not None]:
            point, near, level = (sum(row[k] for row in rows) for k in range(3))
            print(
                f"{part}: {len(rows)} files, a point on {point}, within {target:.1%} on {near} of "
                f"{len(areas)} with a known value, median integral {statistics.median(areas):.1f}"
                + f", that or as good as SCIP on {level}"
                * peer
            )


if __name__ == "__main__":
    main()
