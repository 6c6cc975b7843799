"""The weight or test that a table is about, where a label or the tab names it in place of a column."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables.arrangement.filling import first_break
from masscal.inputs.tables.cells import (
    Cell,
    Grid,
    Record,
    by_squeezed,
    filled_width,
    shown,
    squeezed,
    with_cell,
)
from masscal.inputs.tables.header import Header, HeaderColumn, HeaderSearch, place

_MASS = re.compile(r"\d[\d.,]* ?[mµk]?g\W{0,3}")
_AROUND = re.compile(
    r"^(?:test|client's|calibration of|étalonnage d[eu])(?: the| la)? "
    r"| (?:no\.?|n°|number|id|under test|à étalonner)$",
    re.IGNORECASE,
)
_LONGEST = 120


class Subjects:
    """Reads the names of one column from labels and tabs. `names` are those that the caller expects."""

    def __init__(self, column: str, search: HeaderSearch, names: Collection[str]) -> None:
        self._vocabulary, self._exact = search.vocabulary, set(names)
        self.column = next(each for each in search.vocabulary.columns if each.name == column)
        self._names = by_squeezed(tuple(names))

    def _is_label(self, text: str) -> bool:
        matches = (self._vocabulary.match(each) for each in (text, _AROUND.sub("", text)))
        return any(match and match[0].name == self.column.name for match in matches)

    def named(self, text: str) -> str:
        """The expected name in "100g" or "Weight 100 g"; empty if there is none."""
        if text in self._exact:
            return text
        words = text[:_LONGEST].split()
        for count in range(min(len(words), 5)):
            name = self._names.get(squeezed("".join(words[count:])))
            if name and (not count or self._is_label(" ".join(words[:count]))):
                return name
        return ""

    def in_row(self, cells: Sequence[Cell]) -> list[str]:
        """What a row names with a label, as "Weight:", "100 g" does, or in its only cell."""
        texts = [shown(cell) for cell in cells if cell != ""]
        found = []
        for index, text in enumerate(texts):
            label, _, value = (part.strip() for part in text.partition(":"))
            following = [value] if value else texts[index + 1 : index + 3]
            if self._is_label(label) and following and not following[0].endswith(":"):
                found.append(self.named(" ".join(following)) or self.named(following[0]) or following[0])
            elif (name := self.named(text)) and squeezed(name) != squeezed(text):
                found.append(name)
        lone = len(texts) == 1 and texts[0] in cells
        return found or ([name] if lone and (name := self.named(texts[0])) else [])

    def heading_in(self, cells: Sequence[Cell], header: Header) -> list[str]:
        """As `in_row`, among the data, where a lone "500 g" heads a block even if it is not expected."""
        filled = [shown(cell) for cell in cells if cell != ""]
        lone_mass = len(filled) == 1 and len(header.layout) > 1 and _MASS.fullmatch(filled[0])
        return self.in_row(cells) or (filled if lone_mass else [])

    def one_of(self, labels: Sequence[str], tab: str = "") -> str:
        """The name on which the labels and the tab agree; empty if they give none."""
        known = [name for name in (*labels, self.named(tab)) if name in self._exact]
        # A sheet that was copied may keep the label of another weight.
        masses = [text for text in labels if _MASS.fullmatch(text)] if _MASS.fullmatch(tab) else []
        rivals = known + masses if known and not self._exact.intersection(labels) else known
        if len(distinct := list(dict.fromkeys(rivals or labels))) > 1:
            problem = msg(
                "these rows are labelled both {one} and {other}",
                one=quoted(distinct[0]),
                other=quoted(distinct[1]),
            )
            raise InputError(
                problem, msg("Correct the label or the name of the sheet"), code="labels-disagree"
            )
        return distinct[0] if distinct else ""

    def above(self, grid: Grid) -> list[str]:
        """The names in the rows above the header."""
        return [name for _, cells in grid.above for name in self.in_row(cells)]

    def with_column(
        self,
        grid: Grid,
        header: Header,
        records: Sequence[Record],
        headings: dict[int, list[str]],
        gaps: Collection[int],
    ) -> tuple[Header, list[Record]]:
        """Add the column that the table lacks. `headings` are the rows that name the block under them."""
        blocks: list[tuple[list[str], list[Record]]] = [(self.above(grid), [])]
        pending = sorted(headings, reverse=True)
        for record in records:
            while pending and pending[-1] < record[0]:
                if blocks[-1][1]:
                    blocks.append(([], []))
                blocks[-1][0].extend(headings[pending.pop()])
            blocks[-1][1].append(record)
        index = max(filled_width(cells) for _, cells in (grid.header, *records))
        filled: list[Record] = []
        for labels, block in blocks if records else ():
            name = self.one_of(labels, grid.sheet if len(blocks) == 1 else "")
            name = name or (grid.sheet if len(blocks) == 1 and not self._exact else "")
            if doubt := first_break(header, block, gaps) if name else block[0][0]:
                raise InputError(
                    msg(
                        "no column, label or name of a sheet says which {column} this row belongs to",
                        column=quoted(self.column.name),
                    ),
                    msg(
                        "Add the column {column}, or a row above each block with {label} and the name",
                        column=quoted(self.column.name),
                        label=quoted(f"{self.column.name}:"),
                    ),
                    place=place(doubt),
                    code="rows-not-named",
                )
            filled += [(number, with_cell(cells, index, name)) for number, cells in block]
        added = {self.column.name: HeaderColumn(self.column, index, self.column.name)}
        layout = header.layout if "laboratory" in header.layout else (self.column.name, *header.layout)
        return replace(header, layout=layout, headings=added | header.headings), filled


def is_mass(text: str) -> bool:
    """Whether a tab or a label is a nominal value, such as "100 g"."""
    return _MASS.fullmatch(text) is not None
