"""The point of solve --polish --time-limit 60 on large instances, beside SCIP's in the same time.

python -m tests.benchmarks.points
"""

import csv
import json
import re
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support import DATA, program, run

SECONDS = 60
GROUPS = {
    "A and QPLIB": "alfaki/sppA0 alfaki/sppA9 qplib_gms/QPLIB_6287 qplib_gms/QPLIB_6311",
    "B and C": "alfaki/sppB0 alfaki/sppB2 alfaki/sppC0 alfaki/sppC1",
}


def ours(path):
    began = time.perf_counter()
    done = run("solve", path, "--polish", "--time-limit", SECONDS, "--json")
    return abs(json.loads(done.stdout)["objective"]), time.perf_counter() - began


def scip(path):
    """On the nonlinear problem as we export it. SCIP uses one core, so two run at a time."""
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.lp")
        run("export", path, "-o", model)
        steps = f"read {model}", f"set limits time {SECONDS}", "optimize", "quit"
        command = [program("scip"), *(word for step in steps for word in ("-c", step))]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    value = abs(float(re.search(r"Primal Bound\s*: (\S+)", log)[1]))
    return value if value < 1e20 else 0.0


def main():
    with open(DATA / "corpus/manifest.csv", encoding="utf-8") as file:
        known = {row["path"]: row["best_known"] for row in csv.DictReader(file)}
    print(
        "| instance | best known | ours | short by | seconds | SCIP | short by |\n|" + " --- |" * 7
    )
    for group, names in GROUPS.items():
        paths, gaps = [f"{name}.gms" for name in names.split()], []
        with ThreadPoolExecutor(2) as threads:
            peers = list(threads.map(scip, [DATA / "corpus" / path for path in paths]))
        for path, peer in zip(paths, peers, strict=True):
            best, (value, seconds) = abs(float(known[path])), ours(DATA / "corpus" / path)
            gaps.append((1 - value / best, 1 - peer / best))
            print(
                f"| {Path(path).stem} | {best:,.1f} | {value:,.1f} | {gaps[-1][0]:.2%} "
                f"| {seconds:.0f} | {peer:,.1f} | {gaps[-1][1]:.2%} |",
                flush=True,
            )
        means = [sum(column) / len(column) for column in zip(*gaps, strict=True)]
        print("| mean of {} | | | {:.2%} | | | {:.2%} |".format(group, *means))


if __name__ == "__main__":
    main()
