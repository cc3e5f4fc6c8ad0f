"""The diff of two files of a million nonzeros, against the time HiGHS takes to read both.

Then its peak memory on files of 2.8 million nonzeros, against that of the convert that wrote one.

python -m tests.benchmarks.diff
"""

import tempfile
import time
from pathlib import Path

import highspy

from qplib2milp.comparison import diff_files
from qplib2milp.formats.read import read_problem
from qplib2milp.formats.write import write_milp
from qplib2milp.model.options import ModelOptions
from qplib2milp.reformulate import make_plan, prepare, reformulate
from qplib2milp.testing import ATOL, RTOL
from tests.benchmarks.conversion import NETWORK, OURS, measured


def highs_reads(paths):
    start = time.process_time()
    for path in paths:
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return time.process_time() - start


def write_models(folder):
    prepared = prepare(read_problem(NETWORK))
    for model in ("sb-ft", "sb-t"):
        milp = reformulate(prepared, make_plan(ModelOptions(model=model, n=5))).milp
        print(f"{model}: {len(milp.rows):,} rows, {len(milp.matrix.row):,} nonzeros")
        for suffix in ("mps", "lp"):
            write_milp(milp, folder / f"{model}.{suffix}")


def memory(folder):
    for suffix in ("mps", "lp"):
        paths = [folder / f"{model}.{suffix}" for model in ("sb-t", "sb-ft")]
        for path in paths:
            options = ["--model", path.stem, "-n", 20, "-o", path]
            _, writing = measured(*OURS, NETWORK, *options, repeats=1)
        _, peak = measured("-m", "qplib2milp", "diff", *paths, "--ignore", "rounding", repeats=1)
        print(f"{suffix}: diff {peak:.0f} MB, convert {writing:.0f} MB, ratio {peak / writing:.2f}")


def main():
    with tempfile.TemporaryDirectory() as folder:  # first, since a child's peak includes ours
        memory(Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        write_models(Path(folder))
        for names in (
            ("sb-t.mps", "sb-ft.mps"),
            ("sb-t.lp", "sb-ft.lp"),
            ("sb-ft.mps", "sb-ft.lp"),
        ):
            paths = [Path(folder, name) for name in names]
            start = time.process_time()
            verdict = diff_files(*paths, rtol=RTOL, atol=ATOL).text().splitlines()[0]
            ours, theirs = time.process_time() - start, highs_reads(paths)
            print(
                f"{' '.join(names):20} diff {ours:.2f} s, HiGHS {theirs:.2f} s, "
                f"ratio {ours / theirs:.2f} (target: at most 1.5); {verdict}"
            )


if __name__ == "__main__":
    main()
