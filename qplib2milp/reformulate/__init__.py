"""Structure → Milp: puts factors on a grid, linearizes their products and adds cuts."""

from qplib2milp.reformulate.numerics import SOLVE_SCALES
from qplib2milp.reformulate.recipe import PRESETS, check_options
from qplib2milp.reformulate.reformulation import Reformulation, reformulate

__all__ = ["PRESETS", "SOLVE_SCALES", "Reformulation", "check_options", "reformulate"]
