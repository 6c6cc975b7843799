"""A case as a folder that holds everything it needs."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.jobfile import resolve_path
from masscal.inputs.output import sync_folder, unwritable, write_atomically
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.text import read_bytes
from masscal.weights.jobfile.schema import JobFile

CASE_FILE = "case.toml"


class CaseFiles:
    """A case's files by name. The job is copied unchanged, so its own files keep their relative paths."""

    def __init__(self, job: Path, form: JobFile) -> None:
        self.contents: dict[str, bytes] = {}
        named = [*(form.air.log or ()), form.laboratory.logo, *(each.table for each in form.tolerances)]
        paths = {name: _relative(name, job) for name in named if name}
        depth = max((path.parts.count("..") for path in paths.values()), default=0)
        home = Path(*job.absolute().parent.resolve().parts[1:][-depth:]) if depth else Path()
        for name, path in paths.items():
            target = Path(os.path.normpath(home / path)).as_posix()
            if target.startswith("../"):
                raise _not_relative(name, job)
            self.contents[target] = read_bytes(resolve_path(job.parent, name), MAX_FILE_BYTES)
        self.job = self.add(job, home)

    def add(self, path: Path, folder: Path = Path()) -> str:
        """Copy a file in, and return its name there. A name that is taken gets a number."""
        content, name, number = read_bytes(path, MAX_FILE_BYTES), (folder / path.name).as_posix(), 1
        taken = {each.casefold() for each in (*self.contents, CASE_FILE)}
        while name.casefold() in taken and self.contents.get(name) != content:
            number += 1
            name = (folder / f"{path.stem}-{number}{path.suffix}").as_posix()
        self.contents[name] = content
        return name


def _relative(name: str, job: Path) -> PurePosixPath:
    if PureWindowsPath(name).anchor:  # on any system, this also knows a path from the root
        raise _not_relative(name, job)
    return PurePosixPath(name.replace("\\", "/"))


def _not_relative(name: str, job: Path) -> InputError:
    return InputError(
        msg("a copy of this job would still read {name} outside the case", name=quoted(name)),
        msg("Write that path relative to the job file"),
        file=str(job),
        code="case-path-not-relative",
    )


def refuse_existing(folder: Path) -> None:
    """An earlier case is evidence, and is never replaced."""
    if os.path.lexists(folder):
        problem, mend = msg("this exists already"), msg("Name a new folder for the case")
        raise InputError(problem, mend, file=str(folder), code="file-exists")


@contextmanager
def staged(folder: Path, contents: Mapping[str, bytes]) -> Iterator[Path]:
    """Write the files to a scratch folder, which becomes `folder` by one rename if the block succeeds."""
    made = [each for each in folder.absolute().parents if not each.exists()]
    scratch = folder.with_name(f".masscal-{os.urandom(6).hex()}.part")
    try:
        for name, content in contents.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(scratch / name, content)
        yield scratch
        scratch.rename(folder)
        made = []
        sync_folder(folder.parent)
    except OSError as error:
        raise unwritable(folder, error) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for each in made:
            with suppress(OSError):
                each.rmdir()


def case_toml(case: Mapping[str, Any]) -> bytes:
    """A case file with this one case, and one figure a line."""
    lines = [f"{key} = {_value(value)}" for key, value in case.items() if key != "figures"]
    figures = [f"    {_value(figure)}," for figure in case["figures"]]
    return "\n".join(["[[cases]]", *lines, "figures = [", *figures, "]", ""]).encode("utf-8")


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)  # TOML has the same escapes, and the same true and false
