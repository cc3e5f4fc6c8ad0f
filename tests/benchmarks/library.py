"""The files of the library, and how one is measured in a process with caps on time and memory."""

import csv
import multiprocessing
import re
import resource
from pathlib import Path

import qplib2milp
from tests.support import DATA


def files(wanted, only=""):
    """The manifest's rows that are ``wanted``. Every third of their families is set aside."""
    with open(DATA / "library/manifest.csv", encoding="utf-8") as file:
        rows = list(filter(wanted, csv.DictReader(file)))
    aside = sorted({row["family"] for row in rows})[2::3]
    for row in rows:
        row["name"], row["file"] = (
            Path(row["path"]).name.partition(".")[0],
            DATA / "library" / row["path"],
        )
        row["part"] = "set aside" if row["family"] in aside else "tuned on"
    return [row for row in rows if re.fullmatch(only or ".*", row["name"])]


def capped(job, *arguments, seconds, gigabytes=4):
    """The facts that ``job`` yields before it ends, is refused, or reaches a cap."""

    def child():
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_DATA, (gigabytes << 30,) * 2)
        try:
            for facts in job(*arguments):
                theirs.send(facts)
        except qplib2milp.Error as error:
            theirs.send({"refused": str(error)[-200:]})

    forks = multiprocessing.get_context("fork")
    ours, theirs = forks.Pipe(duplex=False)
    (process := forks.Process(target=child)).start()
    process.join()
    found = {"exit": process.exitcode} if process.exitcode else {}
    while ours.poll():
        found |= ours.recv()
    return found
