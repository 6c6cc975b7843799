"""masscal new"""

from pathlib import Path
from typing import Annotated

import typer

from masscal.core import resources
from masscal.inputs.output import write_whole


def new(file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("job.toml")) -> None:
    """Write a commented job to start from. An existing file is never overwritten."""
    write_whole(file, resources.text("new_job.toml").encode("utf-8"), overwrite=False)
    print(f"Wrote {file}. Edit it, then run: masscal calibrate {file}")
