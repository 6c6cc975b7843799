"""Headers on two rows: a group or a unit above the names of the columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from masscal.core.units import DENSITY, HUMIDITY, MASS, PRESSURE, TEMPERATURE
from masscal.inputs.tables.cells import Cell, Formats, Record, cell_at, filled_width, is_number, shown
from masscal.inputs.tables.columns import Column, Vocabulary, is_unit, unit_of
from masscal.inputs.tables.header import Header
from masscal.inputs.tables.limits import MAX_COLUMNS

_UNIT_AT_END = re.compile(
    r"(.*?)[\s,/]*(?:\[(?:in |en )?([^\[\]]+)\]|\((?:in |en )?([^()]+)\)|(?:\b(?:in|en) |[,/] ?)(\S+))"
)
_FILLER = re.compile(r"(values?|valeurs?|no\.?|n°|nr\.?|number|numéro|id|name|nom|#|-)?", re.IGNORECASE)
_UNIT_OF_ALL = re.compile(
    r"(?:\bunit[eé]?s?\s*:\s*"
    r"|\b(?:readings|indications|values|lectures|valeurs) (?:are |sont )?(?:in|en) )(\w+)\W*$",
    re.IGNORECASE,
)
_OF_CYCLE = re.compile(r"[AB]\d")
_LONGEST = 120


@dataclass(frozen=True)
class Stacked:
    """Two rows as one, and by column the units that their groups give."""

    cells: Sequence[Cell]
    units: dict[int, str]


def _is_any_unit(text: str) -> bool:
    return any(is_unit(text, kind) for kind in (MASS, DENSITY, TEMPERATURE, PRESSURE, HUMIDITY))


def name_and_unit(cell: Cell) -> tuple[str, str]:
    """Of these, "Readings (mg)" gives both, "Readings" no unit, and "[mg]" no name."""
    text = " ".join(shown(cell)[:_LONGEST].split())
    if (match := _UNIT_AT_END.fullmatch(text)) and _is_any_unit(unit := match[2] or match[3] or match[4]):
        return match[1], unit
    return ("", text) if text and _is_any_unit(text) else (text, "")


def _is_part_of_header(cells: Sequence[Cell]) -> bool:
    """A row such as "Resolution:", 0.01, "mg" is no part of the header under it."""
    return all(isinstance(cell, str) and not is_number(cell) and not cell.endswith(":") for cell in cells)


def stack(upper: Record, lower: Record, formats: Formats, vocabulary: Vocabulary) -> Stacked | None:
    """The header that two adjacent rows make together, or None if they cannot be one."""
    (number, above), below = upper, lower[1]
    small = ["" if shown(cell) in ("1", "2") else cell for cell in below]  # as in A over 1 and 2
    if lower[0] != number + 1 or not (_is_part_of_header(above) and _is_part_of_header(small)):
        return None
    cells: list[Cell] = []
    units = {}
    group, first, last = "", 0, -1
    for index in range(min(max(filled_width(above), filled_width(below)), MAX_COLUMNS + 1)):
        own = shown(cell_at(below, index))
        if text := shown(cell_at(above, index)):
            group, first = text, index
            last = formats.merges.get((number - 1, index), (0, index))[1]
        elif index > last and (last > first or not own or cell_at(below, first) == ""):
            group = ""  # a group that is not merged reaches as far as the names under it
        cells.append(_joined(group, own, vocabulary, alone=index == first))
        if index <= last and (unit := name_and_unit(group)[1]):
            units[index] = unit
    return Stacked(cells, units)


def _joined(group: str, own: str, vocabulary: Vocabulary, *, alone: bool) -> str:
    if not (group and own):
        return group if alone and not own else own
    stem, (word, unit) = name_and_unit(group)[0], name_and_unit(own)
    by_itself, of_group = vocabulary.match(own), vocabulary.match(stem)
    both = vocabulary.match(f"{stem} {own}") if stem else None
    if own in ("t", "T") or (both and by_itself and both[1] and not word):
        return own  # the temperature or the test weight, not tonnes
    if both or (stem and own in ("1", "2")):
        return f"{stem} {own}"
    if re.match(r"\(?k ?=", own, re.IGNORECASE):
        return f"{group} {own}"
    if by_itself:
        # The U or k under "Density" is not that of the mass.
        other_kind = of_group and of_group[0].kind not in (None, MASS) and _is_uncertainty(by_itself[0])
        return f"{stem} {own}" if other_kind else own
    if stem and _FILLER.fullmatch(word) and (alone or word):
        return f"{stem} [{unit}]" if unit else stem
    return own


def _is_uncertainty(column: Column) -> bool:
    return column.is_uncertainty or "uncertainty" in column.name or column.name == "k"


def unit_of_all(rows: Sequence[Record]) -> str:
    """The unit that a line such as "All readings in mg" states above the table, if only one does."""
    texts = [shown(cell) for _, cells in rows for cell in cells if cell != ""]
    pairs = (f"{label} {text}" for label, text in pairwise(texts) if label.endswith(":"))
    found = {match[1] for text in (*texts, *pairs) if (match := _UNIT_OF_ALL.search(text[-_LONGEST:]))}
    return found.pop() if len(found) == 1 else ""


def with_units_from(header: Header, units: dict[int, str], of_all: str) -> Header:
    """Give a unit to the columns that have none. One unit over the readings of a cycle serves them all."""
    of_cycle = [heading for name, heading in header.headings.items() if _OF_CYCLE.fullmatch(name)]
    shared = {units[heading.index] for heading in of_cycle if heading.index in units}
    headings = dict(header.headings)
    for heading in header.quantities:
        unit, kind = units.get(heading.index, ""), heading.column.kind
        if heading in of_cycle and len(shared) == 1:
            unit = next(iter(shared))
        elif not unit and (heading in of_cycle or heading.column.name in ("reading", "zero", "difference")):
            unit = "" if shared else of_all
        if kind and unit and not heading.unit and is_unit(unit, kind):
            headings[heading.column.name] = replace(heading, unit=unit_of(unit, kind))
    return replace(header, headings=headings)
