"""The symbols of a GAMS program and their values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf, isfinite, isinf, isnan, nan
from operator import itemgetter

from qplib2milp.formats.gams.source import Source, Unknown
from qplib2milp.formats.gams.syntax import Node
from qplib2milp.support.errors import InputError

Key = tuple[int, ...]
"""Labels, each numbered in the order in which the file first mentions it."""


class _Eps(float):
    """GAMS's EPS: zero as a number, but true as a condition."""

    def __bool__(self) -> bool:
        return True

    def __neg__(self) -> float:
        return self

    def __add__(self, other: float) -> float:
        return other or self

    def __mul__(self, other: float) -> float:
        if isinf(other):
            raise ArithmeticError
        return other if not other or isnan(other) or other is EPS_OR_ZERO else self

    def __truediv__(self, other: float) -> float:
        return self if other != 0 and isfinite(other) else 0.0 / float(other)

    __abs__, __radd__, __rmul__ = __neg__, __add__, __mul__


EPS = _Eps(0.0)
EPS_OR_ZERO = _Eps(0.0)
"""A result such as round(EPS), on which GAMS's manual is silent. No condition may rest on it."""

CONSTANTS = {"inf": inf, "eps": EPS, "na": nan, "yes": 1.0, "no": 0.0}
BOUNDS = {
    "free": (-inf, inf),
    "positive": (0.0, inf),
    "nonnegative": (0.0, inf),
    "negative": (-inf, 0.0),
    "binary": (0.0, 1.0),
    "integer": (0.0, inf),
    "sos1": (0.0, inf),
    "sos2": (0.0, inf),
    "semicont": (1.0, inf),
    "semiint": (1.0, inf),
}
VARIABLE_ATTRIBUTES: dict[str, tuple[str, ...]] = {
    **{name: (name,) for name in ("lo", "up", "l", "m", "scale", "prior", "stage")},
    "fx": ("lo", "up", "l"),
}
"""What an assignment to each suffix of a variable sets."""


def picker(places: Sequence[int]) -> Callable[[Sequence[int]], Key]:
    """Like ``itemgetter``, but the result is always a tuple."""
    if len(places) > 1:
        return itemgetter(*places)
    if not places:
        return lambda _: ()
    place = places[0]
    return lambda values: (values[place],)


class SymbolValues:
    """The entries of a set, a parameter or one attribute of a variable."""

    __slots__ = ("_groups", "_members", "assigned_at", "unknown", "values")

    def __init__(self) -> None:
        self.values: dict[Key, float] = {}
        self.unknown: Unknown | str | None = None  # why the values cannot be trusted
        self.assigned_at = 0
        self._groups: dict[Key, dict[Key, dict[Key, None]]] = {}
        self._members: list[Key] | None = None

    def put(self, key: Key, value: float) -> None:
        if key not in self.values:
            self._members = None
            for places, groups in self._groups.items():
                groups.setdefault(picker(places)(key), {})[key] = None
        self.values[key] = value

    def remove(self, key: Key) -> None:
        if self.values.pop(key, None) is not None:
            self._members = None
            for places, groups in self._groups.items():
                del groups[picker(places)(key)][key]

    def clear(self) -> None:
        self.values.clear()
        self._groups.clear()
        self._members = self.unknown = None

    def members(self) -> list[Key]:
        """The keys in the order in which GAMS runs through them. A change makes a new list."""
        if self._members is None:
            self._members = sorted(self.values)
        return self._members

    def grouped(self, places: Key) -> dict[Key, dict[Key, None]]:
        """The keys, by their labels at some places."""
        if places not in self._groups:
            groups = self._groups[places] = {}
            pick = picker(places)
            for key in self.values:
                groups.setdefault(pick(key), {})[key] = None
        return self._groups[places]


@dataclass(slots=True, eq=False)
class Symbol:
    """A set, parameter, variable, equation, model, file or acronym."""

    name: str
    kind: str
    position: int
    domain: "list[Symbol | None] | None" = None  # None until known; in the list, None is *
    type: str = ""  # of a variable, a key of BOUNDS; of a set, "singleton" or nothing
    listed_at: int = -1  # the position of the last declaration that names it
    has_data: bool = False
    may_be_na: bool = False
    definition: Node = None  # of an equation; of a model, its equations; of a file, its name
    tables: dict[str, SymbolValues] = field(default_factory=dict)

    def table(self, attribute: str = "") -> SymbolValues:
        if attribute not in self.tables:
            self.tables[attribute] = SymbolValues()
        return self.tables[attribute]

    def default(self, attribute: str) -> float:
        if attribute in ("lo", "up"):
            return BOUNDS[self.type or "free"][attribute == "up"]
        return 1.0 if attribute in ("scale", "prior", "stage") else 0.0


class Store:
    """All symbols and labels. An alias is a second name for the same Symbol."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.symbols: dict[str, Symbol] = {}
        self.labels: list[str] = []
        self._numbers: dict[str, int] = {}
        self.statements: Sequence[Node] = ()  # those that run
        self.options: dict[str, str] = {}  # the last value of each option
        self.put_files: dict[str, list[tuple[int, str]]] = {}  # what put would write, by name
        self.work = 0  # elements that the current statement has run through
        self._held = 0

    def label(self, text: str) -> int:
        number = self._numbers.setdefault(text.lower(), len(self.labels))
        if number == len(self.labels):
            self.labels.append(text)
        return number

    def find(self, name: Node, *kinds: str) -> Symbol:
        """The symbol that a token names, which must be of one of the kinds, if any are given."""
        symbol = self.symbols.get(name.lower())
        if symbol is None:
            raise self.source.error(name.start_pos, f"{name} is not declared")
        if kinds and symbol.kind not in kinds:
            wanted = " or ".join(map(with_article, kinds))
            cause = f"{name} is {with_article(symbol.kind)}, but {wanted} is needed here"
            raise self.source.error(name.start_pos, cause)
        return symbol

    def of_kind(self, kind: str) -> list[Symbol]:
        return list(dict.fromkeys(s for s in self.symbols.values() if s.kind == kind))

    def name(self, symbol: Symbol, key: Key) -> str:
        if not key:
            return symbol.name
        return f"{symbol.name}({','.join([self.labels[label] for label in key])})"

    def domain(self, symbol: Symbol, dimension: int, position: int) -> list[Symbol | None]:
        """The domain, checked against a use. A symbol without one takes that of its first use."""
        if symbol.domain is None:
            symbol.domain = [None] * dimension
        if len(symbol.domain) != dimension:
            count = len(symbol.domain)
            cause = f"{symbol.name} has {count} {'index' if count == 1 else 'indices'}"
            raise self.source.error(position, f"{cause}, but {dimension} here")
        return symbol.domain

    def outside(self, label: int, domain: Symbol, symbol: Symbol, position: int) -> InputError:
        cause = f"'{self.labels[label]}' is not in the set {domain.name}"
        return self.source.error(position, f"{cause}, over which {symbol.name} is declared")

    def require_known(self, table: SymbolValues, position: int) -> None:
        if isinstance(table.unknown, str):
            raise self.source.unknown(position, table.unknown)
        if table.unknown:
            raise table.unknown.with_traceback(None)

    def charge(self, elements: int, position: int) -> None:
        self.work += elements
        self.source.check("max_elements", self.work, position)

    def hold(self, elements: int, position: int) -> None:
        """Count what stays in memory. One for each character is free: a file may spell them out."""
        self._held += elements
        limit = self.source.limits.max_elements
        if self._held > limit + len(self.source.text):
            cause = f"too large: sets, data and rows hold more than {limit:,} elements in all"
            raise self.source.error(position, f"{cause} (--max-elements lifts it)", "too large")


def with_article(kind: str) -> str:
    return f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"
