"""The files of a climate logger, as series in time. It needs pandas, so import it only for a log."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import combinations, pairwise

import pandas as pd

from masscal.core import units
from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs.air import AirTable, parse_zone
from masscal.inputs.tables import AmbiguousDate, Column, Row, Table, read_table
from masscal.inputs.tables.header import listed_rows
from masscal.metrology.weighing import SENSORS

LogFile = tuple[str, bytes]  # its name and content

# Not the limits of plausibility: those may be tightened, and a stored log must always give the same values.
_MEASURED = {"temperature": (-10, 50), "pressure": (500, 1150), "humidity": (1.001, 100)}
_NO_VALUE = ("not-a-number", "cell-not-readable", "date-instead-of-number")
_STAMPS = ("timestamp", "time stamp", "datetime", "date time", "date/time", "date / time", "date and time")
_IN_ZONES = (f"date time, gmt{sign}{hour:02}:00" for sign in "+-" for hour in range(15))
_COLUMNS = (
    Column("time", (*_STAMPS, *_IN_ZONES, "time utc", "timestamp utc", "utc", "heure", "horodatage", "temps",
                    "date/heure", "date et heure", "date heure")),
    Column("date", ("day", "jour")),
    Column("temperature", ("air temperature", "temp", "temp.", "t", "ta", "température de l'air"),
           units.TEMPERATURE),
    Column("pressure", ("air pressure", "barometric pressure", "atmospheric pressure", "absolute pressure",
                        "press", "baro", "p", "pression", "pression atmosphérique"), units.PRESSURE),
    Column("humidity", ("relative humidity", "rel. humidity", "hum", "rh", "hr", "h", "humidité",
                        "humidité relative", "hygrométrie"), units.HUMIDITY),
)  # fmt: skip
_LAYOUTS = tuple((when, name) for when in ("time", "date") for name in SENSORS)
_UTC_IN_HEADER = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?[+-] ?\d\d?(?::?\d\d)?)?", re.IGNORECASE)
_ZONE_IN_HEADER = re.compile(r"[(\[](?:[A-Z]{2,3}[TZ]|[A-Z]\w+/[A-Z]\w+)[)\]]")


@dataclass(frozen=True)
class AirLog:
    """The values that the loggers indicated, in °C, hPa and %, sorted by time and without corrections.

    The times are in UTC if the log's zone is known, and else those of the laboratory's own clock.
    """

    series: Mapping[str, pd.Series]
    in_utc: bool
    findings: tuple[Finding, ...]

    def at(self, name: str, moments: Sequence[datetime], longest_gap: float) -> list[float | None]:
        """Linear between the rows on either side; None if one lacks, or they are over the gap in s apart."""
        series = self.series[name]
        rows = pd.DataFrame({"time": series.index, "row": series.index, "value": series.to_numpy()})
        asked = pd.DataFrame({"time": _index(moments)}).sort_values("time")
        before, after = (pd.merge_asof(asked, rows, on="time", direction=d) for d in ("backward", "forward"))
        gap = (after["row"] - before["row"]).dt.total_seconds()
        share = ((before["time"] - before["row"]).dt.total_seconds() / gap).where(gap != 0, 0.0)
        values = (before["value"] + share * (after["value"] - before["value"])).where(gap <= longest_gap)
        return [
            None if pd.isna(value) else float(value) for value in values.set_axis(asked.index).sort_index()
        ]

    def between(self, name: str, first: datetime, last: datetime) -> list[tuple[datetime, float]]:
        """The rows of a period, its ends included."""
        rows = self.series[name].loc[first:last]
        return [(moment.to_pydatetime(), float(value)) for moment, value in rows.items()]


def in_utc(moment: datetime, zone: tzinfo | None) -> datetime | None:
    """Without its zone. `zone` is that of a bare time; None if its clocks repeat or skip that time."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            return None
    return moment.astimezone(UTC).replace(tzinfo=None)


def read_logs(files: Sequence[LogFile], air: AirTable, days: Collection[date] | None) -> AirLog:
    """Join the files of one job. The `days` of weighing settle the order of day and month.

    With no `days`, the files are only checked, and either order will do.
    """
    columns = tuple(sorted((key, header) for key, header in air.log_columns or () if header))
    parts = []
    findings: list[Finding] = []
    for name, content in files:
        log = _in_date_order(name, content, columns, air, days)
        findings += log.findings
        parts.append((name, log))
    if len({log.in_utc for _, log in parts}) > 1:
        raise InputError(
            msg("one log states its time zone, and another does not"),
            msg('Set log_zone in [air], such as "Europe/Paris", "UTC" or "+01:00"'),
            code="log-zone-missing",
        )
    series = {}
    for quantity in air.logged:
        own = [(name, log.series[quantity]) for name, log in parts if quantity in log.series]
        for (name, one), (other_name, other) in combinations(own, 2):
            period = slice(max(one.index[0], other.index[0]), min(one.index[-1], other.index[-1]))
            if not one.loc[period].equals(other.loc[period]):
                problem = msg(
                    "{name} and {other} give different values of {quantity} for the same period",
                    name=quoted(name),
                    other=quoted(other_name),
                    quantity=quantity,
                )
                mend = msg("Keep the logger whose calibration [air] states, and delete the other's column")
                raise InputError(problem, mend, code="logs-share-a-quantity")
        if own:
            whole = pd.concat([each for _, each in own]).sort_index()
            series[quantity] = whole[~whole.index.duplicated()]
    return AirLog(series, parts[0][1].in_utc, tuple(findings))


def _in_date_order(
    name: str,
    content: bytes,
    columns: tuple[tuple[str, str], ...],
    air: AirTable,
    days: Collection[date] | None,
) -> AirLog:
    def read(day_first: bool | None) -> AirLog:
        return _read(name, content, columns, air.logged, air.log_zone or air.time_zone, day_first)

    def fit(log: AirLog) -> tuple[int, timedelta]:
        times = next(iter(log.series.values())).index
        return len(set(times.date) & set(days or ())), times[0] - times[-1]

    try:
        return read({"day-first": True, "month-first": False}.get(air.log_date_order))
    except AmbiguousDate as doubt:
        # Swapping day and month also spreads consecutive days over months.
        worse, better = sorted((read(True), read(False)), key=fit)
        if days is None or (fit(better)[0] and fit(better) != fit(worse)):
            return better
        doubt.mend = msg("Check that it is the log of these weighings, and set log_date_order in [air]")
        raise


@lru_cache(maxsize=8)  # one step of the record's flow calculates a job several times
def _read(
    name: str,
    content: bytes,
    own_headers: tuple[tuple[str, str], ...],
    quantities: tuple[str, ...],
    zone: tzinfo | None,
    day_first: bool | None,
) -> AirLog:
    # Without its unit, so that the reader still takes the unit from the file.
    own = {key: re.sub(r"\s*[\[(][^\[(]*[\])]$", "", header) or header for key, header in own_headers}
    columns = [Column(c.name, (own[c.name],), c.kind) if c.name in own else c for c in _COLUMNS]
    table = read_table(name, columns, _LAYOUTS, day_first=day_first, content=content)
    times, zoned = _times(table, zone)
    series, skipped = {}, set()
    for quantity in (each for each in quantities if each in table.columns):
        values = _values(table, quantity)
        frame = pd.DataFrame({"time": times, "value": values, "row": [row.number for row in table.rows]})
        usable = frame.dropna()
        usable = usable[usable.groupby("time")["value"].transform("nunique") == 1]
        filled = {row.number for row in table.rows if row.raw(quantity) != ""}
        skipped |= filled - set(usable["row"])
        if not usable.empty:
            series[quantity] = usable.drop_duplicates("time").set_index("time")["value"].sort_index()
    if not series:
        raise InputError(
            msg("the log has no value of {quantities}", quantities=", ".join(quantities)),
            msg("Check that it is the right file, and log_quantities in [air]"),
            file=name,
            code="log-has-no-values",
        )
    notes = [finding("air-log-rows-skipped", file=name, rows=listed_rows(skipped))] if skipped else []
    return AirLog(series, zoned, (*table.findings, *notes))


def _values(table: Table, name: str) -> list[float]:
    """NaN for what loggers write when a probe fails: a word, dashes, or a number such as -999."""
    (low, high), values, refused = _MEASURED[name], [], None
    for row in table.rows:
        try:
            quantity = row.quantity(name)
        except InputError as error:
            if error.code not in _NO_VALUE:
                raise
            quantity = None
        if quantity is not None and not low <= quantity.base <= high:
            refused, quantity = refused or (row, quantity), None
        values.append(float("nan") if quantity is None else float(quantity.base))
    if refused and all(map(pd.isna, values)):
        problem = msg("no value in this column is plausible; the first is {value}", value=refused[1])
        mend = msg("Check the unit in its header, or leave it out of log_quantities in [air]")
        raise refused[0].error(name, problem, mend, code="implausible-value")
    return values


def _moment(row: Row, *, has_time: bool) -> datetime:
    day, time = row.time("date"), row.time("time")
    moment = datetime.combine(day.date(), time.timetz()) if day and time and time.year == 1 else time or day
    if moment is None or moment.year == 1 or (has_time and time is None):
        raise row.error(
            None,
            msg("the row has no date and time"),
            msg("Give each row both, in one column or in the columns date and time"),
            code="log-time-missing",
        )
    return moment


def _times(table: Table, zone: tzinfo | None) -> tuple[pd.DatetimeIndex, bool]:
    """One for each row, NaT where it could be either of two, and whether they are in UTC."""
    moments = [_moment(row, has_time="time" in table.columns) for row in table.rows]
    headers = " ".join(table.written.get(name, "") for name in ("date", "time"))
    with located(file=table.file):
        if len(moments) > 1 and all(moment.time() == datetime.min.time() for moment in moments):
            mend = msg("Give each row both, in one column or in the columns date and time")
            raise InputError(msg("the log has dates but no times of day"), mend, code="log-time-missing")
        if written := _UTC_IN_HEADER.search(headers):
            zone = parse_zone(written[0])
        stamped = {moment.tzinfo is not None for moment in moments}
        if zone is None and False in stamped and (True in stamped or _ZONE_IN_HEADER.search(headers)):
            raise InputError(
                msg("the log names a time zone, but not the offset of every row"),
                msg('Set log_zone in [air], such as "Europe/Paris", "UTC" or "+01:00"'),
                code="log-zone-missing",
            )
    if zone is None and True not in stamped:
        twice = list(_repeated_hours(moments))
        return _index([None if any(a <= m <= b for a, b in twice) else m for m in moments]), False
    if stamped == {False}:
        try:  # in the order of the file, the hour that is repeated in autumn shows which is which
            local = _index(moments).tz_localize(zone, ambiguous="infer", nonexistent="NaT")
            return local.tz_convert(None), True
        except Exception:
            pass
    return _index([in_utc(moment, zone) for moment in moments]), True


def _repeated_hours(moments: Sequence[datetime]) -> Iterator[tuple[datetime, datetime]]:
    """The periods that a log in order of time goes through twice, as when clocks are put back."""
    for ordered in (moments, moments[::-1]):
        back = [(later, earlier) for earlier, later in pairwise(ordered) if later < earlier]
        if len(back) == 1 and len(moments) > 3:
            start, end = back[0]
            if timedelta(minutes=30) <= end - start <= timedelta(hours=1) and start.hour < 4:
                yield start, end


def _index(moments: Sequence[datetime | None]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(moments).as_unit("us")
