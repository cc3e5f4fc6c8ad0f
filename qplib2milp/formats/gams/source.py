"""The text that the parser sees, and the way back from a position in it to a file and line."""

import bisect
import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qplib2milp.formats.gams.includes import find_file
from qplib2milp.support.errors import InputError, Reason
from qplib2milp.support.limits import Limits
from qplib2milp.support.sparse import Ints, ints

QUOTED = r"""(?<!\w)(?:'[^'\n]*+'|"[^"\n]*+")"""


class Unknown(InputError):
    """A value that we cannot compute. It refuses the file only if the model depends on it."""


class Stretch(NamedTuple):
    """From ``start`` on, the lines of the text are those of ``file`` from ``line`` on."""

    start: int
    file: str
    line: int
    included_at: int  # the line of the main file that brought it in, or 0


@dataclass
class Source:
    """A file with its comments blanked, its directives carried out and its includes pasted in."""

    file: str
    limits: Limits
    lines: list[str] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    switches: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    phantoms: dict[str, int] = field(default_factory=dict)  # label: the index of its $phantom
    written: dict[str, list[tuple[int, str]]] = field(default_factory=dict)  # by $echo, by name
    included: list[str] = field(default_factory=list)
    absent: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    commands: list[tuple[int, InputError]] = field(default_factory=list)  # $call and its kin
    allow_outside: bool = False
    missing_model: InputError | None = None  # a last $include of a model that is not there

    @functools.cached_property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    @functools.cached_property
    def has_eps(self) -> bool:
        return "eps" in self.switches or "eps" in self.text.lower()

    @functools.cached_property
    def _start_array(self) -> Ints:
        sizes = np.fromiter(map(len, self.lines[:-1]), np.int64) + 1
        return np.append(0, np.cumsum(sizes))

    @functools.cached_property
    def _starts(self) -> list[int]:
        return list(self._start_array.tolist())

    def find(self, name: str, including: str) -> Path | None:
        """A file that this one names. Whether it is there is recorded."""
        path = find_file(name, self.file, including, self.allow_outside, self.absent)
        if path is not None and str(path) not in self.included:
            self.included.append(str(path))
        return path

    def start(self, index: int) -> int:
        """The position of one of ``lines``."""
        return self._starts[index]

    def index(self, position: int) -> int:
        """Which of ``lines`` holds a position of ``text``."""
        return bisect.bisect_right(self._starts, position) - 1

    def place(self, position: int) -> tuple[str, int, int]:
        """The file, line and column of a position."""
        index = self.index(position)
        stretch = self.stretches[bisect.bisect_right(self.stretches, index, key=_start) - 1]
        column = position - self._starts[index] + 1
        return stretch.file, stretch.line + index - stretch.start, column

    def where(self, position: int) -> str:
        file, line, _ = self.place(position)
        return f"line {line}" if file == self.file else f"line {line} of {file}"

    def note(self, position: int, text: str) -> None:
        self.notes.append(f"{self.where(position)}: {text}")

    def main_lines(self, positions: list[int]) -> Ints:
        """Lines of the main file. What was included counts as the line of its $include."""
        index = np.searchsorted(self._start_array, ints(positions), side="right") - 1
        start, line, included_at = ints(
            [(s.start, s.line, s.included_at) for s in self.stretches]
        ).T
        which = np.searchsorted(start, index, side="right") - 1
        own = (line - start)[which] + index
        return ints(np.where(included_at[which], included_at[which], own))

    def switch(self, name: str, position: int) -> str:
        """The last of the directives $on<name> and $off<name> before a position, or nothing."""
        changes = self.switches.get(name)
        if not changes:
            return ""
        count = bisect.bisect_left(changes, (self.index(position), ""))
        return changes[count - 1][1] if count else ""

    def error(self, position: int, cause: str, reason: Reason = "malformed") -> InputError:
        return InputError(cause, *self.place(position), self.lines[self.index(position)], reason)

    def unknown(self, position: int, cause: str, reason: Reason = "unsupported") -> Unknown:
        return Unknown(cause, *self.place(position), self.lines[self.index(position)], reason)

    def check(self, limit: str, value: int, position: int) -> None:
        if value > getattr(self.limits, limit):
            self.limits.check(limit, value, *self.place(position)[:2])


def _start(stretch: Stretch) -> int:
    return stretch.start
