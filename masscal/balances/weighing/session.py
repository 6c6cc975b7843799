"""One session at a balance: the series that remain, and the rows that their readings become."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import count
from typing import Protocol

from masscal.balances.calculation.job import Balance
from masscal.balances.jobfile import series
from masscal.balances.jobfile.build import balance_of
from masscal.balances.jobfile.schema import BalanceFile
from masscal.balances.weighing.plan import PlannedLoading, PlannedTest, Planner, tests_of
from masscal.core.translation import msg
from masscal.inputs.equipment import named
from masscal.inputs.journal import rows_of, without_torn_rows
from masscal.ui.bench.rows import Rows
from schemes.loading_series import LoadingSeries
from schemes.run import Reading

# Further from its nominal value than both of these, a load is more likely wrong than the balance.
_DOUBTFUL_SHARE, _DOUBTFUL_INTERVALS = Decimal("0.002"), 20


class Store(Protocol):
    """A readings file, or a job of the record."""

    @property
    def name(self) -> str:
        """What messages call it."""

    def content(self) -> bytes:
        """The rows recorded so far, as the bytes of a readings file."""

    def append(self, row: Mapping[str, str]) -> None:
        """Record one row, given by column name."""


class _PositionedRows(Rows):
    def add(self, reading: Reading) -> None:
        assert isinstance(reading.load, PlannedLoading)
        super().add(replace(reading, position=reading.load.position))


@dataclass(frozen=True)
class Session:
    """The series still to weigh, and the warnings about recorded ones that no longer match the job."""

    balance: Balance
    remaining: Sequence[tuple[PlannedTest, LoadingSeries]]
    masses: Mapping[str, Decimal]  # nominal, of every piece that goes on the pan
    on_file: int  # tests
    warnings: Sequence[str]


def session_of(form: BalanceFile, store: Store, chosen: Sequence[str] = ()) -> Session:
    """Plan the tests that have no readings yet; `chosen` names some, or if empty all.

    A test brings with it those that share its zero.
    """
    balance, tests, content = balance_of(form.balance), tests_of(form), store.content()
    for name in chosen:
        named(name, tests, "test")
    cycles = [row["cycle"] for row in rows_of(content)]
    found: dict[str, series.RecordedTest] = {}
    if cycles:
        table = series.read_journal(store.name, without_torn_rows(content), None)
        series.refuse_other_job(table, form.job.id)
        found = series.complete_series(table, tests)
    mismatches = {name: error for name in found if (error := series.mismatch_error(tests[name], found[name]))}
    done = found.keys() - mismatches.keys()
    planner = Planner(form, balance)
    labels = count(1 + max((int(cycle) for cycle in cycles if cycle.isdecimal()), default=0))
    remaining = []
    for planned in planner.plan(tests, {name for name, test in tests.items() if test.inline} - done):
        if not done.issuperset(planned.names) and (not chosen or set(chosen) & set(planned.names)):
            rows = _PositionedRows(store.append, form.job.id, form.air, planned.as_found)
            run = LoadingSeries(planned.placings, rows, labels, one_resolution=len(balance.intervals) == 1)
            remaining.append((planned, run))
    warnings = [
        msg("{problem}. Those readings stay on file, unused.", problem=error.problem)
        for error in mismatches.values()
    ]
    return Session(balance, remaining, planner.masses, len(done), warnings)


def doubtful(readings: Sequence[Reading], balance: Balance) -> Iterator[tuple[PlannedLoading, Decimal]]:
    """The loads whose indication, less its zero, suggests a wrong weight or unit."""
    zero = Decimal(0)
    ballast = Decimal(0)  # what it showed over its nominal value
    for reading in readings:
        placing, shown = reading.load, reading.indication.milligrams
        assert isinstance(placing, PlannedLoading)
        off = shown - zero - placing.nominal_mg
        if placing.role == series.ZERO:
            zero = shown
        elif placing.role == series.BALLAST:
            ballast = off
        else:
            d = balance.intervals[balance.interval_of(placing.nominal_mg)].d_mg
            off -= ballast if placing.nominal_mg else 0
            if abs(off) > max(_DOUBTFUL_SHARE * placing.nominal_mg, _DOUBTFUL_INTERVALS * d):
                yield placing, shown - zero
