"""Runs the named benchmarks, or all but the paper's: python -m tests.benchmarks [NAME...]"""

import subprocess
import sys

NAMES = "conversion writing read_qplib read_gams diff batch tight paper_size strengthen plants"
NAMES += " points learned minlplib functions conflicts marginals"
TABLES = {"points": "plants functions spp", "learned": "bounds boxqp closing convex sweep"}

failed = []
for name in sys.argv[1:] or NAMES.split():
    for table in TABLES[name].split() if name in TABLES else [None]:
        command = [f"tests.benchmarks.{name}", *filter(None, [table])]
        print("\n==", *command, flush=True)
        if subprocess.run([sys.executable, "-m", *command], check=False).returncode:
            failed.append(" ".join(command))
sys.exit(f"failed or missed: {', '.join(failed)}" if failed else 0)
