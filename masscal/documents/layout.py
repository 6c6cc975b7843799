"""Blocks that leave out what there is nothing to say about."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from reports.document import Block, Column, Fields, Heading, Table


def section(title: str, blocks: Sequence[Block], level: int = 1) -> list[Block]:
    """A heading and its blocks, or nothing if there are no blocks."""
    return [Heading(title, level), *blocks] if blocks else []


def filled_fields(rows: Iterable[tuple[str, str]]) -> Fields:
    """Labels and values, without those whose value is blank."""
    return Fields([(label, value) for label, value in rows if value.strip()])


def filled_table(rows: Sequence[Mapping[Column, str]], emphasised: Collection[int] = ()) -> Table:
    """Every row names the same columns. Those that are empty throughout are dropped."""
    columns = [column for column in rows[0] if any(row[column] for row in rows)]
    return Table(columns, [[row[column] for column in columns] for row in rows], frozenset(emphasised))
