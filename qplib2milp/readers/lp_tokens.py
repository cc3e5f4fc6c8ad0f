"""The tokens of an LP section as arrays, and their check against grammars/lp.lark.

Work in Python is done once for each distinct word and each distinct shape of statement. A shape is
a string with one letter for each token.
"""

import functools
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from lark import Lark, Token, UnexpectedToken
from numpy.typing import NDArray

from qplib2milp.model.errors import InputError, Reason
from qplib2milp.model.sparse import Bools, Floats, Ints, floats, ints, spans
from qplib2milp.readers.grammar import parser
from qplib2milp.readers.words import not_a_number, shown

LABEL, NUMBER, NAME, SENSE, SIGN, TIMES, POWER, OPEN, CLOSE, SLASH, FREE = b"l#n<+*^[]/f"
_LINE_END, _OTHER = b"\0?"
# Each terminal, in the order in which they are tried, and what to call it in a message.
_TERMINALS = {
    LABEL: ("LABEL", "a label"),
    NUMBER: ("NUMBER", "a number"),
    NAME: ("NAME", "a name"),
    SENSE: ("SENSE", "<=, >= or ="),
    SIGN: ("SIGN", "+ or -"),
    TIMES: ("TIMES", "*"),
    POWER: ("POWER", "^"),
    OPEN: ("OPEN", "["),
    CLOSE: ("CLOSE", "]"),
    SLASH: ("SLASH", "/"),
    FREE: ("FREE", "free"),
}
_LEXED = [ord(" "), _LINE_END, *(kind for kind in _TERMINALS if kind != FREE), _OTHER]
_VALUES = {"+": 1, "-": -1, "<": -1, "<=": -1, "=<": -1, ">": 1, ">=": 1, "=>": 1}
# Where one statement ends and the next begins. These take anything; the grammar then judges it.
_STATEMENTS = {
    "objective": rb".+",
    "row": rb"(?=.)l?(?:\+?#<(?=[^l<]*n[^l<]*<))?[^l<]*+(?:<\+?#?)?",
    "bound": rb"(?:\+?#<)?n(?:f|<\+?#?)?|.+",
    "names": rb".+",
}
_TERM = re.compile(rb"\+#?n(?:\*n|\^#)?")
_RUN = re.compile(rb"(?:%s){2,}+(?![*^])|n{3,}" % _TERM.pattern)


@dataclass(frozen=True)
class Tokens:
    """``value`` is a number's, ±1 for a sign, and -1, 0 or 1 for <=, = and >=."""

    kind: NDArray[np.uint8]
    spelling: Ints  # into ``spellings``
    value: Floats
    line: Ints
    spellings: NDArray[np.object_]
    file: str

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, which: Bools) -> "Tokens":
        kind, spelling = self.kind[which], self.spelling[which]
        value, line = self.value[which], self.line[which]
        return replace(self, kind=kind, spelling=spelling, value=value, line=line)

    def texts(self, at: Ints) -> list[str]:
        return list(self.spellings[self.spelling[at]])

    def error(self, at: int, cause: str, reason: Reason = "malformed") -> InputError:
        return InputError(cause, self.file, int(self.line[at]), reason=reason)

    def refuse(self, at: Ints, cause: str, reason: Reason = "malformed") -> None:
        for first in at[:1]:
            raise self.error(first, cause, reason)


def _parser() -> Lark:
    return parser("lp", *_STATEMENTS)


@functools.cache
def _lexer() -> re.Pattern[str]:
    """One group for each kind in ``_LEXED``. A blank ends a word."""
    patterns = [_parser().get_terminal(_TERMINALS[kind][0]).pattern for kind in _LEXED[2:-1]]
    groups = [" ", "\0", *(pattern.to_regexp() for pattern in patterns), r"\S+"]
    return re.compile("|".join(f"({group})" for group in groups))


def tokenize(text: str, first_line: int, file: str) -> Tokens:
    if " :" in text or "\t:" in text:
        text = re.sub(r"(?<![ \t])[ \t]++:", ":", text)
    words: dict[str, int] = defaultdict(count().__next__)
    word = np.fromiter(map(words.__getitem__, text.replace("\n", " \0 ").split()), np.int64)
    # Cut the distinct words into tokens: "-3x" is three.
    pieces, groups = [], []
    for match in _lexer().finditer(" ".join([*words, ""])):
        pieces.append(match[0])
        groups.append(match.lastindex or 0)
    kind = np.array([0, *_LEXED], dtype=np.uint8)[ints(groups)]
    spellings = np.fromiter(pieces, np.object_, len(pieces))
    value = np.zeros(len(pieces))
    value[kind == NUMBER] = floats(list(map(float, spellings[kind == NUMBER])))
    operator = (kind == SIGN) | (kind == SENSE)
    value[operator] = [_VALUES.get(piece, 0) for piece in spellings[operator]]
    ends = np.flatnonzero(kind == ord(" "))
    starts = np.append(0, ends[:-1] + 1)[: len(ends)]
    piece = spans(starts[word], (ends - starts)[word])[1]
    line_end = kind[piece] == _LINE_END
    line, piece = (first_line + np.cumsum(line_end))[~line_end], piece[~line_end]
    tokens = Tokens(kind[piece], piece, value[piece], line, spellings, file)
    for at in np.flatnonzero(tokens.kind == _OTHER)[:1]:
        other = spellings[piece[at]]
        if other.startswith("->"):
            raise tokens.error(at, "indicator constraints are not supported", "unsupported")
        raise tokens.error(
            at, not_a_number(re.sub(r"(,\d+)\D.*", r"\1", other), "a number or name")
        )
    return _with_signs_joined(tokens)


def _with_signs_joined(tokens: Tokens) -> Tokens:
    """Make one sign of ``+ -``, and give each number the sign that stands before it."""
    sign = tokens.kind == SIGN
    doubled = np.append(sign[:-1] & sign[1:], False)[: len(sign)]
    if doubled.any():
        for at in np.flatnonzero(doubled).tolist():
            tokens.value[at + 1] *= tokens.value[at]
        tokens = tokens.take(~doubled)
    signed = np.flatnonzero((tokens.kind[:-1] == SIGN) & (tokens.kind[1:] == NUMBER))
    tokens.value[signed + 1] *= tokens.value[signed]
    return tokens


def statements(tokens: Tokens, rule: str) -> Ints:
    """Where each statement starts, and where the last one ends. Each must fit the rule."""
    shapes = re.findall(_STATEMENTS[rule], tokens.kind.tobytes(), re.DOTALL)
    starts = np.append(0, np.cumsum(np.fromiter(map(len, shapes), np.int64, len(shapes))))
    sound = set()
    for shape in dict.fromkeys(shapes):
        short = _RUN.sub(lambda run: b"".join(sorted(set(_TERM.findall(run[0])))) or b"nn", shape)
        if short not in sound and (fault := _fault(short, rule)):
            at, expected = _fault(shape, rule) or fault
            start = starts[shapes.index(shape)]
            raise _syntax_error(tokens, start + at, at == len(shape), expected)
        sound.add(short)
    return starts


def _fault(shape: bytes, rule: str) -> tuple[int, set[str]] | None:
    """The first token that the grammar refuses, and the terminals that it would have taken."""
    state = _parser().parse_interactive("", start=rule)
    for at, terminal in enumerate([*(_TERMINALS[kind][0] for kind in shape), "$END"]):
        try:
            state.feed_token(Token(terminal, ""))
        except UnexpectedToken as error:
            return at, set(error.expected)
    return None


def _syntax_error(tokens: Tokens, at: int, ended: bool, expected: set[str]) -> InputError:
    wanted = "; ".join(text for name, text in _TERMINALS.values() if name in expected)
    if ended:
        last = shown(tokens.spellings[tokens.spelling[at - 1]])
        return tokens.error(at - 1, f"the statement is incomplete after {last}: expected {wanted}")
    if tokens.kind[at] in (TIMES, POWER) and at > 1 and tokens.kind[at - 2] in (TIMES, POWER):
        return tokens.error(at, "not quadratic: a term has three factors", "not quadratic")
    found = shown(tokens.spellings[tokens.spelling[at]])
    return tokens.error(at, f"unexpected {found}: expected {wanted or 'a new statement'}")
