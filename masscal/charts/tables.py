"""The tables of control charts: the history of a standard, a comparator or a check standard. Masses in mg."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial

from controlcharts import CheckValue, Spread, StandardCalibration
from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import MASS, Quantity
from masscal.inputs import values
from masscal.inputs.tables import AmbiguousDate, Column, Row, Table, read_table, slips
from masscal.inputs.tables.columns import Vocabulary
from masscal.inputs.tables.rows import errors_of, less_nominal
from masscal.inputs.tables.uncertainties import (
    CONVENTIONAL_MASS,
    U_AT_2,
    coverage_notes,
    read_with_words,
    stated_k,
)
from masscal.inputs.tables.words import yes_or_no

_DATE = Column("date", ("day", "jour", "calibration date", "date d'étalonnage"))
_STANDARD = (
    Column("error", ("erreur", "écart", "deviation"), MASS, notation="error"),
    Column("u", (), MASS, case_sensitive=True),
    Column("U", (), MASS, case_sensitive=True),
    U_AT_2,
    Column("k", ("coverage factor", "facteur d'élargissement")),
    Column("adjusted", ("ajusté", "ajustage", "adjustment")),
    Column("as found", ("before adjustment", "avant ajustage"), MASS, notation="error"),
    Column("standard", ("étalon",)),
)
_COMPARATOR = (
    Column("s", ("sd", "standard deviation", "repeatability", "écart-type", "répétabilité"), MASS),
    Column("n"),
    Column("dof", ("ddl", "degrees of freedom")),
    Column("load", ("charge",), MASS),
    Column("comparator", ("comparateur",)),
)
_CHECK = (
    Column("value", ("valeur",), MASS, notation="error"),
    Column("check standard", ("étalon de contrôle",)),
)
_NOMINAL = Column("nominal", ("nominal value", "nominal mass", "valeur nominale", "masse nominale"), MASS)
_WHOLE_MASS = Vocabulary([Column(CONVENTIONAL_MASS[0], CONVENTIONAL_MASS, MASS)])
_USUAL_K = 2.0  # as in the tables of comparisons and imports
_SMALLEST, _LARGEST = 1e-15, 1e12  # mg; squares and weights of anything else could overflow


@dataclass(frozen=True)
class SeriesFile:
    """A table of dated results, read in the order of their dates and times.

    With `content`, the path only names the table. Reading adds its warnings and notes to `findings`.
    """

    path: str | os.PathLike[str]
    sheet: str | None = None
    day_first: bool | None = None
    content: bytes | None = None
    findings: list[Finding] = field(default_factory=list, init=False, compare=False)

    def calibrations(self, nominal: Quantity | None = None) -> list[StandardCalibration]:
        """A standard's history, from the columns date, error, and u or U (with k = 2 unless stated).

        A conventional mass gives its error from `nominal`, or from a nominal value in the table.
        """
        rows = self._rows(_STANDARD, [("error", "u"), ("error", "U"), ("error", U_AT_2.name)], "standard")
        errors, as_found = _errors([row for _, row in rows], nominal)
        return [_calibration(day, row, errors.get(row), as_found.get(row)) for day, row in rows]

    def checks(self) -> list[CheckValue]:
        """A check standard's results, from the columns date and value."""
        rows = self._rows(_CHECK, [("value",)], "check standard")
        found = errors_of([row for _, row in rows], "value")
        return [CheckValue(day, _mass(row, "value", found.get(row))) for day, row in rows]

    def spreads(self, load: Quantity | None = None) -> tuple[list[Spread], Quantity | None]:
        """The results at one load, and that load if it is known. A table of several needs `load`."""
        rows = self._rows(_COMPARATOR, [("s",)], "comparator")
        points = [Spread(day, _non_negative_mass(row, "s"), _dof(row)) for day, row in rows]
        if not any(row.text("load") for _, row in rows):
            return points, load
        loads = [_required(row, "load") for _, row in rows]
        known = {each.base: each for each in loads}
        if load.base not in known if load else len(known) > 1:
            problem = (
                msg("there is no result at {load}", load=load)
                if load
                else msg("the table contains several loads")
            )
            choice = ", ".join(str(known[each]) for each in sorted(known)[:15])
            raise InputError(
                problem,
                msg("Use --load with one of {loads}", loads=choice),
                file=os.fspath(self.path),
                code="no-result-at-load" if load else "several-loads",
            )
        load = load or loads[0]
        return [point for point, each in zip(points, loads, strict=True) if each.base == load.base], load

    def _rows(
        self, columns: Sequence[Column], layouts: Sequence[Sequence[str]], subject: str
    ) -> list[tuple[date, Row]]:
        read = partial(
            read_table,
            self.path,
            layouts=[("date", *layout) for layout in layouts],
            day_first=self.day_first,
            sheet=self.sheet,
            content=self.content,
        )
        table = read_with_words(read, (_DATE, *columns))
        # A column of nominal values is read only where it is needed, so that it cannot spoil another table.
        if table.ignored and any(_needs_nominal(row, table.layout[1]) for row in table.rows):
            table = read_with_words(read, (_DATE, *columns, _NOMINAL))
        if not table.rows:
            raise InputError(
                msg("the table has no results"),
                msg("Add one row for each result under the header"),
                file=table.file,
                code="table-has-no-results",
            )
        if subject in table.columns:
            _require_one(table.rows, subject)
        dated = sorted(((_moment(row), row) for row in table.rows), key=lambda pair: pair[0])
        self.findings.extend(_findings(table, dated))
        return [(moment.date(), row) for moment, row in dated]


def _is_whole_mass(row: Row) -> bool:
    return _WHOLE_MASS.match(row.header("error")) is not None


def _needs_nominal(row: Row, name: str) -> bool:
    return name in ("error", "value") and (_is_whole_mass(row) or row.certified(name) is not None)


def _errors(rows: Sequence[Row], nominal: Quantity | None) -> list[dict[Row, Quantity]]:
    """The errors as left and as found, however they are written."""
    for row in rows:
        if (own := row.quantity("nominal")) and nominal and own.base != nominal.base:
            problem = msg(
                "{cell} is not a value of a weight of {nominal}", cell=quoted(str(own)), nominal=nominal
            )
            raise row.error(
                "nominal", problem, msg("Correct this cell or the nominal value"), code="nominal-differs"
            )
        certified = row.certified("error", nominal)
        nominal = nominal or own or (certified.nominal if certified else None)
    found = [errors_of(rows, name, nominal) for name in ("error", "as found")]
    if not _is_whole_mass(rows[0]):
        return found
    if nominal is None:
        problem = msg("a conventional mass needs the nominal value")
        mend = msg('Use {option}, or add a column "nominal"', option="--nominal")
        raise rows[0].error("error", problem, mend, code="nominal-missing")
    for row in rows:
        whole = None if row.certified("error") else row.quantity("error")
        if whole and abs(whole.base - nominal.base) * 2 >= nominal.base:
            problem = msg(
                "{cell} is not a value of a weight of {nominal}", cell=quoted(str(whole)), nominal=nominal
            )
            raise row.error(
                "error", problem, msg("Correct this cell or the nominal value"), code="nominal-differs"
            )
    return [{row: less_nominal(value, nominal) for row, value in each.items()} for each in found]


def _findings(table: Table, dated: Sequence[tuple[datetime, Row]]) -> list[Finding]:
    found = [*table.findings, *coverage_notes(table)]
    if table.ignored:
        found.append(finding("columns-ignored", columns=", ".join(map(quoted, table.ignored))))
    measured = table.layout[1]
    by_load: dict[Quantity | None, list[Row]] = defaultdict(list)
    by_moment: dict[object, list[Row]] = defaultdict(list)
    for moment, row in dated:
        by_load[row.quantity("load")].append(row)
        by_moment[moment, row.text("load")].append(row)
    found += slips.repeated_rows(
        [slips.with_values(rows, measured) for rows in by_moment.values()], refuse=True
    )
    for rows in by_load.values():
        found += slips.other_units(rows, measured)
    return found


def _require_one(rows: Sequence[Row], subject: str) -> None:
    first = ""
    for row in rows:
        name = row.text(subject)
        first = first or name
        if name and name.casefold() != first.casefold():
            raise row.error(
                subject,
                msg(
                    "this row is for {name}, but an earlier one is for {first}",
                    name=quoted(name),
                    first=quoted(first),
                ),
                msg("Use a separate table for each of them"),
                code="several-subjects",
            )


def _moment(row: Row) -> datetime:
    try:
        moment = row.time("date")
    except AmbiguousDate as error:
        raise row.error(
            "date",
            error.problem,
            msg("Use --date-order day-first or month-first, or write the year first"),
            code=error.code,
        ) from None
    if moment is None or moment.date() == date.min:
        raise row.error(
            "date", msg("the date is missing"), msg("Write it as 2026-03-12"), code="date-missing"
        )
    return moment.replace(tzinfo=None)


def _required(row: Row, name: str) -> Quantity:
    if (quantity := row.quantity(name)) is None:
        raise row.error(
            name, msg("the cell is empty"), msg("Fill it in, or delete the row"), code="cell-empty"
        )
    return quantity


def _mass(row: Row, name: str, value: Quantity | None = None) -> float:
    mass = float((value or _required(row, name)).base)
    if mass and not _SMALLEST <= abs(mass) <= _LARGEST:
        raise row.error(
            name,
            msg("{value} is far too large or too small", value=quoted(row.text(name))),
            msg("Check its number and unit"),
            code="value-out-of-range",
        )
    return mass


def _non_negative_mass(row: Row, name: str) -> float:
    if (size := _mass(row, name)) < 0:
        raise row.error(
            name,
            msg("{value} is negative", value=quoted(row.text(name))),
            msg("Write it without the minus sign"),
            code="negative-value",
        )
    return size


def _number(row: Row, name: str, low: float, high: float) -> float | None:
    if (number := row.number_in(name)) is None:
        return None
    if low <= number <= high:
        return float(number)
    with row.at(name):
        return values.number(float(number), low, high)


def _dof(row: Row) -> float | None:
    count, dof = _number(row, "n", 2, 1e6), _number(row, "dof", 1, 1e6)
    if count and not count.is_integer():
        raise row.error(
            "n",
            msg("{count} is not a whole number", count=count),
            msg("Write the number of weighings"),
            code="not-a-whole-number",
        )
    if count and dof and dof > count:
        raise row.error(
            "dof",
            msg("{count:g} weighings cannot give {dof:g} degrees of freedom", count=count, dof=dof),
            msg("Correct n or dof"),
            code="dof-exceeds-count",
        )
    return dof or (count - 1 if count else None)


def _uncertainty(row: Row) -> float:
    given = [name for name in ("u", "U", U_AT_2.name) if row.text(name)]
    if not given:
        raise row.error(
            None, msg("the uncertainty is missing"), msg("Fill in u or U"), code="uncertainty-missing"
        )
    if len(given) > 1:
        raise row.error(
            given[1],
            msg("the uncertainty is in both {first} and {second}", first=given[0], second=given[1]),
            msg("Use only one of them"),
            code="uncertainty-given-twice",
        )
    if given == ["u"]:
        return _non_negative_mass(row, "u")
    k = _number(row, "k", 1, 15) or _USUAL_K
    return _non_negative_mass(row, given[0]) / float(stated_k(row, given[0]) or k)


def _calibration(day: date, row: Row, left: Quantity | None, found: Quantity | None) -> StandardCalibration:
    with row.at("adjusted"):
        adjusted = yes_or_no(row.text("adjusted"))
    error = _mass(row, "error", left)
    as_found = _mass(row, "as found", found) if found else None
    if not adjusted and as_found not in (None, error):
        problem = msg("the value as found differs from the error, but the standard is not marked as adjusted")
        raise row.error(
            "as found",
            problem,
            msg('Write yes in a column "adjusted", or empty this cell'),
            code="as-found-without-adjustment",
        )
    return StandardCalibration(day, error, _uncertainty(row), adjusted, as_found if adjusted else None)
