"""Parsers for the values of a job file: text, dates, quantities and uncertain quantities."""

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
from masscal.core.translation import msg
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
    """Trimmed text in Unicode form NFC. Refuses control characters, and more than 5000 characters."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(
            msg("{value} is not text", value=quoted(value)), msg("Put it in double quotes"), code="not-text"
        )
    written = unicodedata.normalize("NFC", str(value)).replace("\r\n", "\n").strip()
    if _CONTROL.search(written):
        raise InputError(
            msg("{text} contains a control character", text=quoted(written)),
            msg("Write a backslash as \\\\"),
            code="control-character",
        )
    if len(written) > _LONGEST_TEXT:
        plausible.refuse(
            InputError(
                msg("the text is longer than {limit} characters", limit=_LONGEST_TEXT),
                msg("Shorten it"),
                code="text-too-long",
            )
        )
    return written


def name(value: object) -> str:
    """An identifier: text of 1 to 100 characters, with each run of spaces reduced to one."""
    written = " ".join(text(value).split())
    if not 0 < len(written) <= 100:
        raise InputError(
            msg("a name must have 1 to 100 characters"), msg('Write one such as "W100"'), code="name-length"
        )
    return written


def day(value: object) -> date:
    """A TOML date, or text as year-month-day. A TOML time of day is dropped."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return datetime.strptime(str(value).strip(), "%Y-%m-%d").date()
    except ValueError:
        raise InputError(
            msg("{value} is not a date", value=quoted(value)),
            msg("Write year-month-day, as in 2026-03-12"),
            code="not-date",
        ) from None


def moment(value: object) -> datetime:
    """A date with a time, in the laboratory's local time. A time zone is dropped."""
    try:
        if not re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", written := str(value).strip()):
            raise ValueError
        return datetime.fromisoformat(written).replace(tzinfo=None)
    except ValueError:
        raise InputError(
            msg("{value} is not a date with a time", value=quoted(value)),
            msg("Write it as 2026-03-12 09:30"),
            code="not-date-and-time",
        ) from None


def number(value: object, low: float, high: float) -> float:
    """A number without a unit, from `low` to `high` inclusive."""
    if isinstance(value, str):
        value = float(units.parse_number(value))
    error = InputError(
        msg("{value} is not allowed here", value=quoted(value)),
        msg("Write a number, {low:g} or more", low=low)
        if math.isinf(high)
        else msg("Write a number, from {low:g} to {high:g}", low=low, high=high),
        code="number-out-of-range",
    )
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise error
    if not low <= value <= high:
        plausible.refuse(error)
    return float(value)


def whole(value: object, low: int, high: int) -> int:
    """An integer from `low` to `high` inclusive."""
    count = number(value, low, high)
    if not count.is_integer():
        raise InputError(
            msg("{value} is not a whole number", value=count),
            msg("Write a whole number"),
            code="not-whole-number",
        )
    return int(count)


def quantity(value: object, kind: QuantityKind = units.MASS) -> Quantity:
    """Text such as "1.5 mg", with its digits and its unit as written."""
    if isinstance(value, Mapping | list):
        raise InputError(
            msg("one plain quantity is needed here"),
            msg('Write it like "1.5 {unit}"', unit=kind.base),
            code="plain-quantity-needed",
        )
    return units.parse_quantity(str(value), kind)


def size(value: object, kind: QuantityKind = units.MASS) -> float:
    """A quantity that cannot be negative, in the base unit."""
    parsed = quantity(value.strip().removeprefix("±") if isinstance(value, str) else value, kind)
    if parsed.number < 0:
        raise InputError(
            msg("{value} is negative", value=quoted(value)),
            msg("Write it without the minus sign"),
            code="negative-value",
        )
    return float(parsed.base)


def nominal(value: object) -> Quantity:
    """A plausible nominal mass. Refuses "1,000 g", whose comma is ambiguous."""
    parsed = quantity(value)
    if re.fullmatch(r"[1-9]\d{0,2},000", units.split_quantity(str(value))[0]):
        raise InputError(
            msg("the comma in {value} could mark thousands", value=quoted(value)),
            msg("Write it without the comma"),
            code="ambiguous-comma",
        )
    plausible.NOMINAL.check(parsed)
    return parsed


def within(limits: Range) -> Callable[[object], float]:
    """A parser that returns a quantity in its base unit, and refuses one outside `limits`."""
    return lambda value: limits.check(quantity(value, limits.kind))


def uncertain(value: object, limits: Range | None = None, *, value_needed: bool = True) -> UncertainValue:
    """A mass with its uncertainty, or a quantity of the kind of `limits`. An omitted value is NaN."""
    kind = limits.kind if limits else units.MASS
    example = f'{{ value = "{value if isinstance(value, str) else "…"}", u = "… {kind.base}" }}'
    if not isinstance(value, Mapping):
        raise InputError(
            msg("this quantity needs its uncertainty"),
            msg("Write {example}, or U and k, or half_width", example=example),
            code="quantity-needs-uncertainty",
        )
    read = within(limits) if limits else lambda each: float(quantity(each).base)
    stated = _spread(value, kind, read)
    if "value" in value:
        if "limits" in value:
            raise InputError(
                msg("limits already give the value"),
                msg("Remove value, or use half_width for limits"),
                code="value-with-limits",
            )
        with located(place="value"):
            stated = replace(stated, value=read(value["value"]))
        if kind is units.MASS and "U" in value:
            stated = replace(stated, last_digits=(_last_digit(value["value"]), _last_digit(value["U"])))
    elif "limits" in value:
        stated = replace(stated, given_as_limits=True)
    else:
        if value_needed:
            raise InputError(
                msg("the value is missing"), msg("Write {example}", example=example), code="missing-value"
            )
        stated = replace(stated, value=math.nan)
    # A model divides by a density or a pressure, so its limits must stay clear of zero.
    if kind in (units.DENSITY, units.PRESSURE) and stated.limits[0] < stated.value / 10:
        plausible.refuse(
            InputError(
                msg("the uncertainty is about as large as the value"),
                msg("Check its number and unit"),
                code="uncertainty-too-large",
            )
        )
    return stated


def _last_digit(mass: object) -> int:
    written = quantity(str(mass).strip().removeprefix("±"))
    step = Decimal(1).scaleb(int(written.number.as_tuple().exponent))
    return Quantity(step, written.unit).base.adjusted()


def uncertainty(value: object, kind: QuantityKind = units.MASS) -> UncertainValue:
    """An uncertainty without a value. Plain text is a standard uncertainty."""
    if not isinstance(value, Mapping):
        return UncertainValue(0.0, size(value, kind))
    stated = _spread(value, kind, lambda each: float(quantity(each, kind).base))
    if "value" in value or abs(stated.value) > 1e-9 * stated.u:
        mend = msg("State u, U with k, half_width, or limits that are symmetric about zero")
        raise InputError(
            msg("this key takes only an uncertainty, so it cannot move the result"),
            mend,
            code="uncertainty-with-value",
        )
    return replace(stated, value=0.0)


def _spread(table: Mapping[str, Any], kind: QuantityKind, read: Callable[[object], float]) -> UncertainValue:
    for key in table:
        if key not in _KEYS:
            raise InputError(
                msg("the key {key} is not known", key=quoted(key)), suggest(key, _KEYS), code="unknown-key"
            )
    forms = [form for form in _FORMS if form in table]
    if len(forms) != 1:
        mend = msg("State one of u, U with k, half_width or limits")
        if not forms:
            raise InputError(msg("the uncertainty is missing"), mend, code="missing-uncertainty")
        problem = msg("{first} and {second} both give the uncertainty", first=forms[0], second=forms[1])
        raise InputError(problem, mend, code="uncertainty-stated-twice")
    (form,) = forms
    distribution = _distribution(table, "normal" if form in ("u", "U") else "rectangular")
    needs_k = form == "U" or (form != "u" and distribution == "normal")
    if needs_k and "k" not in table:
        raise InputError(
            msg("{form} needs its coverage factor", form=form),
            msg("Add k = 2, or the factor of the certificate"),
            code="missing-coverage-factor",
        )
    if "k" in table and not needs_k:
        raise InputError(
            msg("k does not go with {form}", form=form),
            msg("Write U for an expanded uncertainty, or remove k"),
            code="unexpected-coverage-factor",
        )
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
    raise InputError(
        msg("{name} is not a known distribution", name=quoted(written)),
        suggest(written, DIVISOR),
        code="unknown-distribution",
    )


def _limits(pair: object, read: Callable[[object], float]) -> tuple[float, float]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError(
            msg("limits are two quantities"),
            msg('Write ["lower", "upper"], each with its unit'),
            code="limits-not-a-pair",
        )
    low, high = map(read, pair)
    if low > high:
        raise InputError(
            msg("the lower limit is above the upper"),
            msg("Check both, and write the lower first"),
            code="limits-reversed",
        )
    return (low + high) / 2, (high - low) / 2


def per_kelvin(value: object) -> float:
    """A temperature coefficient in 1/K, from text such as "45e-6 /K" or "1.5 ppm/°C"."""
    written = re.sub(r"\s*(/\s*(K|°C)|K(\^?-1|⁻¹))$", "", str(value).strip())
    return float(units.parse_number(written.removesuffix("ppm"))) * (1e-6 if "ppm" in written else 1)
