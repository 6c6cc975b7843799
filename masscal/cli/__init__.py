"""The masscal command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from masscal.balances.commands import balance
from masscal.charts import commands as chart
from masscal.cli import instruments, lab, serve, weigh
from masscal.core.errors import MasscalError
from masscal.interlab.commands import compare, reproducibility
from masscal.ui.terminal import summary_of
from masscal.validation import commands as validate
from masscal.version import __version__
from masscal.weights.commands import calibrate, design, new, simulate

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
# In the order of the work: one job, then the laboratory, then its tools.
_COMMANDS: tuple[Callable[..., None], ...] = (
    new.new,
    weigh.weigh,
    calibrate.calibrate,
    design.design,
    balance.balance,
    compare.compare,
    reproducibility.reproducibility,
    serve.serve,
    validate.validate,
    instruments.instruments,
    simulate.simulate,
)
for _command in _COMMANDS:
    app.command(short_help=summary_of(_command))(_command)
app.add_typer(chart.app, name="chart")
app.add_typer(lab.app, name="lab", short_help="Keep the record: standards, jobs and certificates.")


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

    Exit status: 0 done; 1 done, but blocked or failed; 2 bad input or instrument fault.
    """


def main() -> None:
    gc.set_threshold(20_000)  # imports make many objects and no garbage, so frequent passes only cost time
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks µ must show that it does, not print "g" for "µg".
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="masscal")
    except MasscalError as error:
        print(f"masscal: {error}", file=sys.stderr)
        sys.exit(2)
