"""The entries that a row of each table becomes, each after those that it refers to."""

from collections.abc import Callable, Iterator
from typing import Any

from masscal.core.errors import quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.inputs.keys import keys_of
from masscal.record.register import entry_kinds, forms, register
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.register.imports import markings
from masscal.record.register.imports.cells import VALUES, Cells
from masscal.record.register.imports.columns import CALIBRATION
from masscal.record.register.imports.members import Members, marked
from masscal.record.store.revisions import Body

Entries = Iterator[tuple[EntryKind[Any], Body]]


def _standards(members: Members, cells: Cells) -> Entries:
    set_name, piece, (nominal, marking) = members.set_of(cells), _piece(cells), marked(cells)
    name = markings.given_id(cells.row, nominal)
    if set_name and not name:
        name, known = members.name(cells)
        marking = "" if known else marking  # the record's spelling stays
    place = {"id": name or cells.needed("id"), "set": set_name or None, "marking": marking or None}
    standard = cells.body(forms.StandardForm, **place, **piece)
    if standard["instability"]:
        cells.note(msg('"instability" is read as a standard uncertainty'))
    yield entry_kinds.STANDARD, standard
    if _is_calibrated(cells):
        yield entry_kinds.CALIBRATION, _of_standard(cells, name, nominal)


def set_calibrations(members: Members, cells: Cells) -> Entries:
    """The next certificate of a set of standards, which adds no standard and changes none."""
    name = cells.row.text("id") or members.name(cells, may_add=False)[0]
    with cells.row.at("id"):
        standard = register.get(members.reader, entry_kinds.STANDARD, name).form
    if standard.set != (set_name := members.set_of(cells)):
        problem = msg("{standard} is not in the set {name}", standard=quoted(name), name=quoted(set_name))
        raise cells.row.error("id", problem, msg("Check the id of this row"), code="not-in-set")
    yield entry_kinds.CALIBRATION, _of_standard(cells, standard.id, _agreed(cells, standard.nominal))


def _weights(members: Members, cells: Cells) -> Entries:
    set_id, piece = cells.needed("set"), _piece(cells)
    known = register.find(members.reader, entry_kinds.SET, set_id)
    client = cells.row.text("client") or (known.form.client if known else cells.needed("client"))
    name = markings.weight_id(cells.row, cells.quantity("nominal"))
    weight = cells.body(forms.WeightForm, set=set_id, id=name, **piece)
    yield entry_kinds.CLIENT, cells.body(forms.ClientForm, id=client)
    yield entry_kinds.SET, cells.body(forms.SetForm, id=set_id, client=client)
    yield entry_kinds.WEIGHT, weight
    if _is_calibrated(cells):
        yield entry_kinds.WEIGHT_CALIBRATION, _of_weight(cells, set_id, name, cells.quantity("nominal"))


def _calibrations(members: Members, cells: Cells) -> Entries:
    row, reader = cells.row, members.reader
    if "set" in cells.table.layout:
        with row.at("set"):
            set_id = register.get(reader, entry_kinds.SET, cells.needed("set")).key
        with row.at("weight"):
            weight = register.get(
                reader, entry_kinds.WEIGHT, entry_kinds.piece_key(set_id, cells.needed("weight"))
            ).form
        yield (
            entry_kinds.WEIGHT_CALIBRATION,
            _of_weight(cells, set_id, weight.id, _agreed(cells, weight.nominal)),
        )
    else:
        with row.at("standard"):
            standard = register.get(reader, entry_kinds.STANDARD, cells.needed("standard")).form
        yield entry_kinds.CALIBRATION, _of_standard(cells, standard.id, _agreed(cells, standard.nominal))


RowEntries = Callable[[Members, Cells], Entries]
ENTRIES: dict[str, RowEntries] = {
    "standards": _standards,
    "weights": _weights,
    "calibrations": _calibrations,
}


def _piece(cells: Cells) -> Body:
    nominal = str(cells.quantity("nominal"))
    with cells.row.at("nominal"):
        values.nominal(nominal)
    accuracy_class = cells.value(keys_of(forms.WeightForm)["class"])
    return {"nominal": nominal, "class": accuracy_class, "density": cells.density()}


def _agreed(cells: Cells, nominal: Quantity) -> Quantity:
    if (given := cells.row.quantity("nominal")) and given.base != nominal.base:
        raise cells.row.error(
            "nominal",
            msg("the record has {nominal}, not {given}", nominal=nominal, given=given),
            msg("Check the id of this row"),
            code="nominal-differs",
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
        cells.note(msg('"as found" is read as an error, with the uncertainty of its row'))
    return {"date": str(day), "error": error, "as_found": as_found and {**error, "value": str(as_found)}}


def _of_standard(cells: Cells, name: str, nominal: Quantity) -> Body:
    body = cells.body(forms.CalibrationForm, **_calibration(cells, nominal), standard=name)
    if body["basis"] == "mass" and cells.row.text("conventional mass"):
        problem, mend = msg("the row gives a conventional mass"), msg("Correct it, or state the error alone")
        raise cells.row.error("basis", problem, mend, code="basis-contradicts-value")
    return body


def _of_weight(cells: Cells, set_id: str, name: str, nominal: Quantity) -> Body:
    if (basis := cells.value(keys_of(forms.CalibrationForm)["basis"])) not in (None, "conventional-mass"):
        problem = msg(
            "the history of a client's weight is in conventional mass, not {basis}", basis=quoted(basis)
        )
        raise cells.row.error(
            "basis", problem, msg("State its conventional mass"), code="not-conventional-mass"
        )
    return cells.body(forms.WeightCalibrationForm, **_calibration(cells, nominal), set=set_id, weight=name)
