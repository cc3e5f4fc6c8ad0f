"""The tokens of an LP section as arrays, and their check against grammars/lp.lark.

Work in Python is done once for each distinct word and each distinct shape of statement. A shape is
a string with one letter for each token.
"""

import functools
import re
from dataclasses import dataclass, replace
from string import ascii_letters, digits

import numpy as np
from lark import Lark, Token, UnexpectedToken
from numpy.typing import NDArray

from qplib2milp.formats.parsing.grammar import parser
from qplib2milp.formats.parsing.vocabulary import Vocabulary, with_room
from qplib2milp.formats.parsing.words import not_a_number, shown
from qplib2milp.support.errors import InputError, Reason
from qplib2milp.support.sparse import Bools, Floats, Ints, floats, ints, spans

LABEL, NUMBER, NAME, SENSE, SIGN, TIMES, POWER, OPEN, CLOSE, SLASH, FREE = b"l#n<+*^[]/f"
ARROW, _OTHER = b">?"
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
    ARROW: ("ARROW", "->"),
}
_LEXED = [kind for kind in _TERMINALS if kind not in (FREE, ARROW)]
_KINDS = (0, *_LEXED, ARROW, _OTHER)  # by the lexer's group
# What may start a plain name becomes a, or the i or n of inf; what may go on with one becomes z.
_CLASSES = {"i": "iI", "n": "nN", " ": " ", ":": ":", "a": ascii_letters, "z": digits + "_.,()"}
_LETTERS = bytes(
    next((ord(key) for key, members in _CLASSES.items() if chr(code) in members), 0)
    for code in range(256)
)
_VALUES = {"+": 1, "-": -1, "<": -1, "<=": -1, "=<": -1, ">": 1, ">=": 1, "=>": 1}
# Where one statement ends and the next begins. These take anything; the grammar then judges it.
_STATEMENTS = {
    "objective": rb".+",
    "row": rb"(?=.)l?(?:\+?#<(?=[^l<n]*+n[^l<]*+<))?[^l<]*+(?:<\+?#?)?",
    "bound": rb"(?:\+?#<)?n(?:f|<\+?#?)?|.+",
    "names": rb".+",
    "thresholds": rb"n(?:<\+?#?)?|.+",
}
_TERM = re.compile(rb"\+#?n(?:\*n|\^#)?")
_LONGEST_RUN = 1000  # a repeated group takes memory for each time that it repeats
_RUN = re.compile(rb"(?:%s(?![*^])){2,%d}|n{3,}" % (_TERM.pattern, _LONGEST_RUN))


@dataclass(frozen=True)
class Tokens:
    """``value`` is a number's, ±1 for a sign, and -1, 0 or 1 for <=, = and >=."""

    kind: NDArray[np.uint8]
    spelling: Ints  # into ``spellings``
    value: Floats
    line: Ints
    spellings: list[str]  # a label's lacks the colon
    file: str

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, which: Bools) -> "Tokens":
        kind, spelling = self.kind[which], self.spelling[which]
        value, line = self.value[which], self.line[which]
        return replace(self, kind=kind, spelling=spelling, value=value, line=line)

    def texts(self, at: Ints) -> list[str]:
        return list(map(self.spellings.__getitem__, self.spelling[at].tolist()))

    def shown(self, at: int) -> str:
        return shown(self.spellings[self.spelling[at]] + ":" * int(self.kind[at] == LABEL))

    def error(self, at: int, cause: str, reason: Reason = "malformed") -> InputError:
        return InputError(cause, self.file, int(self.line[at]), reason=reason)

    def refuse(self, at: Ints, cause: str, reason: Reason = "malformed") -> None:
        for first in at[:1]:
            raise self.error(first, cause, reason)


def _parser() -> Lark:
    return parser("lp", *_STATEMENTS)


@functools.cache
def _lexer() -> re.Pattern[str]:
    """A token, with a group for each kind."""
    patterns = (_parser().get_terminal(_TERMINALS[kind][0]).pattern.to_regexp() for kind in _LEXED)
    return re.compile("|".join(f"({group})" for group in (*patterns, "->", r"\S+")))


def is_name(word: str) -> bool:
    return re.fullmatch(_parser().get_terminal("NAME").pattern.to_regexp(), word) is not None


def _pieces(words: list[str], text: str) -> tuple[list[str], NDArray[np.uint8], Ints]:
    """The tokens of the words ("-3x" has three), their kinds, and how many each word has.

    ``text`` has the words between blanks. Plain names and labels are known by their letters alone.
    """
    letters = np.frombuffer(text.encode().translate(_LETTERS), np.uint8)
    blanks = np.flatnonzero(letters == ord(" "))
    first, last = blanks[:-1] + 1, blanks[1:] - 1
    plain = np.isin(letters[first], list(b"ain"))
    plain &= (letters[first] != ord("i")) | (letters[first + 1] != ord("n"))
    kind = np.where(letters[last] == ord(":"), LABEL, NAME).astype(np.uint8)
    odd = letters < ord("a")
    odd[blanks] = odd[last[kind == LABEL]] = False
    plain[np.searchsorted(blanks, np.flatnonzero(odd)) - 1] = False
    pieces: list[str] = []
    kinds: list[int] = []
    counts, done, token = np.ones(len(words), dtype=np.int64), 0, _lexer()
    for k in np.flatnonzero(~plain).tolist():
        pieces += words[done:k]
        size, done = len(pieces), k + 1
        for match in token.finditer(words[k]):
            pieces.append(match[0])
            kinds.append(_KINDS[match.lastindex or 0])
        counts[k] = len(pieces) - size
    kind = kind.repeat(counts)
    kind[np.repeat(~plain, counts)] = kinds
    return pieces + words[done:], kind, counts


class Lexicon:
    """The tokens of all words so far. Each word is lexed once, however many texts hold it."""

    def __init__(self) -> None:
        self._vocabulary, self._words = Vocabulary(), 0
        self._spellings: list[str] = []
        self._start = np.zeros(1, dtype=np.uint32)  # by word, and one more: its first spelling
        self._kind, self._value = np.zeros(0, dtype=np.uint8), np.zeros(0)  # by spelling
        self._spaced = False  # whether a blank has stood before a colon

    def tokens(self, text: str, first_line: int, file: str) -> Tokens:
        spaced = self._spaced
        if spaced:
            text = re.sub(r"(?<![ \t])[ \t]++:", ":", text)
        new, word, line = self._vocabulary.split(text)
        self._learn(new)
        if self._spaced and not spaced:
            return self.tokens(text, first_line, file)
        piece = word = ints(word)
        if len(self._spellings) > self._words:
            start = self._start.take(word)
            piece, counts = ints(start), self._start[1:].take(word) - start
            if counts.max(initial=1) > 1:
                word, piece = spans(piece, ints(counts))
                line = line[word]
        line += first_line
        tokens = Tokens(
            self._kind.take(piece), piece, self._value.take(piece), line, self._spellings, file
        )
        for at in np.flatnonzero(tokens.kind == _OTHER)[:1]:
            other = self._spellings[piece[at]]
            cause = not_a_number(re.sub(r"(,\d+)\D.*", r"\1", other), "a number or name")
            raise tokens.error(at, cause)
        return _with_signs_joined(tokens)

    def _learn(self, words: list[str]) -> None:
        if not words:
            return
        text = " ".join(["", *words, ""])
        self._spaced |= " :" in text
        pieces, kind, counts = _pieces(words, text)
        value = np.zeros(len(pieces))
        at = np.flatnonzero(kind == NUMBER)
        value[at] = floats(list(map(float, map(pieces.__getitem__, at.tolist()))))
        at = np.flatnonzero((kind == SIGN) | (kind == SENSE))
        value[at] = [_VALUES.get(pieces[k], 0) for k in at.tolist()]
        for k in np.flatnonzero(kind == LABEL).tolist():
            pieces[k] = pieces[k][:-1]
        old, first = len(self._spellings), self._words + 1
        self._spellings += pieces
        self._words += len(words)
        self._start = with_room(self._start, self._words + 1)
        self._start[first : self._words + 1] = old + np.cumsum(counts)
        end = len(self._spellings)
        self._kind, self._value = with_room(self._kind, end), with_room(self._value, end)
        self._kind[old:end], self._value[old:end] = kind, value


def _with_signs_joined(tokens: Tokens) -> Tokens:
    """Make one sign of ``+ -``, and give each number the sign that stands before it."""
    sign = tokens.kind == SIGN
    doubled = np.append(sign[:-1] & sign[1:], False)[: len(sign)]
    if doubled.any():
        for at in np.flatnonzero(doubled).tolist():
            tokens.value[at + 1] *= tokens.value[at]
        tokens = tokens.take(~doubled)
    minus = (tokens.kind[:-1] == SIGN) & (tokens.value[:-1] < 0)
    tokens.value[np.flatnonzero(minus & (tokens.kind[1:] == NUMBER)) + 1] *= -1
    return tokens


def statements(tokens: Tokens, rule: str) -> Ints:
    """Where each statement starts, and where the last one ends. Each must fit the rule."""
    kinds = tokens.kind.tobytes()
    if rule == "row" and kinds.startswith(b"l"):  # mostly, each label starts one row
        between = (b"l" + rest for rest in set(kinds[1:].split(b"l")))
        if all(map(_is_row, between)):
            return np.append(np.flatnonzero(tokens.kind == LABEL), len(kinds))
    shapes = re.findall(_STATEMENTS[rule], kinds, re.DOTALL)
    starts = np.append(0, np.cumsum(np.fromiter(map(len, shapes), np.int64, len(shapes))))
    for shape in dict.fromkeys(shapes):
        if fault := _fault(_shortened(shape), rule):
            at, expected = _fault(shape, rule) or fault
            start = starts[shapes.index(shape)]
            raise _syntax_error(tokens, start + at, at == len(shape), expected)
    return starts


def _is_row(shape: bytes) -> bool:
    short = _shortened(shape)
    return re.findall(_STATEMENTS["row"], short) == [short] and not _fault(short, "row")


def _shortened(shape: bytes) -> bytes:
    """With one term of each form for a run of terms."""
    shape = shape.replace(b"+#n" * 16 + b"+", b"+#n+")
    return _RUN.sub(lambda run: b"".join(sorted(set(_TERM.findall(run[0])))) or b"nn", shape)


@functools.lru_cache(1024)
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
        last = tokens.shown(at - 1)
        return tokens.error(at - 1, f"the statement is incomplete after {last}: expected {wanted}")
    if tokens.kind[at] in (TIMES, POWER) and at > 1 and tokens.kind[at - 2] in (TIMES, POWER):
        return tokens.error(at, "not quadratic: a term has three factors", "not quadratic")
    found = tokens.shown(at)
    return tokens.error(at, f"unexpected {found}: expected {wanted or 'a new statement'}")
