"""A straight line through a dated series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from controlcharts.series import years


@dataclass(frozen=True)
class Drift:
    """The line has the value `at_centre`, uncorrelated with the slope, `centre` years after `start`."""

    per_year: float
    u_per_year: float
    significant: bool  # at 95 %
    start: date
    centre: float
    at_centre: float
    u_at_centre: float
    count: int

    def at(self, day: date) -> float:
        """The value of the fitted line on a day."""
        return self.at_centre + self.per_year * (years(self.start, day) - self.centre)

    def u_at(self, day: date) -> float:
        """The standard uncertainty of the line on a day, which grows away from its centre."""
        return math.hypot(self.u_at_centre, self.u_per_year * (years(self.start, day) - self.centre))


def fit_drift(
    days: Sequence[date], values: Sequence[float], u: Sequence[float] | None = None
) -> Drift | None:
    """Days are in order. None where the points cannot give a slope with its uncertainty.

    With `u`, weights are 1/u², and scatter beyond u widens the uncertainty (the Birge ratio), but never
    narrows it. Without, the scatter alone gives it, which takes three points.
    """
    dof = len(days) - 2
    if dof < (0 if u else 1) or days[0] == days[-1]:
        return None
    weights = [each**-2 for each in u] if u else [1.0] * len(days)
    total = math.fsum(weights)
    times = [years(days[0], day) for day in days]
    centre = math.fsum(w * t for w, t in zip(weights, times, strict=True)) / total
    # From the first value, so that a constant series has a slope of exactly zero.
    mean = values[0] + math.fsum(w * (y - values[0]) for w, y in zip(weights, values, strict=True)) / total
    rows = [(w, t - centre, y - mean) for w, t, y in zip(weights, times, values, strict=True)]
    moment = math.fsum(w * t * t for w, t, _ in rows)
    slope = math.fsum(w * t * y for w, t, y in rows) / moment
    chi_squared = math.fsum(w * (y - slope * t) ** 2 for w, t, y in rows)
    scatter = math.sqrt(chi_squared / dof) if dof else 0.0
    scale = max(scatter, 1.0) if u else scatter
    u_slope = scale / math.sqrt(moment)
    significant = abs(slope) > _coverage(chi_squared, dof, stated=bool(u)) * u_slope
    return Drift(slope, u_slope, significant, days[0], centre, mean, scale / math.sqrt(total), len(days))


def _coverage(chi_squared: float, dof: int, *, stated: bool) -> float:
    """2 while the stated uncertainties explain the scatter; else Student's factor."""
    if stated and chi_squared <= dof + 1:  # passes the test below at any dof, and spares the import
        return 2.0
    from scipy.special import chdtrc, stdtrit

    if stated and (not dof or chdtrc(dof, chi_squared) >= 0.05):
        return 2.0
    return float(stdtrit(dof, 0.975))
