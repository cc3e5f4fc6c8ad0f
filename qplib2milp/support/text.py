"""Bytes become text, here and nowhere else."""

import os

from qplib2milp.support.errors import InputError
from qplib2milp.support.files import PathLike, read_bytes
from qplib2milp.support.limits import Limits

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]  # the last fits any bytes


def decode(data: bytes, name: str) -> str:
    """Text with \\n line ends.

    No sample is rated as prose. Names and numbers are none, so the rating would take sound UTF-8
    for a code page, and Windows-1252 for Windows-1250.
    """
    text = data.decode() if data.isascii() and b"\0" not in data else _guessed(data)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("not a text file: it holds a NUL byte; save text as UTF-8", name, line)
    return text.removesuffix("\x1a")  # DOS editors end a file with Ctrl-Z


def _guessed(data: bytes) -> str:
    from charset_normalizer import from_bytes  # slower to import than a small file is to read

    found = from_bytes(
        data, steps=1, chunk_size=0, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    )
    return str(found.best())


def read_text(path: PathLike, limits: Limits) -> str:
    return decode(read_bytes(path, limits), os.fspath(path))
