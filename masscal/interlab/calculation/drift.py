"""The drift of the travelling weight, from the pilot's repeats."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import fmean, linear_regression

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.interlab.calculation.round import Participant

YEAR = 365.25


@dataclass(frozen=True)
class PilotDrift:
    """Results are moved to `epoch`, the pilot's mean day, where its result is independent of the slope."""

    mg_per_year: float
    u_mg_per_year: float
    epoch: float
    span: tuple[int, int]
    repeats: int

    def years(self, participant: Participant) -> float:
        """The signed time from the epoch to a participant's mean date."""
        return (participant.day - self.epoch) / YEAR

    def covers(self, participant: Participant) -> bool:
        """Whether a participant's date lies between the pilot's first and last, so is not extrapolated."""
        return self.span[0] <= participant.day <= self.span[1]


def by_visit(pilot: Participant) -> Participant:
    """Determinations of one day are one repeat."""
    visits = defaultdict(list)
    for day, value in zip(pilot.days, pilot.values_mg, strict=True):
        visits[day].append(value)
    days = tuple(sorted(visits))
    return replace(pilot, days=days, values_mg=tuple(fmean(visits[day]) for day in days))


def drift_of(visits: Participant, repeat_u_mg: float | None) -> PilotDrift:
    """A straight line. A repeat's uncertainty is never less than the scatter about that line."""
    if len(visits.days) < 2:
        problem = msg(
            "the pilot {laboratory} has results of only one date, so no drift can be fitted",
            laboratory=quoted(visits.laboratory),
        )
        raise InputError(
            problem,
            msg("Add its result from after the circulation, or leave out {option}", option="--pilot"),
            code="pilot-has-one-date",
        )
    days, epoch = [day.toordinal() for day in visits.days], visits.day
    years = [(day - epoch) / YEAR for day in days]
    slope, middle = linear_regression(years, visits.values_mg)
    u = visits.u_mg if repeat_u_mg is None else repeat_u_mg
    if len(days) > 2:
        residuals = (value - middle - slope * t for t, value in zip(years, visits.values_mg, strict=True))
        u = max(u, math.hypot(*residuals) / math.sqrt(len(days) - 2))
    return PilotDrift(slope, u / math.hypot(*years), epoch, (days[0], days[-1]), len(days))
