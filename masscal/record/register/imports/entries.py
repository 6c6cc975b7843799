"""The entries that a row of each table stands for, each after those that it refers to."""

from collections.abc import Callable, Iterator
from typing import Any

from masscal.core.errors import quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.record.register import entry_kinds, register
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.register.imports.cells import VALUES, Cells
from masscal.record.register.imports.columns import CALIBRATION
from masscal.record.store import Reader
from masscal.record.store.revisions import Body

Entries = Iterator[tuple[EntryKind[Any], Body]]

_ROLES = {"reference": "reference", "travail": "working", "controle": "check", "control": "check"}
_BASES = {
    **dict.fromkeys(("conventional", "conventional mass", "masse conventionnelle"), "conventional-mass"),
    **dict.fromkeys(("mass", "true mass", "masse", "masse vraie"), "mass"),
}


def _standards(_: Reader, cells: Cells) -> Entries:
    name, instability = cells.needed("id"), cells.row.quantity("instability")
    cells.sources["interval_months"] = "interval months"
    if instability:
        cells.notes['"instability" is read as a standard uncertainty'] = None
    own = {
        "role": cells.word("role", _ROLES),
        "instability": instability and str(instability),
        "interval_months": cells.row.text("interval months") or None,
    }
    yield entry_kinds.STANDARD, {"id": name, **_piece(cells), **cells.texts("description", "serial"), **own}
    if _is_calibrated(cells):
        yield entry_kinds.CALIBRATION, _of_standard(cells, name, cells.quantity("nominal"))


def _weights(reader: Reader, cells: Cells) -> Entries:
    box, piece, mpe = cells.needed("set"), _piece(cells), cells.row.quantity("mpe")
    known = register.find(reader, entry_kinds.SET, box)
    client = cells.row.text("client") or (known.form.client if known else cells.needed("client"))
    name = cells.row.text("id") or piece["nominal"]
    yield entry_kinds.CLIENT, {"id": client, **cells.texts("address", "contact")}
    yield entry_kinds.SET, {"id": box, "client": client, **cells.texts("item", "manufacturer", "serial")}
    yield entry_kinds.WEIGHT, {"set": box, "id": name, **piece, "mpe": mpe and str(mpe)}
    if _is_calibrated(cells):
        yield entry_kinds.WEIGHT_CALIBRATION, _of_weight(cells, box, name, cells.quantity("nominal"))


def _calibrations(reader: Reader, cells: Cells) -> Entries:
    row = cells.row
    if "set" in cells.table.layout:
        with row.at("set"):
            box = register.get(reader, entry_kinds.SET, cells.needed("set")).key
        with row.at("weight"):
            weight = register.get(
                reader, entry_kinds.WEIGHT, entry_kinds.piece_key(box, cells.needed("weight"))
            ).form
        yield (
            entry_kinds.WEIGHT_CALIBRATION,
            _of_weight(cells, box, weight.id, _agreed(cells, weight.nominal)),
        )
    else:
        with row.at("standard"):
            standard = register.get(reader, entry_kinds.STANDARD, cells.needed("standard")).form
        yield entry_kinds.CALIBRATION, _of_standard(cells, standard.id, _agreed(cells, standard.nominal))


ENTRIES: dict[str, Callable[[Reader, Cells], Entries]] = {
    "standards": _standards,
    "weights": _weights,
    "calibrations": _calibrations,
}


def _piece(cells: Cells) -> Body:
    nominal = str(cells.quantity("nominal"))
    with cells.row.at("nominal"):
        values.nominal(nominal)
    return {
        "nominal": nominal,
        "class": cells.accuracy_class(),
        "density": cells.density(),
        **cells.texts("material"),
    }


def _agreed(cells: Cells, nominal: Quantity) -> Quantity:
    if (given := cells.row.quantity("nominal")) and given.base != nominal.base:
        raise cells.row.error(
            "nominal",
            msg("the record has {nominal}, not {given}", nominal=nominal, given=given),
            msg("Check the id of this row"),
            code="entries-record-not",
        )
    return nominal


def _is_calibrated(cells: Cells) -> bool:
    has_values = any(name in cells.table.columns for name in VALUES)
    return has_values and any(cells.row.text(column.name) for column in CALIBRATION if column.name != "k")


def _calibration(cells: Cells, nominal: Quantity) -> Body:
    cells.needed("date")
    day, error, as_found = cells.day("date"), cells.error(nominal), cells.row.quantity("as found")
    cells.sources["as_found"] = "as found"
    if as_found:
        cells.notes['"as found" is read as an error, with the uncertainty of its row'] = None
    return {
        "date": str(day),
        "error": error,
        "adjusted": cells.answer("adjusted"),
        "as_found": as_found and {**error, "value": str(as_found)},
        **cells.texts("certificate", "laboratory"),
    }


def _of_standard(cells: Cells, name: str, nominal: Quantity) -> Body:
    body, due, basis = _calibration(cells, nominal), cells.day("due"), cells.word("basis", _BASES)
    if basis == "mass" and cells.row.text("conventional mass"):
        raise cells.row.error(
            "basis",
            msg("the row gives a conventional mass"),
            msg("Correct it, or give the error alone"),
            code="row-gives-conventional",
        )
    return {**body, "standard": name, "due": due and str(due), "basis": basis}


def _of_weight(cells: Cells, box: str, name: str, nominal: Quantity) -> Body:
    if (basis := cells.word("basis", _BASES)) not in (None, "conventional-mass"):
        problem = msg(
            "the history of a client's weight is in conventional mass, not {basis}", basis=quoted(basis)
        )
        raise cells.row.error(
            "basis", problem, msg("Give its conventional mass"), code="history-client-weight"
        )
    return {**_calibration(cells, nominal), "set": box, "weight": name}
