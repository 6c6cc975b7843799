"""The pages of interlaboratory comparisons, and of studies between operators."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, located
from masscal.core.translation import Message, msg
from masscal.documents.pdf import rendered
from masscal.inputs import values
from masscal.interlab import record as comparisons
from masscal.interlab.documents.report import Report
from masscal.interlab.tables import OPTIONS
from masscal.record.register import entry_kinds, register
from masscal.record.store import revisions
from masscal.ui.pages.context import Anyone, RequestContext, Staff, download
from reports.plot import Plot, picture

router = APIRouter()
_PAGE = 50


@router.get("/comparisons")
def list_saved(visit: Anyone) -> Response:
    """The saved comparisons and studies, newest first."""
    with visit.read() as reader:
        found = [
            revisions.listed(
                reader,
                kind.name,
                search=visit.text("search"),
                limit=_PAGE + 1,
                offset=visit.count("offset"),
                newest_first=True,
            )
            for kind in (entry_kinds.COMPARISON, entry_kinds.STUDY)
        ]
    rounds, studies = ([each.body for each in kept[:_PAGE]] for kept in found)
    more = any(len(kept) > _PAGE for kept in found)
    return visit.page("comparisons.html", rounds=rounds, studies=studies, more=more)


@router.get("/comparisons/new")
def new_comparison(visit: Staff) -> Response:
    """The form for a comparison's table and options."""
    return visit.page("comparison_new.html")


@router.post("/comparisons/new")
def keep_comparison(visit: Staff) -> Response:
    """Evaluate and save the uploaded table, or show the form again with the error."""
    try:
        options = {key: visit.text(key) for key in OPTIONS}
        if options["reference"] == "laboratory":
            with located(place="laboratory"):
                options["reference"] = values.name(visit.text("laboratory"))
        elif visit.text("laboratory"):
            mend = msg("Choose that as the reference, or leave this empty")
            raise InputError(
                msg('a laboratory is named, but the reference is not "One laboratory"'),
                mend,
                place="laboratory",
                code="reference-not-laboratory",
            )
        elif options["reference"] == "given":
            options["reference"] = ""
            if not options["value"]:
                raise InputError(
                    msg("the given reference value is missing"),
                    msg("Enter it with its expanded uncertainty U"),
                    place="value",
                    code="given-value-missing",
                )
        name, day = _id_and_day(visit)
        with visit.write("keep comparison", name) as writer, _in_fields():
            comparisons.keep_comparison(
                writer,
                name,
                *visit.upload("table"),
                options,
                sheet=visit.text("sheet") or None,
                day=day,
                name=visit.text("name"),
            )
    except InputError as error:
        return visit.page("comparison_new.html", error=error, at=_field(visit, error))
    return visit.go("/comparison", id=name)


@router.get("/comparisons/new-study")
def new_study(visit: Staff) -> Response:
    """The form for a study's table, comparator and load."""
    return _study_form(visit)


@router.post("/comparisons/new-study")
def keep_study(visit: Staff) -> Response:
    """Evaluate and save the uploaded study, or show the form again with the error."""
    try:
        name, day = _id_and_day(visit)
        with visit.write("keep study", name) as writer:
            comparisons.keep_study(
                writer,
                name,
                *visit.upload("table"),
                comparator=visit.text("comparator"),
                load=visit.text("load"),
                sheet=visit.text("sheet") or None,
                day=day,
            )
    except InputError as error:
        return _study_form(visit, error)
    return visit.go("/comparison", study=name)


@router.get("/comparison")
def show_report(visit: Anyone) -> Response:
    """The report of the comparison `id`, or of the `study`."""
    report = _report(visit)
    sections = [(section, _embedded(section.plot)) for section in report.sections(visit.language)]
    return visit.page("comparison.html", report=report, sections=sections)


@router.get("/comparison/pdf")
def report_pdf(visit: Anyone) -> Response:
    """The same report as a PDF download."""
    report = _report(visit)
    content = rendered(report.document(visit.language))
    return download(content, f"{report.particulars.number}.pdf", "application/pdf")


def _report(visit: RequestContext) -> Report:
    with visit.read() as reader:
        if visit.text("study"):
            return comparisons.kept_study(reader, visit.text("study"))
        codes = {"yes": True, "no": False}.get(visit.text("codes"))
        return comparisons.kept_comparison(reader, visit.text("id"), codes=codes)


def _embedded(plot: Plot) -> str:
    """In the page itself, so that the report is calculated once however many weights it has."""
    return f"data:image/svg+xml;base64,{b64encode(picture(plot, 'svg')).decode()}"


def _study_form(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        names = [entry.key for entry in register.in_use(reader, entry_kinds.COMPARATOR)]
    return visit.page("study_new.html", error=error, at=_field(visit, error), comparators=names)


def _id_and_day(visit: RequestContext) -> tuple[str, date | None]:
    with located(place="id"):
        name = values.name(visit.text("id"))
    with located(place="date"):
        return name, values.day(visit.text("date")) if visit.text("date") else None


@contextmanager
def _in_fields() -> Iterator[None]:
    """An error names options of the command in its parameters. Here they are fields of the same name."""
    try:
        yield
    except InputError as error:
        if not error.place and (named := _options_in(error.problem)):
            error.file, error.place = "", next(iter(named.values()))
        error.place = error.place.removeprefix("--")
        error.problem, error.mend = _with_field_names(error.problem), _with_field_names(error.mend)
        raise


def _options_in(text: str) -> dict[str, str]:
    """The parameters of a message that are options, each without its dashes."""
    fields = {f"--{name}": name for name in OPTIONS}
    parameters = text.parameters if isinstance(text, Message) else {}
    return {key: fields[str(value)] for key, value in parameters.items() if str(value) in fields}


def _with_field_names(text: str) -> str:
    if not isinstance(text, Message):
        return text
    return msg(text.template, **{**text.parameters, **_options_in(text)})


def _field(visit: RequestContext, error: InputError | None) -> str | tuple[()]:
    """The field to show an error beside, where the error's place does not name one."""
    if error and error.code == "needs-reason":
        return "why"
    return "table" if error and (error.file or error.place == "table") else ()
