"""Uploading a table of readings, and mapping one that is not understood. Only saving stores anything."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from fastapi import APIRouter
from starlette.datastructures import FormData
from starlette.responses import Response

from masscal.core.errors import InputError, located, quoted
from masscal.core.rounding import exact, format_number, round_to
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.inputs.layouts.locating import with_header
from masscal.inputs.layouts.model import Layout, column_letter
from masscal.inputs.layouts.patterns import plain
from masscal.inputs.tables.cells import BadCell, Cell, cell_at, filled_width
from masscal.inputs.tables.sheets import Sheet, read_sheets
from masscal.metrology.weighing import Cycle
from masscal.record.jobs import jobs
from masscal.record.jobs.protocols import UploadedTable
from masscal.record.readings import layouts
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, Writer, seal
from masscal.ui.pages import carried
from masscal.ui.pages.context import RequestContext, Staff, format_error
from masscal.ui.pages.jobs import job_page, store_table
from masscal.ui.pages.layouts import KEY_LABELS, layout_file, meaning_label
from masscal.weights.pages import layout_form
from masscal.weights.record.readings import read_table

router = APIRouter()

_OF_THE_READINGS = ("weighed.operator", "weighed.date", "why")
_WITH_ERRORS = ("layout_name", "why", *layout_form.SINGLE, *layout_form.LISTS)
# In place of advice that names the keys of a layout's file.
_ADVICE = {
    "layout-incomplete": msg("Give a column, a cell above the table or a heading that meaning"),
    "layout-row-unknown": msg("Enter it under “Blocks, and rows to leave out”"),
    "unknown-load": msg("Give each of these texts its letter under “Loads”"),
    "layout-position-unknown": msg("Check the loads and the headings"),
}
_SHOWN_CYCLES, _SHOWN_CHARACTERS = 300, 120


@router.post("/job/table")
def upload_table(visit: Staff) -> Response:
    """Store a table that is understood. Any other, or any with `map`, opens the mapping page."""
    layout, doubt = None, None
    try:
        name, content = visit.upload("file")
        with visit.read() as reader:
            job, sheet = jobs.get(reader, visit.text("id")), visit.text("sheet")
            try:
                layout = layouts.recognised(reader, job, name, content, sheet)
                if not visit.text("map"):
                    read_table(reader, job, name, content, sheet, layout)
            except InputError as error:
                doubt = error
        if doubt or visit.text("map"):
            if len(content) > carried.LARGEST:
                problem = msg("the file is larger than 7 MB")
                raise doubt or InputError(problem, msg("Split the table"), code="file-too-large")
            page = _MappingPage(visit, name, content)
            page.start_from(layout)
            return page.show(doubt=doubt, preview=bool(layout and not doubt))
        with visit.write("store readings", job.id) as writer:
            store_table(visit, writer, jobs.get(writer, job.id), name, content, sheet, layout)
    except InputError as error:
        return job_page(visit, error, "file")
    return visit.go("/job", "The readings are saved.", id=job.id, stored=1)


@router.post("/job/map")
def map_columns(visit: Staff) -> Response:
    """One `step` of the mapping page: show a sheet, a saved layout or the cycles; download; or save."""
    try:
        page = _MappingPage(visit, *carried.carried_file(visit, "file"))
    except InputError as error:
        return job_page(visit, error, "file")
    try:
        match visit.text("step"):
            case "sheet":
                page.follow_sheet()
                return page.show(preview=False)
            case "saved":
                with visit.read() as reader:
                    saved = layouts.named(reader, visit.text("saved")) if visit.text("saved") else None
                page.start_from(saved)
                return page.show(preview=bool(saved))
            case "download":
                with visit.read() as reader:
                    return layout_file(_named(page.layout(reader), visit.text("layout_name")))
            case "save":
                return page.save()
    except InputError as error:
        return page.show(error)
    return page.show()


class _MappingPage:
    """A file with the user's choices. Both travel in the page's form."""

    def __init__(self, visit: RequestContext, name: str, content: bytes) -> None:
        self.visit, self.name, self.content = visit, name, content
        self.sheets = [sheet for sheet in read_sheets(content, name) if sheet.records]
        if not self.sheets:
            mend = msg("Check that it is the right file")
            raise InputError(msg("the file is empty"), mend, file=name, code="file-empty")
        self.choices = {key: visit.text(key) for key in visit.form if key not in ("content", "file")}

    @property
    def sheet(self) -> Sheet:
        wanted = self.choices.get("sheet", "").casefold()
        return next((each for each in self.sheets if each.name.strip().casefold() == wanted), self.sheets[0])

    def follow_sheet(self) -> None:
        """Until a column has a meaning, the header is that of the sheet that is shown."""
        if not any(layout_form.columns(self.choices)):
            self.choices["header_row"] = layout_form.likely_header(self.sheet)

    def start_from(self, layout: Layout | None) -> None:
        """Replace the choices by those of a layout, or clear them."""
        self.choices = {key: self.choices[key] for key in ("sheet", *_OF_THE_READINGS) if key in self.choices}
        self.follow_sheet()
        if layout is None:
            return
        row = layout.header_row or layout_form.header_rows(self.choices).start
        with suppress(InputError):  # the grid shows how this header differs
            found = with_header(layout, self.sheets)
            for each in [each for each in found if each.sheet is self.sheet] or found[:1]:
                self.choices["sheet"], row = each.sheet.name.strip(), each.header_row
        self.choices |= layout_form.choices_of(layout, row)
        self.choices |= dict.fromkeys(("saved", "base", "layout_name"), layout.name)

    def layout(self, reader: Reader) -> Layout:
        """It names its sheet only if others have the header too, since the next file's may be renamed."""
        layout = layout_form.layout_of(self.choices, self.sheet)
        if base := register.find(reader, entry_kinds.LAYOUT, self.choices.get("base", "")):
            # A saved layout that was not touched keeps what this page cannot express.
            with suppress(InputError):
                saved = layouts.named(reader, base.key)
                for found in with_header(saved, [self.sheet]):
                    if layout == layout_form.layout_of(
                        layout_form.choices_of(saved, found.header_row), self.sheet
                    ):
                        layout = saved
        return layout.on_sheet(self.sheet.name) if self._sheets_not_read(layout) else layout

    def _sheets_not_read(self, layout: Layout) -> list[str]:
        if layout.every_sheet:
            return []
        found = with_header(layout.model_copy(update={"sheet": ""}), self.sheets)
        return [each.sheet.name for each in found if each.sheet is not self.sheet]

    def _read(self, reader: Reader, layout: Layout) -> tuple[UploadedTable, str]:
        """The cycles, and a digest by which saving knows that the user has seen them."""
        job = jobs.get(reader, self.visit.text("id"))
        table = read_table(reader, job, self.name, self.content, "", layout)
        return table, seal.sha256(repr((layout.body(), table.cycles)).encode())

    def save(self) -> Response:
        """Store the readings and, if it has a name, the layout: both or neither."""
        visit = self.visit
        with visit.read() as reader:
            layout = self.layout(reader)
            if self._read(reader, layout)[1] != visit.text("seen"):
                problem = msg("these choices are not those of the cycles that were shown")
                raise InputError(
                    problem, msg("Check the cycles below, and save again"), code="layout-not-seen"
                )
        layout = _named(layout, visit.text("layout_name"))
        with visit.write("store readings", visit.text("id")) as writer:
            if layout.name:
                _enter(writer, layout, replace=bool(visit.text("replace")))
            store_table(
                visit, writer, jobs.get(writer, visit.text("id")), self.name, self.content, "", layout
            )
        return visit.go("/job", "The readings are saved.", id=visit.text("id"), stored=1)

    def show(
        self, error: InputError | None = None, *, doubt: InputError | None = None, preview: bool = True
    ) -> Response:
        """`doubt` is why the upload was not stored; `error` is what is wrong with the choices."""
        visit, result = self.visit, {}
        with visit.read() as reader:
            job = jobs.get(reader, visit.text("id"))
            saved = [entry.key for entry in register.in_use(reader, entry_kinds.LAYOUT)]
            try:
                if preview:
                    result = self._preview(reader)
            except InputError as fault:
                error = fault
        for each in filter(None, (error, doubt)):
            each.mend = _ADVICE.get(each.code, each.mend)
        visit.form = FormData(self.choices)  # the fields of a template show what the form holds
        return visit.page(
            "mapping.html",
            error=error,
            at=self._field_of(error) if error else "",
            status=422 if doubt else 200,
            doubt=doubt and format_error(doubt, visit.language),
            job=job,
            name=self.name,
            parts=carried.parts_of(self.content),
            saved=saved,
            result=result,
            difference=_difference,
            conditions=self._conditions,
            **self._grid(),
            **self._offers(),
        )

    def _field_of(self, error: InputError) -> list[str] | str:
        """A fault in the file keeps its place. The keys of a layout mean nothing on this page."""
        if not error.file:
            if (error.keys[:1] and error.keys[0] in _WITH_ERRORS) or error.place.startswith("above."):
                return [*_WITH_ERRORS, *(key for key in self.choices if key.startswith("above."))]
            error.place = ""
        return "cycles"

    def _preview(self, reader: Reader) -> dict[str, Any]:
        layout = self.layout(reader)
        table, seen = self._read(reader, layout)
        cycles = [(key, cycle) for key, own in table.cycles.items() for cycle in own]
        loads: dict[str, list[str]] = {}
        for text, letter in layout.loads.items():
            loads.setdefault(letter, []).append(text)
        for field in layout.fields:
            if field.load or field.meaning in ("A1", "A2", "B1", "B2"):
                letter = layout.loads.get(field.load, field.load) or field.meaning[0]
                column = self.visit.say("Column {letter}", letter=column_letter(layout.index_of(field)))
                loads.setdefault(letter, []).append(column)
        return {
            "seen": seen,
            "cycles": cycles[:_SHOWN_CYCLES],
            "count": len(cycles),
            "loads": sorted(loads.items()),
            "findings": [("", finding) for finding in table.findings],
            "sheets_not_read": self._sheets_not_read(layout),
        }

    def _conditions(self, cycle: Cycle) -> str:
        parts = [f"{cycle.time:%Y-%m-%d %H:%M}" if cycle.day else f"{cycle.time:%H:%M}"] if cycle.time else []
        for name, value in cycle.air.items():
            number = round_to(exact(value), -4 if name == "density" else -2)
            parts.append(f"{format_number(number, self.visit.language)} {plausible.AIR[name].kind.base}")
        return " · ".join(parts)

    def _grid(self) -> dict[str, Any]:
        records = self.sheet.records
        top = records[: layout_form.SHOWN_ROWS]
        width = max(filled_width(cells) for _, cells in records)
        indices = range(min(width, layout_form.SHOWN_COLUMNS))
        return {
            "sheets": [each.name.strip() for each in self.sheets],
            "letters": [*map(column_letter, indices)],
            "rows": [
                (number, [self._text(number, n, cell_at(cells, n)) for n in indices]) for number, cells in top
            ],
            "size": (len(records), width),
            "header": layout_form.header_rows(self.choices),
        }

    def _text(self, number: int, index: int, cell: Cell) -> str:
        if isinstance(cell, float) and (number - 1, index) in self.sheet.formats.percent:
            return f"{plain(cell * 100)} %"
        text = "###" if isinstance(cell, BadCell) else plain(cell)
        return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}…"

    def _offers(self) -> dict[str, Any]:
        kinds, chosen = layout_form.KINDS, layout_form.letters(self.choices)
        lines = range(layout_form.MAX_ABOVE)
        used = [n for n in lines if any(self.choices.get(f"above.{n}.{key}") for key in ("meaning", "text"))]
        return {
            "labels": KEY_LABELS,
            "meanings": [(name, meaning_label(name)) for name in kinds],
            "of_loads": [(f"reading:{load}", meaning_label("reading", load)) for load in "ABCDEFGH"],
            "units": [*dict.fromkeys(kind for kind in kinds.values() if kind)],
            "loads": [
                (text, chosen.get(text, "")) for text in layout_form.load_texts(self.choices, self.sheet)
            ],
            "above": lines[: max(used, default=0) + 3],
        }


def _difference(cycle: Cycle) -> Quantity:
    """B − A in mg, with all its digits."""
    return Quantity(cycle.difference or Decimal(0), "mg")


def _named(layout: Layout, name: str) -> Layout:
    body = layout.body() | {"name": name}
    with located(place="layout_name"):
        if name:
            register.checked(entry_kinds.LAYOUT, body)
        return check(Layout, body)


def _enter(writer: Writer, layout: Layout, *, replace: bool) -> None:
    old = register.find(writer, entry_kinds.LAYOUT, layout.name)
    if old and (old.retired or old.form.body() != layout.body()):
        if not replace:
            problem = msg("another layout has the name {name}", name=quoted(old.key))
            mend = msg("Choose another name, or tick the box to replace it")
            raise InputError(problem, mend, place="layout_name", code="layout-name-taken")
        with located(place="why"):
            writer.act.reason("a change")
    register.put(writer, entry_kinds.LAYOUT, layout.body(), revise=replace)
