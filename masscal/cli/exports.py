"""The options of every command that exports a result."""

from pathlib import Path
from typing import Annotated

import typer

DccOption = Annotated[
    Path | None, typer.Option(help="Write the Digital Calibration Certificate to this file.")
]
XlsxOption = Annotated[
    Path | None, typer.Option(help="Write a workbook of readings and budgets to this file.")
]
