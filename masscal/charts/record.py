"""Control charts that fill themselves from the record, and the alarms that block certificates."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from controlcharts import CheckValue, StandardCalibration, check_chart, standard_chart
from controlcharts.series import beyond
from masscal.charts import documents as reports
from masscal.charts import spreads
from masscal.core.errors import InputError, quoted
from masscal.core.rounding import mass_figure
from masscal.core.translation import Language, deferred, msg
from masscal.core.units import Quantity
from masscal.documents.wording import Wording
from masscal.metrology import buoyancy, classes
from masscal.record.certificates import certificates
from masscal.record.register import entry_kinds, equipment, forms, register
from masscal.record.store import Reader

_BASELINE = 10  # values of a check standard, R111 D.1
_SHOWN = 2000  # points from jobs


@dataclass(frozen=True)
class Alarm:
    kind: str  # "standard", "comparator" or "check"
    id: str
    day: date
    cause: str  # a translatable text
    suspects: frozenset[str]  # the standards and comparators that may not be used, as "standard W100"

    @property
    def message(self) -> str:
        name = {"check": msg("Check standard"), "standard": msg("Standard"), "comparator": msg("Comparator")}
        return msg(
            "{kind} {id} is out of control since {day} ({cause}), and no action is recorded.",
            kind=name[self.kind],
            id=self.id,
            day=self.day,
            cause=self.cause,
        )


def calibrations(
    reader: Reader, standard: forms.StandardForm, up_to: date = date.max
) -> list[StandardCalibration]:
    """In conventional mass, whatever the basis of each certificate."""
    alloy = classes.find_alloy(standard.material)
    stated = standard.density or (alloy.density if alloy else None)

    def conventional(error: float, basis: str) -> float:
        if basis != "mass" or stated is None:
            return error
        return error + float(
            buoyancy.conventional_minus_mass(float(standard.nominal.base) + error, 1 / stated.value)
        )

    return [
        StandardCalibration(
            c.day,
            conventional(c.error.value, c.basis),
            c.error.u,
            c.adjusted,
            conventional(c.as_found.value, c.basis) if c.as_found else None,
        )
        for c in (entry.form for entry in register.dated(reader, entry_kinds.CALIBRATION, standard.id, up_to))
    ]


def mpe_of(standard: forms.StandardForm) -> float | None:
    tolerance = classes.r111_tolerances().get((standard.accuracy_class or "").upper())
    limit = tolerance.mpe.get(standard.nominal.base) if tolerance else None
    return float(limit) if limit else None


def standard_report(reader: Reader, name: str) -> reports.ChartReport:
    standard, points = _calibrated(reader, name)
    return reports.standard_report(standard.id, points, mpe_of(standard), **_about(reader, standard))


def check_report(reader: Reader, name: str, baseline_until: date | None = None) -> reports.ChartReport:
    standard, points = _calibrated(reader, name)
    values, until = check_series(standard, points)
    return reports.check_report(standard.id, values, baseline_until or until, **_about(reader, standard))


def comparator_report(reader: Reader, name: str, load: Quantity | None = None) -> reports.ChartReport:
    table = register.get(reader, entry_kinds.COMPARATOR, name).form
    if load is None and len(table.ranges) > 1:
        loads = ", ".join(str(each.up_to) for each in table.ranges)
        raise InputError(
            msg("comparator {table} has a chart for each range", table=quoted(table.id)),
            msg("Give --load: {loads}", loads=loads),
            code="comparator-chart-each",
        )
    load = load or (table.ranges[0].up_to if table.ranges else table.capacity or Quantity(Decimal(1), "g"))
    index = spreads.range_of(table, load.base)
    every = [*spreads.of_tests(reader, table.id), *spreads.of_jobs(reader, table.id, last=_SHOWN)]
    points = [point for point in every if spreads.range_of(table, point.load) == index]
    if not points:
        mend = msg("Calculate a job on it, or take a test (masscal weigh --repeatability)")
        raise InputError(
            msg("comparator {table} has no point at this load yet", table=quoted(table.id)),
            mend,
            code="comparator-no-point",
        )
    up_to, limit = (
        table.capacity if index is None else table.ranges[index].up_to,
        spreads.limit_of(table, load.base),
    )
    report = reports.comparator_report(
        table.id, [p.spread for p in points], limit, load=up_to, particulars=equipment.letterhead(reader)
    )
    report = replace(report, jobs=tuple(p.job for p in sorted(points, key=lambda p: p.spread.day)))
    if limit is not None and any(p.job and not p.alarm and beyond(p.spread.s, limit) for p in points):
        return replace(report, chart=replace(report.chart, notes=(*report.chart.notes, "out-by-chance")))
    return report


def alarms(reader: Reader) -> list[Alarm]:
    """All that stand."""
    standards = [entry.form for entry in register.in_use(reader, entry_kinds.STANDARD)]
    comparators = [entry.key for entry in register.in_use(reader, entry_kinds.COMPARATOR)]
    points = [p for name in comparators for p in _alarming(reader, name)]
    return _standing(
        reader, [*_of_standards(reader, standards), *_of_checks(reader, standards), *map(_of_point, points)]
    )


def alarms_of(
    reader: Reader,
    names: Collection[str],
    comparators: Collection[str] = (),
    spread: Iterable[spreads.ComparatorPoint] = (),
) -> list[Alarm]:
    """Those that block a job with these standards and comparators. `spread` are its own, unstored points."""
    used = {*(f"comparator {name}" for name in comparators), *(f"standard {name}" for name in names)}
    standards = [entry.form for entry in register.in_use(reader, entry_kinds.STANDARD)]
    points = [p for name in sorted(comparators) for p in _alarming(reader, name)]
    points += [point for point in spread if point.alarm]
    # Retired ones too: to retire a standard says nothing of what was weighed with it.
    own = [
        entry.form for name in sorted(names) if (entry := register.find(reader, entry_kinds.STANDARD, name))
    ]
    found = [
        *_of_standards(reader, own),
        *_of_checks(reader, standards),
        *map(_of_point, points),
    ]
    return _standing(reader, [alarm for alarm in found if alarm.suspects & used])


def last_actions(reader: Reader) -> dict[tuple[bool, str], date]:
    """The day of the latest action on each piece of equipment, by whether it is a comparator and its id."""
    actions = (entry.form for entry in register.in_use(reader, entry_kinds.ACTION) if not entry.form.impact)
    return {
        (bool(action.comparator), action.comparator or action.standard or ""): action.day
        for action in sorted(actions, key=lambda action: action.day)
    }


def _standing(reader: Reader, found: list[Alarm]) -> list[Alarm]:
    """The first of each chart that no action answers."""
    acted = last_actions(reader) if found else {}
    open_ = [a for a in found if a.day > acted.get((a.kind == "comparator", a.id), date.min)]
    return list({(a.kind, a.id): a for a in sorted(open_, key=lambda a: a.day, reverse=True)}.values())


def _alarming(reader: Reader, comparator: str) -> list[spreads.ComparatorPoint]:
    tests = [point for point in spreads.of_tests(reader, comparator) if point.alarm]
    return [*tests, *spreads.alarming(reader, comparator)]


def _of_point(point: spreads.ComparatorPoint) -> Alarm:
    s = mass_figure(point.spread.s, 2)
    cause = msg("s = {s} in job {job}", s=s, job=point.job) if point.job else msg("s = {s} in a test", s=s)
    return Alarm(
        "comparator", point.comparator, point.spread.day, cause, frozenset({f"comparator {point.comparator}"})
    )


def _of_standards(reader: Reader, standards: Iterable[forms.StandardForm]) -> Iterator[Alarm]:
    for standard in standards:
        mpe = mpe_of(standard)
        for last in calibrations(reader, standard)[-1:] if mpe else ():
            if standard_chart([last], mpe).points[0].zone == "out":
                cause = msg("its error of {error} is beyond its MPE", error=mass_figure(last.value))
                yield Alarm("standard", standard.id, last.day, cause, frozenset({f"standard {standard.id}"}))


def _of_checks(reader: Reader, standards: Iterable[forms.StandardForm]) -> Iterator[Alarm]:
    for standard in (each for each in standards if each.role == "check"):
        values, until = check_series(standard, calibrations(reader, standard))
        if not values or values[-1].day <= until:
            continue
        for point in check_chart(values, until).points:
            if point.zone == "out" and point.day > until:
                suspects = _weighed_with(reader, standard.id, point.day)
                cause = deferred(partial(_signals, point.signals))
                yield Alarm("check", standard.id, point.day, cause, suspects)


def _signals(names: Iterable[str], language: Language) -> str:
    return ", ".join(Wording(language, "charts.toml")(f"signal.{name}") for name in names)


def _weighed_with(reader: Reader, name: str, day: date) -> frozenset[str]:
    calibration = register.get(reader, entry_kinds.CALIBRATION, f"{name} {day}").form
    if not calibration.internal:
        return frozenset()
    inputs = certificates.get(reader, calibration.certificate).frozen_inputs(reader)
    items = inputs.kind.record().CERTIFICATES.usage(inputs).items
    used = [items[name]] if name in items else items.values()  # a check standard of a design is no item
    standards = (standard for each in used for standard in each.standards)
    comparators = (comparator for each in used for comparator in each.comparators)
    return frozenset(
        {*(f"comparator {each}" for each in comparators), *(f"standard {each}" for each in standards)}
    )


def check_series(
    standard: forms.StandardForm, points: list[StandardCalibration]
) -> tuple[list[CheckValue], date]:
    """The values since its last adjustment, and the end of their baseline."""
    start = max((index for index, point in enumerate(points) if point.adjusted), default=0)
    values = [CheckValue(point.day, point.value) for point in points[start:]]
    until = standard.baseline_until
    if until and values and points[start].adjusted and until < values[0].day:
        until = None  # it ended a series that the adjustment has closed
    return values, until or (values[:_BASELINE][-1].day if values else date.max)


def _about(reader: Reader, standard: forms.StandardForm) -> dict[str, Any]:
    return {
        "nominal": standard.nominal,
        "accuracy_class": standard.accuracy_class,
        "particulars": equipment.letterhead(reader),
    }


def _calibrated(reader: Reader, name: str) -> tuple[forms.StandardForm, list[StandardCalibration]]:
    standard = register.get(reader, entry_kinds.STANDARD, name).form
    if not (points := calibrations(reader, standard)):
        raise InputError(
            msg("standard {standard} has no calibration", standard=quoted(standard.id)),
            msg("Enter its certificates first"),
            code="standard-no-calibration",
        )
    return standard, points
