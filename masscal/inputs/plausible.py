"""What a value can be in a mass laboratory. Outside these ranges it is a slip or a wrong unit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.core.units import Quantity, QuantityKind

_allows: ContextVar[Callable[[InputError], bool]] = ContextVar("allows", default=lambda _: False)


def refuse(error: InputError) -> None:
    """Raise this for a value beyond a limit of plausibility, unless the record holds that value already."""
    if not _allows.get()(error):
        raise error


@contextmanager
def _allowing(allows: Callable[[InputError], bool]) -> Iterator[None]:
    token = _allows.set(allows)
    try:
        yield
    finally:
        _allows.reset(token)


@contextmanager
def lifted() -> Iterator[None]:
    """For reading what is stored. It met the limits of its day, and a later version may tighten them."""
    with _allowing(lambda _: True):
        yield


@contextmanager
def lifted_for(load: Callable[[], object]) -> Iterator[None]:
    """For a revision: the values that `load` reads may stay, and only new ones must meet the limits."""
    stored: set[tuple[object, ...]] = set()

    def collect(error: InputError) -> bool:
        stored.add(error.args)
        return True

    outer = _allows.get()
    with _allowing(collect):
        load()
    with _allowing(lambda error: error.args in stored or outer(error)):
        yield


@dataclass(frozen=True)
class Range:
    what: str
    kind: QuantityKind
    low: float
    high: float
    example: str

    def check(self, quantity: Quantity) -> float:
        """The value in the base unit."""
        value = float(quantity.base)
        if not self.low <= value <= self.high:
            mend = msg('Check the number and the unit: a usual value is "{example}"', example=self.example)
            refuse(
                InputError(
                    msg("{quantity} is not a plausible {what}", quantity=quantity, what=self.what),
                    mend,
                    code="not-plausible",
                )
            )
        return value


# 1 % and below is refused, because it is how a fraction (0.5 for 50 %) looks.
AIR = {
    "temperature": Range("air temperature", units.TEMPERATURE, -10, 50, "20.5 °C"),
    "pressure": Range("air pressure", units.PRESSURE, 500, 1150, "1010 hPa"),
    "humidity": Range("relative humidity", units.HUMIDITY, 1.001, 100, "50 %"),
    "density": Range("air density", units.DENSITY, 0.6, 1.45, "1.2 kg/m3"),
}
BODY_DENSITY = Range("density of a weight", units.DENSITY, 500, 23_000, "7950 kg/m3")
CO2 = Range("carbon dioxide content", units.FRACTION, 0, 0.01, "400 ppm")
ALTITUDE = Range("altitude", units.LENGTH, -500, 5500, "250 m")
AIR_BAND = Range("band of air density", units.FRACTION, 0.002, 0.5, "5 %")
HEIGHT = Range("height of a centre of mass", units.LENGTH, 0, 2, "19.5 mm")
NOMINAL = Range("nominal value", units.MASS, 1e-3, 1e12, "100 g")
