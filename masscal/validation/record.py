"""The validation record, worded for the laboratory to sign."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from masscal.core import resources
from masscal.core.rounding import exact, round_to
from masscal.core.translation import Language, msg, translate
from masscal.documents.layout import filled_fields
from masscal.documents.wording import Wording, unbroken
from masscal.validation.cases import ORIGINS, Figure
from masscal.validation.expected import Amount
from masscal.validation.paths import ListItem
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
    text = say(key, cases=len(validation.outcomes), figures=figures, failed=len(validation.failed))
    return with_explained(text, validation.outcomes, say)


def with_explained(text: str, outcomes: Iterable[CaseResult], say: Wording) -> str:
    """A conclusion, and the number of figures that pass by an explained difference if there are any."""
    count = sum(c.passed and bool(c.figure.expected.difference) for each in outcomes for c in each.figures)
    return f"{text} {say('record.explained_count', count=count)}" if count else text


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
    if outcome.case.workbook:
        return _workbook_table(outcome, say)
    columns = [
        Column(say("column.figure")),
        Column(say("column.origin")),
        *(Column(say(f"column.{name}"), "right") for name in ("expected", "found", "tolerance")),
        Column(say("column.outcome")),
    ]
    rows = [
        [
            label(each.figure, say),
            say(f"origin.{each.figure.origin}"),
            _shown(each.figure.expected.value, say),
            _found(each, say),
            _shown(each.figure.expected.tolerance, say) or say("outcome.same"),
            _figure_verdict(each, say),
        ]
        for each in outcome.figures
    ]
    return Table(columns, rows, _failed_rows(outcome))


def _failed_rows(outcome: CaseResult) -> frozenset[int]:
    return frozenset(i for i, each in enumerate(outcome.figures) if not each.passed)


def _workbook_table(outcome: CaseResult, say: Wording) -> Table:
    columns = [
        Column(say("column.figure")),
        Column(say("column.cell")),
        *(
            Column(say(f"column.{name}"), "right")
            for name in ("workbook", "found", "difference", "tolerance")
        ),
        Column(say("column.outcome")),
    ]
    rows = [
        [
            label(each.figure, say),
            str(each.figure.address or say(f"origin.{each.figure.origin}")),
            *_side_by_side(each, say),
            _shown(each.figure.expected.tolerance, say) or say("outcome.same"),
            _figure_verdict(each, say),
        ]
        for each in outcome.figures
    ]
    return Table(columns, rows, _failed_rows(outcome))


def _side_by_side(checked: Checked, say: Wording) -> list[str]:
    """The cell, masscal's figure and their difference. A cell's 15 digits are cut to the tolerance's."""
    expected, difference = checked.figure.expected, checked.difference
    value, tolerance = expected.value, expected.tolerance
    if not isinstance(value, Amount) or tolerance is None:
        return [_shown(value, say), _found(checked, say), ""]
    own = int(value.number.as_tuple().exponent)
    place = max((tolerance.base / value.factor).normalize().adjusted() if tolerance.number else own - 1, -20)

    def text(number: Decimal, place: int) -> str:
        return _shown(replace(value, number=round_to(number, place)), say)

    if difference is None:
        return [text(value.number, max(own, place)), "—", "—"]
    explained, difference = expected.difference.base if expected.difference else 0, difference / value.factor
    # Rounding must not show a figure that fails as within its tolerance.
    while not checked.passed and place > -20:
        if abs(round_to(difference, place) * value.factor - explained) > tolerance.base:
            break
        place -= 1
    return [
        text(value.number, max(own, place)),
        text(value.number + difference, place),
        text(difference, place),
    ]


def explanations(outcome: CaseResult, say: Wording) -> list[str]:
    """A sentence for each difference that the laboratory has explained."""
    return [
        say(
            "record.explained",
            figure=label(figure, say),
            difference=_shown(figure.expected.difference, say),
            why=unbroken(figure.explanation[say.language]),
        )
        for figure in outcome.case.figures
        if figure.expected.difference
    ]


def _figure_verdict(checked: Checked, say: Wording) -> str:
    explained = checked.passed and checked.figure.expected.difference
    return say("outcome.explained") if explained else _verdict(checked.passed, say)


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
            *(("SHA-256", f"{digest} ({name})") for name, digest in outcome.files.items() if case.own),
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
                figure=label(figure, say),
                printed=_shown(figure.printed, say),
                expected=_shown(figure.expected.value, say),
                why=unbroken(figure.misprint[language]),
            )
            yield Text(text, "small")
    for text in explanations(outcome, say):
        yield Text(text, "small")
    if case.note[language]:
        yield Text(unbroken(case.note[language]), "small")


def _verdict(passed: bool, say: Wording) -> str:
    return say("outcome.passed" if passed else "outcome.failed")


def label(figure: Figure, say: Wording) -> str:
    """The path in words: weights[100 g].budget[standard].u_mg reads "100 g, standard, u"."""
    path = figure.path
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
    if path.steps[-2:] == ("determinations_mg", ListItem("mean")):
        parts[-1] = term("mean_difference")
    elif figure.nominal and path.steps[-1] == "error_mg":
        parts[-1:] = [] if "conventional_mass" in path.steps else [term("value")]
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
