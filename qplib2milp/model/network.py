"""A pooling network: streams flow through pools to products, and properties blend by volume."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf


@dataclass(frozen=True)
class Stream:
    """A source. ``lower`` and ``upper`` limit its total outflow."""

    name: str
    cost: float = 0.0
    quality: Mapping[str, float] = field(default_factory=dict)
    lower: float = 0.0
    upper: float = inf


@dataclass(frozen=True)
class Tank:
    """A pool. ``lower`` and ``upper`` limit its throughput."""

    name: str
    lower: float = 0.0
    upper: float = inf


@dataclass(frozen=True)
class Product:
    """A terminal. A property that is missing from a mapping has no limit on that side."""

    name: str
    price: float = 0.0
    quality_lower: Mapping[str, float] = field(default_factory=dict)
    quality_upper: Mapping[str, float] = field(default_factory=dict)
    lower: float = 0.0
    upper: float = inf


@dataclass(frozen=True)
class Arc:
    """A pipe from a stream or pool to a pool or product, both as indices into ``Network.nodes``.

    ``cost`` is per unit of flow. ``share`` limits the part of a pool's inflow that comes through
    this arc. An arc whose capacity or share is 0 carries nothing.
    """

    tail: int
    head: int
    cost: float = 0.0
    capacity: float = inf
    share: float = 1.0


@dataclass(frozen=True)
class Network:
    """The data of a pooling problem, which maximises profit.

    Every stream has a value for each of ``properties``. Names are unique within each kind of node.
    """

    name: str
    properties: tuple[str, ...]
    streams: tuple[Stream, ...]
    pools: tuple[Tank, ...]
    products: tuple[Product, ...]
    arcs: tuple[Arc, ...]

    @property
    def nodes(self) -> tuple[Stream | Tank | Product, ...]:
        return (*self.streams, *self.pools, *self.products)
