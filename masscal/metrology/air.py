"""The density of air, in kg/m3, from °C, hPa and % relative humidity.

The formulas run on floats, on arrays and inside a measurement model alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from masscal.uncertainty import Value

CONVENTIONAL_AIR_DENSITY = 1.2  # ρ0
UNMEASURED_HALF_WIDTH = 0.12  # R111 C.6.3: air that is not measured lies within this of its estimate
USUAL_CO2 = 0.0004


def cipm_2007(temperature: Value, pressure: Value, humidity: Value, co2: Value = USUAL_CO2) -> Value:
    """Picard, Davis, Gläser and Fujii, Metrologia 45 (2008) 149. co2 is a mole fraction."""
    t = temperature
    T = t + 273.15
    p = pressure * 100
    R = 8.314472
    Ma = (28.96546 + 12.011 * (co2 - USUAL_CO2)) * 1e-3
    Mv = 18.01528e-3

    saturation_pressure = np.exp(1.2378847e-5 * T * T - 1.9121316e-2 * T + 33.93711047 - 6.3431645e3 / T)
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t * t
    xv = humidity / 100 * enhancement * saturation_pressure / p

    a = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t * t
    b = 5.707e-6 - 2.051e-8 * t
    c = 1.9898e-4 - 2.376e-6 * t
    Z = 1 - p / T * (a + b * xv + c * xv * xv) + (p / T) ** 2 * (1.83e-11 - 0.765e-8 * xv * xv)
    return p * Ma / (Z * R * T) * (1 - xv * (1 - Mv / Ma))


def approximate(temperature: Value, pressure: Value, humidity: Value) -> Value:
    """LAB GTA 22 (3), R111 E.3-1."""
    return (0.34848 * pressure - 0.009 * humidity * np.exp(0.061 * temperature)) / (273.15 + temperature)


def at_altitude(height: float) -> float:
    """R111 E.3-2: the mean density at a height above sea level, in m."""
    return CONVENTIONAL_AIR_DENSITY * math.exp(-CONVENTIONAL_AIR_DENSITY * 9.81 * height / 101325)


@dataclass(frozen=True)
class AirFormula:
    """A formula for air density, its relative standard uncertainty, and its range of validity."""

    density: Callable[..., Value]
    relative_u: float
    temperatures: tuple[float, float]
    pressures: tuple[float, float]
    highest_humidity: float

    def holds_for(self, temperature: float, pressure: float, humidity: float) -> bool:
        """Whether these conditions, in °C, hPa and %, are within the range of validity."""
        return (
            self.temperatures[0] <= temperature <= self.temperatures[1]
            and self.pressures[0] <= pressure <= self.pressures[1]
            and humidity <= self.highest_humidity
        )


FORMULAS = {
    "cipm-2007": AirFormula(cipm_2007, 22e-6, (15, 27), (600, 1100), 100),
    "approximate": AirFormula(approximate, 2e-4, (10, 30), (900, 1100), 80),
}
