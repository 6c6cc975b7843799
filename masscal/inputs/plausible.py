"""Plausible ranges in a mass laboratory. A value outside them is a typing error or has the wrong unit."""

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
    """Raise the error of an implausible value, unless the limits are lifted for stored data."""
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
    """Switch the limits off to read stored data, which may predate a tighter limit."""
    with _allowing(lambda _: True):
        yield


@contextmanager
def lifted_for(load: Callable[[], object]) -> Iterator[None]:
    """For a revision: accept the values that `load` reads, and check only new ones against the limits."""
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
    """Inclusive limits in the base unit of `kind`. `what` and `example` appear in the error."""

    what: str
    kind: QuantityKind
    low: float
    high: float
    example: str

    def check(self, quantity: Quantity) -> float:
        """Return the value in the base unit, or refuse it as implausible."""
        value = float(quantity.base)
        if not self.low <= value <= self.high:
            mend = msg('Check the number and the unit: a usual value is "{example}"', example=self.example)
            refuse(
                InputError(
                    msg("{quantity} is not a plausible {what}", quantity=quantity, what=self.what),
                    mend,
                    code="implausible-value",
                )
            )
        return value


# 1 % and below is refused, because it is how a fraction (0.5 for 50 %) looks.
AIR = {
    "temperature": Range(msg("air temperature"), units.TEMPERATURE, -10, 50, "20.5 °C"),
    "pressure": Range(msg("air pressure"), units.PRESSURE, 500, 1150, "1010 hPa"),
    "humidity": Range(msg("relative humidity"), units.HUMIDITY, 1.001, 100, "50 %"),
    "density": Range(msg("air density"), units.DENSITY, 0.6, 1.45, "1.2 kg/m3"),
}
BODY_DENSITY = Range(msg("density of a weight"), units.DENSITY, 500, 23_000, "7950 kg/m3")
CO2 = Range(msg("carbon dioxide content"), units.FRACTION, 0, 0.01, "400 ppm")
ALTITUDE = Range(msg("altitude"), units.LENGTH, -500, 5500, "250 m")
AIR_BAND = Range(msg("band of air density"), units.FRACTION, 0.002, 0.5, "5 %")
HEIGHT = Range(msg("height of a centre of mass"), units.LENGTH, 0, 2, "19.5 mm")
NOMINAL = Range(msg("nominal value"), units.MASS, 1e-3, 1e12, "100 g")
