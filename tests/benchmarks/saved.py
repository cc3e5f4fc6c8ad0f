"""The runs of a long benchmark, each saved as it ends, so that a later call goes on from there."""

import json
from pathlib import Path

import click


def results_option(name):
    return click.option(
        "--results",
        "saved",
        default=f"out/{name}.jsonl",
        metavar="FILE",
        callback=lambda _context, _option, path: Saved(Path(path)),
        help="Where the runs are kept. Delete it to measure anew.",
    )


class Saved:
    def __init__(self, path):
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        self._runs = {
            tuple(key): run for key, run in map(json.loads, path.read_bytes().splitlines())
        }

    def run(self, key, measure, /, *arguments, **options):
        """What ``measure`` returns, now or when it was called for that key."""
        if key not in self._runs:
            self._runs[key] = measure(*arguments, **options)
            with self._path.open("a", encoding="utf-8") as file:
                print(json.dumps([key, self._runs[key]]), file=file)
            click.echo(f"{key}: {self._runs[key]}"[:200], err=True)
        return self._runs[key]
