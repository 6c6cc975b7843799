"""The layouts with one cycle a row: its readings side by side, or its determination."""

from collections import Counter
from collections.abc import Iterator

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables import Row, Table
from masscal.weights.jobfile.readings.columns import DETERMINATIONS, WIDE
from masscal.weights.jobfile.readings.entries import FoundCycle, RowReader, cycle_of
from schemes.cycles import SCHEMES


def order_weighed(table: Table) -> list[str]:
    """The columns of readings in the order weighed.

    If they are sorted, as A1 A2 B1 B2, their numbers give the order.
    """
    written = [name for name in table.columns if name in WIDE]
    return written if loads(written) in SCHEMES else list(table.layout[1:])


def loads(columns: list[str]) -> str:
    """The order of loads that these columns mean: A1, B1, B2, A2 gives "ABBA"."""
    return "".join(name[0] for name in columns)


def read(table: Table, entries: RowReader) -> Iterator[FoundCycle]:
    """A cycle from each row. Refuses a circular weighing, and a cycle number that is used twice."""
    columns = [] if table.layout == DETERMINATIONS else order_weighed(table)
    counts: Counter[tuple[str, bool]] = Counter()
    rows_of_labels: dict[tuple[str, bool, str], Row] = {}
    for row in table.rows:
        weight, entry = entries.weight(row), entries.entry(row)
        if entries.round_of(weight):
            mend = msg("Write one reading in each row, with the columns weight, cycle, load and reading")
            raise row.error(
                "weight",
                msg("{weight} is a circular weighing", weight=quoted(weight)),
                mend,
                code="layout-not-for-circular-weighing",
            )
        counts[weight, entry.before_adjustment] += 1
        label = row.text("cycle") or str(counts[weight, entry.before_adjustment])
        first = rows_of_labels.setdefault((weight, entry.before_adjustment, label), row)
        if first is not row:  # two sheets may have it in rows of the same number
            with row.at("cycle"):
                problem = msg(
                    "cycle {cycle} of {weight} is also in row {row}",
                    cycle=label,
                    weight=quoted(weight),
                    row=first.number,
                )
                raise InputError(
                    problem,
                    msg("Remove the copy, or give each cycle its own number"),
                    code="duplicate-cycle",
                )
        if columns:
            present = {name: reading for name in columns if (reading := row.quantity(name))}
            complete = len(present) == len(columns)
            cycle = cycle_of(
                label, [entry], loads=loads([*present]), readings=[*present.values()], complete=complete
            )
        else:
            difference = row.quantity("difference")
            cycle = cycle_of(label, [entry], difference=difference.base if difference else None)
        yield FoundCycle(weight, entry.before_adjustment, cycle)
