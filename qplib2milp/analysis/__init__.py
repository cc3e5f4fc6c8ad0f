"""Finds products, pools and bounds in a problem, from its rows alone and never from names."""

from qplib2milp.analysis.analyze import analyze
from qplib2milp.analysis.bounds import Assumed
from qplib2milp.analysis.cover import vertex_cover
from qplib2milp.analysis.dominance import dominated_streams
from qplib2milp.analysis.envelope_ranges import envelope_ranges
from qplib2milp.analysis.equal_sums import EqualSums
from qplib2milp.analysis.faint import faint_numbers
from qplib2milp.analysis.freedom import better_cover, crowded_rows
from qplib2milp.analysis.missing import listed_ends, thinned
from qplib2milp.analysis.overflow import overflow_error
from qplib2milp.analysis.placeholders import LEAST_PLACEHOLDER, guessed_caps
from qplib2milp.analysis.propagate import propagate
from qplib2milp.analysis.ranges import proved_ranges
from qplib2milp.analysis.regroup import use_outflows
from qplib2milp.analysis.rounding import round_up
from qplib2milp.analysis.select import named_factors, select

__all__ = [
    "LEAST_PLACEHOLDER",
    "Assumed",
    "EqualSums",
    "analyze",
    "better_cover",
    "crowded_rows",
    "dominated_streams",
    "envelope_ranges",
    "faint_numbers",
    "guessed_caps",
    "listed_ends",
    "named_factors",
    "overflow_error",
    "propagate",
    "proved_ranges",
    "round_up",
    "select",
    "thinned",
    "use_outflows",
    "vertex_cover",
]
