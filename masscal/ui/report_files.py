"""The files of a report other than a certificate: its PDF and its charts."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs.output import refuse_other_content, write_atomically
from masscal.ui.terminal import printable

if TYPE_CHECKING:
    from reports.document import Document
    from reports.plot import Plot


@dataclass(frozen=True)
class ReportFiles:
    """Where a report goes. The paths are checked on creation, before anything is calculated."""

    pdf: Path | None
    png: Path | None = None
    svg: Path | None = None

    def __post_init__(self) -> None:
        for path, suffix in ((self.pdf, ".pdf"), (self.png, ".png"), (self.svg, ".svg")):
            refuse_other_content(path, suffix)
        paths = [path.resolve() for path in (self.pdf, self.png, self.svg) if path]
        if len(set(paths)) < len(paths):
            raise InputError(
                msg("two outputs have the same file"),
                msg("Give each a name of its own"),
                code="outputs-share-a-file",
            )

    def write(
        self, document: Callable[[], "Document"] | None, plots: Callable[[], Sequence["Plot"]] = tuple
    ) -> list[Path]:
        """Return the paths written. All are rendered first, so that an error leaves no partial set."""
        files = {}
        if self.pdf and document:
            from masscal.documents.pdf import rendered

            with located(file=str(self.pdf)):
                files[self.pdf] = rendered(document())
        if self.png:
            files |= _pictures(plots(), self.png, "png")
        if self.svg:
            files |= _pictures(plots(), self.svg, "svg")
        for path, content in files.items():
            write_atomically(path, content)
        return list(files)


def print_written(paths: Sequence[Path], *, json: bool) -> None:
    """Name the files written; on standard error if standard output is for JSON."""
    for path in paths:
        print(printable(f"Wrote {path}."), file=sys.stderr if json else sys.stdout)


def _pictures(plots: Sequence["Plot"], path: Path, form: Literal["png", "svg"]) -> dict[Path, bytes]:
    from reports.plot import picture

    files = {}
    for number, plot in enumerate(plots, 1):
        target = path.parent / f"{path.stem}-{number}{path.suffix}" if len(plots) > 1 else path
        refuse_other_content(target, f".{form}")
        files[target] = picture(plot, form)
    return files
