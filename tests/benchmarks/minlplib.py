"""How much of MINLPLib converts, each file within 60 s of processor time and 4 GB.

    python -m tests.benchmarks.minlplib [--search-every K]

The default falls back on tight, so with K > 1 it is run only where tight is refused or takes over
8 s, and on every Kth of the other files. An anchor that beats the published bound is a fault.
"""

import time
from collections import Counter

import click

import qplib2milp
from tests.benchmarks.library import capped, files
from tests.benchmarks.saved import results_option


def converted(row, options):
    made = qplib2milp.convert(row["file"], **options)
    yield {"seconds": round(time.process_time(), 1), "anchor": made.anchor_objective}


def verdicts(row, found):
    sign, anchor = 1 if row["sense"] == "min" else -1, found.get("anchor")

    def beyond(key, share):
        value = float(row[key] or "nan")
        return sign * (anchor - value) / max(abs(value), 1e-2) < share

    yield "converts" if "seconds" in found else "refused" if "refused" in found else "over a cap"
    if anchor is not None:
        yield "anchored"
        yield from ["anchor within 1%"] * beyond("best_known", 0.01)
        yield from [f"FAULT: {row['name']} beats the bound"] * beyond("best_bound", -1e-4)


@click.command(help=__doc__)
@click.option("--search-every", default=1)
@click.option("--only", default="", help="A pattern for the names.")
@results_option("minlplib")
def main(search_every, only, saved):
    counts = {"tuned on": Counter(), "set aside": Counter()}
    for k, row in enumerate(files(lambda row: row["path"].startswith("minlplib"), only)):
        found, said = {}, ["files"]
        if k % search_every:
            tight = {"model": "tight"}
            found = saved.run((row["name"], "tight"), capped, converted, row, tight, seconds=8)
        if "seconds" not in found:
            found = saved.run((row["name"], "default"), capped, converted, row, {}, seconds=60)
            said.append("searched")
        counts[row["part"]].update([*said, *verdicts(row, found)])
    for part, count in counts.items():
        click.echo(f"{part}: {dict(count)}")


if __name__ == "__main__":
    main()
