"""Masses in D-SI, the notation of quantities in a Digital Calibration Certificate."""

import re
from dataclasses import dataclass
from decimal import Decimal
from xml.etree.ElementTree import Element

from masscal.core.errors import InputError, quoted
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
    """`uncertainty` is expanded if there is a `k`, and else standard."""

    value: Quantity
    uncertainty: Quantity | None = None
    k: Decimal | None = None


def mass_of(quantity: Element) -> Mass:
    """Of a si:real, a si:realListXMLList of one value, or a si:hybrid of either."""
    holder = quantity.find("si:hybrid", NAMESPACES)
    members = [
        member
        for form in ("si:real", "si:realListXMLList")
        for member in (quantity if holder is None else holder).findall(form, NAMESPACES)
    ]
    if not members:
        forms = ", ".join(each.tag.rpartition("}")[2] for each in quantity)
        raise InputError(f"a quantity given as {quoted(forms)} cannot be read", "Ask for a si:real")
    real = next((each for each in members if _part(each, "unit") in _UNITS), None)
    if real is None:
        problem = f"{quoted(_part(members[0], 'unit'))} is not a D-SI unit of mass"
        raise InputError(problem, f"Ask for one of {', '.join(_UNITS)}")
    unit, value = _UNITS[_part(real, "unit")], _number(real, "value")
    if value is None:
        raise InputError("a quantity has no value", "Ask for a corrected certificate")
    size, k = _number(real, "valueExpandedMU", "uncertainty"), None
    if size is None:
        size = _number(real, "valueStandardMU", "standardUnc")
    elif (k := _number(real, "coverageFactor")) is None or not 1 <= k <= 15:
        raise InputError("U has no coverage factor from 1 to 15", "Ask for a corrected certificate")
    if size is not None and size <= 0:
        raise InputError("an uncertainty must be above zero", "Ask for a corrected certificate")
    return Mass(Quantity(value, unit), None if size is None else Quantity(size, unit), k)


def _part(real: Element, *names: str) -> str:
    paths = (f".//si:{name}{form}" for name in names for form in ("", "XMLList"))
    found = [(each.text or "").strip() for path in paths for each in real.findall(path, NAMESPACES)]
    if len(found) > 1 or (found and len(found[0].split()) > 1):
        raise InputError(f"a quantity has several of si:{names[0]}", "Ask for one result for each weight")
    return found[0] if found else ""


def _number(real: Element, *names: str) -> Decimal | None:
    if not (written := _part(real, *names)):
        return None
    if not _NUMBER.fullmatch(written):
        raise InputError(f"{quoted(written)} is not a D-SI number", "Ask for a corrected certificate")
    return parse_number(written)
