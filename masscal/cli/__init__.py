"""The masscal command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import gc
import io
import os
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Annotated

import typer

from masscal.charts import commands as chart
from masscal.cli import instruments, lab, serve, weigh
from masscal.core.errors import MasscalError
from masscal.interlab.commands import compare, reproducibility
from masscal.record import kinds
from masscal.ui.options import add_language
from masscal.ui.terminal import LANGUAGE, summary_of
from masscal.validation import commands as validate
from masscal.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
_OWN: tuple[Callable[..., None], ...] = (
    weigh.weigh,
    compare.compare,
    reproducibility.reproducibility,
    serve.serve,
    validate.validate,
    validate.check_workbook,
    instruments.instruments,
)
# In the order of the work: one job, then the laboratory, then its tools. Any other command goes at "*".
_ORDER = (
    "new",
    "weigh",
    "*",
    "compare",
    "reproducibility",
    "serve",
    "validate",
    "check-workbook",
    "instruments",
    "simulate",
)


def add_commands(top: typer.Typer, under_lab: typer.Typer) -> None:
    """Register the shell's own commands and those of each kind, the most general kind first."""
    commands = {command.__name__.replace("_", "-"): command for command in _OWN}
    for kind in reversed(kinds.every()):
        for entry in kind.COMMANDS:
            name, _, target = entry.rpartition("=")
            module, _, function = target.partition(":")
            commands[name or function] = getattr(import_module(module), function)
    for name in sorted(commands, key=lambda name: _ORDER.index(name if name in _ORDER else "*")):
        group = under_lab if name.startswith("lab ") else top
        group.command(name.removeprefix("lab "), short_help=summary_of(commands[name]))(commands[name])
    under_lab.registered_commands.sort(key=lambda command: lab.position(command.name or ""))


add_commands(app, lab.app)
app.add_typer(chart.app, name="chart")
app.add_typer(lab.app, name="lab", short_help="Manage the record: standards, jobs and certificates.")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"masscal {__version__}")
        raise typer.Exit


@app.callback()
def _masscal(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Calibrate weights and balances, from the readings to the certificate.

    Exit status: 0 done; 1 done, but with a blocking finding or a failed check; 2 bad input or an
    instrument fault.
    """
    LANGUAGE.set(os.environ.get("MASSCAL_LANGUAGE", "en"))  # the subcommand's --language comes after this


def main() -> None:
    """Run the command line. An error is printed in the language of --language, and exits with status 2."""
    gc.set_threshold(20_000)  # imports make many objects and no garbage, so frequent passes only cost time
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks µ must show that it does, not print "g" for "µg".
            stream.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(app)
    add_language(command)
    try:
        command(prog_name="masscal")
    except MasscalError as error:
        print(f"masscal: {error.text(LANGUAGE.get())}", file=sys.stderr)
        sys.exit(2)
