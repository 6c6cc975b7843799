"""Cells that stand for several rows: merged ones, and those that are written in the first row only."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import MASS
from masscal.inputs.tables.cells import Cell, Formats, Record, cell_at, shown, with_cell
from masscal.inputs.tables.columns import Column
from masscal.inputs.tables.header import Header, place

SUBJECTS = ("weight", "test", "group", "set", "standard", "laboratory")
_SHARED_MASSES = ("nominal", "load", "mpe", "sigma")
_CONDITIONS = ("date", "temperature", "pressure", "humidity", "air density", "client")


def _may_be_shared(column: Column) -> bool:
    """A reading or a result belongs to one row, however many its cell covers."""
    return (
        column.kind is not MASS
        or column.name in _SHARED_MASSES
        or column.is_uncertainty
        or "uncertainty" in column.name
    )


@dataclass(frozen=True)
class Unmerged:
    """The rows with their merged cells filled in, the rows that changed, and those that share a reading."""

    records: list[Record]
    filled: list[int]
    readings: list[int]


def unmerged(
    header: Header, records: Sequence[Record], formats: Formats, every_row: Sequence[Record]
) -> Unmerged:
    """Copy each merged cell down its own column. `every_row` has the rows where a merge may begin."""
    found, rows = Unmerged(list(records), [], []), dict(every_row)
    for heading in header.headings.values():
        index, shared = heading.index, _may_be_shared(heading.column)
        merges = sorted(
            (
                (top + 1, bottom + 1, left)
                for (top, left), (bottom, right) in formats.merges.items()
                if left <= index <= right
            ),
            reverse=True,
        )
        top = bottom = left = 0
        for position, (number, cells) in enumerate(found.records if merges else ()):
            while merges and merges[-1][0] <= number:
                top, bottom, left = merges.pop()
            value = cell_at(rows.get(top, ()), left)
            if number > bottom or value == "" or (number, index) == (top, left):
                continue
            if not shared:
                found.readings.append(number)
                value = ""
            elif left != index or value == cell_at(cells, index):
                continue
            else:
                found.filled.append(number)
            found.records[position] = (number, with_cell(cells, index, value))
    return found


def unnamed(header: Header, records: Sequence[Record]) -> list[str]:
    """The columns that should name or number every row, and do not."""
    headings = header.headings
    by_reading = "load" in header.layout
    found = []
    for name in ("cycle", *SUBJECTS):
        if name in header.layout or (name == "weight" and "laboratory" in header.layout and name in headings):
            lacking = [cells for _, cells in records if cell_at(cells, headings[name].index) == ""]
            if "excluded" in headings and name == "test":
                lacking = [cells for cells in lacking if cell_at(cells, headings["excluded"].index) == ""]
            # In a series, the readings of the standard name no weight.
            loads = (
                {shown(cell_at(cells, headings["load"].index))[:1] for cells in lacking} if by_reading else ()
            )
            if lacking and (name == "cycle" or len(loads) != 1):
                found.append(name)
    return found


def _blocks(records: Sequence[Record], index: int) -> list[list[Record]]:
    """The rows from each filled cell of a column up to the next."""
    blocks: list[list[Record]] = []
    for record in records:
        if not blocks or cell_at(record[1], index) != "":
            blocks.append([])
        blocks[-1].append(record)
    return blocks


def _cycle(header: Header, cells: Sequence[Cell]) -> int | None:
    text = shown(cell_at(cells, header.headings["cycle"].index)) if "cycle" in header.headings else ""
    digits = "".join(filter(str.isdecimal, text))
    return int(digits[:9]) if digits else None


def first_break(header: Header, block: Sequence[Record], gaps: Collection[int] | None) -> int | None:
    """The row at which a block may pass to another weight: its cycles start again, or it has a gap.

    `gaps` are the rows that make one. With None, any row that is not in the block does.
    """
    stage = header.headings["adjustment"].index if "adjustment" in header.headings else None
    last = _cycle(header, block[0][1])
    for (before, _), (number, cells) in pairwise(block):
        cycle = _cycle(header, cells)
        if stage is not None and cell_at(cells, stage) != "":
            pass
        elif cycle is not None and last is not None:
            if cycle < last + ("load" not in header.layout):
                return number
        elif any(gaps is None or row in gaps for row in range(before + 1, number)) and last is None:
            return number
        last = last if cycle is None else cycle
    return None


def _is_clear(header: Header, name: str, blocks: Sequence[Sequence[Record]]) -> bool:
    """Whether an empty cell can only mean the one above it, and not a name that was forgotten."""
    index, sizes = header.headings[name].index, [len(block) for block in blocks]
    starts = [cell_at(block[0][1], index) for block in blocks]
    if starts[0] == "":
        return False
    if name == "cycle":
        return min(sizes) > 1
    if any(size == 1 and one == other for size, (one, other) in zip(sizes, pairwise(starts), strict=False)):
        return False
    if any(first_break(header, block, None) for block in blocks):
        return False
    firsts = {_cycle(header, block[0][1]) for block in blocks}
    numbered = len(firsts) == 1 and None not in firsts
    return numbered or (min(sizes) > 1 and (name in ("test", "set") or max(sizes) < 2 * min(sizes)))


def _spread(blocks: Sequence[Sequence[Record]], index: int) -> list[Record]:
    return [
        (number, with_cell(cells, index, cell_at(block[0][1], index)))
        for block in blocks
        for number, cells in block
    ]


def _under_heading(block: list[Record]) -> list[Record]:
    """A name that stands alone in its row belongs to the row under it."""
    filled = [(index, cell) for index, cell in enumerate(block[0][1]) if cell != ""]
    if len(filled) != 1 or len(block) == 1 or cell_at(block[1][1], filled[0][0]) != "":
        return block
    return [(block[1][0], with_cell(block[1][1], *filled[0])), *block[2:]]


def filled_down(header: Header, records: list[Record]) -> list[Record]:
    """Fill in what a text file keeps of merged cells. A column that leaves any doubt stays as it is."""
    for name in unnamed(header, records):
        blocks = [_under_heading(block) for block in _blocks(records, header.headings[name].index)]
        if _is_clear(header, name, blocks):
            records = _spread(blocks, header.headings[name].index)
            records = with_conditions(
                header, records, [len(block) for block in blocks], staged=name != "cycle"
            )
    return records


def with_conditions(
    header: Header, records: list[Record], sizes: Sequence[int], *, staged: bool
) -> list[Record]:
    """The air, date or stage that is written only in the first row of blocks of these sizes."""
    rows = iter(records)
    blocks = [[next(rows) for _ in range(size)] for size in sizes]
    for name, heading in header.headings.items():
        index = heading.index
        if name in _CONDITIONS and all(
            cell_at(cells, index) == "" for block in blocks for _, cells in block[1:]
        ):
            blocks = [_spread([block], index) for block in blocks]
        elif name == "adjustment" and staged:
            blocks = [_with_stages(header, block) for block in blocks]
    return [record for block in blocks for record in block]


def _with_stages(header: Header, block: list[Record]) -> list[Record]:
    """An empty cell means "after", so under a "before" it must be filled in or refused."""
    heading = header.headings["adjustment"]
    runs = _blocks(block, heading.index)
    if len(runs) == len(block) or (len(runs) == 1 and cell_at(block[0][1], heading.index) == ""):
        return block
    if any(len(run) == 1 for run in runs) or (len(runs) == 1 and "cycle" not in header.headings):
        number = next(run[1][0] for run in runs if len(run) > 1)
        raise InputError(
            msg("the empty cell could mean the stage above it, or {stage}", stage=quoted("after")),
            msg('Write "before" or "after"'),
            place=place(number, heading.written),
            code="stage-unclear",
        )
    return _spread(runs, heading.index)
