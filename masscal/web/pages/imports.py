"""Importing a spreadsheet: a dry run first, whose page carries the file on to the real one."""

from fastapi import APIRouter, HTTPException
from starlette.responses import Response

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.record.register import display
from masscal.ui.pages import carried
from masscal.ui.pages.context import Anyone, download, format_error
from masscal.web.register.fields import label
from masscal.web.register.layouts import LAYOUTS, MANAGERS
from masscal.web.register.views import require

router = APIRouter()
_SHOWN = 500
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@router.get("/import")
def import_page(visit: Anyone) -> Response:
    """The form for choosing a table or a DCC."""
    return visit.page("import.html")


@router.get("/import/template")
def template(visit: Anyone) -> Response:
    """An empty workbook with the columns of one import."""
    from masscal.record.register.imports import blanks, columns

    if (what := visit.text("what")) not in columns.COLUMNS:
        raise HTTPException(404)
    return download(blanks.workbook(what), f"{what}.xlsx", _XLSX)


@router.post("/import")
def run_import(visit: Anyone) -> Response:
    """A dry run or, with `confirm`, the import itself. Technicians may import only clients' weights."""
    from masscal.record.register.imports import BadRows, every_row, import_dcc, import_table, is_dcc

    what, confirmed = visit.text("what"), bool(visit.text("confirm"))
    require(what == "weights" or visit.may(*MANAGERS))
    try:
        name, content = carried.carried_file(visit, "table") if confirmed else visit.upload("table")
        if len(content) > carried.LARGEST:
            raise InputError(
                msg("the file is larger than 7 MB"),
                msg("Split the table"),
                place="table",
                code="file-too-large",
            )
        if visit.text("revise"):
            with located(place="why"):
                visit.act().reason("a change")
        if is_dcc(name):
            every_row.refuse_for_dcc(visit.text("set") or visit.text("each"))
            report = import_dcc(
                visit.settings.record,
                visit.act(),
                what,
                name,
                content=content,
                ids=visit.text("ids").split(";"),
                dry_run=not confirmed,
                revise=bool(visit.text("revise")),
            )
        else:
            report = import_table(
                visit.settings.record,
                visit.act(),
                what,
                name,
                content=content,
                set_id=visit.text("set"),
                each=every_row.pairs(visit.text("each").splitlines()),
                sheet=visit.text("sheet") or None,
                day_first={"day-first": True, "month-first": False}.get(visit.text("date_order")),
                dry_run=not confirmed,
                revise=bool(visit.text("revise")),
            )
    except BadRows as bad:
        rows = [(each.place, format_error(each, visit.language, beside_a_field=True)) for each in bad.errors]
        return visit.page("import.html", status=422, bad_rows=rows, ignored=bad.ignored)
    except InputError as error:
        if error.file == every_row.EACH:
            error.problem = (
                msg("{where}: {text}", where=error.place, text=error.problem)
                if error.place
                else error.problem
            )
            error.place = "set" if error.place == "set" else "each"
            return visit.page("import.html", error=error, at=("set", "each"))
        return visit.page("import.html", error=error, at="" if error.file else ("table", "why"))
    return visit.page(
        "import.html",
        report=report,
        ignored=report.ignored,
        lines=[line for line in report.lines if line.change.outcome != "unchanged"],
        shown=_SHOWN,
        name=name,
        parts=carried.parts_of(content) if report.dry_run else [],
        layouts=LAYOUTS,
        label=label,
        text=display.text,
    )
