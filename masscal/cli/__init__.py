"""The masscal command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import io
import sys
from typing import Annotated

import typer

from masscal.cli import (
    balance,
    calibrate,
    chart,
    compare,
    design,
    instruments,
    lab,
    new,
    reproducibility,
    serve,
    simulate,
    validate,
    weigh,
)
from masscal.errors import MasscalError
from masscal.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command("calibrate")(calibrate.calibrate)
app.command("design")(design.design)
app.command("balance")(balance.balance)
app.command("new")(new.new)
app.command("weigh")(weigh.weigh)
app.command("compare")(compare.compare)
app.command("reproducibility")(reproducibility.reproducibility)
app.command("instruments")(instruments.instruments)
app.command("simulate")(simulate.simulate)
app.add_typer(chart.app, name="chart")
app.command("serve")(serve.serve)
app.add_typer(lab.app, name="lab")
app.command("validate")(validate.validate)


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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks µ must show that it does, not print "g" for "µg".
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="masscal")
    except MasscalError as error:
        print(f"masscal: {error}", file=sys.stderr)
        sys.exit(2)
