"""Bytes become text, here and nowhere else."""

import os
from collections.abc import Callable

from qplib2milp.support.errors import InputError
from qplib2milp.support.files import PathLike, read_bytes, read_chunks
from qplib2milp.support.limits import Limits

_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]  # the last fits any bytes


def read_content(
    path: PathLike, limits: Limits, in_parts: Callable[[str], bool] = lambda _: False
) -> str | bytes | list[str]:
    """A file's content: as a string if it is plain ASCII, so that it is never in memory twice.

    A long one that needs no ``decode`` stays in parts, if ``in_parts`` says so of the first.
    """
    text, parts, chunks = "", list[str](), read_chunks(path, limits)
    for n, chunk in enumerate(chunks):
        if not _is_plain(chunk):
            return b"".join([text.encode(), *map(str.encode, parts), chunk, *chunks])
        if parts or (n == 1 and in_parts(text)):
            parts.append(chunk.decode())
        else:
            text += chunk.decode()  # CPython grows it in place
    if not parts:
        return text
    parts.insert(0, text)
    return "".join(parts) if any("\r" in part or "\x1a" in part for part in parts) else parts


def _is_plain(data: bytes) -> bool:
    return data.isascii() and b"\0" not in data


def decode(data: str | bytes, name: str) -> str:
    """Text with \\n line ends.

    No sample is rated as prose. Names and numbers are none, so the rating would take sound UTF-8
    for a code page, and Windows-1252 for Windows-1250.
    """
    text = data if isinstance(data, str) else data.decode() if _is_plain(data) else _guessed(data)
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
