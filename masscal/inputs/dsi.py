"""Masses in D-SI, the notation of quantities in a Digital Calibration Certificate."""

import re
from dataclasses import dataclass
from decimal import Decimal
from xml.etree.ElementTree import Element

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity, parse_number

NAMESPACES = {"": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_UNITS = {
    r"\kilogram": "kg",
    r"\kilo\gram": "kg",
    r"\gram": "g",
    r"\milli\gram": "mg",
    r"\micro\gram": "µg",
    r"\nano\gram": "ng",
    r"\tonne": "t",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Mass:
    """A mass with its uncertainty, which is expanded if `k` is set, and otherwise standard."""

    value: Quantity
    uncertainty: Quantity | None = None
    k: Decimal | None = None


def mass_of(quantity: Element) -> Mass:
    """Read a si:real, a si:realListXMLList of one value, or a si:hybrid of either."""
    holder = quantity.find("si:hybrid", NAMESPACES)
    members = [
        member
        for form in ("si:real", "si:realListXMLList")
        for member in (quantity if holder is None else holder).findall(form, NAMESPACES)
    ]
    if not members:
        forms = ", ".join(each.tag.rpartition("}")[2] for each in quantity)
        raise InputError(
            msg("a quantity of type {types} cannot be read", types=quoted(forms)),
            msg("Ask for a certificate that uses si:real"),
            code="dsi-type-unsupported",
        )
    real = next((each for each in members if _part(each, "unit") in _UNITS), None)
    if real is None:
        problem = msg("{unit} is not a D-SI unit of mass", unit=quoted(_part(members[0], "unit")))
        raise InputError(
            problem, msg("Ask for one of {units}", units=", ".join(_UNITS)), code="dsi-unit-not-mass"
        )
    unit, value = _UNITS[_part(real, "unit")], _number(real, "value")
    if value is None:
        raise InputError(
            msg("a quantity has no value"), msg("Ask for a corrected certificate"), code="dsi-no-value"
        )
    size, k = _number(real, "valueExpandedMU", "uncertainty"), None
    if size is None:
        size = _number(real, "valueStandardMU", "standardUnc")
    elif (k := _number(real, "coverageFactor")) is None or not 1 <= k <= 15:
        raise InputError(
            msg("U has no coverage factor from 1 to 15"),
            msg("Ask for a corrected certificate"),
            code="dsi-invalid-coverage-factor",
        )
    if size is not None and size <= 0:
        raise InputError(
            msg("an uncertainty must be above zero"),
            msg("Ask for a corrected certificate"),
            code="uncertainty-not-positive",
        )
    return Mass(Quantity(value, unit), None if size is None else Quantity(size, unit), k)


def _part(real: Element, *names: str) -> str:
    paths = (f".//si:{name}{form}" for name in names for form in ("", "XMLList"))
    found = [(each.text or "").strip() for path in paths for each in real.findall(path, NAMESPACES)]
    if len(found) > 1 or (found and len(found[0].split()) > 1):
        raise InputError(
            msg("a quantity has more than one si:{element}", element=names[0]),
            msg("Ask for one result for each weight"),
            code="dsi-several-values",
        )
    return found[0] if found else ""


def _number(real: Element, *names: str) -> Decimal | None:
    if not (written := _part(real, *names)):
        return None
    if not _NUMBER.fullmatch(written):
        raise InputError(
            msg("{text} is not a D-SI number", text=quoted(written)),
            msg("Ask for a corrected certificate"),
            code="dsi-invalid-number",
        )
    return parse_number(written)
