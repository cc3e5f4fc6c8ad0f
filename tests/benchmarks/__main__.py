"""Runs the named benchmarks, or all but the paper's: python -m tests.benchmarks [NAME...]"""

import subprocess
import sys

NAMES = "conversion writing read_qplib read_gams diff batch target_gap points grids tight"
NAMES += " paper_size strengthen best conflicts marginals plants minlplib"

failed = []
for name in sys.argv[1:] or NAMES.split():
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=False).returncode:
        failed.append(name)
sys.exit(f"failed or missed: {', '.join(failed)}" if failed else 0)
