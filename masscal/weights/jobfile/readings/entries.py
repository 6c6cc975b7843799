"""What one row of a readings table says, apart from its masses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from statistics import fmean
from string import ascii_uppercase

from masscal.core.errors import quoted, suggest
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible
from masscal.inputs.journal import is_mean, unguarded
from masscal.inputs.tables import Row, Table
from masscal.inputs.tables.header import listed_rows
from masscal.inputs.tables.words import Meaning, is_unclear, meaning_of, reason_in
from masscal.metrology.weighing import Cycle
from masscal.weights.jobfile.design import WeighedTable
from masscal.weights.jobfile.readings.columns import AIR
from masscal.weights.jobfile.schema import JobFile
from schemes.averaging import EXTRA_DECIMALS
from schemes.cycles import determination

# Any other word for yes may occur in a table stored in a record, so it gets a finding and not an error.
_REFUSED = {"yes", "oui", "y", "o", "x", "true", "vrai", "1"}
_ORIGIN = datetime(2000, 1, 1, tzinfo=UTC)
_POSITIONS = {str(n) for n in range(1, 100)}  # of a handler; the column may hold any text
_HALF_A_DAY = 43_200  # s
_AFTER = ("after", "as left", "après", "apres")
_BEFORE = dict.fromkeys(("before", "as found", "avant"), True) | dict.fromkeys((*_AFTER, ""), False)


@dataclass(frozen=True, slots=True)
class RowDetails:
    """The stage, time, corrected air and reason for exclusion in one row."""

    row: Row
    before_adjustment: bool
    time: datetime | None  # with its offset, if the row states one
    seconds: float | None  # the time on a scale that a change to summer time does not break
    air: Mapping[str, float]
    excluded: str


@dataclass(frozen=True, slots=True)
class FoundCycle:
    """A cycle, with the weight or comparison and the stage that it belongs to."""

    weight: str
    before_adjustment: bool
    cycle: Cycle


def _squeezed(name: str) -> str:
    return "".join(name.split()).casefold()


class RowReader:
    """Reads the rows of one table for one job."""

    def __init__(self, table: Table, form: JobFile) -> None:
        self._ids = {weight.id for weight in form.weights}
        self.comparisons = {w.id: w.comparison for w in form.weights if isinstance(w, WeighedTable)}
        self._loosely: dict[str, list[str]] = {}
        for weight in form.weights:
            self._loosely.setdefault(_squeezed(weight.id), []).append(weight.id)
        staged = table.rows if "adjustment" in table.columns else ()
        self._staged = {r.raw("weight") for r in staged if r.text("adjustment").casefold() in _AFTER}
        sensors = {name: getattr(form.air, name) for name, column in AIR.items() if column in table.columns}
        self._corrections = {name: sensor.correction if sensor else 0.0 for name, sensor in sensors.items()}

    def weight(self, row: Row) -> str:
        """The id of the row's weight or comparison, matched regardless of case and spaces."""
        written = row.text("weight")
        written = written if written in self._ids else unguarded(written)
        if written in self._ids:
            return written
        if len(ids := self._loosely.get(_squeezed(written), [])) == 1:
            return ids[0]
        if not written:
            raise row.error(
                "weight",
                msg("the cell is empty"),
                msg("Name the comparison in every row")
                if self.comparisons
                else msg("Name the weight in every row"),
                code="cell-empty",
            )
        mend = msg("{suggestion}; or add it to the job", suggestion=suggest(written, sorted(self._ids)))
        raise row.error(
            "weight",
            msg("the job has no comparison {name}", name=quoted(written))
            if self.comparisons
            else msg("the job has no weight {name}", name=quoted(written)),
            mend,
            code="row-not-in-job",
        )

    def round_of(self, weight: str) -> str:
        """The loads of a circular weighing, such as "ABC". Empty for any other."""
        return ascii_uppercase[: len(self.comparisons[weight].loads)] if weight in self.comparisons else ""

    def own_scheme(self, weight: str) -> str | None:
        """The scheme that a comparison states for itself, if any."""
        return self.comparisons[weight].scheme if weight in self.comparisons else None

    def entry(self, row: Row) -> RowDetails:
        """What a row says besides its masses. Refuses an unknown stage and implausible air."""
        stage = row.text("adjustment")
        # Beside rows marked "after", a "no" could mean the state before the adjustment.
        if (
            stage
            and meaning_of(stage) in (Meaning.NO, Meaning.NOTHING)
            and row.raw("weight") not in self._staged
        ):
            stage = ""
        if stage.casefold() not in _BEFORE:
            raise row.error(
                "adjustment",
                msg("{stage} is not a stage of adjustment", stage=quoted(stage)),
                msg('Write "before" or "after"'),
                code="unknown-stage",
            )
        if self.comparisons and _BEFORE[stage.casefold()]:
            mend = msg("Weigh the state as found in a job of its own")
            raise row.error(
                "adjustment",
                msg("a design has no stage before adjustment"),
                mend,
                code="design-before-adjustment",
            )
        time = _time(row)
        seconds = (time.replace(tzinfo=time.tzinfo or UTC) - _ORIGIN).total_seconds() if time else None
        return RowDetails(row, _BEFORE[stage.casefold()], time, seconds, self._air(row), cause_of(row))

    def _air(self, row: Row) -> dict[str, float]:
        air = {}
        for name, correction in self._corrections.items():
            # A raw value comes with the corrected one, which must not be corrected again.
            raw = f"raw {AIR[name]}" if row.text(f"raw {AIR[name]}") else ""
            column = raw if raw and correction else AIR[name]
            if (quantity := row.quantity(column)) is not None:
                with row.at(column):
                    air[name] = plausible.AIR[name].check(quantity) + correction
        return air


def _time(row: Row) -> datetime | None:
    day, time = row.time("date"), row.time("time")
    return datetime.combine(day.date(), time.timetz()) if day and time and time.year == 1 else time or day


def _duration(times: Sequence[datetime]) -> float:
    """In s. Zero if the times cannot be compared, or run backwards. A time of day may pass midnight."""
    if not times or (times[0].tzinfo is None) != (times[-1].tzinfo is None):
        return 0.0
    span = times[-1] - times[0]
    if 1 in (times[0].year, times[-1].year):
        return float(span.seconds) if span.seconds < _HALF_A_DAY else 0.0
    return max(span.total_seconds(), 0.0)


def cause_of(row: Row) -> str:
    """The reason why a row is excluded; empty if it is not. Refuses a bare "yes"."""
    cause = row.text("excluded")
    if not cause or _is_only_a_cause(row):
        return cause
    if cause.casefold() in _REFUSED:
        mend = msg('Write why the cycle is excluded, such as "door opened"')
        raise row.error(
            "excluded",
            msg("{text} is not a reason for exclusion", text=quoted(cause)),
            mend,
            code="exclusion-reason-missing",
        )
    return reason_in(cause)


def _is_only_a_cause(row: Row) -> bool:
    """The row that `weigh` adds to exclude a cycle does so whatever the operator typed."""
    return bool(row.text("source")) and not row.text("load") and not row.text("reading")


def unclear_causes(rows: Sequence[Row]) -> list[Finding]:
    """The findings on cells under `excluded` that may not have been meant to exclude."""
    found: dict[str, list[int]] = {}
    for row in rows:
        if (cause := cause_of(row)) and not _is_only_a_cause(row) and is_unclear(cause):
            found.setdefault(cause, []).append(row.number)
    return [
        finding("exclusion-unclear", rows=listed_rows(numbers), text=quoted(cause))
        for cause, numbers in found.items()
    ]


def cycle_of(
    label: str,
    entries: Sequence[RowDetails],
    *,
    loads: str = "",
    readings: Sequence[Quantity] = (),
    complete: bool = False,
    difference: Decimal | None = None,
) -> Cycle:
    """One cycle from its rows. Its air is the mean of what they give."""
    names = {name: None for entry in entries for name in entry.air}
    rows = [entry.row for entry in entries]
    moments = [entry.time for entry in entries if entry.time]
    placed = next((row.text("pieces") for row in rows if row.text("load") == "A"), "")
    stood = [(int(n), row.text("load")[:1]) for row in rows if (n := row.text("position")) in _POSITIONS]
    times = [entry.seconds for entry in entries if entry.seconds is not None and entry.row.text("load")]
    return Cycle(
        label=label,
        difference=determination(loads, [reading.base for reading in readings]) if complete else difference,
        loads=loads,
        readings=tuple(readings),
        air={name: fmean([e.air[name] for e in entries if name in e.air]) for name in names},
        time=moments[0].replace(tzinfo=None) if moments else None,  # due dates go by the local clock
        duration=_duration(moments),
        utc_offset=moments[0].utcoffset() if moments else None,
        excluded="; ".join(dict.fromkeys(entry.excluded for entry in entries if entry.excluded)),
        simulated=any(row.text("source").casefold() == "simulator" for row in rows),
        instrument=unguarded(rows[0].text("instrument")),
        standards=tuple(unguarded(placed).split(" + ")) if placed else (),
        times=tuple(times) if len(times) == len(readings) else (),
        extra_decimals=EXTRA_DECIMALS if any(is_mean(row.text("frame")) for row in rows) else 0,
        lower_side=min(stood)[1] if stood else "",
    )
