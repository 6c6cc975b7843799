"""The validation record, worded for the laboratory to sign."""

from collections.abc import Iterator
from itertools import groupby

from masscal.core import resources
from masscal.core.rounding import exact, round_to
from masscal.core.translation import Language, msg, translate
from masscal.documents.layout import filled_fields
from masscal.documents.wording import Wording, unbroken
from masscal.validation.cases import ORIGINS
from masscal.validation.expected import Amount
from masscal.validation.paths import JsonPath, ListItem
from masscal.validation.running import CaseResult, Checked, ValidationRun
from reports.document import (
    Block,
    Column,
    Document,
    Fields,
    Heading,
    Notice,
    PageBreak,
    Signatory,
    Signatures,
    Table,
    Text,
    Together,
)

CATALOGUE = "validation.toml"


def wording(language: Language) -> Wording:
    """The sentences of data/validation.toml."""
    return Wording(language, CATALOGUE)


def document(validation: ValidationRun, language: Language = "en") -> Document:
    """The summary, the signature block and a table for each case. A failed run gets a watermark."""
    say, versions = wording(language), dict(validation.versions)
    program = f"masscal {versions.pop('masscal')}"
    facts = [
        (say("record.software"), program),
        (say("record.date"), validation.time.isoformat(" ", "minutes")),
        (say("record.platform"), f"{validation.platform}, Python {versions.pop('Python')}"),
        (say("record.libraries"), ", ".join(f"{name}\u00a0{number}" for name, number in versions.items())),
    ]
    failed = ", ".join(each.case.name for each in validation.failed)
    blocks: list[Block] = [
        Notice(conclusion(validation, say), [failed])
        if failed
        else Text(conclusion(validation, say), "strong"),
        Fields(facts),
        Heading(say("record.method")),
        Text(say("record.how")),
        _origins(validation, say),
        Text(say("record.limits")),
        Together(
            [
                Heading(say("record.approval")),
                Text(say("record.decision")),
                Signatures(
                    [Signatory(say(f"record.{who}"), say("record.sign")) for who in ("run", "approved")]
                ),
            ]
        ),
        PageBreak(),
        Heading(say("record.summary")),
        summary(validation, say),
        PageBreak(),
    ]
    for area, outcomes in groupby(validation.outcomes, lambda each: each.case.area):
        opening: list[Block] = [Heading(say(f"area.{area}"))]
        for outcome in outcomes:
            blocks.append(Together([*opening, *_case(outcome, say)]))
            opening = []
    return Document(
        title=say("record.title"),
        reference=f"{program}, {validation.time.date()}",
        issuer="",
        issuer_lines=[],
        blocks=[*blocks, Text(say("record.end"), "strong")],
        page_label=say("record.page", page="{page}", pages="{pages}"),
        footer=say("record.footer"),
        watermark="" if validation.passed else say("outcome.failed"),
        language=language,
    )


def conclusion(validation: ValidationRun, say: Wording) -> str:
    """One sentence: how many cases and values were checked, and how many cases failed."""
    key = "record.passed" if validation.passed else "record.failed"
    figures = sum(len(each.figures) for each in validation.outcomes)
    return say(key, cases=len(validation.outcomes), figures=figures, failed=len(validation.failed))


def summary(validation: ValidationRun, say: Wording) -> Table:
    """One row for each case, with the failed ones marked."""
    columns = [Column(say("column.area")), Column(say("column.case")), Column(say("column.figures"), "right")]
    rows = [
        [
            say(f"area.{each.case.area}"),
            each.case.name,
            f"{sum(checked.passed for checked in each.figures)}/{len(each.figures)}",
            _verdict(each.passed, say),
        ]
        for each in validation.outcomes
    ]
    failed = frozenset(i for i, each in enumerate(validation.outcomes) if not each.passed)
    return Table([*columns, Column(say("column.outcome"))], rows, failed)


def figure_table(outcome: CaseResult, say: Wording) -> Table:
    """One row for each value of a case: expected, found, tolerance and outcome."""
    columns = [
        Column(say("column.figure")),
        Column(say("column.origin")),
        *(Column(say(f"column.{name}"), "right") for name in ("expected", "found", "tolerance")),
        Column(say("column.outcome")),
    ]
    rows = [
        [
            _label(each.figure.path, say),
            say(f"origin.{each.figure.origin}"),
            _shown(each.figure.expected.value, say),
            _found(each, say),
            _shown(each.figure.expected.tolerance, say) or say("outcome.same"),
            _verdict(each.passed, say),
        ]
        for each in outcome.figures
    ]
    return Table(columns, rows, frozenset(i for i, each in enumerate(outcome.figures) if not each.passed))


def problems(outcome: CaseResult, language: Language = "en") -> list[str]:
    """Why the case or some of its values could not be checked; empty if all could."""
    lines = [
        msg("{where}: {text}", where=e.figure.path.text, text=e.problem) for e in outcome.figures if e.problem
    ]
    return [translate(line, language) for line in (outcome.problem, *lines) if line]


def _origins(validation: ValidationRun, say: Wording) -> Table:
    used = [checked.figure.origin for each in validation.outcomes for checked in each.figures]
    return Table(
        [Column(say("column.origin")), Column(say("column.meaning")), Column(say("column.figures"), "right")],
        [[say(f"origin.{o}"), say(f"meaning.{o}"), str(used.count(o))] for o in ORIGINS if o in used],
    )


def _case(outcome: CaseResult, say: Wording) -> Iterator[Block]:
    case, language = outcome.case, say.language
    yield Heading(" — ".join(filter(None, (case.name, unbroken(case.title[language])))), 2)
    words = (f'"{word}"' if " " in word else word for word in case.arguments(as_written=True))
    yield filled_fields(
        [
            (say("record.own"), case.case_file.name if case.own else ""),
            (say("record.source"), unbroken(case.source[language])),
            (say("record.command"), f"masscal {' '.join(words)}"),
            ("SHA-256", outcome.sha256 if case.own else ""),
            (say("column.outcome"), _verdict(outcome.passed, say)),
        ]
    )
    if lines := problems(outcome, language):
        yield Notice(
            say("record.problem"), ["".join(c if c.isprintable() else " " for c in x) for x in lines]
        )
    yield figure_table(outcome, say)
    for figure in case.figures:
        if figure.printed:
            text = say(
                "record.misprint",
                figure=_label(figure.path, say),
                printed=_shown(figure.printed, say),
                expected=_shown(figure.expected.value, say),
                why=unbroken(figure.misprint[language]),
            )
            yield Text(text, "small")
    if case.note[language]:
        yield Text(unbroken(case.note[language]), "small")


def _verdict(passed: bool, say: Wording) -> str:
    return say("outcome.passed" if passed else "outcome.failed")


def _label(path: JsonPath, say: Wording) -> str:
    """The path in words: weights[100 g].budget[standard].u_mg reads "100 g, standard, u"."""
    known, parts = resources.catalogue(CATALOGUE)["term"], []

    def term(name: str) -> str:
        return say(f"term.{name}") if name in known else unbroken(name)

    for step, following in zip(path.steps, (*path.steps[1:], None), strict=True):
        if isinstance(step, ListItem):
            if isinstance(step.which, str):
                parts.append(term(step.which))
            else:
                parts[-1] += f"\u00a0{step.which + 1}"
        elif not (isinstance(following, ListItem) and isinstance(following.which, str)):
            parts.append(term(step))
    return ", ".join(parts)


def _shown(value: Amount | bool | float | str | None, say: Wording) -> str:
    if isinstance(value, Amount):
        unit = {"kg/m3": "kg/m³", "mg2": "mg²", "mg/year": say("term.per_year")}.get(value.unit, value.unit)
        return f"{say.number(value.number)}\u00a0{unit}".rstrip()
    if isinstance(value, bool):
        return say("outcome.yes" if value else "outcome.no")
    text = "" if value is None else str(value)
    return text if len(text) <= 30 else f"{text[:29]}…"  # a cell of figures cannot wrap


def _found(checked: Checked, say: Wording) -> str:
    """In the unit of the expected value, and a digit finer than both it and its tolerance."""
    found, value, tolerance = checked.found, checked.figure.expected.value, checked.figure.expected.tolerance
    if isinstance(found, bool | str | None) or not isinstance(value, Amount) or tolerance is None:
        return _shown(found, say) or "—"
    number = exact(found) / value.factor
    if tolerance.number:
        place = min(int(value.number.as_tuple().exponent), (tolerance.base / value.factor).adjusted()) - 1
        rounded = round_to(number, max(place, -20))
        # Rounding must not show a figure that fails as within its tolerance.
        if checked.passed or abs(rounded * value.factor - value.base) > tolerance.base:
            number = rounded
    return _shown(Amount(number, value.unit), say)
