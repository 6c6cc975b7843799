"""The rows of one sheet, sorted into headings, readings and what is left out. No row goes unaccounted."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.layouts.locating import Located, difference, likeness, moved
from masscal.inputs.layouts.model import Layout, column_letter
from masscal.inputs.layouts.patterns import any_matches, captured, plain
from masscal.inputs.tables import commas
from masscal.inputs.tables.cells import Cell, Record, cell_at, filled_width, looks_numeric
from masscal.inputs.tables.columns import is_unit, unit_of
from masscal.inputs.tables.header import Header, place
from masscal.inputs.tables.summaries import classify_rows, has_label

LEFT_OUT, NOT_READ = "layout-rows-left-out", "layout-rows-not-read"


@dataclass
class ReportBlock:
    """The rows between two headings, with what the headings above them say."""

    stated: dict[str, tuple[str, int]] = field(default_factory=dict)  # each value, with its row
    pieces: dict[str, str] = field(default_factory=dict)  # by position
    records: list[Record] = field(default_factory=list)


class BlockReader:
    """Reads one sheet. `header` has the mapped columns; its `layout` names those that hold measurements."""

    def __init__(self, layout: Layout, found: Located, header: Header) -> None:
        self.layout, self.sheet, self.header = layout, found.sheet, header
        self.top = found.header_row
        self.start = max(found.header_row + len(layout.header), layout.first_row or 0)
        self.measured = [h for name in header.layout if (h := header.headings[name]).column.kind]
        self.blocks = [ReportBlock()]
        self.noted: dict[str, list[int]] = defaultdict(list)  # the rows of each finding
        self._skipping = False
        self._unknown: Record | None = None  # a row of text that may be a heading

    def read(self, names: Collection[str]) -> list[ReportBlock]:
        """The blocks that have readings. `names` are never the labels of a mean or a total."""
        last, ended, cut = self.layout.last_row, False, True
        other_table = False
        above: list[Record] = []  # they may be a block that has lost its header
        for number, cells in self.sheet.records:
            if not filled_width(cells) or self.top <= number < self.top + len(self.layout.header):
                continue
            if number < self.start:
                if self._heading(number, cells):
                    continue
                if number < self.top and self._has_number(cells):
                    above.append((number, cells))
                elif self._has_number(cells):
                    self.noted[LEFT_OUT].append(number)
                elif number > self.top:
                    self._refuse_other_units(number, cells)
                elif not self.layout.header_row:
                    self._refuse_other_header(number, cells)
            elif not ended and last and number > last:
                # A longer file than the layout was made for goes on without a break.
                if cut := cut and self._is_like_reading(cells):
                    self.noted[NOT_READ].append(number)
                elif self._has_number(cells):
                    self.noted[LEFT_OUT].append(number)
            elif ended := ended or bool(self.layout.end and any_matches([self.layout.end], cells)):
                if self._has_number(cells):
                    lost = self._is_like_reading(cells) and not (other_table or has_label(cells))
                    self.noted[NOT_READ if lost else LEFT_OUT].append(number)
                else:
                    other_table = self._heads_another_table(cells)
            else:
                self._take(number, cells)
        if not self.layout.header_row:
            self.noted[NOT_READ] += [number for number, cells in above if self._is_like_reading(cells)]
        self._without_summaries(names)
        for block in self.blocks:
            self.noted[LEFT_OUT] += [number for number, _ in block.records[: self.layout.pre_runs]]
            del block.records[: self.layout.pre_runs]
        return [block for block in self.blocks if block.records]

    def _has_number(self, cells: Sequence[Cell]) -> bool:
        return any(_is_value(cell_at(cells, heading.index)) for heading in self.measured)

    def _kinds(self, cells: Sequence[Cell]) -> Iterator[bool | None]:
        for heading in self.header.headings.values():
            cell = cell_at(cells, heading.index)
            yield None if cell == "" else _is_value(cell)

    def _is_like_reading(self, cells: Sequence[Cell]) -> bool:
        """Whether it has numbers and texts in the same columns as one of the last rows read."""
        above = next((block.records for block in reversed(self.blocks) if block.records), [])
        return any([*self._kinds(cells)] == [*self._kinds(other)] for _, other in above[-8:])

    def _heads_another_table(self, cells: Sequence[Cell]) -> bool:
        """Whether it has a text in every mapped column, and is unlike the layout's header."""
        texts = len(self.header.headings) > 1 and all(kind is False for kind in self._kinds(cells))
        return texts and all(likeness(row, cells) < 0.5 for row in self.layout.header)

    def _take(self, number: int, cells: Sequence[Cell]) -> None:
        layout = self.layout
        if any(difference(row, cells) is None for row in layout.header):
            if self.blocks[-1].records and "weight" in self.blocks[-1].stated:
                self.noted["layout-block-without-heading"].append(number)
            if layout.pre_runs and self.blocks[-1].records and not layout.headings:
                self._open()  # with no headings, only the repeated header parts the blocks
            return
        if self._heading(number, cells):
            return
        has_number = self._has_number(cells)
        if not has_number:
            self._refuse_other_header(number, cells)
        if layout.skip and any(any_matches(layout.skip, [cell]) for cell in cells if cell != ""):
            self.noted[LEFT_OUT].append(number)
        elif not (has_number or self._lacks_only_the_number(cells)):
            self._refuse_other_units(number, cells)
            if any(character.isalnum() for cell in cells for character in plain(cell)):
                self.noted[LEFT_OUT].append(number)
                self._unknown = self._unknown or (number, cells)
        elif self._unknown and (layout.headings or layout.skip_blocks):
            text = " ".join(plain(cell) for cell in self._unknown[1] if cell != "")
            raise InputError(
                msg("{text} may be a heading, but the layout does not know it", text=quoted(text)),
                msg("Correct it, or add it to headings, skip_blocks or skip in the layout"),
                place=place(self._unknown[0]),
                code="layout-row-unknown",
            )
        elif self._skipping:
            self.noted[LEFT_OUT].append(number)
        else:
            self.blocks[-1].records.append((number, cells))

    def _refuse_other_header(self, number: int, cells: Sequence[Cell]) -> None:
        for row in self.layout.header:
            if likeness(row, cells) >= 0.5 and difference(row, cells) is not None:
                raise moved(row, cells, number)

    def _lacks_only_the_number(self, cells: Sequence[Cell]) -> bool:
        """A reading that is empty, or is "overload", goes on to the reader, which says what is wrong."""
        read = [(plain(cell_at(cells, heading.index)), heading.column.kind) for heading in self.measured]
        if any(kind and text and is_unit(text, kind) for text, kind in read):
            return False
        filled = [cell for cell in cells if cell != ""]
        if any(character.isalnum() for text, _ in read for character in text):
            return (
                len(filled) > 1
                or all(heading.index for heading in self.measured)
                or len(self.header.cells) == 1
            )
        numbered = not any(map(str.isalpha, plain(filled[0]))) and _is_value(filled[0])
        beside = any(_is_value(cell_at(cells, heading.index)) for heading in self.header.quantities)
        return len(filled) > 1 and (numbered or beside or self._names_a_load(cells))

    def _names_a_load(self, cells: Sequence[Cell]) -> bool:
        columns = [
            h.index for name, h in self.header.headings.items() if name in ("load", "position", "pieces")
        ]
        above = self.blocks[-1].records[-8:]
        return any(cell_at(cells, n) == cell_at(other, n) != "" for n in columns for _, other in above)

    def _refuse_other_units(self, number: int, cells: Sequence[Cell]) -> None:
        for heading in self.header.quantities:
            text, kind = plain(cell_at(cells, heading.index)), heading.column.kind
            if kind and text and is_unit(text, kind) and heading.unit not in ("", unit_of(text, kind)):
                raise other_unit(text, heading.unit, place(number, column_letter(heading.index)))

    def _heading(self, number: int, cells: Sequence[Cell]) -> bool:
        has_number = self._has_number(cells)
        for pattern in (*self.layout.skip_blocks, *self.layout.headings):
            # A pattern that starts with a gap could be anything, a reading too.
            if has_number and pattern[0] in "*{" and number >= self.start:
                continue
            if (found := captured(pattern, cells)) is not None:
                break
        else:
            return False
        if has_number and number > self.top and not found:
            self.noted[LEFT_OUT].append(number)
        self._skipping, self._unknown = pattern in self.layout.skip_blocks, None
        block = self._open() if self.blocks[-1].records else self.blocks[-1]
        positions = [text.casefold() for name, text in found if name == "position"]
        pieces = [text for name, text in found if name == "pieces"]
        if positions and pieces:
            block.pieces.update(zip(positions, pieces, strict=False))
            found = [(name, text) for name, text in found if name not in ("position", "pieces")]
        block.stated.update((name, (text, number)) for name, text in found)
        return True

    def _open(self) -> ReportBlock:
        self.blocks.append(ReportBlock(dict(self.blocks[-1].stated), dict(self.blocks[-1].pieces)))
        return self.blocks[-1]

    def _without_summaries(self, names: Collection[str]) -> None:
        if self.sheet.separator == ",":
            commas.refuse_split_numbers(self.header, [r for block in self.blocks for r in block.records])
        for block in (block for block in self.blocks if block.records):
            found = classify_rows(self.header, block.records, self.sheet.formats.aggregates, names)
            block.records = found.data
            self.noted["summary-rows-skipped"] += found.skipped
            self.noted["possible-summary-rows"] += found.doubtful


def _is_value(cell: Cell) -> bool:
    """A number, or what a spreadsheet has made of one: a date or an error."""
    return not isinstance(cell, str) or looks_numeric(cell)


def other_unit(written: str, stated: str, where: str) -> InputError:
    """The error for a file that gives another unit than its layout."""
    return InputError(
        msg("the unit is {unit} here but {stated} in the layout", unit=written, stated=stated),
        msg("Correct the unit in the layout, or make a layout for this file"),
        place=where,
        code="layout-unit-differs",
    )
