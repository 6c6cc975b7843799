"""Run cases through the real commands, and judge what they print."""

import hashlib
import json
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib import metadata

from masscal.core.errors import InputError, MasscalError
from masscal.validation.cases import Case, Figure
from masscal.validation.expected import Amount
from masscal.version import __version__

# From a command line to what it prints. The layer above gives it, so that no step of a real job is bypassed.
Command = Callable[[Sequence[str]], str]


@dataclass(frozen=True)
class Checked:
    figure: Figure
    found: bool | int | float | str | None = None
    problem: str = ""

    @property
    def passed(self) -> bool:
        return self.figure.expected.is_met_by(self.found)


@dataclass(frozen=True)
class CaseResult:
    case: Case
    figures: tuple[Checked, ...]
    sha256: str = ""  # of the job or table
    problem: str = ""

    @property
    def passed(self) -> bool:
        return not self.problem and bool(self.figures) and all(each.passed for each in self.figures)


@dataclass(frozen=True)
class ValidationRun:
    outcomes: tuple[CaseResult, ...]
    time: datetime
    platform: str
    versions: Mapping[str, str]

    @property
    def failed(self) -> list[CaseResult]:
        return [each for each in self.outcomes if not each.passed]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes) and not self.failed


def validate(cases: Iterable[Case], command: Command) -> ValidationRun:
    now = datetime.now().astimezone().replace(microsecond=0)
    return ValidationRun(
        tuple(run_case(case, command) for case in cases), now, platform.platform(), _versions()
    )


def run_case(case: Case, command: Command) -> CaseResult:
    try:
        result = json.loads(command([*case.arguments(), "--json"]))
        with case.locate(case.file).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except Exception as error:  # a broken installation is what validation is there to record
        problem = str(error) if isinstance(error, MasscalError) else f"{type(error).__name__}: {error}"
        return CaseResult(case, tuple(map(Checked, case.figures)), problem=problem)
    problem = ""
    if result.get("blocked") and not any(figure.path.text == "blocked" for figure in case.figures):
        problem = (
            'A blocking finding stands. Mend the job, or add a figure that expects "blocked" to be true.'
        )
    return CaseResult(case, tuple(_checked(figure, result) for figure in case.figures), digest, problem)


def _checked(figure: Figure, result: object) -> Checked:
    try:
        found = figure.path.find(result)
    except InputError as error:
        return Checked(figure, problem=str(error))
    if isinstance(figure.expected.value, Amount) == isinstance(found, bool | str):
        mend = "takes no tolerance" if figure.expected.tolerance else "needs a tolerance"
        return Checked(figure, found, f"this figure is {json.dumps(found, ensure_ascii=False)}, and {mend}.")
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
