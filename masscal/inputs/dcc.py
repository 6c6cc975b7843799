"""The results of weights in a Digital Calibration Certificate, ours or another laboratory's."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity, parse_number
from masscal.inputs import values
from masscal.inputs.markup import parse_xml
from masscal.metrology.weighing import Measurand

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


_BASES: dict[str, Measurand] = {"mass_conventionalMass": "conventional-mass", "mass_mass": "mass"}
_USE_A_TABLE = msg("Enter its values from a table instead")


@dataclass(frozen=True, kw_only=True)
class Certified:
    """The result for one weight: its conventional mass if the DCC states that, otherwise its mass."""

    names: tuple[str, ...]  # those that no other item of the file has
    nominal: Quantity
    basis: Measurand
    gives_mass: bool
    day: date
    error: Mass
    as_found: Mass | None
    adjusted: bool


@dataclass(frozen=True, kw_only=True)
class Dcc:
    """The parts of a DCC that the register imports. `replaces` is empty unless it is an amendment."""

    file: str
    number: str
    laboratory: str
    replaces: str
    training: bool
    weights: tuple[Certified, ...]
    unread: tuple[str, ...]  # the names of results that are not masses


@dataclass(frozen=True)
class _Result:
    nominal: Quantity
    error: Mass
    day: date
    adjusted: bool


def read_dcc(file: str, content: bytes) -> Dcc:
    """Parse a DCC of schema 3.x; `file` only names it in errors. Drafts are refused."""
    with located(file=file):
        root = parse_xml(content)
        if root.tag != "{https://ptb.de/dcc}digitalCalibrationCertificate":
            raise InputError(
                msg("this is not a Digital Calibration Certificate"),
                msg("Check that it is the right file"),
                code="not-a-dcc",
            )
        if not (version := root.get("schemaVersion", "")).startswith("3."):
            raise InputError(
                msg(
                    "the DCC has schema version {version}, and only 3.x can be read", version=quoted(version)
                ),
                _USE_A_TABLE,
                code="dcc-schema-unsupported",
            )
        marks = {
            mark for each in _all(root, "administrativeData/statements/statement") for mark in _types(each)
        }
        number = _required_text(root, "administrativeData/coreData/uniqueIdentifier")
        if any("draft" in mark.casefold() for mark in marks) or number.casefold() == "draft":
            raise InputError(
                msg("this DCC is a draft"), msg("Ask for the issued certificate"), code="dcc-draft"
            )
        unread: list[str] = []
        weights = tuple(_weights(root, unread))
        if not weights:
            raise InputError(
                msg("no result has the refType mass_conventionalMass or mass_mass"),
                _USE_A_TABLE,
                code="dcc-no-mass-result",
            )
        return Dcc(
            file=file,
            number=number,
            laboratory=_required_text(root, "administrativeData/calibrationLaboratory/contact/name/content"),
            replaces=_text(
                root, "administrativeData/coreData/reportAmendedSubstituted/replacedUniqueIdentifier"
            ),
            training="masscal_training" in marks,
            weights=weights,
            unread=tuple(unread),
        )


def _weights(root: Element, unread: list[str]) -> Iterator[Certified]:
    items = _all(root, "administrativeData/items//item")
    names = _names(items)
    by_id = {item.get("id"): item for item in items}
    if len(set(filter(None, by_id))) != sum(bool(item.get("id")) for item in items):
        raise InputError(
            msg("two items have the same XML id"),
            msg("Ask for a corrected certificate"),
            code="dcc-duplicate-item-id",
        )
    last_day = _day(_required_text(root, "administrativeData/coreData/endPerformanceDate"))
    general = _states(root, "measurementResults/influenceConditions//status")
    found: dict[Element, dict[tuple[Measurand, bool], _Result]] = {}
    for measurement in _all(root, "measurementResults/measurementResult"):
        dated = _typed(_all(measurement, "measurementMetaData/metaData"), "masscal_calibrated")
        day = _day(_required_text(dated[0], "date")) if dated else last_day
        shared, title = (
            _states(measurement, "influenceConditions//status"),
            _text(measurement, "name/content"),
        )
        for result in _all(measurement, "results/result"):
            bases = [basis for mark, basis in _BASES.items() if mark in _types(result)]
            if len(bases) != 1:
                unread.append(_text(result, "name/content"))
                continue
            with located(place=msg("result {title}", title=quoted(title))):
                ids = (result.get("refId") or measurement.get("refId") or "").split()
                own = [by_id[id] for id in ids if id in by_id] if ids else items
                if len(own) != 1:
                    raise InputError(
                        msg("its refId does not name exactly one item"),
                        _USE_A_TABLE,
                        code="dcc-result-item-unclear",
                    )
                states = _states(result, ".//status") or shared or general
                before = any(state.startswith("before") for state in states)
                if before and any(state.startswith("after") for state in states):
                    raise InputError(
                        msg("it is both before and after adjustment"),
                        _USE_A_TABLE,
                        code="dcc-adjustment-state-unclear",
                    )
                if (bases[0], before) in (results := found.setdefault(own[0], {})):
                    raise InputError(
                        msg("{item} has a second result of this kind", item=quoted(names[own[0]][0])),
                        _USE_A_TABLE,
                        code="dcc-duplicate-result",
                    )
                results[bases[0], before] = _Result(*_error(result, own[0]), day, bool(states))
    for item, results in found.items():
        basis: Measurand = "conventional-mass" if ("conventional-mass", False) in results else "mass"
        if not (left := results.get((basis, False))):
            raise InputError(
                msg("{item} has a result before adjustment only", item=quoted(names[item][0])),
                _USE_A_TABLE,
                code="dcc-no-result-after-adjustment",
            )
        as_found = results.get((basis, True))
        yield Certified(
            names=names[item],
            nominal=left.nominal,
            basis=basis,
            gives_mass=("mass", False) in results,
            day=left.day,
            error=left.error,
            as_found=as_found.error if as_found else None,
            adjusted=left.adjusted or bool(as_found),
        )


def _error(result: Element, item: Element) -> tuple[Quantity, Mass]:
    """The nominal value, and the value minus it."""
    quantities = [*_all(result, "data/quantity"), *_all(result, "data/list/quantity")]
    nominal = _one(quantities, "basic_nominalValue") or _one(
        _all(item, "itemQuantities/itemQuantity"), "basic_nominalValue"
    )
    value, error = _one(quantities, "basic_measuredValue"), _one(quantities, "basic_measurementError")
    if not nominal:
        raise InputError(msg("it has no basic_nominalValue"), _USE_A_TABLE, code="dcc-no-nominal-value")
    if value:
        difference = value.value.base - nominal.value.base
        if error and abs(difference - error.value.base) > max(_step(value.value), _step(error.value)):
            raise InputError(
                msg("its error is not its value minus the nominal value"),
                msg("Ask for a corrected certificate"),
                code="dcc-error-inconsistent",
            )
        if not error:
            U = value.uncertainty and Quantity(value.uncertainty.base, "mg")
            error = Mass(Quantity(difference, "mg"), U, value.k)
        elif not error.uncertainty:
            error = replace(value, value=error.value)
    if not error:
        raise InputError(
            msg("it has no basic_measuredValue or basic_measurementError"),
            _USE_A_TABLE,
            code="dcc-no-measured-value",
        )
    if not error.uncertainty:
        raise InputError(msg("its value has no uncertainty"), _USE_A_TABLE, code="dcc-no-uncertainty")
    if abs(error.value.base) >= nominal.value.base / 2:
        raise InputError(
            msg(
                "an error of {error} is too large for a weight of {nominal}",
                error=error.value,
                nominal=nominal.value,
            ),
            _USE_A_TABLE,
            code="error-too-large",
        )
    return nominal.value, error


def _names(items: list[Element]) -> dict[Element, tuple[str, ...]]:
    paths = ("identifications/identification/value", "name/content")
    every = {
        item: dict.fromkeys(filter(None, (_text(each, ".") for path in paths for each in _all(item, path))))
        for item in items
    }
    uses = Counter(name for names in every.values() for name in names)
    return {
        item: tuple(name for name in names if uses[name] == 1) or (item.get("id", f"item {number}"),)
        for number, (item, names) in enumerate(every.items(), 1)
    }


def _one(quantities: Iterable[Element], mark: str) -> Mass | None:
    if len(found := _typed(quantities, mark)) > 1:
        raise InputError(
            msg("it has more than one {ref_type}", ref_type=mark), _USE_A_TABLE, code="dcc-duplicate-quantity"
        )
    with located(place=mark):
        return mass_of(found[0]) if found else None


def _step(mass: Quantity) -> Decimal:
    return Quantity(Decimal(1).scaleb(int(mass.number.as_tuple().exponent)), mass.unit).base


def _day(written: str) -> date:
    return values.day(written[:10])  # a time zone may follow


def _states(element: Element, path: str) -> set[str]:
    return {_text(each, ".") for each in _all(element, path)}


def _all(element: Element, path: str) -> list[Element]:
    return element.findall(path, NAMESPACES)


def _types(element: Element) -> list[str]:
    return element.get("refType", "").split()


def _typed(elements: Iterable[Element], mark: str) -> list[Element]:
    return [each for each in elements if mark in _types(each)]


def _text(element: Element, path: str) -> str:
    return " ".join(element.findtext(path, "", NAMESPACES).split())


def _required_text(element: Element, path: str) -> str:
    if written := _text(element, path):
        return written
    raise InputError(
        msg("the DCC lacks {path}", path=path),
        msg("Ask for a corrected certificate"),
        code="dcc-element-missing",
    )
