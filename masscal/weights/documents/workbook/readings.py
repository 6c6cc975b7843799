"""From the readings of each cycle to its determination, and from its sensors to the density of its air."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from masscal.core.units import Quantity
from masscal.documents.workbook.book import Book
from masscal.metrology import air as formulas
from masscal.metrology.weighing import SENSORS, Cycle, SensitivityWeight
from masscal.weights.calculation.climate import conditions
from masscal.weights.calculation.job import Job, Weight
from reports.formulas import Formula, exp, mean
from reports.workbook import SheetRow


def most_readings(weighings: Iterable[Weight]) -> int:
    """The number of columns that the readings of a cycle need; at least four."""
    return max([4, *(len(c.readings) for each in weighings for c in (*each.cycles, *each.before_adjustment))])


def cycle_row(book: Book, cycle: Cycle) -> tuple[SheetRow, list[Formula]]:
    """The readings as they were written, with the factor that turns them into mg."""
    reason = cycle.excluded or (None if cycle.used else book.say("remarks.incomplete"))
    row = book.row("readings", cycle=cycle.label, loads=cycle.loads, left_out=reason)
    readings = cycle.readings
    if len({reading.unit for reading in readings}) > 1:
        readings = tuple(Quantity(reading.base, "mg") for reading in readings)
    cells = [
        row.put(
            f"reading_{n}", float(reading.number), "given", decimals(-int(reading.number.as_tuple().exponent))
        )
        for n, reading in enumerate(readings, 1)
    ]
    if readings:
        row.put("unit", readings[0].unit)
        row.put("factor", float(readings[0].kind.to_base(Decimal(1), readings[0].unit)))
    return row, cells


def decimals(places: int) -> str:
    """The spreadsheet number format for so many decimal places."""
    return "0." + "0" * min(places, 20) if places > 0 else "0"


def difference(row: SheetRow, cycle: Cycle, readings: Sequence[Formula]) -> Formula:
    """B − A as indicated, in mg."""
    if len(readings) != len(cycle.loads) or set(cycle.loads) != {"A", "B"}:
        return row.put("difference", float(cycle.difference or 0), "given")
    a, b = ([r for load, r in zip(cycle.loads, readings, strict=True) if load == side] for side in "AB")
    return row.put("difference", (mean(b) - mean(a)) * row["factor"])


def determinations(book: Book, weight: Weight, own: Sequence[float]) -> list[Formula]:
    """Write every cycle, and return the determinations of those that are used."""
    found: list[Formula] = []
    for cycle in weight.cycles:
        row, readings = cycle_row(book, cycle)
        if cycle.difference is None:
            continue
        x = difference(row, cycle, readings)
        if cycle.used:
            if added := weight.comparator.sensitivity_weight:
                x = x * row.put("added", added.mass.value, "given") / _response(row, added, readings)
            found.append(row.put("determination", x))
            book.check(row, found[-1], own[len(found) - 1])
    return found


def _response(row: SheetRow, added: SensitivityWeight, readings: Sequence[Formula]) -> Formula:
    if added.response:
        return row.put("response", added.response.value, "given")
    return row.put("response", (readings[2] - readings[1]) * row["factor"])


def air_density(book: Book, job: Job, cycle: Cycle, own: float) -> Formula:
    """Write a cycle's air density, from the same source as `climate.recorded_density` takes."""
    air, known = job.air, conditions(job.air, cycle)
    row = book.row("air", cycle=cycle.label)
    sensors = [row.put(name, known[name], "given") for name in SENSORS if name in known]
    logged = "density" in cycle.air and not (air.sensors and all(name in cycle.air for name in SENSORS))
    if len(sensors) == len(SENSORS) and not logged:
        note = job.procedure.air_formula
        t, p, h = sensors
        if note == "approximate":
            density = (0.34848 * p - 0.009 * h * exp(0.061 * t)) / (273.15 + t)
        else:
            density = _cipm_2007(row, t, p, h, air.co2.value if air.co2 else formulas.USUAL_CO2)
    elif not logged and air.altitude is not None and abs(own - formulas.at_altitude(air.altitude)) < 1e-12:
        note, density = "altitude", 1.2 * exp(-1.2 * 9.81 * row.put("height", air.altitude, "given") / 101325)
    else:
        row.put("note", book.say("remarks.stated-air" if logged or air.density else "remarks.usual-air"))
        return row.put("air_density", own, "given")
    row.put("note", book.say(f"remarks.{note}"))
    live = row.put("air_density", density)
    book.check(row, live, own, "own_air", tolerance=1e-12)
    return live


def _cipm_2007(row: SheetRow, t: Formula, pressure: Formula, h: Formula, co2: float) -> Formula:
    """`air.cipm_2007`, with a cell for each quantity that the publication names."""
    T, p = t + 273.15, pressure * 100
    Ma = (28.96546 + 12.011 * (row.put("co2", co2, "given") - formulas.USUAL_CO2)) * 1e-3
    psv = row.put("saturation", exp(1.2378847e-5 * T**2 - 1.9121316e-2 * T + 33.93711047 - 6.3431645e3 / T))
    f = row.put("enhancement", 1.00062 + 3.14e-8 * p + 5.6e-7 * t**2)
    xv = row.put("vapour", h / 100 * f * psv / p)
    a = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    virial = a + (5.707e-6 - 2.051e-8 * t) * xv + (1.9898e-4 - 2.376e-6 * t) * xv**2
    Z = row.put("compressibility", 1 - p / T * virial + (p / T) ** 2 * (1.83e-11 - 0.765e-8 * xv**2))
    return p * Ma / (Z * 8.314472 * T) * (1 - xv * (1 - 18.01528e-3 / Ma))
