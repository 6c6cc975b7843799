"""The figures and verdicts that a certificate prints, taken from its stored result, and their comparison.

Labels, wording, budgets and findings are left out: a later version may change them and no result.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from masscal.core.rounding import exact, format_number, format_quantity, round_to
from masscal.core.units import Quantity, parse_quantity
from masscal.metrology.indications import written
from masscal.record.store.revisions import Body

Value = Quantity | Decimal | str | None
# What identifies an item in every version, the name that it is shown by, and its figures.
Item = tuple[tuple[object, ...], str, dict[str, Value]]


@dataclass(frozen=True)
class FigureChange:
    item: str  # a weight, a load or another part of the certificate
    figure: str
    issued: str
    now: str

    def __str__(self) -> str:
        return f"{self.item}, {self.figure}: {self.issued} issued, {self.now} now"


def changes(issued: Iterable[Item], now: Iterable[Item]) -> Iterator[FigureChange]:
    """Each printed value that differs. One that only changed its unit does not count."""
    old, new = ({key: (name, figures) for key, name, figures in each} for each in (issued, now))
    for key, (name, figures) in (new | old).items():
        before, after = (each[key][1] if key in each else {} for each in (old, new))
        for figure in figures | after:
            one, other = before.get(figure), after.get(figure)
            if _amount(one) != _amount(other):
                yield FigureChange(name, figure, _text(one, figure), _text(other, figure))


def _amount(value: Value) -> object:
    return value.base if isinstance(value, Quantity) else value


def _text(value: Value, figure: str) -> str:
    if isinstance(value, Quantity):
        return format_quantity(value, signed=figure.endswith("error"))
    return format_number(value) if isinstance(value, Decimal) else value or "none"


def estimate(figures: Body, prefix: str = "") -> dict[str, Value]:
    """The value, error, U and k of a JSON result as printed. `prefix` starts each name."""
    found: dict[str, Value] = {
        prefix + name: parse_quantity(figures["reported"][name]) for name in ("value", "error", "U")
    }
    return found | {f"{prefix}k": round_to(exact(figures["k"]), -2)}


def decisions(figures: Body) -> dict[str, Value]:
    """The verdict, MPE and statement of accreditation of a JSON result."""
    verdict, accredited = figures["conformity"], figures["accredited"]
    return {
        "verdict": verdict and verdict["reason"],
        "MPE": verdict and written(verdict["mpe_mg"], "mg"),
        "accreditation": None if accredited is None else "within scope" if accredited else "outside scope",
    }
