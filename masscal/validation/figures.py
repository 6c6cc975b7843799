"""What `masscal validate --json` prints."""

from typing import Any

from masscal.core.translation import Language, translate
from masscal.validation.expected import Amount, base_unit
from masscal.validation.running import CaseResult, Checked, ValidationRun


def validation_figures(validation: ValidationRun, language: Language = "en") -> dict[str, Any]:
    """The whole run as a JSON object, with its texts in that language."""
    return {
        "masscal": validation.versions["masscal"],
        "passed": validation.passed,
        "time": validation.time.isoformat(),
        "platform": validation.platform,
        "versions": dict(validation.versions),
        "cases": [case_figures(each, language) for each in validation.outcomes],
    }


def case_figures(each: CaseResult, language: Language = "en") -> dict[str, Any]:
    """One item of `cases`."""
    return {
        "name": each.case.name,
        "passed": each.passed,
        "area": each.case.area,
        "title": each.case.title[language],
        "source": each.case.source[language],
        "note": each.case.note[language],
        "command": each.case.arguments(as_written=True),
        "sha256": each.sha256 or None,
        "files": dict(each.files),
        "problem": translate(each.problem, language) or None,
        "figures": [_figure(checked, language) for checked in each.figures],
    }


def _figure(checked: Checked, language: Language) -> dict[str, Any]:
    """Numbers are in the unit that ends the path, which `unit` repeats."""
    figure = checked.figure
    return {
        "path": figure.path.text,
        "unit": base_unit(figure.path.key),
        "expected": _plain(figure.expected.value),
        "found": checked.found,
        "tolerance": _plain(figure.expected.tolerance),
        "passed": checked.passed,
        "origin": figure.origin,
        "printed": _plain(figure.printed),
        "misprint": figure.misprint[language] or None,
        "sheet": (figure.address and figure.address.sheet) or None,
        "cell": figure.address and figure.address.cell,
        "nominal": _plain(figure.nominal),
        "difference": None if checked.difference is None else float(checked.difference),
        "explained_difference": _plain(figure.expected.difference),
        "explanation": figure.explanation[language] or None,
        "problem": translate(checked.problem, language) or None,
    }


def _plain(value: Amount | bool | str | None) -> float | bool | str | None:
    return float(value.base) if isinstance(value, Amount) else value
