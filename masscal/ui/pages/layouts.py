"""A layout in the words of a page, so that nobody has to read its TOML."""

from starlette.responses import Response

from masscal.core.translation import joined, msg
from masscal.inputs.layouts.model import Layout, LayoutField, column_letter
from masscal.inputs.tables.cells import cell_at
from masscal.ui.pages.context import download

MEANING_LABELS = {
    "weight": msg("Weight"),
    "cycle": msg("Cycle"),
    "reading": msg("Reading"),
    "load": msg("Load"),
    "position": msg("Position"),
    "pieces": msg("Pieces on the pan"),
    "series": msg("Series"),
    "A1": msg("{load}, standard", load="A1"),
    "B1": msg("{load}, weight", load="B1"),
    "B2": msg("{load}, weight", load="B2"),
    "A2": msg("{load}, standard", load="A2"),
    "difference": msg("Difference B − A"),
    "date": msg("Date"),
    "time": msg("Time"),
    "temperature": msg("Temperature"),
    "pressure": msg("Pressure"),
    "humidity": msg("Humidity"),
    "air density": msg("Air density"),
    "excluded": msg("Reason for exclusion"),
    "adjustment": msg("Before or after adjustment"),
    "test": msg("Test"),
    "zero": msg("Zero"),
    "substituted": msg("Substitution load"),
}
KEY_LABELS = {
    "name": msg("Name"),
    "sheet": msg("Sheet"),
    "every_sheet": msg("Read every sheet that has this header"),
    "skip_sheets": msg("Sheets to leave out"),
    "header": msg("Header"),
    "header_row": msg("Header row"),
    "first_row": msg("First row to read"),
    "last_row": msg("Last row to read"),
    "end": msg("Text of the row that ends the table"),
    "headings": msg("Headings between blocks"),
    "skip_blocks": msg("Headings of blocks to leave out"),
    "skip": msg("Leave out rows that have this text"),
    "pre_runs": msg("Rows to leave out at the start of each block"),
    "order": msg("Order of the loads"),
    "loads": msg("Loads"),
    "fields": msg("Columns"),
}


def meaning_label(meaning: str, load: str = "") -> str:
    """With `load`, that of a column which holds the readings of one load."""
    return msg("Reading of {load}", load=load) if load else MEANING_LABELS.get(meaning, meaning)


def layout_facts(layout: Layout) -> list[tuple[str, str]]:
    """A label and a text for each key that is set, and then for each field."""
    body = layout.body() | {
        "header": [" | ".join(row) for row in layout.header],
        "loads": [f"{text} = {letter}" for text, letter in layout.loads.items()],
    }
    facts = []
    for key, value in body.items():
        if value and key not in ("name", "fields"):
            text = "\n".join(value) if isinstance(value, list) else str(value)
            facts.append((KEY_LABELS.get(key, key), msg("Yes") if value is True else text))
    for field in layout.fields:
        parts = (_source(layout, field), field.unit, msg("Repeat if empty") if field.fill else "")
        facts.append((meaning_label(field.meaning, field.load), joined(" · ", parts)))
    return facts


def _source(layout: Layout, field: LayoutField) -> str:
    if field.column:
        index = layout.index_of(field)
        header = " ".join(str(cell_at(row, index)) for row in layout.header).strip()
        return joined(" · ", (msg("Column {letter}", letter=column_letter(index)), header))
    if field.cell:
        return joined(" · ", (msg("Cell {cell}", cell=field.cell), field.label))
    return field.value or (msg("The name of the sheet") if field.sheet_name else msg("A heading"))


def layout_file(layout: Layout) -> Response:
    """The download that `--layout` reads."""
    return download(layout.toml().encode(), f"{layout.name or 'layout'}.toml", "application/toml")
