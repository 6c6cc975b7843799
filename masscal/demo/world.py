"""What the invented laboratory cannot know: true masses, the air, and how its comparators behave.

Masses are conventional and in mg. Time is in working days before today, so no figure depends on the date.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, cipm_2007
from masscal.metrology.stated import UncertainValue
from masscal.weights.calculation.job import Weight

YEAR = 261  # working days
LOADING = timedelta(seconds=45)
THERMOMETER_CORRECTION = -0.1  # K
_NOISE = 0.8  # of the stated repeatability, which a laboratory rounds up


@dataclass(frozen=True)
class TruePiece:
    nominal: float
    density: float
    error: Callable[[int], float]

    def indication(self, ago: int, air: float) -> float:
        """Minus the nominal value. From the definitions, and not by the calculation that it is to try."""
        lift = (1 - air / self.density) / (1 - CONVENTIONAL_AIR_DENSITY / self.density)
        return (self.nominal + self.error(ago)) * lift - self.nominal


def chance(*about: object) -> random.Random:
    """Each thing has its own draws, so that a change to the story leaves the rest as it was."""
    return random.Random(" ".join(map(str, about)))


def invented(name: str, nominal: float, density: UncertainValue, mpe: float, yearly: float) -> TruePiece:
    """Well inside its class, and drifting by up to `yearly` in a year."""
    draw = chance("piece", name)
    today, rate = draw.uniform(-0.35, 0.35) * mpe, draw.uniform(-yearly, yearly)
    return TruePiece(nominal, draw.gauss(density.value, density.u), lambda ago: today - rate * ago / YEAR)


def weighing(
    weight: Weight,
    pieces: Sequence[TruePiece],
    standards: Sequence[TruePiece],
    ago: int,
    start: datetime,
    cycles: range,
) -> Iterator[dict[str, str]]:
    """ABBA cycles as a technician would type them."""
    comparator, weather = weight.comparator, chance("weather", ago)
    draw = chance(weight.id, ago, "" if cycles.start == 1 else cycles.start)
    assert comparator.repeatability
    step, noise = Decimal(f"{comparator.resolution:.6g}"), _NOISE * comparator.repeatability.u
    zero, drift = draw.gauss(0, 5 * noise), draw.gauss(0, 0.2 * noise)
    of_the_day = draw.gauss(0, comparator.reproducibility.u)
    morning = weather.gauss(20.3, 0.3), weather.gauss(996, 7), weather.uniform(44, 53)
    for index, load in enumerate("ABBA" * len(cycles)):
        time = start + index * LOADING
        swing = math.sin((time.hour + time.minute / 60 - 9) / 4)
        t, p, h = morning[0] + 0.2 * swing, morning[1] - 0.8 * swing, morning[2] + 1.5 * swing
        air = float(cipm_2007(t, p, h))
        if load == "A":
            shown = sum(standard.indication(ago, air) for standard in standards)
        else:
            shown = sum(piece.indication(ago, air) for piece in pieces) + of_the_day
        shown += zero + drift * index + draw.gauss(0, noise)
        yield {
            "weight": weight.id,
            "cycle": str(cycles[index // 4]),
            "load": load,
            "reading [mg]": f"{round(shown / float(step)) * step:f}",
            "time": time.isoformat(timespec="seconds"),
            "temperature [°C]": f"{t:.2f}",
            "raw temperature [°C]": f"{t - THERMOMETER_CORRECTION:.2f}",
            "pressure [hPa]": f"{p:.1f}",
            "humidity [%]": f"{h:.1f}",
            "instrument": comparator.id,
            "source": "manual",
        }
