"""Readings as rows of text, with the columns of the readings file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from comparators import Indication
from masscal.core import units
from masscal.core.errors import located
from masscal.core.rounding import exact
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible
from masscal.inputs.journal import samples_cell
from masscal.inputs.schema import AirTable
from masscal.metrology.weighing import SENSORS
from schemes.averaging import MeanIndication
from schemes.run import Reading

_ESCAPES = {0x0D: "\\r", 0x0A: "\\n", 0x5C: "\\\\"}


def escaped(frame: bytes) -> str:
    """Brackets keep its spaces, and keep a spreadsheet from taking its sign for a formula."""
    text = "".join(_ESCAPES.get(b) or (chr(b) if 32 <= b < 127 else f"\\x{b:02x}") for b in frame)
    return f"<{text}>" if frame else ""


def _frames(indication: Indication) -> str:
    if isinstance(indication, MeanIndication):
        return samples_cell([(f"{each.value:f}", escaped(each.frame)) for each in indication.samples])
    return escaped(indication.frame)


@dataclass(frozen=True)
class Rows:
    """A recorder for the run loop. `store` returns when the row is safe."""

    store: Callable[[Mapping[str, str]], object]
    job: str
    air: AirTable
    before_adjustment: bool = False

    def add(self, reading: Reading) -> None:
        """Store a reading with its air, both as indicated and corrected. Implausible air is refused."""
        indication = reading.indication
        self.store(
            {
                **self._of_cycle(reading.load.weight, reading.cycle, reading.excluded),
                **self._air(reading),
                "load": reading.load.label,
                "reading [mg]": f"{indication.milligrams:f}",
                "time": reading.time.isoformat(timespec="milliseconds"),
                "digits": f"{indication.value:f}",
                "unit": indication.unit or "",
                "frame": _frames(indication),
                "instrument": str(reading.instrument),
                "pieces": " + ".join(reading.load.pieces),
                "position": str(reading.position or ""),
                "source": reading.source,
            }
        )

    def exclude(self, weight: str, cycle: str, cause: str) -> None:
        """Store a row that excludes a cycle. Its readings are not removed."""
        # A bare "no" or "x" in this column would not be read as a cause.
        self.store({**self._of_cycle(weight, cycle, f"repeated: {cause}"), "source": "operator"})

    def _of_cycle(self, weight: str, cycle: str, excluded: str) -> dict[str, str]:
        stage = "before" if self.before_adjustment else ""
        return {"weight": weight, "cycle": cycle, "excluded": excluded, "adjustment": stage, "job": self.job}

    def _air(self, reading: Reading) -> dict[str, str]:
        cells = {}
        for name in SENSORS:
            if (raw := getattr(reading.air, name, None)) is not None:
                limits, sensor = plausible.AIR[name], getattr(self.air, name)
                column = f"{name} [{limits.kind.base}]"
                indicated = exact(round(raw, 4))
                with located(place=msg("the climate station")):
                    limits.check(Quantity(indicated, limits.kind.base, limits.kind))
                cells[f"raw {column}"] = f"{indicated:f}"
                cells[column] = f"{indicated + (exact(sensor.correction) if sensor else Decimal(0)):f}"
        return cells


def typed_reading(text: str, unit: str | None) -> Quantity:
    """`unit` is that of a bare number."""
    number, written = units.split_quantity(text)
    return units.parse_quantity(f"{number} {unit}" if number and unit and not written else text)
