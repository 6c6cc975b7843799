"""Sets of standards: their list, one set, and the form for its first or next certificate."""

from typing import TYPE_CHECKING, Any

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, quoted
from masscal.core.translation import gettext, msg
from masscal.metrology import classes
from masscal.record.register import display, entry_kinds, register, standard_sets
from masscal.record.register.standard_sets import StandardSet
from masscal.record.store import Reader
from masscal.ui.pages.context import Anyone, Manager, RequestContext, format_error
from masscal.web.register import set_certificate, setup_steps
from masscal.web.register.fields import WORDS
from masscal.web.register.set_certificate import SetCertificate

if TYPE_CHECKING:
    from masscal.record.register.imports import ImportReport

router = APIRouter()
_NEW_ROWS = 12


@router.get("/standard-sets")
def listing(visit: Anyone) -> Response:
    """Every set, with the day on which its first standard falls due."""
    with visit.read() as reader:
        sets = standard_sets.in_use(reader)
        return visit.page(
            "standard_sets.html", sets=[sets[name] for name in sorted(sets)], today=reader.today
        )


@router.get("/standard-set")
def set_page(visit: Anyone) -> Response:
    """The standards of a set, with their current values."""
    with visit.read() as reader:
        found = _named(reader, visit.text("set"))
        return visit.page("standard_set.html", known=found, today=reader.today, text=display.text)


@router.get("/standard-set/certificate")
def certificate_page(visit: Manager) -> Response:
    """The form for a new set or, with `set`, for its next certificate."""
    with visit.read() as reader:
        known = _named(reader, visit.text("set")) if visit.text("set") else None
    if not known:
        return _form(visit, None, [{}] * _NEW_ROWS)
    beside = {index: {"last": member.calibration} for index, member in enumerate(known.members)}
    return _form(visit, known, set_certificate.named_rows(known), beside=beside)


@router.post("/standard-set/certificate")
def enter(visit: Manager) -> Response:
    """Check the certificate. It is saved only once the user has seen the check of these very values."""
    typed = SetCertificate.sent(visit)
    errors, name = typed.mistakes(), typed.fields["set"]
    with visit.read() as reader:
        known = _named(reader, name) if typed.is_next else None
        taken = {standard_sets.folded(each) for each in standard_sets.in_use(reader)}
    if not known and standard_sets.folded(name) in taken:
        problem = msg("there is a set {set_id} already", set_id=quoted(name))
        mend = msg("Enter its next certificate from its own page, or use another name")
        errors["set"] = InputError(problem, mend, code="set-exists")
    if visit.text("more"):
        errors, rows = {}, [*typed.rows, *[{}] * _NEW_ROWS]
    else:
        rows = typed.rows
    save = bool(visit.text("save")) and visit.text("checked") == typed.digest
    if not (errors or visit.text("more")):
        try:
            report = typed.take(visit, dry_run=not save)
        except InputError as error:
            errors = typed.placed(error)
        else:
            if save and visit.text("setup"):
                return setup_steps.go_on(visit, "standard")
            if save:
                return visit.go("/standard-set", notice="Entered.", set=" ".join(name.split()))
            with visit.read() as reader:
                beside = _beside(reader, report)
            return _form(visit, known, rows, beside=beside, report=report, checked=typed.digest)
    said = {at: format_error(each, visit.language, beside_a_field=True) for at, each in errors.items()}
    return _form(
        visit, known, rows, beside=_last_values(known, rows), errors=said, status=422 if said else 200
    )


def _named(reader: Reader, name: str) -> StandardSet:
    if found := standard_sets.in_use(reader).get(name):
        return found
    problem = msg("the record has no set {name}", name=quoted(name))
    raise InputError(problem, msg("Choose one from the list"), code="entry-not-found")


def _last_values(known: StandardSet | None, rows: list[dict[str, str]]) -> dict[int, dict[str, Any]]:
    """Until the importer has matched the rows, only those that are named as the form named them."""
    if not known:
        return {}
    names = [(row["nominal"], row["marking"]) for row in set_certificate.named_rows(known)]
    last = {name: member.calibration for name, member in zip(names, known.members, strict=True)}
    return {
        i: {"last": last.get((row.get("nominal", ""), row.get("marking", "")))} for i, row in enumerate(rows)
    }


def _beside(reader: Reader, report: "ImportReport") -> dict[int, dict[str, Any]]:
    """For each row: how it was read, the value before it, the change, and its warnings."""
    found: dict[int, dict[str, Any]] = {}
    for line in report.lines:
        row = found.setdefault(set_certificate.row_index(line.row), {"warnings": []})
        entry = line.change.kind, line.change.key
        row["warnings"] += [each.finding for each in report.warnings if (each.kind, each.key) == entry]
        if line.change.kind == entry_kinds.CALIBRATION.name:
            new = register.checked(entry_kinds.CALIBRATION, line.body)
            last = standard_sets.calibration_before(reader, new)
            row |= {"new": new, "last": last, "change": last and standard_sets.change(last.form, new)}
    return found


def _form(
    visit: RequestContext, known: StandardSet | None, rows: list[dict[str, str]], **more: Any
) -> Response:
    materials = (gettext(visit.language, alloy.name, "material") for alloy in classes.alloys().values())
    return visit.page(
        "standard_set_form.html",
        known=known,
        guide=visit.text("setup") and setup_steps.guide(visit, "standard"),
        rows=rows,
        grid=set_certificate,
        words=WORDS,
        classes=classes.R111_CLASSES,
        materials=dict.fromkeys(materials),
        **{"errors": {}, "beside": {}, **more},
    )
