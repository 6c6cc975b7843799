"""The usual pieces of a set, from a description such as "1 mg to 1 kg, F1"."""

import re
from decimal import Decimal

from masscal.classes import r111_tolerances
from masscal.errors import InputError, quoted
from masscal.files import values
from masscal.lab.revisions import Body
from masscal.rounding import fitting_unit, in_unit

_CLASS = re.compile(r"[\s,;]*(?:\b(?:class|classe)\s+)?\b([EFM]\s?[123](?:-[23])?)\s*$", re.IGNORECASE)
_TO = re.compile(r"(?<=[a-z])\s*(?:\sto\s|\sà\s|\sa\s|–|-|\.\.\.?|…)\s*(?=\d)", re.IGNORECASE)


def usual_pieces(description: str) -> list[Body]:
    """The series 1, 2, 2, 5 of OIML R111. The heaviest comes once, and a second piece has an asterisk."""
    text, name = " ".join(description.split())[:200], ""
    if found := _CLASS.search(text):
        text, name = text[: found.start()], found[1].replace(" ", "").upper()
        if name not in r111_tolerances():
            raise InputError(
                f"there is no class {quoted(name)}", f"Use one of {', '.join(r111_tolerances())}"
            )
    ends = _TO.split(re.sub(r"^(from|de) ", "", text, flags=re.IGNORECASE))
    if not text or len(ends) > 2:
        raise InputError(f"{quoted(description)} does not describe a set", 'Write it like "1 mg to 1 kg, F1"')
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
