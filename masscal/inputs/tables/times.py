"""Dates and times as people, spreadsheets and loggers write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables.cells import Cell, shown, unaccented

_MONTH_NAMES = (
    "january janvier", "february fevrier", "march mars", "april avril", "may mai", "june juin",
    "july juillet", "august aout", "september septembre", "october octobre", "november novembre",
    "december decembre",
)  # fmt: skip
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, 10)
    if name[:length] != "jui"  # juin or juillet
}
# "mar" is left out: it is March more often than mardi.
_WEEKDAY = re.compile(
    r"((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|(lun|jeu|sam)(di)?|mardi|mer(credi)?"
    r"|ven(dredi)?|dim(anche)?|mar(?=\.? \d+(er)? [a-z]{3}|\.? \d+/)|le)\b[ .,]*"
)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)[t_]|,? (?:at |a |- )?)(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"| ?h(?: ?(?P<french>\d\d)(?: ?min)?)?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?P<utc>z|utc|gmt))?(?: ?(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>[0-5]\d))?)?(?= |$)"
)
_COMPACT = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:$|[t _]?(\d\d)(\d\d)(\d\d)?)")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_WITH_NAME = (
    re.compile(_DAY + r"[-/. ]*(?P<month>[a-z]+)[-/., ]*(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<month>[a-z]+)[-/. ]*" + _DAY + r"[-/., ]+(?P<year>\d{4}|\d\d)"),
    re.compile(r"(?P<year>\d{4})[-/. ]*(?P<month>[a-z]+)[-/. ]*" + _DAY),
)


class AmbiguousDate(InputError):
    """A date that reads two ways. `candidates` holds the day-first reading, then the month-first one."""

    def __init__(self, problem: str, mend: str, candidates: tuple[datetime, datetime]) -> None:
        super().__init__(problem, mend, code="ambiguous-date")
        self.candidates = candidates


@dataclass(frozen=True)
class DateOrder:
    """What a whole column shows of the order of day and month."""

    day_first: bool | None
    mixed: bool = False
    half_converted: bool = False


def date_order(cells: Iterable[Cell], default: bool | None) -> DateOrder:
    """Infer whether a column's dates are day-first. `default` applies if no cell shows it."""
    proofs = set()
    dotted = False
    latest_day = 0
    for cell in cells:
        if isinstance(cell, date):
            latest_day = max(latest_day, cell.day)
        elif isinstance(cell, str) and (match := _YEAR_LAST.fullmatch(_split(cell)[0])):
            first, second = int(match[1]), int(match[3])
            dotted |= match[2] == "."
            if 1 <= min(first, second) <= 12 < max(first, second) <= 31:
                proofs.add(first > 12)
    if len(proofs) == 2:
        return DateOrder(None, mixed=True)
    # A spreadsheet set to the other order swaps the dates that it can, and leaves the rest as text.
    half_converted = bool(proofs) and 0 < latest_day <= 12
    return DateOrder(proofs.pop() if proofs else dotted or default, half_converted=half_converted)


def parse_time(cell: Cell, order: DateOrder) -> datetime:
    """The date and time in a non-empty cell. A time of day alone gets the date of `datetime.min`."""
    if isinstance(cell, date) and order.half_converted and cell.day != cell.month:
        raise InputError(
            msg(
                "the spreadsheet may have swapped day and month in {cell}, since it left other dates as text",
                cell=cell,
            ),
            msg("Check the dates, and write them all with the year first"),
            code="day-and-month-swapped",
        )
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    if isinstance(cell, time):
        return datetime.combine(date.min, cell)
    if isinstance(cell, timedelta) and cell.days == 0:
        return datetime.min + cell
    text = shown(cell)
    try:
        day, clock = _split(text)
        moment = _time_of_day(clock) if clock else time()
        if match := _YEAR_LAST.fullmatch(day):
            return _in_order(text, match, moment, order)
        return datetime.combine(date.min if clock and not day else _date(day), moment)
    except (ValueError, KeyError):
        mend = msg("Write it like 2026-03-12 or 2026-03-12 14:30")
        if not isinstance(cell, str):
            mend = msg("Format the cell as a date, or write it like 2026-03-12 or 2026-03-12 14:30")
        raise InputError(
            msg("{text} is not a date or a time", text=quoted(text)), mend, code="not-a-date-or-time"
        ) from None


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date of a text, and its time of day."""
    if len(text) > 80:
        return text, None
    text = " ".join(unaccented(text).lower().split())
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if compact := _COMPACT.match(text):
        year, month, day, hour, minute, second = compact.groups()
        clock = f" {hour}:{minute}:{second or '00'}" if hour else ""
        text = f"{year}-{month}-{day}{clock}{text[compact.end() :]}"
    if match := _CLOCK.search(text):
        return (text[: match.start()] + text[match.end() :]).strip(), match
    return text, None


def _time_of_day(clock: re.Match[str]) -> time:
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12 and clock["half"] == "a":
            raise ValueError(hour)
        if hour <= 12:
            hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    zone = UTC if clock["utc"] else None
    if clock["sign"]:
        offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
        if offset > timedelta(hours=14):
            raise ValueError(offset)
        zone = timezone(offset if clock["sign"] == "+" else -offset)
    minute = int(clock["minute"] or clock["french"] or 0)
    microsecond = int((clock["fraction"] or "")[:6].ljust(6, "0"))
    return time(hour, minute, int(clock["second"] or 0), microsecond, zone)


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + (1900 if year >= 69 else 2000)  # the pivot of strptime
    if not 1800 <= year < 2200:
        raise ValueError(year)
    return year


def _date(text: str) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(_year(match[1]), int(match[3]), int(match[4]))
    for pattern in _WITH_NAME:
        if match := pattern.fullmatch(text):
            return date(_year(match["year"]), _MONTHS[match["month"]], int(match["day"]))
    raise ValueError(text)


def _in_order(text: str, match: re.Match[str], moment: time, order: DateOrder) -> datetime:
    first, second, year = int(match[1]), int(match[3]), _year(match[4])

    def read(day_first: bool) -> datetime:
        return datetime.combine(date(year, second, first) if day_first else date(year, first, second), moment)

    if first == second or max(first, second) > 12:
        return read(first > 12)
    if order.day_first is not None:
        return read(order.day_first)
    one, other = read(True), read(False)
    problem = msg(
        "{text} could be {day_first} or {month_first}",
        text=quoted(text),
        day_first=one.date(),
        month_first=other.date(),
    )
    mend = msg("Write the dates with the year first")
    if order.mixed:
        raise InputError(
            msg("{problem}, since the column has both day-first and month-first dates", problem=problem),
            mend,
            code="mixed-date-order",
        )
    raise AmbiguousDate(problem, mend, (one, other))
