"""All that differs between Linux, macOS and Windows. No other module asks which one it is on."""

import contextlib
import errno
import gc
import importlib
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import FrameType
from typing import Any, Literal

Shell = Literal["sh", "cmd", "powershell"]

# The guard leads a process group. Its input closes when we end, even by SIGKILL.
_GUARD = 'trap "" HUP INT TERM; read line; command -p rm -rf -- "$1"; kill -s KILL 0'
_SUSPENDED, _NEW_GROUP = 0x4, 0x200
_ENDED_ON_REQUEST = (-signal.SIGINT, -signal.SIGTERM, 0xC000013A)
_SHELLS: dict[str, Shell] = {
    "cmd.exe": "cmd",
    "powershell.exe": "powershell",
    "pwsh.exe": "powershell",
    "bash.exe": "sh",
}


def _windows() -> bool:
    return sys.platform == "win32"


class Family:
    """A process and those that it starts. None of them outlives this process, however it ends.

    If this process is killed, the folder ``scratch`` goes too, except on Windows. Ctrl-C is kept
    from the family. But on Windows only the console can interrupt a program, so an
    ``interruptible`` one hears it there. ``options`` are those of ``subprocess.Popen``.
    """

    def __init__(
        self, command: Sequence[str], scratch: Path, *, interruptible: bool = False, **options: Any
    ) -> None:
        self._tie = _JobObject() if _windows() else _ProcessGroup(scratch)
        self._members: list[Any] = []
        self._next_census = 0.0
        try:
            self.process = self._tie.start(command, interruptible, options)
        except BaseException:
            self._tie.close()
            raise

    def interrupt(self) -> bool:
        """Do as Ctrl-C would. False where that cannot be done."""
        return self._tie.interrupt()

    def kill(self) -> int:
        """End them all, and return the first process's exit status."""
        self._tie.kill()
        self.process.kill()  # it may have left the group
        return self.process.wait()

    def close(self) -> None:
        try:
            self.kill()
        finally:
            self._tie.close()
            if self.process.stdin:
                with contextlib.suppress(OSError):
                    self.process.stdin.close()

    def megabytes(self) -> float:
        """The memory that they hold together."""
        import psutil

        if time.monotonic() > self._next_census and self.process.poll() is None:
            self._next_census = time.monotonic() + 1  # a census looks at all processes
            with contextlib.suppress(psutil.Error):
                first = psutil.Process(self.process.pid)
                self._members = [first, *first.children(recursive=True)]
        total = 0
        for member in self._members:
            with contextlib.suppress(psutil.Error):
                total += member.memory_info().rss
        return total / 1e6


class _ProcessGroup:
    """Linux and macOS: a process group, whose guard is there before its first member."""

    def __init__(self, scratch: Path) -> None:
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "guard", scratch.absolute()],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )

    def start(self, command: Sequence[str], _: bool, options: Any) -> subprocess.Popen[bytes]:
        return subprocess.Popen(command, process_group=self._guard.pid, **options)

    def _signal(self, number: int) -> None:
        if self._guard.returncode is None:  # until it is waited for, its id is no other's
            with contextlib.suppress(OSError):  # macOS refuses a group of only zombies
                os.killpg(self._guard.pid, number)

    def interrupt(self) -> bool:
        self._signal(signal.SIGINT)
        return True

    def kill(self) -> None:
        self._signal(signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        with self._guard:
            pass


class _JobObject:
    """Windows: the system ends a job's processes when its last handle closes."""

    def __init__(self) -> None:
        ctypes: Any = importlib.import_module("ctypes")  # WinDLL is there only on Windows
        self._kernel, self._handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        self._kernel.CreateJobObjectW.restype = self._kernel.OpenProcess.restype = self._handle
        self._job = self._handle(self._kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, class 9, with JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
        limits = (ctypes.c_uint32 * (36 if sys.maxsize > 2**32 else 28))(0, 0, 0, 0, 0x2000)
        self._kernel.SetInformationJobObject(self._job, 9, limits, ctypes.sizeof(limits))

    def start(self, command: Sequence[str], hears: bool, options: Any) -> subprocess.Popen[bytes]:
        import psutil

        # Suspended, so that it starts nothing before it is in the job.
        flags = _SUSPENDED | (0 if hears else _NEW_GROUP)
        process = subprocess.Popen(command, creationflags=flags, **options)
        rights = 0x101  # PROCESS_SET_QUOTA and PROCESS_TERMINATE
        handle = self._handle(self._kernel.OpenProcess(rights, False, process.pid))
        self._kernel.AssignProcessToJobObject(self._job, handle)
        self._kernel.CloseHandle(handle)
        psutil.Process(process.pid).resume()
        return process

    def interrupt(self) -> bool:
        return False

    def kill(self) -> None:
        if self._job:
            self._kernel.TerminateJobObject(self._job, 1)

    def close(self) -> None:
        job, self._job = self._job, None
        if job:
            self._kernel.CloseHandle(job)


@contextlib.contextmanager
def on_termination(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """In the main thread, handle the requests to end that nobody handles or ignores yet."""
    names = ("SIGTERM", "SIGBREAK" if _windows() else "SIGHUP")
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in names):
                if signal.getsignal(number) == signal.SIG_DFL:
                    stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


def ended_on_request(status: int) -> bool:
    """By Ctrl-C, or as a cluster ends a job."""
    return status in _ENDED_ON_REQUEST


def describe_exit(status: int) -> str:
    if status >= 0:  # the statuses of crashes on Windows are known by their hexadecimal digits
        return f"exit status 0x{status:X}" if status >> 30 else f"exit status {status}"
    with contextlib.suppress(ValueError):
        hint = ", perhaps for lack of memory" if status == -9 else ""
        return f"signal {signal.Signals(-status).name}{hint}"
    return f"signal {-status}"


def reader_left(error: OSError) -> bool:
    """Whether the error comes from writing to a pipe whose other end has closed."""
    invalid = _windows() and error.errno == errno.EINVAL and error.filename is None
    return invalid or isinstance(error, BrokenPipeError)


def try_lock(descriptor: int) -> bool:
    """Lock a file until it is closed. False if another has locked it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a file system without locks, as on some clusters.
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True


def replace_file(source: Path, target: Path) -> None:
    """Windows refuses while either is open, as in a virus scanner, so it is asked for a second."""
    for pause in (0.01, 0.04, 0.15, 0.3, 0.5) if _windows() else ():
        with contextlib.suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(pause)
    try:
        os.replace(source, target)
    except PermissionError as error:
        if _windows():
            error.strerror = "it is read-only, or open in another program"
        raise


@contextlib.contextmanager
def collection_paused() -> Iterator[None]:
    """For work that makes many lasting objects, which Python would search for cycles each time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def release_memory() -> None:
    """Give freed memory back to the system, which Linux's C library does not do unasked."""
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError, OSError):  # only glibc has it
            ctypes.CDLL(None).malloc_trim(0)


def cores() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def total_megabytes() -> float:
    """The machine's memory, or the least that a container's or job's cgroup allows."""
    import psutil

    return float(min(psutil.virtual_memory().total, *_cgroup_limits(Path("/"))) / 1e6)


def _cgroup_limits(root: Path) -> Iterator[float]:
    """Linux applies those of our own group and of every group above it, in version 2 or 1."""
    yield float("inf")
    with contextlib.suppress(OSError):
        groups = (root / "proc/self/cgroup").read_text(encoding="utf-8")
        for version_1, own in re.findall(r"^\d+:(memory)?:/(.*)", groups, re.MULTILINE):
            name = "memory.limit_in_bytes" if version_1 else "memory.max"
            for group in (Path(own), *Path(own).parents):
                with contextlib.suppress(OSError, ValueError):  # no limit is written "max"
                    yield int(Path(root, "sys/fs/cgroup", version_1, group, name).read_bytes())


def machine() -> str:
    """The processor and the system, without anything that names the user or the host."""
    import platform

    try:
        processor = _processor()
    except (OSError, StopIteration, subprocess.SubprocessError):
        processor = platform.processor() or platform.machine()
    system = {"win32": "Windows", "darwin": "Darwin"}.get(sys.platform) or platform.system()
    return f"{' '.join(processor.split())}, {os.cpu_count()} cores, {system}"


def _processor() -> str:
    if sys.platform == "win32":
        import winreg

        path = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path) as key:
            return str(winreg.QueryValueEx(key, "ProcessorNameString")[0])
    if sys.platform == "darwin":
        return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True)
    lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
    return next(x for x in lines if x.startswith("model name")).partition(":")[2]


def users_shell() -> Shell:
    """On Windows, the nearest shell among this process's ancestors."""
    if not _windows():
        return "sh"
    import psutil

    with contextlib.suppress(psutil.Error):
        for parent in psutil.Process().parents():
            if shell := _SHELLS.get(parent.name().lower()):
                return shell
    return "cmd"


def words_in(text: str) -> list[str]:
    """Split at blanks outside quotes. A backslash stays, since it parts Windows paths."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""
    return list(lexer)


def shell_line(words: Sequence[str], shell: Shell | None = None) -> str:
    """A line that gives a program exactly these words, when it is pasted into the shell."""
    quote = {"sh": shlex.quote, "cmd": _for_cmd, "powershell": _for_powershell}
    plain = re.compile(r"[\w./:=+-]+", re.ASCII).fullmatch
    shell = shell or users_shell()
    if shell == "powershell" and any('"' in word for word in words):
        # Before 7.3 it drops a word's own quotes. After --%, all releases pass the rest as it is.
        return f"{words[0]} --% {subprocess.list2cmdline(words[1:])}"
    return " ".join(word if plain(word) else quote[shell](word) for word in words)


def _for_cmd(word: str) -> str:
    """Quotes do not hide % and ! from cmd, so they stand between quoted parts."""

    def quoted(match: re.Match[str]) -> str:
        if match[0] in "%!":
            return "^" + match[0]
        part = '"' + re.sub(r'(\\*)("|\Z)', lambda m: 2 * m[1] + (m[2] and '\\"'), match[0]) + '"'
        # A quote of the word's own ends the quoting for cmd, though not for the program.
        return re.sub(r'["^&|<>()]', r"^\g<0>", part) if '"' in match[0] else part

    return re.sub(r"[%!]|[^%!]+", quoted, word) or '""'


def _for_powershell(word: str) -> str:
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
