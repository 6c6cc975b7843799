"""An uncertainty budget as a table and a bar chart."""

from collections.abc import Sequence
from typing import NamedTuple

from masscal.documents.wording import Wording
from masscal.metrology.indications import last_place, to_digits, to_place
from reports.document import Bar, Bars, Block, Column, Table, Text


class BudgetRow(NamedTuple):
    """A budget line with its translated label. `share` is its fraction of the variance."""

    label: str
    u_mg: float
    share: float


def budget_mass(mass_mg: float, u_mg: float, unit: str, say: Wording, *, signed: bool = False) -> str:
    """To the third digit of the combined uncertainty: one more than the result has."""
    return say.quantity(to_place(mass_mg, unit, last_place(to_digits(u_mg, unit, 3))), signed=signed)


def budget_blocks(
    lines: Sequence[BudgetRow], u_mg: float, unit: str, say: Wording, *, closing: Sequence[tuple[str, str]]
) -> list[Block]:
    """A table and its bars. `closing` has the rows from the combined uncertainty to the reported one."""
    rows = [[line.label, budget_mass(line.u_mg, u_mg, unit, say), say.percent(line.share)] for line in lines]
    rows.append([say("budget.combined"), budget_mass(u_mg, u_mg, unit, say), ""])
    rows += [[label, figure, ""] for label, figure in closing]
    columns = [
        Column(say("budget.line")),
        Column(say("budget.u"), "decimal"),
        Column(say("budget.share"), "right"),
    ]
    blocks: list[Block] = [Table(columns, rows, frozenset({len(lines), len(rows) - 1}))]
    if any(line.u_mg < 0 for line in lines):
        blocks.append(Text(say("budget.negative"), "small"))
    bars = [Bar(line.label, line.u_mg, row[1]) for line, row in zip(lines, rows, strict=False)]
    return [*blocks, Bars(bars)]
