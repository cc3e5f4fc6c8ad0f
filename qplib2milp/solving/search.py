"""Looks for good points while a MILP is being solved."""

from qplib2milp.model.options import ModelOptions
from qplib2milp.reformulate import Reformulation
from qplib2milp.solving.run import Run


def search_beside(
    run: Run, options: ModelOptions, reformulation: Reformulation, seconds: float
) -> None:
    if point := run.restrict(reformulation, 0.9 * seconds):
        run.polish(point)
