"""masscal's figures beside those of a laboratory's old workbook, and the case that keeps the comparison."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from masscal.core.errors import InputError, located
from masscal.core.rounding import exact
from masscal.core.translation import Language, joined, languages, msg, translate
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import readings_of, resolve_path
from masscal.validation.case_folder import CASE_FILE, CaseFiles, case_toml, staged
from masscal.validation.cases import own_case, read_cases
from masscal.validation.expected import Amount
from masscal.validation.results_file import WorkbookFigure, read_results_file, workbook_figures
from masscal.validation.running import CaseResult, Checked, Command, judge, run_case
from masscal.validation.workbook import OldWorkbook
from masscal.weights.jobfile.schema import JobFile

_OF_A_VALUE = msg(
    "compare the mean difference and the buoyancy correction first, then the standard's error and drift. "
    "A workbook may also round a step on the way."
)
_OF_AN_UNCERTAINTY = msg(
    "compare the budgets (--budgets of `masscal calibrate`): the method, resolution, instability, buoyancy, "
    "k and the scope. masscal's figure is unrounded, and the workbook may round up."
)
_CAUSES = {
    "U": _OF_AN_UNCERTAINTY,
    "standard uncertainty": _OF_AN_UNCERTAINTY,
    "mean difference": msg(
        "look for a cycle that only one of the two leaves out, a formula with a wrong range, or a "
        "sensitivity factor."
    ),
    "air density": msg("compare the formula (air_formula) and the corrections of the sensors."),
    "buoyancy correction": msg("compare the densities of the weight, the standard and the air."),
}


@dataclass(frozen=True)
class WorkbookInputs:
    """The files of a comparison. Those left out are the job's own, and the results are with the readings."""

    job: Path
    results: Path
    readings: Path | None = None
    sheet: str | None = None
    layout: Path | None = None
    workbook: Path | None = None


class WorkbookCheck:
    """Calculates the job by its real command, and judges each result that the workbook holds."""

    def __init__(self, given: WorkbookInputs, command: Command, language: Language = "en") -> None:
        self._given, self._command = given, command
        self._job = _read_job(given.job)
        self._form = read_results_file(given.results)
        readings, self._sheet = readings_of(given.job, self._job.job, given.readings, given.sheet)
        named = resolve_path(given.job.parent, self._job.job.layout) if self._job.job.layout else None
        self._tables = {"readings": Path(readings), "layout": given.layout or named} if readings else {}
        if not (workbook := given.workbook or self._tables.get("readings")):
            problem, mend = msg("the job names no workbook"), msg("Pass it with --readings or --workbook")
            raise InputError(problem, mend, file=str(given.job), code="workbook-missing")
        self._workbook = workbook
        self._name = "design" if self._job.comparisons or self._job.series else "calibrate"
        options = self._options({key: str(path) for key, path in self._tables.items() if path})
        words = [f"--{key}={value}" for key, value in options.items()]
        self.result: Mapping[str, Any] = json.loads(
            command([self._name, *words, f"--language={language}", "--json", "--", str(given.job)])
        )
        book = OldWorkbook(workbook)
        with located(file=str(given.results)):
            self.figures = workbook_figures(self._form, book, self.result)
            case = self._case("workbook", str(given.job), str(workbook), options)
            self.outcome = judge(own_case(case, Path(CASE_FILE)), self.result, book)

    def _options(self, files: Mapping[str, str]) -> dict[str, str]:
        return {**files, **({"sheet": self._sheet} if self._sheet else {})}

    def _case(self, name: str, job: str, workbook: str, options: Mapping[str, str]) -> dict[str, Any]:
        blocked = [{"path": "blocked", "expected": True, "origin": "laboratory"}] * self._form.blocked
        return {
            "name": name,
            "source": self._form.source or self._workbook.name,
            "note": {language: translate(self.note(), language) for language in languages()},
            "origin": "workbook",
            "command": self._name,
            "job": job,
            "workbook": workbook,
            **({"options": options} if options else {}),
            "figures": [*(each.table for each in self.figures), *blocked],
        }

    def note(self) -> str:
        """Where the tolerances come from, and which weights were not compared."""
        stated = dict.fromkeys(each.figure for each in self.figures if each.tolerance_stated)
        compared = {each.weight for each in self.figures}
        others = [weight["id"] for weight in self.result["weights"] if weight["id"] not in compared]
        parts = []
        if stated:
            parts.append(msg("The laboratory stated the tolerance of: {figures}.", figures=", ".join(stated)))
        if not all(each.tolerance_stated for each in self.figures):
            parts.append(
                msg("Unless stated, a tolerance is half a unit of the last digit that the cell shows.")
            )
        if others:
            names = ", ".join(others[:40]) + ", …" * (len(others) > 40)
            parts.append(msg("Not compared: {weights}.", weights=names))
        return joined(" ", parts)

    def findings(self) -> list[dict[str, str]]:
        """Those of the job and of each weight, since how a sheet was read may explain a difference."""
        subjects = [("", self.result), *((weight["id"], weight) for weight in self.result["weights"])]
        return [{"weight": name, **each} for name, subject in subjects for each in subject["findings"]]

    def rows(self) -> Iterator[tuple[WorkbookFigure, Checked]]:
        """Each result of the workbook, with its check."""
        return zip(self.figures, self.outcome.figures, strict=False)

    def hint(self, figure: WorkbookFigure, checked: Checked) -> str:
        """The likely cause of a disagreement, or "" if there is none."""
        expected, difference = checked.figure.expected, checked.difference
        if checked.passed or checked.problem:
            return checked.problem
        assert difference is not None and expected.tolerance and isinstance(expected.value, Amount)
        if expected.difference:
            return msg("the difference is not the one that was explained.")
        theirs, tolerance = expected.value.base, expected.tolerance.base
        ours = theirs + difference

        def fits(candidate: Decimal) -> bool:
            return abs(candidate - theirs) <= tolerance < abs(theirs)

        if fits(-ours):
            return msg("the sign is reversed. masscal's differences are the weight minus the standard.")
        if any(fits(ours.scaleb(power)) for power in (-6, -3, 3, 6)):
            return msg("the figures differ by a factor of a thousand or a million: check the unit.")
        if _CAUSES.get(figure.figure) is _OF_AN_UNCERTAINTY and (fits(ours * 2) or fits(ours / 2)):
            return msg("the figures differ by a factor of 2: check the coverage factor.")
        weight = next(each for each in self.result["weights"] if each["id"] == figure.weight)
        if figure.figure not in _CAUSES and self.result["buoyancy"] == "apply":
            correction = exact(weight["buoyancy_correction_mg"] or 0.0)
            if abs(difference - correction) <= tolerance:
                return msg("the difference equals the buoyancy correction: the workbook may leave it out.")
            if abs(difference - 2 * correction) <= tolerance:
                return msg("the difference is twice the buoyancy correction: check its sign in the workbook.")
        if not figure.tolerance_stated and abs(difference) < 2 * tolerance:
            return msg(
                "they differ by less than the last digit: the cell may have been rounded the other way."
            )
        return _CAUSES.get(figure.figure, _OF_A_VALUE)

    def write(self, folder: Path) -> CaseResult:
        """Write the case to a new folder, once a run on the copies alone has given the same figures."""
        files = CaseFiles(self._given.job, self._job)
        options = self._options({key: files.add(path) for key, path in self._tables.items() if path})
        files.add(self._given.results)
        case = self._case(f"workbook-{folder.name}"[:100], files.job, files.add(self._workbook), options)
        with staged(folder, {**files.contents, CASE_FILE: case_toml(case)}) as scratch:
            again = run_case(read_cases(scratch / CASE_FILE)[0], self._command)
            if [each.found for each in again.figures] != [each.found for each in self.outcome.figures]:
                problem = msg("the copied files do not give the same figures")
                raise InputError(
                    joined(": ", (problem, again.problem)),
                    msg("Put the job's files in one folder, close them, and try again"),
                    file=str(folder),
                    code="case-not-reproduced",
                )
        return again


def _read_job(path: Path) -> JobFile:
    document = read_toml(path)
    with located(file=str(path)):
        if "balance" in document:
            raise InputError(
                msg("this job is the calibration of a balance"),
                msg("Write its case by hand; docs/validation.md shows how"),
                code="job-is-for-balance",
            )
        return check(JobFile, document)
