"""What a load does to the indication. Masses are in mg, densities in kg/m3."""

import math
import random
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from comparators.simulator.device import LATENESS
from comparators.simulator.schedule import Fault

UNITS = ("kg", "g", "mg", "ug")
FINEST = Decimal("0.000001")  # mg; the narrowest frame holds no more decimals
_CONVENTIONAL_AIR = 1.2
_CONVENTIONAL_DENSITY = 8000.0
_SWING = 200  # scale intervals short of the final value, just after a loading
_OUTLIER = 100  # times the noise or the scale interval


@dataclass(frozen=True)
class Piece:
    """The true properties of a simulated weight.

    Args:
        conventional_mass: In mg.
        density: In kg/m3.
    """

    conventional_mass: float
    density: float = _CONVENTIONAL_DENSITY

    def indication(self, air_density: float) -> float:
        """On a balance that was adjusted, in this air, with a weight of 8000 kg/m3."""
        reference, rho = _CONVENTIONAL_DENSITY, self.density
        mass = self.conventional_mass * (1 - _CONVENTIONAL_AIR / reference) / (1 - _CONVENTIONAL_AIR / rho)
        return mass * (1 - air_density / rho) / (1 - air_density / reference)


@dataclass(frozen=True)
class Behaviour:
    """How a simulated comparator weighs. Masses are in mg.

    Args:
        resolution: The scale interval.
        unit: The unit sent, if the frame has room for the decimals.
        noise: The standard deviation of one loading.
        drift: Added at each loading.
        drift_per_hour: Added with time.
        settling: Seconds of unstable values after a loading.
        air_density: In kg/m3.
        seed: Makes the noise repeatable. Only that of a comparator's first behaviour is used.
        faults: The faults to inject.
        lateness: Seconds by which the fault "late" delays a reply.
        creep: What a load gains on the pan in the end.
        creep_time: Seconds in which it gains 63 % of that.
        travel: Seconds that a handler takes to turn by one position.
    """

    resolution: Decimal = Decimal("0.001")
    unit: str = "g"
    noise: float = 0.0
    drift: float = 0.0
    drift_per_hour: float = 0.0
    settling: float = 0.0
    air_density: float = _CONVENTIONAL_AIR
    seed: int | None = None
    faults: tuple[Fault, ...] = ()
    lateness: float = LATENESS
    creep: float = 0.0
    creep_time: float = 10.0
    travel: float = 0.0

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            raise ValueError(f"The unit must be one of {', '.join(UNITS)}.")
        if not self.resolution >= FINEST:
            raise ValueError(f"The resolution must be at least {FINEST} mg.")
        if not all(0 <= x < math.inf for x in (self.noise, self.settling, self.air_density, self.lateness)):
            raise ValueError("Noise, settling, air density and lateness must be finite and not negative.")
        if not (math.isfinite(self.creep) and self.creep_time > 0 and 0 <= self.travel < math.inf):
            raise ValueError("Creep must be finite, its time positive, and travel finite and not negative.")


class Pan:
    """The current load, with the noise, drift, zero and tare that affect its indication."""

    def __init__(self, pieces: Mapping[str, Piece], seed: int | None) -> None:
        self._pieces = dict(pieces)
        self._noise = random.Random(seed)
        # Apart from the noise, so that the number of polls does not change the settled values.
        self._disturbances = random.Random(self._noise.random())
        self._announced: list[str] | None = []
        self._before: list[str] = []
        self._load: list[str] | None = []
        self._scatter = self._outlier = self._drifted = 0.0
        self._drifted_until = self._placed_at = self._settled_at = time.monotonic()
        self.zero = self.tare = 0.0

    def place(self, pieces: Sequence[str] | None, behaviour: Behaviour) -> None:
        """None, or an unknown id, is a load that cannot be weighed."""
        known = pieces is not None and all(name in self._pieces for name in pieces)
        load = sorted(pieces or ()) if known else None
        if self._announced and self._announced != load:
            self._before = self._announced
        self._announced = self._load = load
        self._scatter, self._outlier = self._noise.gauss(0, behaviour.noise), 0.0
        self._drifted += behaviour.drift if load else 0.0
        self._placed_at = time.monotonic()
        self._settled_at = self._placed_at + behaviour.settling

    def lacks(self, loads: Iterable[object]) -> float:
        """While it is empty, the mass of the first of these announced loads; otherwise 0."""
        load = next(iter(loads), None)
        if self._mass(self._load or ()) or not isinstance(load, list):
            return 0.0
        return self._mass([name for name in load if isinstance(name, str) and name in self._pieces])

    def unsettled_for(self) -> float:
        """Seconds until the indication is stable; 0 if it is already."""
        return max(self._settled_at - time.monotonic(), 0.0)

    def net(self, behaviour: Behaviour) -> float | None:
        """The value on which the indication settles."""
        now = time.monotonic()
        self._drifted += behaviour.drift_per_hour * (now - self._drifted_until) / 3600
        self._drifted_until = now
        if self._load is None:
            return None
        load = math.fsum(self._pieces[name].indication(behaviour.air_density) for name in self._load)
        if self._load:
            load -= behaviour.creep * math.expm1((self._placed_at - now) / behaviour.creep_time)
        return load + self._scatter + self._outlier + self._drifted - self.zero - self.tare

    def swing(self, behaviour: Behaviour) -> float:
        """How far an unstable indication is from the settled one."""
        if (left := self.unsettled_for()) and behaviour.settling:
            intervals = -math.ceil(_SWING * min(left / behaviour.settling, 1) ** 2)
        else:
            intervals = self._disturbances.choice((-1, 1)) * self._disturbances.randint(5, _SWING)
        return intervals * float(behaviour.resolution)

    def add_outlier(self, behaviour: Behaviour) -> None:
        """Offset this loading by 100 times the noise or the scale interval, whichever is larger."""
        self._outlier = _OUTLIER * _scale(behaviour)

    def restart(self, behaviour: Behaviour) -> None:
        """Shift the zero, as switching off and on does."""
        self.zero += self._disturbances.uniform(2, 5) * _OUTLIER * _scale(behaviour)

    def swap(self) -> None:
        """Put on the other load of the comparison: the last one, or else the piece nearest in mass."""
        if not (announced := self._announced):
            return
        mass = self._mass(announced)
        if self._before and self._before != announced and abs(self._mass(self._before) - mass) < mass / 10:
            self._load = self._before
        else:
            others = ([name] for name in self._pieces if name not in announced)
            self._load = min(others, key=lambda load: abs(self._mass(load) - mass), default=[])

    def _mass(self, load: Sequence[str]) -> float:
        return math.fsum(self._pieces[name].conventional_mass for name in load)


def _scale(behaviour: Behaviour) -> float:
    return max(behaviour.noise, float(behaviour.resolution))
