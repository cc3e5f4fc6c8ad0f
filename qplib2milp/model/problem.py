"""The model as the user wrote it: sparse arrays for its quadratic part, and extras beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite, nan
from typing import Literal

import numpy as np

from qplib2milp.model.curves import Curves
from qplib2milp.model.evaluation import TermValues
from qplib2milp.model.extras import RESIDUE, Extras, Polynomial, SpecialSet
from qplib2milp.model.index import Index
from qplib2milp.model.network import Network
from qplib2milp.support.errors import CrossedBounds, InputError, Reason
from qplib2milp.support.intervals import ANY, Interval, magnitude, nearest, times, within
from qplib2milp.support.names import legal_names, scaled_name
from qplib2milp.support.sparse import Bools, Floats, Ints, Linear, Quadratic, floats, totals

Sense = Literal["min", "max"]

OBJECTIVE = -1
"""The row of the objective's entries in ``Problem.quadratic``."""

_NOISE = 1e-12


class Directed:
    """A model with a sense."""

    sense: Sense

    @property
    def sign(self) -> int:
        """The objective times this is to be minimised."""
        return 1 if self.sense == "min" else -1


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a problem came from. Lines count from 1, and 0 is unknown."""

    file: str | None = None
    format: str | None = None
    variable_lines: Ints | None = None
    row_lines: Ints | None = None
    included: tuple[str, ...] = ()  # the other files that were read, or tested for
    absent: tuple[str, ...] = ()  # files that would have been, had they existed
    notes: tuple[str, ...] = ()  # warnings and choices that the user should see
    if_unbounded: tuple[str, ...] = ()  # notes to show where the objective has no limit
    levels: Mapping[str, float] = field(default_factory=dict)  # the starting values that it gives

    def variable_error(self, index: int, cause: str, reason: Reason = "malformed") -> InputError:
        return self._error(self.variable_lines, index, cause, reason)

    def row_error(self, index: int, cause: str, reason: Reason = "malformed") -> InputError:
        return self._error(self.row_lines, index, cause, reason)

    def _error(self, lines: Ints | None, index: int, cause: str, reason: Reason) -> InputError:
        line = int(lines[index]) if lines is not None and 0 <= index < len(lines) else 0
        return InputError(cause, self.file, line or None, reason=reason)


@dataclass(frozen=True, eq=False)
class NetworkMap:
    """A network, and where its flows are among a problem's variables.

    ``flows`` has one row for each pair of arc and stream, numbered ``arc * streams + stream``:
    the flow of that stream along that arc.
    """

    network: Network
    flows: Linear

    def arc_flows(self, x: Floats) -> Floats:
        """The flow of each stream (columns) along each arc (rows) at the point x."""
        shape = (len(self.network.arcs), len(self.network.streams))
        return self.flows.times(x, shape[0] * shape[1]).reshape(shape)


@dataclass(frozen=True, eq=False)
class Units:
    """The user's variable j is ``offset[j] + 2^column[j]`` times the rescaled problem's.

    Row i is the user's divided by ``2^row[i]``, and the objective by ``2^row[OBJECTIVE]``.
    For a variable in ``laws``, that sum is its index.
    """

    user: "Problem"
    column: Floats
    offset: Floats
    row: Floats
    laws: Mapping[int, Index] = field(default_factory=dict)

    @property
    def moved(self) -> Bools:
        indexed = np.isin(np.arange(len(self.column)), list(self.laws))
        return np.asarray((self.column != 0) | (self.offset != 0) | indexed)

    def inward(self, x: Floats) -> Floats:
        x = floats(x).copy()
        for j, law in self.laws.items():
            x[j] = law.of(float(x[j]))
        return floats((x - self.offset) / 2.0**self.column)

    def outward(self, x: Floats) -> Floats:
        """A solver's noise about 0 would be a flow in large units."""
        x = x[: len(self.offset)]
        x = floats(self.offset + 2.0**self.column * np.where(abs(x) < _NOISE, 0, x))
        for j, law in self.laws.items():
            x[j] = nearest(law.variable(float(x[j])), (self.user.lower[j], self.user.upper[j]))
        return x


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Problem(Directed):
    """Optimise ``cost·x + constant`` plus the objective's quadratic entries, subject to

        lhs <= linear·x + quadratic(x) <= rhs        lower <= x <= upper

    and to whatever ``extras`` adds. A semicontinuous variable's bounds here include its 0.

    Public: ``name``, ``sense``, ``variables`` and ``rows``. The other attributes may change.
    Readers return ``Problem(...).checked()``.
    """

    name: str
    sense: Sense
    variables: Sequence[str]
    lower: Floats
    upper: Floats
    integer: Bools
    cost: Floats
    constant: float
    rows: Sequence[str]
    lhs: Floats
    rhs: Floats
    linear: Linear
    quadratic: Quadratic
    extras: Extras = field(default_factory=Extras)
    curves: Curves = ()  # only in a rewriting, which has no extras in the end
    objective_variable: str | None = None  # the variable that was folded into the objective
    origin: Origin = field(default_factory=Origin)
    network: NetworkMap | None = None
    # If this problem is a rewriting: the one before any, whose variables and rows come first here.
    written: "Problem | None" = None
    units: Units | None = None  # if it was rescaled

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.variables)} variables, {len(self.rows)} rows>"

    def checked(self) -> "Problem":
        """Merge repeated terms, round integer bounds inward, and refuse what has no meaning."""
        with np.errstate(over="ignore", invalid="ignore"):
            problem = replace(
                self,
                lower=np.where(self.integer, np.ceil(self.lower - 1e-9), self.lower) + 0.0,
                upper=np.where(self.integer, np.floor(self.upper + 1e-9), self.upper) + 0.0,
                linear=self.linear.merged(RESIDUE),
                quadratic=self.quadratic.merged(RESIDUE),
            )
        problem._check_names()
        problem._check_numbers()
        return problem._with_checked_extras() if self.extras else problem

    def _with_checked_extras(self) -> "Problem":
        """Also sorts each set by weight, and widens semicontinuous variables' bounds to 0."""
        extras, origin = self.extras, self.origin

        def finite(*parts: Polynomial) -> bool:
            return all(isfinite(value) for part in parts for value in part.values())

        for row, terms in extras.terms.items():
            if not finite(terms):
                cause = f"a coefficient in {self.row_title(row)} is not a finite number"
                raise origin.row_error(row, cause)
        for operator, arguments, line in extras.operations:
            if not finite(*arguments):
                cause = f"a coefficient inside a {operator} term is not a finite number"
                raise InputError(cause, origin.file, line or None)
        lower, upper = self.lower.copy(), self.upper.copy()
        for j, low, high in extras.semicontinuous:
            lower[j], upper[j] = min(max(low, lower[j]), 0), max(min(high, upper[j]), 0)
        for row, j, _ in extras.indicators:
            if not self.integer[j] or lower[j] < 0 or upper[j] > 1:
                cause = f"{self.variables[j]} switches the row {self.rows[row]}, but is not binary"
                raise origin.row_error(row, cause)
        extras = replace(extras, sets=tuple(map(self._sorted_set, extras.sets)))
        return replace(self, lower=lower, upper=upper, extras=extras)

    def _sorted_set(self, members: SpecialSet) -> SpecialSet:
        name, order, columns, weights, line = members
        fault = None
        if order not in (1, 2):
            fault = f"is of type {order}, and only SOS1 and SOS2 are supported"
        elif len(set(columns)) < len(columns):
            fault = "lists a variable twice"
        elif not all(map(isfinite, weights)):
            fault = "has a weight that is not a finite number"
        elif order == 2 and len(set(weights)) < len(weights):
            fault = "has two equal weights, so the order of its members is unclear"
        if fault:
            raise InputError(f"the set {name} {fault}", self.origin.file, line or None)
        pairs = sorted(zip(weights, columns, strict=True), key=lambda pair: pair[0])
        return members._replace(
            columns=tuple(j for _, j in pairs), weights=tuple(weight for weight, _ in pairs)
        )

    def row_title(self, row: int) -> str:
        return "the objective" if row == OBJECTIVE else f"row {self.rows[row]}"

    def _check_names(self) -> None:
        origin = self.origin
        for names, error in (
            (self.variables, origin.variable_error),
            (self.rows, origin.row_error),
        ):
            if len(set(names)) < len(names):
                first: dict[str, int] = {}
                again = next(i for i, name in enumerate(names) if first.setdefault(name, i) != i)
                raise error(again, f"the name {names[again]} is used twice")

    def _check_numbers(self) -> None:
        origin = self.origin
        for terms in (self.linear, self.quadratic):
            for row in terms.row[~np.isfinite(terms.value)][:1]:
                cause = f"a coefficient in {self.row_title(row)} is not a finite number"
                raise origin.row_error(row, cause)
        for column in np.flatnonzero(~np.isfinite(self.cost))[:1]:
            cause = f"the objective coefficient of {self.variables[column]} is not a finite number"
            raise origin.variable_error(column, cause)
        if not np.isfinite(self.constant):
            raise InputError("the objective's constant is not a finite number", origin.file)
        for names, low, high, what, error in (
            (self.variables, self.lower, self.upper, "bounds", origin.variable_error),
            (self.rows, self.lhs, self.rhs, "sides", origin.row_error),
        ):
            for i in np.flatnonzero(~(low <= high) | (low == np.inf) | (high == -np.inf))[:1]:
                if np.isnan(low[i]) or np.isnan(high[i]):
                    raise error(i, f"one of the {what} of {names[i]} is not a number")
                cause = f"the {what} of {names[i]} are crossed: lower {low[i]:g}, upper {high[i]:g}"
                raise CrossedBounds(*error(i, cause).args)

    @property
    def column_names(self) -> list[str]:
        """The variables' names in a file that we write. One in other units never has its own."""
        names = legal_names(self.variables, len((self.written or self).variables))
        for j in np.flatnonzero(self.units.moved).tolist() if self.units else ():
            assert self.units
            names[j] = scaled_name(names[j], j, int(self.units.column[j]), self.units.offset[j])
            if j in self.units.laws:
                names[j] = names[j].replace("__", "__index_", 1)
        return names

    def in_own_units(self, value: float) -> Floats:
        """For each variable, what a value in the user's units is here."""
        found = np.full(len(self.variables), float(value))
        if self.units is not None:
            found[: len(self.units.offset)] = self.units.inward(found[: len(self.units.offset)])
        return np.where(np.isfinite(found), found, value)  # an index may have no value there

    def objective(self, x: Floats) -> float:
        """An empty blend counts as the best value that it averages, and other 0/0 as NaN."""
        q = self.quadratic.take(self.quadratic.row == OBJECTIVE)
        products = q.value * x[q.left] * x[q.right]
        value = float(self.constant + (self.cost * x).sum() + products.sum())
        if terms := self.extras.terms.get(OBJECTIVE):
            low, high = TermValues(self.extras, x, (self.lower, self.upper), means=True).of(terms)
            value += (low if self.sense == "min" else high) if isfinite(high - low) else nan
        return value

    def activities(
        self,
        x: Floats,
        values: TermValues | None = None,
        priced: Mapping[int, Mapping[int, Interval]] | None = None,
    ) -> tuple[Floats, Floats]:
        """Each row's value at x, and its largest term beyond products.

        0/0 suits its row, within the range that ``priced`` has for that row and operation.
        """
        q = self.quadratic.take(self.quadratic.row != OBJECTIVE)
        row = np.concatenate([self.linear.row, q.row])
        term = np.concatenate(
            [self.linear.value * x[self.linear.column], q.value * x[q.left] * x[q.right]]
        )
        largest = np.zeros(len(self.rows))
        activity = totals(row, term, len(self.rows))
        if not self.extras.terms:
            return activity, largest
        values = values or TermValues(self.extras, x, (self.lower, self.upper))
        others = np.bincount(row, minlength=len(self.rows))
        for i, terms in self.extras.terms.items():
            if i == OBJECTIVE:
                continue
            parts = values.terms(terms)
            for k, ends in priced.get(i, {}).items() if priced else ():
                if k in values.empty:
                    at, value = list(terms).index((~k,)), terms[(~k,)]
                    parts[at] = within(parts[at], times((value, value), ends))
            low, high = (activity[i] + sum(ends) for ends in zip(*parts, strict=True))
            if not others[i] and all(len(key) == 1 and ~key[0] in values.empty for key in terms):
                low, high = ANY  # a limit on a blend that is empty
            sides = self.lhs[i], self.rhs[i]
            best = nearest(nearest(nearest(0, (low, high)), sides), (low, high))
            activity[i] = best if low <= high else nan
            largest[i] = max((magnitude(part)[0] for part in parts), default=0)
        return activity, largest
