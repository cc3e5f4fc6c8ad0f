"""GAMS's operators and functions on numbers. Each may raise ArithmeticError or ValueError."""

import math
import operator
from collections.abc import Callable


def multiply(a: float, b: float) -> float:
    """Zero times anything is zero, INF too."""
    return a * b if a and b else 0.0


def _round(x: float, digits: float = 0.0) -> float:
    """Halves go away from zero."""
    if not math.isfinite(x):
        return x
    scale = 10.0 ** int(digits)
    return math.copysign(math.floor(abs(x) * scale + 0.5), x) / scale


def _whole(function: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: float(function(x)) if math.isfinite(x) else x


def _extreme(function: Callable[[tuple[float, ...]], float]) -> Callable[..., float]:
    return lambda *values: math.nan if any(map(math.isnan, values)) else function(values)


def _equal(a: float, b: float) -> bool:
    return a == b or (math.isnan(a) and math.isnan(b))


def _ordered(compare: Callable[[float, float], bool]) -> Callable[[float, float], float]:
    return lambda a, b: math.nan if math.isnan(a) or math.isnan(b) else float(compare(a, b))


_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "*": multiply,
    "/": operator.truediv,
    "**": math.pow,
    "= == eq": lambda a, b: float(_equal(a, b)),
    "<> ne": lambda a, b: float(not _equal(a, b)),
    "< lt": _ordered(operator.lt),
    "<= le": _ordered(operator.le),
    "> gt": _ordered(operator.gt),
    ">= ge": _ordered(operator.ge),
    "and": lambda a, b: float(bool(a) and bool(b)),
    "or": lambda a, b: float(bool(a) or bool(b)),
    "xor": lambda a, b: float(bool(a) != bool(b)),
    "-> imp": lambda a, b: float(not a or bool(b)),
    "<=> eqv": lambda a, b: float(bool(a) == bool(b)),
}
OPERATORS = {name: function for names, function in _OPERATORS.items() for name in names.split()}

POWERS = ("power", "rpower", "vcpower", "cvpower")

FUNCTIONS: dict[str, tuple[Callable[..., float], int, float]] = {
    # name: the function, and its least and greatest number of arguments
    "abs": (abs, 1, 1),
    "arccos": (math.acos, 1, 1),
    "arcsin": (math.asin, 1, 1),
    "arctan": (math.atan, 1, 1),
    "arctan2": (math.atan2, 2, 2),
    "ceil": (_whole(math.ceil), 1, 1),
    "cos": (math.cos, 1, 1),
    "cosh": (math.cosh, 1, 1),
    "div": (operator.truediv, 2, 2),
    "edist": (math.hypot, 1, math.inf),
    "errorf": (lambda x: 0.5 * math.erfc(-x / math.sqrt(2)), 1, 1),
    "exp": (math.exp, 1, 1),
    "fact": (lambda n: float(round(math.gamma(n + 1))), 1, 1),
    "floor": (_whole(math.floor), 1, 1),
    "frac": (lambda x: math.modf(x)[0], 1, 1),
    "log": (math.log, 1, 1),
    "log10": (math.log10, 1, 1),
    "log2": (math.log2, 1, 1),
    "max": (_extreme(max), 1, math.inf),
    "min": (_extreme(min), 1, math.inf),
    "mod": (math.fmod, 2, 2),
    "pi": (lambda: math.pi, 0, 0),
    "round": (_round, 1, 2),
    "sign": (lambda x: math.copysign(1.0, x) if abs(x) > 0 else x, 1, 1),
    "sin": (math.sin, 1, 1),
    "sinh": (math.sinh, 1, 1),
    "sqr": (lambda x: x * x, 1, 1),
    "sqrt": (math.sqrt, 1, 1),
    "tan": (math.tan, 1, 1),
    "tanh": (math.tanh, 1, 1),
    "trunc": (_whole(math.trunc), 1, 1),
    **dict.fromkeys(POWERS, (math.pow, 2, 2)),
}

REDUCTIONS: dict[str, tuple[Callable[[float, float], float], float]] = {
    # name: how two values combine, and the value over nothing
    "sum": (operator.add, 0.0),
    "prod": (multiply, 1.0),
    "smin": (_extreme(min), math.inf),
    "smax": (_extreme(max), -math.inf),
    "sand": (OPERATORS["and"], 1.0),
    "sor": (OPERATORS["or"], 0.0),
}

_UNCOMPUTED = """
    beta betareg binomial centropy div0 entropy execerror execseed gamma gammareg gday gdow ghour
    gleap gmillisec gminute gmonth gsecond gyear heapsize jdate jnow jstart jtime logbeta loggamma
    logit mapval ncpcm ncpf normal numcores poly randbinomial randlinear randtriangle sigmoid
    signpower sleep slexp sllog10 slrec sqexp sqlog10 sqrec timeclose timecomp timeelapsed timeexec
    timestart uniform uniformint errorlevel
"""
UNCOMPUTED = frozenset(_UNCOMPUTED.split())
"""GAMS has these too. Random numbers, clocks and the like may go into starts and reports."""
