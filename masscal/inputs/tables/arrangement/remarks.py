"""Signatures, dates, remarks and results under or between the rows of data."""

import re
from collections.abc import Collection, Sequence

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import MASS
from masscal.inputs.tables.arrangement.stacked import name_and_unit, unit_of_all
from masscal.inputs.tables.cells import (
    Cell,
    Record,
    by_squeezed,
    cell_at,
    is_number,
    looks_numeric,
    shown,
    squeezed,
    unaccented,
)
from masscal.inputs.tables.columns import is_unit, unit_of
from masscal.inputs.tables.header import Header, HeaderSearch, place

_LABEL = re.compile(
    r"[^\d:]{2,40}:|\W*((checked|approved|verified|reviewed|weighed|calibrated|performed|prepared|signed)"
    r"( by| on)?"
    r"|signatures?|visa|dated?|operat(or|eur)|technici[ae]n|(re)?mar(k|que)s?|notes?"
    r"|comment(aire)?s?|observations?"
    r"|page|end of|(verifie|approuve|controle|realise|etabli|fait) (par|le|a)"
    r"|gepruft|unterschrift|datum|bemerkung(en)?)\b",
    re.IGNORECASE,
)
_RESULT = re.compile(
    r"\b(result(at)?s?|differences?|ecart|err(or|eur)|uncertainty|incertitude|convention\w+|correction"
    r"|date|temp\w*|pressure|pression|humidit[ye]|number of|nombre de)\b",
    re.IGNORECASE,
)
_STAGE = re.compile(
    r"\b(as[ -](found|left)|(before|after) adjust|(avant|apres) (l')?(ajust|regl))"
    r"|^\W*(before|after|avant|apres)\W*$",
    re.IGNORECASE,
)
_REJECTION = re.compile(
    r"\b(reje[ct]|exclu|discard|ignor|invalid|void|cancel|annul|do not use|ne pas)", re.IGNORECASE
)
_UNSPLIT = re.compile(r"[;,|\t] *[-+−]?\d|\d[.,]\d.*\d[.,]\d")


def first_text(cells: Sequence[Cell]) -> tuple[int, str]:
    """The first cell of a row that is not empty, and its column."""
    return next(((index, shown(cell)) for index, cell in enumerate(cells) if cell != ""), (0, ""))


def _text(cells: Sequence[Cell]) -> str:
    return unaccented(" ".join(shown(cell) for cell in cells if cell != ""))


class Remarks:
    """Tells remarks from data. In doubt a row is data, which the caller then reads or refuses."""

    def __init__(self, header: Header, names: Collection[str], separator: str) -> None:
        self._separator, self._names = separator, by_squeezed(tuple(names))
        self._columns = {name: heading.index for name, heading in header.headings.items()}
        self._quantities = [heading.index for heading in header.quantities]
        required = [header.headings[name] for name in header.layout]
        self._measured = [heading.index for heading in required if heading.column.kind]
        self._key = None if required[0].column.kind or header.layout[0] == "cycle" else required[0].index

    def _cell(self, cells: Sequence[Cell], name: str) -> Cell:
        return cell_at(cells, self._columns[name]) if name in self._columns else ""

    def _is_expected(self, cells: Sequence[Cell]) -> bool:
        """Whether the row names a weight or a load, or `weigh` wrote it."""
        if self._key is not None and squeezed(shown(cell_at(cells, self._key))) in self._names:
            return True
        return self._cell(cells, "source") != "" or (0 < len(shown(self._cell(cells, "load"))) < 4)

    def has_numbers(self, cells: Sequence[Cell]) -> bool:
        """Whether any column of quantities has a number in this row."""
        return any(is_number(cell_at(cells, index)) for index in self._quantities)

    def is_outside(self, cells: Sequence[Cell]) -> bool:
        """Whether the row has nothing in a known column. A line that did not split is never outside."""
        unsplit = self._separator and len(cells) == 1
        return not unsplit and all(cell_at(cells, index) == "" for index in self._columns.values())

    def is_remark(self, cells: Sequence[Cell], *, at_foot: bool, follows_remark: bool) -> bool:
        """For a row with no number. `at_foot` says that no row below has one either."""
        if self._is_expected(cells):
            return False
        index, text = first_text(cells)
        if _LABEL.match(unaccented(text)):
            return self._key is None or index == self._key or not looks_numeric(cell_at(cells, self._key))
        filled = [cell for cell in cells if cell != ""]
        if self._separator and len(filled) == 1 and _UNSPLIT.search(text):
            return False
        if is_number(self._cell(cells, "cycle")) and any(cell_at(cells, i) != "" for i in self._measured):
            return False  # a cycle whose readings are words, such as "overload"
        if at_foot and (self._names or follows_remark):
            return True
        if len(filled) == 1 and len(text.split()) > 2 and not looks_numeric(text):
            return True
        dated = index == self._columns.get("date") or index == self._columns.get("time")
        return bool(self._names) and not (looks_numeric(text) or dated or index in self._measured)

    def is_figure(self, cells: Sequence[Cell]) -> bool:
        """Whether a row with numbers is a label and its figure, such as "Result:", 0.31."""
        index, text = first_text(cells)
        if looks_numeric(text) or not isinstance(cells[index], str) or self._is_expected(cells):
            return False
        if self._key is not None and index != self._key and cell_at(cells, self._key) != "":
            return False
        count = sum(is_number(cell_at(cells, column)) for column in self._measured)
        plain = unaccented(text)
        labelled = _LABEL.match(plain) or (self._names and _RESULT.search(plain))
        if count == len(self._measured):
            return bool(
                labelled and self._names and count == 1 and index in (self._key, self._columns.get("cycle"))
            )
        return bool(labelled) or (
            bool(self._names) and 2 * count <= len(self._measured) and index not in self._measured
        )

    def may_matter(self, cells: Sequence[Cell]) -> bool:
        """Whether a skipped row could be a measurement, or could say that one is void."""
        index, text = first_text(cells)
        if index == self._columns.get("excluded") or _REJECTION.search(_text(cells)):
            return True
        return any(is_number(cell_at(cells, i)) for i in self._measured) and not _RESULT.search(
            unaccented(text)
        )


def refuse_heading(record: Record, header: Header, search: HeaderSearch) -> None:
    """A skipped row must not say that the rows under it mean something else."""
    number, cells = record
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    units = {heading.unit for heading in header.quantities}
    stated = [unit_of_all([record]), *(name_and_unit(text)[1] for text in texts)]
    staged = any(column.name == "adjustment" for column in search.vocabulary.columns)
    if staged and "adjustment" not in header.headings and _STAGE.search(_text(cells)):
        mend = msg('Add a column "adjustment" that says "before" or "after" in each row')
        raise _changes_meaning(number, cells, mend)
    figure = any(is_number(cell) for cell in cells)
    other_unit = any(unit and is_unit(unit, MASS) and unit_of(unit, MASS) not in units for unit in stated)
    if not figure and (other_unit or len(search.names(cells).intersection(header.layout)) > 2):
        raise _changes_meaning(
            number, cells, msg("Use the same columns and units in both parts, or put them in separate files")
        )


def _changes_meaning(number: int, cells: Sequence[Cell], mend: str) -> InputError:
    problem = msg(
        "the heading {text} may change the meaning of the rows under it", text=quoted(first_text(cells)[1])
    )
    return InputError(problem, mend, place=place(number), code="heading-changes-meaning")
