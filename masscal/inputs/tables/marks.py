"""Whether 1,013 is about one or about a thousand, judged by the table's other numbers."""

import re
from collections.abc import Iterable, Mapping

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import split_quantity
from masscal.inputs.tables.cells import Cell

_DOUBTFUL = re.compile(r"[+-]? ?[1-9]\d{0,2}([.,])\d{3}")
_OTHER = {".": ",", ",": "."}
_NAMES = {".": msg("point"), ",": msg("comma")}


def is_doubtful(number: str) -> bool:
    """Whether the mark could separate decimals or thousands, as in 1,013."""
    return _DOUBTFUL.fullmatch(number) is not None


def proven_marks(cells: Iterable[tuple[int, Cell]]) -> dict[str, str]:
    """Each decimal mark that some cell leaves no doubt about, with the first such cell."""
    proofs: dict[str, str] = {}
    for row, cell in cells:
        if isinstance(cell, str) and any(mark in cell and mark not in proofs for mark in ".,"):
            number = split_quantity(cell)[0]
            marks = [c for c in number if c in ".,"]
            if marks and not is_doubtful(number):
                # A mark that comes twice groups the digits.
                mark = marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]]
                proofs.setdefault(mark, msg("{cell} in row {row}", cell=quoted(cell), row=row))
    return proofs


def require_decimal(number: str, proofs: Mapping[str, str], separator: str) -> None:
    """Refuse a doubtful number unless its mark can be taken for the decimal one."""
    mark = number[-4]
    other = _OTHER[mark]
    whole = number.replace(mark, "")
    if other in proofs:
        cause = msg("{example} has a decimal {mark}", example=proofs[other], mark=_NAMES[other])
        mend = msg(
            "Write {whole} or {decimal}, and use one decimal mark in the whole table",
            whole=whole,
            decimal=number.replace(mark, other),
        )
    elif mark == "," and mark not in proofs and separator != ";":
        cause = msg("no other number in the table shows that the comma is the decimal mark")
        mend = msg("Write {whole} or {decimal}", whole=whole, decimal=number.replace(mark, other))
    else:
        return
    raise InputError(
        msg(
            "the {mark} in {number} could mark decimals or thousands: {cause}",
            mark=_NAMES[mark],
            number=quoted(number),
            cause=cause,
        ),
        mend,
        code="ambiguous-decimal-mark",
    )
