"""Values as certificates print them: "500 g - 0.03 mg", "± 0.10", and "200 g*" for one of two twins."""

import re
from dataclasses import dataclass

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity

_SIGNS = str.maketrans("‐‑‒–—―−﹣－＋’′″", "---------+''\"")
_EITHER_SIGN = r"(?:±|\+ ?/? ?-)"
_LEADING = re.compile(rf"{_EITHER_SIGN} ?(?=[.,]?\d)")
_WITH_UNCERTAINTY = re.compile(rf"\d.*{_EITHER_SIGN} ?[.,]?\d")
_STARS = r"[*∗⁎＊★•·●°]"
_MARKS = rf"(?:{_STARS}|[.'\"])(?: ?(?:{_STARS}|[.'\"])){{0,3}}|bis|ter"
# After a bare number, a point is a decimal mark.
_MARKED = re.compile(
    rf"(?P<value>.*?\d ?[^\W\d_]{{1,3}}|.*?\d(?= ?\(?{_STARS})) ?\(?(?P<mark>{_MARKS})\)?"
    rf"|(?P<number>.*?\d) ?(?P<inner>{_STARS}{{1,4}}) ?(?P<unit>[^\W\d_]{{1,3}})"
)
_DIGITS = r"[.,]?\d[\d.,' ]*(?:[eE][-+]?\d{1,3})?"
_CERTIFIED = re.compile(
    rf"(?P<nominal>{_DIGITS}(?i:[kmµμu]?g|t|lbs?|oz|ct))(?: ?(?:{_STARS}{{1,4}}))? ?"
    rf"(?P<open>(?:\+ ?)?\( ?)?(?P<sign>[-+]) ?(?P<error>{_DIGITS}[^\W\d_]{{0,3}})(?(open) ?\))"
)
_LONGEST = 80


@dataclass(frozen=True)
class NominalAndError:
    """A value that is written as its nominal value and what it differs by."""

    nominal: Quantity
    error: Quantity

    @property
    def mass(self) -> Quantity:
        """Their sum, in the unit of the nominal value."""
        unit = self.nominal.unit
        return Quantity(self.nominal.number + self.error.base / self.nominal.kind.factors[unit], unit)


def plain(text: str) -> str:
    """With one kind of dash, plus sign, apostrophe and space."""
    return " ".join(text.translate(_SIGNS).split())


def split_certified(text: str) -> tuple[str, str] | None:
    """The nominal part of "500 g - 0.03 mg", and the rest with its sign. None for any other text."""
    match = _CERTIFIED.fullmatch(plain(text)) if len(text) <= _LONGEST and "\n" not in text else None
    return (match["nominal"], match["sign"] + match["error"]) if match else None


def split_marking(text: str) -> tuple[str, str]:
    """A nominal value, and the stars, dots or primes that tell it from its twin."""
    if len(text) > _LONGEST or not (match := _MARKED.fullmatch(plain(text))):
        return text, ""
    if match["inner"]:
        return f"{match['number']} {match['unit']}", match["inner"]
    return match["value"], match["mark"].replace(" ", "")


def is_marks(text: str) -> bool:
    """Whether a text is nothing but such stars, dots or primes."""
    return re.fullmatch(_MARKS, plain(text).strip("()")) is not None


def without_either_sign(text: str) -> str:
    """The size in "± 0.10" or "+/- 0.10". Any other text is returned as it is."""
    match = _LEADING.match(text := plain(text))
    return text[match.end() :] if match else text


def measured_part(text: str) -> str:
    """What has the decimals in a cell of any of these forms."""
    parts = split_certified(text)
    return parts[1] if parts else without_either_sign(text)


def not_a_number(text: str) -> InputError:
    """The error for a cell that is not one number, with the cause if it is in a certificate's notation."""
    if _LEADING.match(plain(text)):
        problem = msg("{text} has no definite sign", text=quoted(text))
        mend = msg("Write + or -; only an uncertainty or a tolerance may follow ±")
    elif len(text) <= _LONGEST and _WITH_UNCERTAINTY.search(plain(text)):
        problem = msg(
            "{text} has both a value and what may be an uncertainty or a tolerance", text=quoted(text)
        )
        mend = msg("Write each in a column of its own")
    else:
        problem = msg("{text} is not a number", text=quoted(text))
        mend = msg("Write one measured value in digits")
    return InputError(problem, mend, code="not-a-number")
