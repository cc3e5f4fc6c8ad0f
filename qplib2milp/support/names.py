"""Names that every solver reads, and the shape of the names that we add.

An added name is ``family__role(subject)``, such as ``rounding__1(R(j1,k2))``. An input's own name
never keeps that shape, so the two cannot collide.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from urllib.parse import unquote

MAX_LENGTH = 100
"""Past this, CBC renames columns or crashes."""

OBJECTIVE_ROW = "obj"

# Words that some LP or MPS reader takes for its own, in any letter case.
_KEYWORDS = """
    bin binaries binary bins bnd bound bounds columns csection cuts free gen gencons general
    generals gens indicators int integer integers ints lazy marker max maximise maximize maximum min
    minimise minimize minimum name obj objname objsense p.i. partials pwl pwlobj qcmatrix qmatrix
    qsection quadobj range ranges rhs rows s.c. s.i. s.t s.t. scenario semi semicontinuous semis sos
    sos1 sos2 st st. subject subjectto such suchthat that to user
"""
_WORDS = frozenset(_KEYWORDS.split())
_ADDED = re.compile(r"([a-z][a-z_]*?)__\w*(?:\((.*)\))?", re.ASCII)
_ILLEGAL_CHARACTER = re.compile(r"[^A-Za-z0-9_.(),]")
_LEGAL_LETTERS = b"abcdefghijklmnopqrstuvwxyz0123456789_.(),"
# CPLEX takes a leading e for an exponent, and HiGHS takes inf and nan for numbers.
_LEGAL = re.compile(r"(?!inf|nan|e)[a-z][a-z0-9_.(),]*", re.ASCII | re.IGNORECASE)
_PLAIN_FAMILY = re.compile(r"(?!inf|nan|e|(cut|grid)$)[a-z]+(-[a-z]+)*", re.ASCII)
_SPELLED = re.compile(r"cut__((?:[A-Za-z0-9]|_[0-9a-f]{2})+)__")

REWRITING_FAMILIES = (
    "quotient",
    "product",
    "root",
    "case",
    "semi",
    "sos",
    "switch",
    "slack",
    "curve",
)
OWN_FAMILIES = (
    *REWRITING_FAMILIES,
    "original",
    "constant",
    "lift",
    "pool",
    "rlt",
    "encoding",
    "relax",
    "anchor",
    "near",
    "range",
    "scaled",
)
"""Those of the rows that are no cuts."""


def is_legal(name: str) -> bool:
    return (
        len(name) <= MAX_LENGTH
        and _LEGAL.fullmatch(name) is not None
        and name.lower() not in _WORDS
        and not ("__" in name and _ADDED.fullmatch(name))
    )


def _all_legal(names: Sequence[str]) -> bool:
    """A quick look at all names together. It can be False though each is legal."""
    text = "\n".join(["", *names]).encode(errors="replace").lower()
    return (
        text.translate(None, _LEGAL_LETTERS) == b"\n" * len(names)
        and b"__" not in text
        and not re.search(rb"\n(?:[^a-df-z]|inf|nan|\Z)", text)
        and max(map(len, names), default=0) <= MAX_LENGTH
        and _WORDS.isdisjoint(text.decode().split())
    )


def legal_names(names: Sequence[str], own: int | None = None) -> list[str]:
    """Legal names stay as they are. The others are cleaned, and numbered where they collide.

    Only the first ``own`` are the user's: a rewriting added the rest.
    """
    result = list(names)
    if _all_legal(names[:own]):
        return result
    changed = [i for i, name in enumerate(names[:own]) if not is_legal(name)]
    cleaned = distinct((_cleaned(names[i]) for i in changed), taken=names if changed else ())
    for i, name in zip(changed, cleaned, strict=True):
        result[i] = name
    return result


def unaccented(name: str) -> str:
    if name.isascii():
        return name
    return "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))


def _cleaned(name: str) -> str:
    name = unaccented(name).replace("[", "(").replace("]", ")")
    name = _ILLEGAL_CHARACTER.sub("_", name)[: MAX_LENGTH - 12]
    return name if is_legal(name) else "N_" + name


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Give a name that is repeated, or taken, the suffix .2, .3 and so on."""
    names, seen = list(names), set(taken)
    if seen.isdisjoint(names) and len(set(names)) == len(names):
        return names
    counts: dict[str, int] = {}
    result = []
    for name in names:
        free = name
        while free in seen:
            counts[name] = counts.get(name, 1) + 1
            free = f"{name}.{counts[name]}"
        seen.add(free)
        result.append(free)
    return result


def prefix(family: str, role: str) -> str:
    """The part of an added name that comes before ``(subject)``."""
    if family == "encoding":  # a name may not start with e
        return f"grid__{role}"
    if _PLAIN_FAMILY.fullmatch(family):
        return f"{family.replace('-', '_')}__{role}"
    spelled = re.sub(rb"[^A-Za-z0-9]", lambda match: b"_%02x" % match[0][0], family.encode())
    return f"cut__{spelled.decode()}__{role}"


def scaled_name(name: str, number: int, exponent: int, offset: float) -> str:
    """Such as ``scaled__m30(x)`` for x in units of 2^−30, or ``scaled__0_from_1000(x)``."""
    role = f"{exponent}_from_{offset:g}" if offset else str(exponent)
    role = role.translate(str.maketrans("-.", "mp", "+"))
    return f"scaled__{role}({name if len(name) <= 32 else f'{name[:24]}..{number}'})"


def family_of(name: str) -> str:
    """The family that added this row or column, or ``original``."""
    match = _ADDED.fullmatch(name)
    if match and (spelled := _SPELLED.match(name)):
        return unquote(spelled[1].replace("_", "%"))
    family = match[1].replace("_", "-") if match else "original"
    return "encoding" if family == "grid" else family


def subject_of(name: str) -> str | None:
    """What an added name belongs to."""
    match = _ADDED.fullmatch(name)
    return match[2] if match else None
