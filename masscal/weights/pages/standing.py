"""Where each weight of a job stands: its last calibration, today's value, its findings and its history."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from masscal.core.errors import InputError
from masscal.core.findings import Finding
from masscal.core.rounding import deviation, exact, in_unit, significant
from masscal.core.translation import Language
from masscal.core.units import METRIC_MASS
from masscal.documents.wording import Wording
from masscal.inputs import plausible
from masscal.record.certificates.history import PastResult
from masscal.record.jobs.composition import compose
from masscal.record.jobs.jobs import StoredJob
from masscal.record.store import Reader
from masscal.weights.calculation.calibration import calibrate_weight
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import Estimate, JobResult, WeightResult
from masscal.weights.record.evaluation import calibrate_weights, job_of
from masscal.weights.record.review import against_last_calibrations, earlier_results

_LEFT, _RIGHT, _MIDDLE, _HALF = 56, 284, 40, 34  # of a plot, in its own units


@dataclass(frozen=True, kw_only=True)
class WeightStanding:
    """One row of a job's page. An adjusted weight has a result as `found` before it has one as `left`."""

    weight: Weight
    past: Sequence[PastResult]
    found: WeightResult | None = None
    left: WeightResult | None = None
    findings: Sequence[Finding] = ()
    trouble: InputError | None = None

    @property
    def fails(self) -> bool:
        """Whether it does not conform in its present state."""
        return bool(self.left and self.left.conformity and self.left.conformity.reason != "conforms")

    @property
    def blocked(self) -> bool:
        """Whether its readings keep the job from being approved."""
        return bool(self.trouble) or any(each.severity == "blocking" for each in self.findings)


@dataclass(frozen=True)
class MassColumns:
    """Writes the masses of a table as bare numbers, all in one unit."""

    unit: str
    say: Wording

    @classmethod
    def suiting(cls, results: Iterable[WeightResult], language: Language) -> "MassColumns":
        """In mg, unless every U is of a few µg, or of most of a gram."""
        sizes = [each.conventional.U_mg for each in results] or [1.0]
        return cls("µg" if max(sizes) < 0.01 else "g" if min(sizes) >= 100 else "mg", Wording(language))

    def error(self, error_mg: float, U_mg: float) -> str:
        """With its sign, to the place of its U."""
        rounded = deviation(error_mg, U_mg)
        mass = rounded.number.scaleb(METRIC_MASS[rounded.unit].adjusted())
        return self.say.quantity(in_unit(mass, self.unit), signed=True).removesuffix(self.unit).strip()

    def claimed(self, estimate: Estimate) -> str:
        """U as the certificate rounds it, which is upwards at the floor of the scope."""
        return self.size(estimate.reported.U.base, 2)

    def size(self, mass_mg: float | Decimal, digits: int | None = None) -> str:
        """An MPE with all its digits, or a U with two."""
        mass = significant(mass_mg, digits) if digits else exact(mass_mg).normalize()
        return self.say.number(in_unit(mass, self.unit).number)


@plausible.lifted()
def standings(reader: Reader, job: StoredJob) -> list[WeightStanding]:
    """Each weight is calculated alone, so that the first has its verdict before the last is weighed."""
    weighed = job_of(reader, compose(reader, job))
    past, solved = earlier_results(reader, job, weighed), {}
    with suppress(InputError):  # a design has no result until it is complete
        solved = (
            {each.id: each for each in calibrate_weights(weighed, None).weights} if weighed.design else {}
        )
    return [_standing(weighed, weight, past, solved.get(weight.id)) for weight in weighed.weights]


def _standing(
    job: Job, weight: Weight, past: Mapping[str, Sequence[PastResult]], left: WeightResult | None
) -> WeightStanding:
    row, found = WeightStanding(weight=weight, past=past[weight.id]), None
    try:
        if weight.used_cycles:
            left = calibrate_weight(job, weight)
            found = left.before_adjustment
        elif any(cycle.used for cycle in weight.before_adjustment):
            found = calibrate_weight(
                job, replace(weight, cycles=weight.before_adjustment, before_adjustment=())
            )
    except InputError as error:
        return replace(row, trouble=error)
    if (result := left or found) is None:
        return row
    findings = [*result.findings, *(each for _, each in against_last_calibrations([result], past))]
    expected = ("simulated-readings",) if job.particulars.training else ()
    shown = [each for each in findings if each.severity != "note" and each.code not in expected]
    return replace(row, found=found, left=left, findings=shown)


class PlottedResult(NamedTuple):
    """A value and the ends of its ± U, in the units of the plot."""

    x: float
    y: float
    top: float
    bottom: float
    as_found: bool
    today: bool


def review_values(reader: Reader, job: StoredJob, result: JobResult, language: Language) -> dict[str, Any]:
    """What weights_review.html shows: each returning weight's change since last time, and its history."""
    past = earlier_results(reader, job, result.job)
    histories = [
        (
            each,
            past[each.id],
            _plot(each, past[each.id], max(result.job.days_of(each.weight), default=reader.today)),
        )
        for each in result.weights
        if past[each.id]
    ]
    failing = [each.id for each in result.weights if each.conformity and each.conformity.reason != "conforms"]
    return {
        "histories": histories,
        "failing": failing,
        "masses": MassColumns.suiting(result.weights, language),
    }


def _plot(result: WeightResult, past: Sequence[PastResult], day: date) -> dict[str, Any]:
    days = max((day - past[0].day).days, 1)
    values = []  # the place from 0 to 1, the error, U, and whether it is as found and of today
    for each in past:
        place = (each.day - past[0].day).days / days
        values += [(place, each.as_found_mg, each.U_mg, True, False)] if each.as_found_mg is not None else []
        values.append((place, each.error_mg, each.U_mg, False, False))
    for stage in filter(None, (result.before_adjustment, result)):
        values.append((1.0, stage.conventional.error_mg, stage.conventional.U_mg, stage is not result, True))
    mpe = float(result.weight.mpe or 0)
    reach = max(mpe, *(abs(error) + U for _, error, U, _, _ in values)) or 1.0

    def height(mass: float) -> float:
        return round(_MIDDLE - _HALF * mass / reach, 1)

    points = [
        PlottedResult(
            round(_LEFT + (_RIGHT - _LEFT) * at, 1), height(e), height(e + U), height(e - U), found, now
        )
        for at, e, U, found, now in values
    ]
    return {"points": points, "mpe": mpe, "top": height(mpe), "bottom": height(-mpe), "day": day}
