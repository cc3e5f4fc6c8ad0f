"""The command line. Only this package prints."""

import atexit
import contextlib
import copy
import gc
import importlib
import os
import sys
from inspect import cleandoc
from typing import Any

import click

from qplib2milp.support.errors import Error
from qplib2milp.support.system import on_termination, reader_left
from qplib2milp.version import __version__

# Each is the `command` of the module of that name, imported only when it is asked for.
COMMANDS = {
    "convert": "Write an instance as a discretized MILP with cuts.",
    "inspect": "Show an instance's products, pools and bounds, and why cuts do or do not apply.",
    "solve": "Find the best point that can be had, and check it on the nonlinear problem.",
    "verify": "Check a solver's solution, or any saved point, on the nonlinear problem.",
    "batch": "Convert files, folders and globs, on all cores or a cluster.",
    "diff": "Compare two LP or MPS files as models.",
    "export": "Write the nonlinear problem itself, for a global solver.",
    "generate": "Write seeded random pooling networks of the paper's kind.",
    "bench": "Compare variants on a library, in a table and a report.",
    "solvers": "List the solvers, and which of them are installed.",
}
_CONVERTING = ("study.batch.task", "study.reading", "conversion.conversion", "formats.mps.writer")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = copy.copy(
            importlib.import_module(f"{__name__}.{cmd_name}").command
        )
        command.name = cmd_name
        command.help = f"{COMMANDS[cmd_name]}\n\n{cleandoc(command.help or '')}"
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        requests: list[int] = []

        def interrupt(number: int, _: object) -> None:
            """Ends the command as Ctrl-C does. Only once: the request often comes twice."""
            requests.append(number)
            if len(requests) == 1:
                raise KeyboardInterrupt

        try:
            with on_termination(interrupt):
                return super().invoke(ctx)
        except Error as error:
            click.echo(str(error), err=True)
            ctx.exit(2)
        except MemoryError:
            click.echo("too large: out of memory", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(130)
        except OSError as error:
            if reader_left(error):
                # Keep the interpreter's last flush from failing as well.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(141)
            click.echo(f"{error.filename or 'error'}: {error.strerror or error}", err=True)
            ctx.exit(2)


@click.group("qplib2milp", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="qplib2milp")
def cli() -> None:
    """Convert pooling and other bilinear instances to discretized MILPs with cuts.

    Exit status: 0 done, 1 the answer is no, 2 bad input or usage.

    \b
    Example:
      qplib2milp convert instances/haverly.json -o out/haverly.mps
    """
    if not gc.isenabled():  # the command has been imported
        gc.freeze()
        gc.enable()


def main() -> None:
    # We do no dense linear algebra, and starting OpenBLAS's threads delays every run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for garbage among modules, as they load and at the exit, takes a tenth of a short run.
    gc.disable()
    atexit.register(gc.freeze)
    if sys.argv[1:2] == ["batch"] and {"-h", "--help", "--scheduler"}.isdisjoint(sys.argv):
        from qplib2milp.study.jobs.workers import start_early

        with contextlib.suppress(OSError):  # the batch itself will say what is wrong
            start_early(*(f"qplib2milp.{name}" for name in _CONVERTING))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # On Windows click would match each argument against file names, even a pattern of variables.
    cli(prog_name="qplib2milp", windows_expand_args=False)
