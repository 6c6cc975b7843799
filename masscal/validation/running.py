"""Run cases through the real commands, and judge what they print."""

import hashlib
import json
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from importlib import metadata
from typing import TYPE_CHECKING, Any

from masscal.core.errors import InputError, MasscalError
from masscal.core.rounding import exact
from masscal.core.translation import msg
from masscal.validation.cases import Case, Figure
from masscal.validation.expected import Amount
from masscal.version import __version__

if TYPE_CHECKING:
    from masscal.validation.workbook import OldWorkbook

# Runs a command line and returns its output. It is the real program, so no step of a job is bypassed.
Command = Callable[[Sequence[str]], str]


@dataclass(frozen=True)
class Checked:
    """An expected value and what was found; `found` is None if `problem` prevented the check."""

    figure: Figure
    found: bool | int | float | str | None = None
    problem: str = ""

    @property
    def passed(self) -> bool:
        """False if nothing was found."""
        return self.figure.expected.is_met_by(self.found)

    @property
    def difference(self) -> Decimal | None:
        """Found minus expected, in the unit of the JSON key; None unless both are numbers."""
        expected = self.figure.expected.value
        if isinstance(self.found, bool | str | None) or not isinstance(expected, Amount):
            return None
        return exact(self.found) - expected.base


@dataclass(frozen=True)
class CaseResult:
    """The checks of one case; `problem` says why its command gave no usable result."""

    case: Case
    figures: tuple[Checked, ...]
    sha256: str = ""  # of the job or table
    problem: str = ""
    files: Mapping[str, str] = field(default_factory=dict)  # the SHA-256 of its readings, layout and workbook

    @property
    def passed(self) -> bool:
        """Whether it ran, and every one of its values agrees."""
        return not self.problem and bool(self.figures) and all(each.passed for each in self.figures)


@dataclass(frozen=True)
class ValidationRun:
    """The results of all cases, with when and on what software they ran."""

    outcomes: tuple[CaseResult, ...]
    time: datetime
    platform: str
    versions: Mapping[str, str]

    @property
    def failed(self) -> list[CaseResult]:
        """The cases that did not pass, in the order in which they ran."""
        return [each for each in self.outcomes if not each.passed]

    @property
    def passed(self) -> bool:
        """A run with no case does not pass."""
        return bool(self.outcomes) and not self.failed


def validate(cases: Iterable[Case], command: Command) -> ValidationRun:
    """Run every case, whatever fails, and note the platform and the libraries' versions."""
    now = datetime.now().astimezone().replace(microsecond=0)
    return ValidationRun(
        tuple(run_case(case, command) for case in cases), now, platform.platform(), _versions()
    )


def run_case(case: Case, command: Command) -> CaseResult:
    """Any exception from the command is recorded as the case's problem, not raised."""
    try:
        result = json.loads(command([*case.arguments(), "--json"]))
        book = None
        if case.workbook:
            from masscal.validation.workbook import OldWorkbook

            book = OldWorkbook(case.locate(case.workbook))
        named = (case.options.get("readings"), case.options.get("layout"), case.workbook)
        files = {name: _digest(case, name) for name in named if name and isinstance(name, str)}
        digest = _digest(case, case.file)
    except Exception as error:  # a broken installation is what validation is there to record
        problem = (
            msg("{error}", error=error)
            if isinstance(error, MasscalError)
            else f"{type(error).__name__}: {error}"
        )
        return CaseResult(case, tuple(map(Checked, case.figures)), problem=problem)
    return replace(judge(case, result, book), sha256=digest, files=files)


def _digest(case: Case, written: str) -> str:
    with case.locate(written).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def judge(case: Case, result: Mapping[str, Any], book: "OldWorkbook | None") -> CaseResult:
    """Check a command's JSON. A figure that names a cell fails unless `book` has its expected value there."""
    problem = ""
    if result.get("blocked") and not any(figure.path.text == "blocked" for figure in case.figures):
        problem = msg(
            'The job has a blocking finding. Resolve it, or add a figure that expects "blocked" to be true.'
        )
    return CaseResult(case, tuple(_checked(figure, result, book) for figure in case.figures), problem=problem)


def _require_in_workbook(figure: Figure, book: "OldWorkbook | None") -> None:
    """An edited case must not pass masscal's figure off as the workbook's."""
    if book and figure.address and isinstance(expected := figure.expected.value, Amount):
        address = replace(figure.address, sheet=book.sheet(figure.address.sheet))
        if (number := book.number(address).number) != expected.number:
            with book.at(address):
                raise InputError(
                    msg("the cell holds {number}, which is not the expected value", number=number),
                    msg("Write the case again with `masscal check-workbook`"),
                    code="workbook-cell-differs",
                )


def _checked(figure: Figure, result: object, book: "OldWorkbook | None") -> Checked:
    try:
        _require_in_workbook(figure, book)
        found = figure.path.find(result)
    except InputError as error:
        return Checked(figure, problem=msg("{error}", error=error))
    if isinstance(figure.expected.value, Amount) == isinstance(found, bool | str):
        value = json.dumps(found, ensure_ascii=False)
        problem = (
            msg("this value is {value}, which takes no tolerance.", value=value)
            if figure.expected.tolerance
            else msg("this value is {value}, which needs a tolerance.", value=value)
        )
        return Checked(figure, found, problem)
    if figure.nominal and not isinstance(found, bool | str):
        found = float(exact(found) + figure.nominal.base)
    return Checked(figure, found)


def _versions() -> dict[str, str]:
    versions = {"masscal": __version__, "Python": platform.python_version()}
    try:
        needed = [line for line in metadata.requires("masscal") or () if "extra ==" not in line]
    except metadata.PackageNotFoundError:  # run from a checkout that was never installed
        needed = ["numpy", "pandas", "pydantic", "python-calamine", "reportlab", "scipy", "typer"]
    for name in (re.split(r"[^\w.-]", line)[0] for line in needed):
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = "-"
    return versions
