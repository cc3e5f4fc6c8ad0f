"""The program of a worker process: pickled jobs on standard input, replies on standard output.

A job is ``(function, argument)``. The replies are ``("started", None)``, a ``("value", v)`` for
each value that the function yields, and ``("end", failure or None)``.
"""

import contextlib
import gc
import os
import pickle
import tempfile
from typing import Any

from qplib2milp.study.jobs.job import Failure


def main(scratch: str) -> None:
    """Temporary files go in the folder ``scratch``, which is removed however a job ends."""
    tempfile.tempdir = scratch
    # Keep both pipes from solvers and libraries, which print and may read.
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)

    def reply(kind: str, content: Any = None) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):  # the parent is gone
        while True:
            job, failure = pickle.load(jobs), None
            try:
                function, argument = pickle.loads(job)
                if not gc.isenabled():  # modules last, so the collector need never look at them
                    gc.freeze()
                    gc.enable()
                reply("started")
                for value in function(argument):
                    reply("value", value)
            except Exception as error:
                failure = Failure.of(error)
            reply("end", failure)
    os._exit(0)
