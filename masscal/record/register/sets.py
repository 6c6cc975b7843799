"""A new set: its usual pieces from a description such as "1 mg to 1 kg, F1", and its entries."""

import re
from collections.abc import Sequence
from decimal import Decimal

from masscal.core.errors import InputError, located, quoted
from masscal.core.rounding import fitting_unit, in_unit
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.metrology.classes import r111_tolerances
from masscal.record.register import entering, entry_kinds, register
from masscal.record.store import Writer
from masscal.record.store.revisions import Body

_CLASS = re.compile(r"[\s,;]*(?:\b(?:class|classe)\s+)?\b([EFM]\s?[123](?:-[23])?)\s*$", re.IGNORECASE)
_TO = re.compile(r"(?<=[a-z])\s*(?:\sto\s|\sà\s|\sa\s|–|-|\.\.\.?|…)\s*(?=\d)", re.IGNORECASE)


def usual_pieces(description: str) -> list[Body]:
    """The series 1, 2, 2, 5 of OIML R111. The heaviest comes once, and a second piece has an asterisk."""
    text, name = " ".join(description.split())[:200], ""
    if found := _CLASS.search(text):
        text, name = text[: found.start()], found[1].replace(" ", "").upper()
        if name not in r111_tolerances():
            raise InputError(
                msg("there is no class {name}", name=quoted(name)),
                msg("Use one of {names}", names=", ".join(r111_tolerances())),
                code="unknown-class",
            )
    ends = _TO.split(re.sub(r"^(from|de) ", "", text, flags=re.IGNORECASE))
    if not text or len(ends) > 2:
        raise InputError(
            msg("{description} does not describe a set", description=quoted(description)),
            msg('Write it like "1 mg to 1 kg, F1"'),
            code="invalid-set-description",
        )
    low, high = sorted(values.nominal(end).base for end in (ends[0], ends[-1]))
    series = [Decimal(digit).scaleb(power) for power in range(-2, 10) for digit in (1, 2, 5)]
    nominals = sorted({low, high, *(each for each in series if low < each < high)})
    pieces = []
    for nominal in nominals:
        quantity = in_unit(nominal, fitting_unit(nominal).replace("µg", "mg"))
        written = f"{quantity.number.normalize():f} {quantity.unit}"
        twice = nominal.normalize().as_tuple().digits == (2,) and nominal != high
        pieces += [
            {"id": written + mark, "nominal": written, "class": name} for mark in ("", "*")[: 1 + twice]
        ]
    return pieces


def enter_set(writer: Writer, client: Body, about: Body, pieces: Sequence[Body]) -> str:
    """A new set with its weights, and its client if that is new too. Returns the set's id.

    Each piece has the `row` that an error names it by.
    """
    with located(place="client"):
        name = values.name(client["id"])
        if not register.find(writer, entry_kinds.CLIENT, name):
            entering.enter(writer, entry_kinds.CLIENT, client)
    if not pieces:
        raise InputError(msg("the set has no weight"), msg("Include at least one"), code="empty-set")
    with located(place="set"):
        set_id = values.name(about["id"])
        if register.find(writer, entry_kinds.SET, set_id):
            raise InputError(
                msg("there is a set {set_id} already", set_id=quoted(set_id)),
                msg("Choose it as a returning set, or use another id"),
                code="set-exists",
            )
    entering.enter(writer, entry_kinds.SET, {**about, "id": set_id, "client": name})
    for piece in pieces:
        body = {key: value for key, value in piece.items() if key != "row"}
        try:
            if register.find(writer, entry_kinds.WEIGHT, entry_kinds.piece_key(set_id, body.get("id", ""))):
                raise InputError(
                    msg("two weights have this id"),
                    msg("Mark the second, as in 200 g*"),
                    place="id",
                    code="duplicate-weight-id",
                )
            entering.enter(writer, entry_kinds.WEIGHT, {**body, "set": set_id})
        except InputError as error:
            key = error.keys[-1] if error.keys else ""
            error.place = f"w{piece['row']}, {key if key in ('nominal', 'class', 'material') else 'id'}"
            raise
    return set_id
