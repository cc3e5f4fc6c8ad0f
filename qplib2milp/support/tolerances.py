"""What floating point can lose, and how a derived number is moved to the safe side of it."""

from decimal import ROUND_CEILING, Context

import numpy as np

from qplib2milp.support.sparse import Floats, Linear, substitute

ERROR = 1e-15
"""What a short sum may be off by, as a share of the sum of its terms' sizes."""

NEGLIGIBLE = 1e-11
"""An error of this share of a number, or of 1, is far below any solver's tolerance."""

CANCELLED = 1e-13
"""A sum that is this small a share of its terms is 0 but for rounding."""

SLIVER = 1e-4
"""A presolver may take a range of this share of its ends, or of 1, for a single value."""

HUGE = 1e19
"""Solvers take anything larger for infinite."""


def allowance(value: Floats, size: Floats) -> Floats:
    """What to add to a sum of terms of this total size: its error, where large terms cancelled."""
    error = ERROR * size
    return np.where(error > NEGLIGIBLE * np.maximum(abs(value), 1), error, 0)


def round_up(value: float, size: float = 0.0) -> float:
    """To six digits, so that the last bits of an LP's result do not reach the output."""
    if not abs(value) < HUGE:
        return np.inf
    value += float(allowance(np.array(value), np.array(size)))
    nearly = Context(prec=12).create_decimal(
        0 if abs(value) <= min(CANCELLED * size, 1e-12) else value
    )
    return float(Context(prec=6, rounding=ROUND_CEILING).plus(nearly))


def substituted(terms: Linear, definitions: Linear, columns: int) -> Linear:
    """As ``substitute``, without the residue of coefficients that cancel, as 0.1 + 0.2 − 0.3."""
    result = substitute(terms, definitions, columns)
    sizes = [part._replace(value=abs(part.value)) for part in (terms, definitions)]
    largest = CANCELLED * sizes[0].value.max(initial=0) * sizes[1].value.max(initial=1)
    if abs(result.value).min(initial=np.inf) > 100 * largest:
        return result
    size = substitute(sizes[0], sizes[1], columns)
    at = np.searchsorted(size.row * columns + size.column, result.row * columns + result.column)
    return result.take(abs(result.value) > CANCELLED * size.value[at])


BIG_M = 2.0**13
"""From here on, a binary that a solver leaves 1e-5 from 0 or 1 can visibly move a row."""
