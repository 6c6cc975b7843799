"""Checks of output paths, made before any file is written."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.forms import read_toml
from masscal.inputs.jobfile import resolve_path
from masscal.inputs.output import refuse_other_content


def tables_of(job: Path | None, readings: Path | None) -> list[Path]:
    """The readings files of a job: the one passed as an argument, and the one that the job file names."""
    tables = [readings] if readings else []
    if job and job.is_file():
        with suppress(InputError):  # the calculation reports errors in the job file
            stated = read_toml(job).get("job")
            if isinstance(stated, dict) and isinstance(named := stated.get("readings"), str):
                tables.append(Path(resolve_path(job.parent, named)))
    return tables


def check_destinations(paths: Mapping[str, Path | None], tables: Iterable[Path] = ()) -> None:
    """Refuse outputs that would overwrite `tables` or each other. `paths` is keyed by file suffix."""
    taken = dict.fromkeys(tables, msg("this is the job's table of readings"))
    for suffix, path in paths.items():
        if path is None:
            continue
        for other, problem in taken.items():
            if _same(path, other):
                raise InputError(
                    problem, msg("Choose another name"), file=str(path), code="output-file-conflict"
                )
        refuse_other_content(path, suffix)
        taken[path] = msg("two outputs would go to this file")


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
