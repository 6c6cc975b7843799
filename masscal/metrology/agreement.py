"""Whether inputs that are each valid agree with each other.

These checks read the frozen input, so they apply to a job file, a table, a form, a DCC and the API alike.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import pairwise

from masscal.core.findings import Finding, finding
from masscal.core.rounding import exact, mass_figure
from masscal.metrology import buoyancy, classes
from masscal.metrology.densities import known_density
from masscal.metrology.weighing import Particulars, Standard, WeighedPiece

_LIGHTEST = 1400.0  # kg/m3; below every limit of R111 table 5, and above a metal with its point misplaced
_OTHER_ALLOY = 1.25  # no grade of an alloy is so far from the density of R111 table B7
_ROUNDED_UP = 1.2  # a U of MPE/3, rounded up
_WEATHER = (-70, 50)  # hPa about the mean of a place
_JUMP, _HOURLY = 10, 5  # hPa at once, and in each hour: more than a deep storm brings
_LONGEST_JOB = 270  # days; a wrong year makes a job longer than this
_LONGEST_INTERVAL = 5  # years that a standard with no due date is trusted for


def of_standard(standard: Standard) -> Iterator[Finding]:
    """Check its error, U and density against its class, and the digits of its error against its U."""
    yield from of_density(standard)
    name, density = standard.accuracy_class or "", known_density(standard)
    if density and classes.density_rules_out(name, standard.nominal.base, density.value):
        yield finding("standard-density", standard=standard.id, density=exact(density.value), name=name)
    mpe = classes.r111_mpe(name, standard.nominal.base)
    if mpe is not None:
        yield from _against_mpe(standard, mpe)
    if _digits_disagree(standard, mpe):
        yield finding("standard-digits", standard=standard.id)


def _against_mpe(standard: Standard, mpe: float) -> Iterator[Finding]:
    U, error, density = 2 * standard.error.u, standard.error.value, known_density(standard)
    if standard.basis == "mass":
        # The MPE applies to conventional mass. With no density the calculation refuses the standard.
        mass = float(standard.nominal.base) + error
        error = error + float(buoyancy.conventional_minus_mass(mass, 1 / density.value)) if density else 0.0

    def about(code: str, seen: float) -> Finding:
        name = standard.accuracy_class or ""
        return finding(code, standard=standard.id, seen=mass_figure(seen), mpe=mass_figure(mpe, 2), name=name)

    if exact(abs(error)) > exact(mpe):  # LAB GTA 22 §8.7.2
        beyond_doubt = abs(error) - min(U, mpe / 3) > mpe
        yield about("standard-out-of-class" if beyond_doubt else "standard-at-class-limit", error)
    if not U:
        return  # taken as exact on purpose, as the restraint of a published design is
    # National institutes reach about a twentieth of the MPE of E1.
    finest = classes.r111_mpe("E1", standard.nominal.base) or 0.0
    if not max(mpe / 1000, finest / 100) <= U <= mpe:
        yield about("standard-uncertainty-implausible", U)
    elif not mpe / 100 <= U <= _ROUNDED_UP * mpe / 3:
        yield about("standard-uncertainty-unusual", U)


def _digits_disagree(standard: Standard, mpe: float | None) -> bool:
    """A certificate gives a value to the last digit of its U (LAB GTA 22 §8.6.1)."""
    error, U = standard.error, 2 * standard.error.u
    if error.last_digits is None or not (error.value and U):
        return False
    of_value, of_U = error.last_digits
    if of_value < min(of_U, exact(U).adjusted() - 1):
        return True
    # People and spreadsheets drop a last zero, so a missing digit counts only where a slip would matter.
    matters = abs(error.value) > 2 * U or (mpe is not None and mpe > 20 * U)
    return of_value > of_U and matters


def of_density(piece: WeighedPiece) -> Iterator[Finding]:
    """Check a stated density against the stated material, and against the usual densities of weights."""
    if piece.density is None:
        return
    density, alloy = piece.density.value, classes.find_alloy(piece.material)
    if alloy and not 1 / _OTHER_ALLOY <= density / alloy.density.value <= _OTHER_ALLOY:
        usual = exact(alloy.density.value)
        yield finding(
            "density-contradicts-material",
            piece=piece.id,
            density=exact(density),
            material=piece.material,
            usual=usual,
        )
    elif density < _LIGHTEST:
        code = "density-implausible" if piece.accuracy_class in classes.R111_CLASSES else "density-unusual"
        yield finding(code, piece=piece.id, density=exact(density))
    elif piece.density.distribution == "normal" and piece.density.u > density / 5:
        yield finding("density-uncertainty-implausible", piece=piece.id, u=exact(piece.density.u))


def of_pressures(pressures: Sequence[float], altitude: float | None) -> Iterator[Finding]:
    """Check a job's pressures, in hPa, against each other and against the altitude, in m."""
    if not pressures:
        return
    low, high = min(pressures), max(pressures)
    if high - low > _WEATHER[1] - _WEATHER[0]:
        yield finding("pressures-disagree", low=round(low), high=round(high))
    elif altitude is not None:
        usual = 1013.25 * (1 - 2.25577e-5 * altitude) ** 5.25588  # the standard atmosphere
        # A weather report gives the pressure reduced to sea level.
        if odd := [each for each in (low, high) if not _WEATHER[0] <= each - usual <= _WEATHER[1]]:
            details = {"seen": round(odd[0]), "usual": round(usual), "altitude": round(altitude)}
            yield finding("pressure-contradicts-altitude", **details)


def of_weather(pressures: Mapping[datetime, float]) -> Iterator[Finding]:
    """Report the first change of pressure between two cycles that is faster than any weather."""
    for (earlier, first), (later, second) in pairwise(sorted(pressures.items())):
        if abs(second - first) > _JUMP + _HOURLY * (later - earlier).total_seconds() / 3600:
            yield finding("pressure-jump", first=round(first), second=round(second))
            return


def of_dates(
    particulars: Particulars, days: Sequence[date], standards: Sequence[Standard]
) -> Iterator[Finding]:
    """Check that receipt, the `days` of weighing and issue are in order, and fit the standards' dates."""
    received, issued = particulars.received, particulars.issued
    if received and days and min(days) < received:
        yield finding("weighed-before-receipt", day=str(min(days)), received=str(received))
    if issued and days and issued < max(days):
        yield finding("issued-before-weighing", issued=str(issued), day=str(max(days)))
    # An amendment may come years later.
    dates = [day for day in (received, *days, None if particulars.replaces else issued) if day]
    if dates and (max(dates) - min(dates)).days > _LONGEST_JOB:
        yield finding("dates-far-apart", first=str(min(dates)), last=str(max(dates)))
    for standard in standards:
        if (calibrated := standard.calibrated) is None:
            continue
        if issued and issued < calibrated:
            yield finding(
                "standard-calibrated-after-issue",
                standard=standard.id,
                day=str(calibrated),
                issued=str(issued),
            )
        if standard.due and standard.due < calibrated:
            yield finding(
                "standard-due-before-calibration",
                standard=standard.id,
                day=str(calibrated),
                due=str(standard.due),
            )
        if not standard.due and days and (max(days) - calibrated).days > 365.25 * _LONGEST_INTERVAL:
            yield finding("standard-old", standard=standard.id, day=str(calibrated))
