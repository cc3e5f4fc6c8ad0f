"""Times batch on a library: on one core, on two, and unchanged a second time.

    python -m tests.benchmarks.batch [FOLDER]

Without a folder it takes the test data's models of under 8 kB, repeated to make 400 files.
The targets: two cores are at least 1.9 times as fast as one, and the second run takes under 5% of
the first. The exit status is 1 if one is missed, or if the runs' outputs differ.
"""

import compileall
import csv
import json
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from itertools import cycle
from pathlib import Path

from qplib2milp.formats.read import is_instance
from tests.support import DATA, ROOT, run

FOLDERS = ("alfaki", "ampl", "globallib", "minlplib", "network_json", "qplib")


def small_files(folder):
    files = sorted(file for name in FOLDERS for file in (DATA / "corpus" / name).iterdir())
    small = [file for file in files if is_instance(file) and file.stat().st_size < 8000]
    folder.mkdir()
    for number, file in zip(range(400), cycle(small), strict=False):
        shutil.copyfile(file, folder / f"{number}_{file.name}")
    return folder


def timed(library, folder, jobs):
    """Where the system allows, the whole run is held to as many cores as it has jobs."""
    if held := hasattr(os, "sched_setaffinity") and os.sched_getaffinity(0):
        os.sched_setaffinity(0, sorted(held)[:jobs])
    started = time.perf_counter()
    done = run("batch", library, "-o", folder, "--jobs", jobs, "--model", "tight", "--json")
    seconds = time.perf_counter() - started
    if held:
        os.sched_setaffinity(0, held)
    if done.returncode not in (0, 1):
        sys.exit(done.stderr)
    counts = json.loads(done.stdout)
    outcome = ", ".join(f"{counts[key]} {key}" for key in ("converted", "skipped", "failed"))
    print(f"--jobs {jobs}: {seconds:6.2f} s  {outcome}")
    with open(Path(folder, "manifest.csv"), newline="", encoding="utf-8") as file:
        return seconds, list(csv.DictReader(file))


def main(library=None):
    compileall.compile_dir(ROOT / "qplib2milp", quiet=1)  # as an installation would
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        library = library or small_files(folder / "library")
        start, _ = timed(ROOT / "instances/haverly_p.gms", folder / "0", 1)
        one, alone = timed(library, folder / "1", 1)
        two, together = timed(library, folder / "2", 2)
        again, unchanged = timed(library, folder / "2", 2)
    print(f"{sum(int(row['nonzeros'] or 0) for row in alone):,} nonzeros")
    print("failures:", dict(Counter(row["reason"] for row in alone if row["reason"])))
    print(f"starting, as a batch of one tiny file shows it, is {start / one:.1%} on one core")
    checks = {
        f"two cores are {one / two:.2f} times as fast as one (target 1.9)": one / two >= 1.9,
        f"the second run takes {again / two:.1%} of the first (target 5%)": again / two < 0.05,
        "all three runs list the same hashes": alone == together == unchanged,
    }
    for claim, holds in checks.items():
        print("met:   " if holds else "MISSED:", claim)
    return 0 if all(checks.values()) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
