"""The results of weights in a Digital Calibration Certificate, ours or another laboratory's."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.inputs.dsi import NAMESPACES, Mass, mass_of
from masscal.inputs.markup import parse_xml
from masscal.metrology.weighing import Measurand

_BASES: dict[str, Measurand] = {"mass_conventionalMass": "conventional-mass", "mass_mass": "mass"}
_BY_HAND = msg("Enter its values from a table instead")


@dataclass(frozen=True, kw_only=True)
class Certified:
    """One weight: in conventional mass if the file gives that, and else in mass."""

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
    file: str
    number: str
    laboratory: str
    replaces: str
    training: bool
    weights: tuple[Certified, ...]
    unread: tuple[str, ...]  # the names of results that are no mass


@dataclass(frozen=True)
class _Result:
    nominal: Quantity
    error: Mass
    day: date
    adjusted: bool


def read_dcc(file: str, content: bytes) -> Dcc:
    with located(file=file):
        root = parse_xml(content)
        if root.tag != "{https://ptb.de/dcc}digitalCalibrationCertificate":
            raise InputError(
                msg("this is not a Digital Calibration Certificate"),
                msg("Check that it is the right file"),
                code="not-digital-calibration",
            )
        if not (version := root.get("schemaVersion", "")).startswith("3."):
            raise InputError(
                msg("the DCC's schema is {version}, and only 3.x is read", version=quoted(version)),
                _BY_HAND,
                code="dcc-schema-3",
            )
        marks = {
            mark for each in _all(root, "administrativeData/statements/statement") for mark in _types(each)
        }
        number = _needed(root, "administrativeData/coreData/uniqueIdentifier")
        if any("draft" in mark.casefold() for mark in marks) or number.casefold() == "draft":
            raise InputError(
                msg("this DCC is a draft"), msg("Ask for the issued certificate"), code="dcc-draft"
            )
        unread: list[str] = []
        weights = tuple(_weights(root, unread))
        if not weights:
            raise InputError(
                msg("no result has the refType {bases}", bases=" or ".join(_BASES)),
                _BY_HAND,
                code="no-result-reftype",
            )
        return Dcc(
            file=file,
            number=number,
            laboratory=_needed(root, "administrativeData/calibrationLaboratory/contact/name/content"),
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
            code="two-items-same",
        )
    last_day = _day(_needed(root, "administrativeData/coreData/endPerformanceDate"))
    general = _states(root, "measurementResults/influenceConditions//status")
    found: dict[Element, dict[tuple[Measurand, bool], _Result]] = {}
    for measurement in _all(root, "measurementResults/measurementResult"):
        dated = _typed(_all(measurement, "measurementMetaData/metaData"), "masscal_calibrated")
        day = _day(_needed(dated[0], "date")) if dated else last_day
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
                        msg("its refId does not name exactly one item"), _BY_HAND, code="refid-not-name"
                    )
                states = _states(result, ".//status") or shared or general
                before = any(state.startswith("before") for state in states)
                if before and any(state.startswith("after") for state in states):
                    raise InputError(
                        msg("it is both before and after adjustment"), _BY_HAND, code="both-before-after"
                    )
                if (bases[0], before) in (results := found.setdefault(own[0], {})):
                    raise InputError(
                        msg("{names} has a second result of this kind", names=quoted(names[own[0]][0])),
                        _BY_HAND,
                        code="second-result-kind",
                    )
                results[bases[0], before] = _Result(*_error(result, own[0]), day, bool(states))
    for item, results in found.items():
        basis: Measurand = "conventional-mass" if ("conventional-mass", False) in results else "mass"
        if not (left := results.get((basis, False))):
            raise InputError(
                msg("{names} has a result before adjustment only", names=quoted(names[item][0])),
                _BY_HAND,
                code="result-before-adjustment",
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
        raise InputError(msg("it has no basic_nominalValue"), _BY_HAND, code="no-basic-nominalvalue")
    if value:
        difference = value.value.base - nominal.value.base
        if error and abs(difference - error.value.base) > max(_step(value.value), _step(error.value)):
            raise InputError(
                msg("its error is not its value minus the nominal value"),
                msg("Ask for a corrected certificate"),
                code="error-not-value",
            )
        if not error:
            U = value.uncertainty and Quantity(value.uncertainty.base, "mg")
            error = Mass(Quantity(difference, "mg"), U, value.k)
        elif not error.uncertainty:
            error = replace(value, value=error.value)
    if not error:
        raise InputError(
            msg("it has no basic_measuredValue or basic_measurementError"),
            _BY_HAND,
            code="no-basic-measuredvalue",
        )
    if not error.uncertainty:
        raise InputError(msg("its value has no uncertainty"), _BY_HAND, code="value-no-uncertainty")
    if abs(error.value.base) >= nominal.value.base / 2:
        raise InputError(
            msg(
                "an error of {error} is not that of a weight of {nominal}",
                error=error.value,
                nominal=nominal.value,
            ),
            _BY_HAND,
            code="error-not-weight",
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
        raise InputError(msg("it has several of {mark}", mark=mark), _BY_HAND, code="dcc-several")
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


def _needed(element: Element, path: str) -> str:
    if written := _text(element, path):
        return written
    raise InputError(
        msg("the DCC lacks {path}", path=path), msg("Ask for a corrected certificate"), code="dcc-lacks"
    )
