"""Tells a file's format from how it begins and, failing that, from its name."""

import gzip
import json
import os
import re
import zipfile
import zlib
from pathlib import PurePath

from qplib2milp.model.network_tables import COLUMNS
from qplib2milp.support.errors import InputError
from qplib2milp.support.files import PathLike
from qplib2milp.support.text import decode

_FORMAT_OF_SUFFIX = {
    ".qplib": "qplib",
    ".gms": "gams",
    ".json": "json",
    ".dat": "ampl",
    ".lp": "lp",
    ".mps": "mps",
    ".qps": "mps",
    ".nl": "nl",
}
# These may quote an instance or be a part of one, but are never one themselves.
_OTHER_SUFFIXES = (
    *(".md", ".rst", ".html", ".csv", ".tsv", ".sol", ".log", ".lst", ".inc", ".py"),
    *(".row", ".col"),
)
_HEAD = 1 << 16
_NETWORK_KEYS = frozenset({"components", "products", "pool_size", "i", "alpha", "beta", "gamma"})
_NL_HEADER = r"{kind}\d*([ \t].*)?\r?\n\s*\d+[ \t]+\d+[ \t]+\d+"

# For each format: what starts a comment line, and how the first other line goes on.
_OPENINGS = {
    "nl": ("(?!)", _NL_HEADER.replace("{kind}", "g")),
    "json": ("(?!)", r"\{"),
    "qplib": ("[!%#]", r".+\n{skip}[LDCQ][CBMIG][NBLDCQ]\b.*\n{skip}m(in|ax)imi[sz]e"),
    "mps": (r"\*", r"(NAME\b.*\n{skip})?(ROWS|OBJSENSE(\s+M\w+)?|OBJNAME.*)[ \t]*\n"),
    "lp": (r"\\", r"m(in|ax)(imi[sz]e|imum)?([ \t]*[\n\\]|[ \t]+([-+\[\d]|\S+[ \t]*:))"),
    "ampl": ("#", r"data\s*;|param\s*:|(set|param)\s+\w+\s*:="),
    "gams": (
        r"\*",
        r"\$ ?[a-z]{3}|(sets?|scalars?|parameters?|table|alias|options?|equations?"
        r"|(\w+\s+)?variables?)(\s*\(|\s+\w++([ \t]*\n|.*[(/,;='\"]))",
    ),
}


def binary_format(data: bytes) -> str | None:
    """The format of a file that is not text."""
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):  # a workbook of either age
        return "tables"
    return "nl" if re.match(_NL_HEADER.replace("{kind}", "b").encode(), data) else None


def detect_format(text: str, file: str) -> str:
    if not text or text.isspace():
        raise InputError("the file is empty", file, 1)
    if _suffix(file) == ".csv" and stem(file).lower() in COLUMNS:
        return "tables"
    by_name = _FORMAT_OF_SUFFIX.get(_suffix(file))
    by_content = _format_of_content(text)
    if by_name == "ampl" and by_content in ("gams", None):
        return "ampl" if ":=" in text else "gams"  # both use .dat, and both can begin with "set"
    name = by_content or by_name
    if name is None:
        cause = "not a QPLIB, GAMS, JSON, AMPL, NL, LP or MPS file; if it is one, give --format"
        if _suffix(file) == ".csv":
            cause = "a network in CSV is a folder with streams.csv, products.csv and so on"
        raise InputError(cause, file, 1)
    return name


def is_lp(head: str) -> bool:
    return _format_of_content(head) == "lp"


def is_instance(path: PathLike) -> bool:
    """Whether a file or folder is meant to be an instance, going by names or first bytes."""
    file = os.fspath(path)
    if os.path.isdir(file):
        return any(stem(name).lower() == "streams" for name in csv_files(file))
    suffix = _suffix(file)
    if suffix in _FORMAT_OF_SUFFIX:
        return suffix != ".json" or not _is_other_json(file)
    if suffix in _OTHER_SUFFIXES or stem(file).lower() == "readme" or not os.path.isfile(file):
        return False
    try:
        with open(file, "rb") as stream:
            packed = stream.peek(2)[:2] == b"\x1f\x8b"
            head = (gzip.GzipFile(fileobj=stream) if packed else stream).read(_HEAD)
        if binary_format(head) == "tables":
            return suffix in (".xlsx", ".xlsm") and (packed or _has_streams(file))
        return (binary_format(head) or _format_of_content(decode(head, file))) is not None
    except (OSError, EOFError, zlib.error, InputError):
        return False


def csv_files(folder: str) -> list[str]:
    try:
        names = sorted(os.listdir(folder or "."))
    except OSError:
        return []
    return [name for name in names if _suffix(name) == ".csv" and not name.startswith(".")]


def _has_streams(file: str) -> bool:
    """Whether a workbook has that sheet, as a plan has not. A broken one may have."""
    try:
        with zipfile.ZipFile(file) as archive, archive.open("xl/workbook.xml") as index:
            return bool(
                re.search(rb"name=.\s*streams?\s*[\"']", index.read(1 << 20), re.IGNORECASE)
            )
    except (zipfile.BadZipFile, KeyError, RuntimeError, zlib.error):
        return True


def _is_other_json(file: str) -> bool:
    """Whether it is sound JSON without any of a network's keys. A broken file may be one."""
    try:
        with open(file, "rb") as stream:
            head = stream.read(_HEAD)
        document = json.loads(head)
    except (OSError, ValueError, RecursionError):
        return False
    keys = map(str.lower, document) if isinstance(document, dict) else ()
    return _NETWORK_KEYS.isdisjoint(keys)


def stem(file: str) -> str:
    """The name for an instance that states none."""
    return _unpacked(file).stem


def _suffix(file: str) -> str:
    return _unpacked(file).suffix.lower()


def _unpacked(file: str) -> PurePath:
    return PurePath(file[:-3] if file.lower().endswith(".gz") else file)


def _format_of_content(text: str) -> str | None:
    for name, (comment, opening) in _OPENINGS.items():
        skip = rf"(?>\s*+(?:{comment}.*+\s*+)*)"
        if re.match(f"{skip}(?:{opening.replace('{skip}', skip)})", text, re.IGNORECASE):
            return name
    return None
