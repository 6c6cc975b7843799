"""The values of a job file: text, dates, quantities and uncertain quantities."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from masscal.core import units
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.units import Quantity, QuantityKind
from masscal.inputs import plausible
from masscal.inputs.plausible import Range
from masscal.metrology.stated import DIVISOR, UncertainValue
from masscal.uncertainty import Distribution

_FORMS = ("u", "U", "half_width", "limits")
_KEYS = ("value", *_FORMS, "k", "distribution", "dof", "source")
_DISTRIBUTIONS: dict[str, Distribution] = {name: name for name in DIVISOR}
_DISTRIBUTIONS |= {"uniform": "rectangular", "gaussian": "normal", "u-shaped": "arcsine"}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
_LONGEST_TEXT = 5000


def text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{quoted(value)} is not text", "Put it in double quotes")
    written = unicodedata.normalize("NFC", str(value)).replace("\r\n", "\n").strip()
    if _CONTROL.search(written):
        raise InputError(f"{quoted(written)} holds a control character", "Write a backslash as \\\\")
    if len(written) > _LONGEST_TEXT:
        plausible.refuse(InputError(f"the text is longer than {_LONGEST_TEXT} characters", "Shorten it"))
    return written


def name(value: object) -> str:
    written = " ".join(text(value).split())
    if not 0 < len(written) <= 100:
        raise InputError("a name must have 1 to 100 characters", 'Write one such as "W100"')
    return written


def day(value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return datetime.strptime(str(value).strip(), "%Y-%m-%d").date()
    except ValueError:
        raise InputError(f"{quoted(value)} is not a date", "Write year-month-day, as in 2026-03-12") from None


def moment(value: object) -> datetime:
    """By the laboratory's own clock."""
    try:
        if not re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", written := str(value).strip()):
            raise ValueError
        return datetime.fromisoformat(written).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            f"{quoted(value)} is not a date with a time", "Write it as 2026-03-12 09:30"
        ) from None


def number(value: object, low: float, high: float) -> float:
    """A plain number within limits."""
    if isinstance(value, str):
        value = float(units.parse_number(value))
    span = f"{low:g} or more" if math.isinf(high) else f"from {low:g} to {high:g}"
    error = InputError(f"{quoted(value)} is out of place here", f"Write a number, {span}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise error
    if not low <= value <= high:
        plausible.refuse(error)
    return float(value)


def whole(value: object, low: int, high: int) -> int:
    count = number(value, low, high)
    if not count.is_integer():
        raise InputError(f"{count} is not a whole number", "Write a whole number")
    return int(count)


def quantity(value: object, kind: QuantityKind = units.MASS) -> Quantity:
    if isinstance(value, Mapping | list):
        raise InputError("one plain quantity is needed here", f'Write it like "1.5 {kind.base}"')
    return units.parse_quantity(str(value), kind)


def size(value: object, kind: QuantityKind = units.MASS) -> float:
    """A quantity that cannot be negative, in the base unit."""
    parsed = quantity(value.strip().removeprefix("±") if isinstance(value, str) else value, kind)
    if parsed.number < 0:
        raise InputError(f"{quoted(value)} is negative", "Write it without the minus sign")
    return float(parsed.base)


def nominal(value: object) -> Quantity:
    parsed = quantity(value)
    if re.fullmatch(r"[1-9]\d{0,2},000", units.split_quantity(str(value))[0]):
        raise InputError(f"the comma in {quoted(value)} could mark thousands", "Write it without the comma")
    plausible.NOMINAL.check(parsed)
    return parsed


def within(limits: Range) -> Callable[[object], float]:
    return lambda value: limits.check(quantity(value, limits.kind))


def uncertain(value: object, limits: Range | None = None, *, value_needed: bool = True) -> UncertainValue:
    """A mass, or a quantity of the kind of `limits`. A value that may be and is left out is NaN."""
    kind = limits.kind if limits else units.MASS
    example = f'{{ value = "{value if isinstance(value, str) else "…"}", u = "… {kind.base}" }}'
    if not isinstance(value, Mapping):
        raise InputError("this quantity needs its uncertainty", f"Write {example}, or U and k, or half_width")
    read = within(limits) if limits else lambda each: float(quantity(each).base)
    stated = _spread(value, kind, read)
    if "value" in value:
        if "limits" in value:
            raise InputError("limits already give the value", "Remove value, or use half_width for limits")
        with located(place="value"):
            stated = replace(stated, value=read(value["value"]))
        if kind is units.MASS and "U" in value:
            stated = replace(stated, last_digits=(_last_digit(value["value"]), _last_digit(value["U"])))
    elif "limits" in value:
        stated = replace(stated, given_as_limits=True)
    else:
        if value_needed:
            raise InputError("the value is missing", f"Write {example}")
        stated = replace(stated, value=math.nan)
    # A model divides by a density or a pressure, so its limits must stay clear of zero.
    if kind in (units.DENSITY, units.PRESSURE) and stated.limits[0] < stated.value / 10:
        plausible.refuse(
            InputError("the uncertainty is about as large as the value", "Check its number and unit")
        )
    return stated


def _last_digit(mass: object) -> int:
    written = quantity(str(mass).strip().removeprefix("±"))
    step = Decimal(1).scaleb(int(written.number.as_tuple().exponent))
    return Quantity(step, written.unit).base.adjusted()


def uncertainty(value: object, kind: QuantityKind = units.MASS) -> UncertainValue:
    """An uncertainty alone. Plain text is a standard uncertainty."""
    if not isinstance(value, Mapping):
        return UncertainValue(0.0, size(value, kind))
    stated = _spread(value, kind, lambda each: float(quantity(each, kind).base))
    if "value" in value or abs(stated.value) > 1e-9 * stated.u:
        mend = "Give u, U with k, half_width, or limits on both sides of zero alike"
        raise InputError("this is an uncertainty alone, so it cannot move the result", mend)
    return replace(stated, value=0.0)


def _spread(table: Mapping[str, Any], kind: QuantityKind, read: Callable[[object], float]) -> UncertainValue:
    for key in table:
        if key not in _KEYS:
            raise InputError(f"the key {quoted(key)} is not known", suggest(key, _KEYS))
    forms = [form for form in _FORMS if form in table]
    if len(forms) != 1:
        problem = (
            f"{' and '.join(forms)} both give the uncertainty" if forms else "the uncertainty is missing"
        )
        raise InputError(problem, "Give one of u, U with k, half_width or limits")
    (form,) = forms
    distribution = _distribution(table, "normal" if form in ("u", "U") else "rectangular")
    needs_k = form == "U" or (form != "u" and distribution == "normal")
    if needs_k and "k" not in table:
        raise InputError(f"{form} needs its coverage factor", "Add k = 2, or the factor of the certificate")
    if "k" in table and not needs_k:
        raise InputError(f"k does not go with {form}", "Write U for an expanded uncertainty, or remove k")
    with located(place="k"):
        divisor = number(table["k"], 1, 15) if needs_k else 1.0 if form == "u" else DIVISOR[distribution]
    with located(place="dof"):
        dof = number(table.get("dof", math.inf), 1, math.inf)
    with located(place=form):
        if form == "limits":
            middle, width = _limits(table[form], read)
        else:
            middle, width = 0.0, size(table[form], difference_kind(kind))
    with located(place="source"):
        return UncertainValue(middle, width / divisor, distribution, dof, text(table.get("source", "")))


def difference_kind(kind: QuantityKind) -> QuantityKind:
    """An uncertainty of 0.2 K is 0.2 °C, though a temperature of 0.2 K is not."""
    return units.TEMPERATURE_DIFFERENCE if kind is units.TEMPERATURE else kind


def _distribution(table: Mapping[str, Any], default: Distribution) -> Distribution:
    written = str(table.get("distribution", default))
    if found := _DISTRIBUTIONS.get(written.strip().casefold()):
        return found
    raise InputError(f"{quoted(written)} is not a known distribution", suggest(written, DIVISOR))


def _limits(pair: object, read: Callable[[object], float]) -> tuple[float, float]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError("limits are two quantities", 'Write ["lower", "upper"], each with its unit')
    low, high = map(read, pair)
    if low > high:
        raise InputError("the lower limit is above the upper", "Check both, and write the lower first")
    return (low + high) / 2, (high - low) / 2


def per_kelvin(value: object) -> float:
    """Such as 45e-6 /K or 1.5 ppm/°C."""
    written = re.sub(r"\s*(/\s*(K|°C)|K(\^?-1|⁻¹))$", "", str(value).strip())
    return float(units.parse_number(written.removesuffix("ppm"))) * (1e-6 if "ppm" in written else 1)
