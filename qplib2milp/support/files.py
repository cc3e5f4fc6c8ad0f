"""Files on disk: bytes in, whole files or nothing out."""

import contextlib
import gzip
import hashlib
import math
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, cast

from qplib2milp.support.errors import InputError, OutputError
from qplib2milp.support.limits import Limits
from qplib2milp.support.system import replace_file

PathLike = str | os.PathLike[str]

PARTIAL_SUFFIX = ".partial"
"""Ends the hidden name that a file has while it is written."""

OWN_RECORDS = ".qplib2milp"
"""A folder with the hash of each file beside it that we wrote under a name of our own choice."""

_CHUNK = 1 << 20
_UNFINISHED = "unfinished"


def resource(*parts: str) -> Path:
    """A grammar or template: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    inside = package.joinpath(*parts)
    return inside if inside.exists() else package.parent.joinpath(*parts)


def listed(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def read_bytes(path: PathLike, limits: Limits) -> bytes:
    """A file's content, gunzipped where it is gzipped."""
    return b"".join(read_chunks(path, limits))


def read_chunks(path: PathLike, limits: Limits) -> Iterator[bytes]:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            limits.check("max_bytes", os.fstat(file.fileno()).st_size, name)
            if file.peek(2)[:2] != b"\x1f\x8b":
                yield from _chunks(file, limits, name)
                return
            if file.seekable():
                # Measure first, so that a small file that unpacks past the limit takes no memory.
                for _ in _chunks(cast(BinaryIO, gzip.GzipFile(fileobj=file)), limits, name):
                    pass
                file.seek(0)
            yield from _chunks(cast(BinaryIO, gzip.GzipFile(fileobj=file)), limits, name)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"the gzip data is damaged or cut off ({error})", name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", name) from None


def _chunks(file: BinaryIO, limits: Limits, name: str) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK):
        size += len(chunk)
        limits.check("max_bytes", size, name)
        yield chunk


def refuse_overwrite(output: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Refuse an output path that is one of the inputs, under any name."""
    for source in inputs:
        with contextlib.suppress(OSError):
            if source is not None and os.path.samefile(output, source):
                raise OutputError(f"{os.fspath(output)}: this is an input; choose another output")


def file_hash(path: PathLike) -> str | None:
    """SHA-256 of a file's bytes; None for anything that is no readable, regular file."""
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _record(path: PathLike) -> Path:
    return Path(path).parent / OWN_RECORDS / f"{Path(path).name}.sha256"


def is_marked(path: PathLike, mark: bytes) -> bool:
    """Whether the pattern ``mark`` occurs near the start of a file."""
    opener = gzip.open if os.fspath(path).lower().endswith(".gz") else open
    with contextlib.suppress(OSError, EOFError, zlib.error), opener(path, "rb") as file:
        return re.search(mark, file.read(1 << 14)) is not None
    return False


def refuse_foreign(paths: Iterable[PathLike], mark: bytes | None = None) -> None:
    """Refuse to replace files that the user did not name, unless we wrote them.

    We did if one is as ``claimed`` left it or, never claimed, has the ``mark`` of its kind.
    """
    for path in filter(os.path.isfile, paths):
        if _record(path).is_file():
            ours = _record(path).read_text("ascii", "replace") in (_UNFINISHED, file_hash(path))
            why = "has changed since we wrote it"
        else:
            ours, why = mark is not None and is_marked(path, mark), "is not known to be ours"
        if not ours:
            raise OutputError(
                f"{os.fspath(path)}: this file would be replaced, but it {why}; "
                "move or delete it, or choose another output"
            )


@contextlib.contextmanager
def claimed(paths: Iterable[PathLike], mark: bytes | None = None) -> Iterator[None]:
    """Lets the block write or remove files that the user did not name, if they are ours or new.

    What it leaves under those names is ours from then on, even if the process is killed.
    """
    refuse_foreign(paths := list(paths), mark)
    try:
        for path in paths:
            write_text(_record(path), _UNFINISHED)
        yield
    finally:
        for path in paths:
            with contextlib.suppress(OSError, OutputError):  # the block's own error comes first
                if content := file_hash(path):
                    write_text(_record(path), content)
                else:
                    _record(path).unlink()
                    _record(path).parent.rmdir()


def check_writable(path: PathLike) -> None:
    """Refuse, before any long work, an output that is a folder or lies in a closed one."""
    target = Path(os.path.realpath(path))
    folder = next(parent for parent in (*target.parents, target) if os.path.exists(parent))
    if os.path.isdir(target) or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise OutputError(f"{os.fspath(path)}: cannot be written there")


@contextlib.contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """Write under a hidden name, and rename at the end. A name that ends in .gz is gzipped."""
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{target.name[:80]}.{os.urandom(4).hex()}{PARTIAL_SUFFIX}"
    try:
        # A device or a pipe must be written to, not replaced.
        direct = target.exists() and not target.is_file()
        if not direct:
            target.parent.mkdir(parents=True, exist_ok=True)
        with open(target if direct else partial, "wb") as file:
            if not direct:
                with contextlib.suppress(OSError):  # a private file stays private
                    partial.chmod(target.stat().st_mode & 0o777 | stat.S_IWUSR)
            if os.fspath(path).lower().endswith(".gz"):
                with gzip.GzipFile("", "wb", compresslevel=4, fileobj=file, mtime=0) as packed:
                    yield cast(BinaryIO, packed)
            else:
                yield file
        if not direct:
            replace_file(partial, target)
    except OSError as error:
        cause = error.strerror or error
        raise OutputError(f"{os.fspath(path)}: cannot be written: {cause}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    with whole_file(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))


def csv_text(cell: str) -> str:
    """A text cell that no spreadsheet takes for a formula."""
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r", "'")) else cell


def plain(value: Any) -> Any:
    """The value as it comes back from JSON, with None for what is infinite."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
