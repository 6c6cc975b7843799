"""An interlaboratory comparison of one weight: LAB GTA 22 annex 4 and ISO 13528 §9."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg
from masscal.interlab.calculation.drift import PilotDrift, by_visit, drift_of
from masscal.interlab.calculation.reference import ParticipantResult, ReferenceValue, reference_of
from masscal.interlab.calculation.round import K, Participant, Round
from masscal.metrology.reproducibility import Study, study
from masscal.uncertainty import Input, Model, Value, gum

MOST_PARTICIPANTS = 300  # the pairs and the subset search grow with the square
_TIE = 1e-7  # a value that is on its limit in decimals may miss it in floats
Signal = Literal["acceptable", "warning", "action"]


@dataclass(frozen=True)
class Equivalence:
    """A difference and its expanded uncertainty."""

    d_mg: float
    U_mg: float

    @property
    def En(self) -> float:
        """The normalised error d/U, LAB GTA 22 (15)."""
        return self.d_mg / self.U_mg

    @property
    def satisfactory(self) -> bool:
        """Whether |En| ≤ 1."""
        return abs(self.En) <= 1 + _TIE

    @property
    def zeta(self) -> float:
        """The difference over its standard uncertainty (ISO 13528 §9)."""
        return K * self.En


@dataclass(frozen=True)
class Score(Equivalence):
    """A participant's deviation from the reference. z needs a sigma, and the criterion an MPE."""

    result: ParticipantResult
    in_reference: bool
    is_reference: bool
    z: float | None
    z_prime: float | None  # where the reference's uncertainty is not negligible
    within_criterion: bool | None


@dataclass(frozen=True)
class ComparisonResult:
    """One weight, evaluated. `criterion_mg` is the MPE less the reference's absolute error and U."""

    round: Round
    reference: ReferenceValue
    U_mg: float  # of the reference
    scores: tuple[Score, ...]
    drift: PilotDrift | None
    sigma_mg: float | None
    criterion_mg: float | None

    @cached_property
    def pairs(self) -> dict[tuple[str, str], Equivalence]:
        """Each pair's first result minus its second, which does not depend on the reference."""
        u_drift = self.drift.u_mg_per_year if self.drift else 0.0
        return {
            (a.laboratory, b.laboratory): Equivalence(
                a.value_mg - b.value_mg,
                K * math.hypot(a.participant.u_mg, b.participant.u_mg, (a.years - b.years) * u_drift),
            )
            for a, b in combinations((score.result for score in self.scores), 2)
        }

    @cached_property
    def study(self) -> Study | None:
        """ISO 5725-2 among laboratories that list determinations, pilot aside; None if under two."""
        groups = {
            result.laboratory: [value + result.correction_mg for value in result.participant.values_mg]
            for result in (score.result for score in self.scores)
            if len(result.participant.values_mg) > 1 and result.laboratory != self.round.rules.pilot
        }
        return study(groups) if len(groups) > 1 else None


def signal(score: float) -> Signal:
    """The signal of a z, z′ or zeta score: acceptable up to 2, action from 3, and warning between."""
    return "acceptable" if abs(score) <= 2 + _TIE else "warning" if abs(score) < 3 - _TIE else "action"


def compare(round: Round) -> ComparisonResult:
    """Correct for drift if there is a pilot, find the reference value, and score each participant."""
    _check(round)
    rules = round.rules
    participants = [by_visit(p) if p.laboratory == rules.pilot else p for p in round.participants]
    drift = next((drift_of(p, rules.pilot_u_mg) for p in participants if p.laboratory == rules.pilot), None)
    u_drift = drift.u_mg_per_year if drift else 0.0
    results = [_at_epoch(participant, drift) for participant in participants]
    reference = reference_of(results, rules)
    u = math.hypot(reference.own_u_mg, reference.years * u_drift)
    sigma = round.sigma_mg or reference.robust_s_mg or None
    error = reference.value_mg - round.offset_mg(reference.value_mg)
    criterion = None if round.mpe_mg is None else round.mpe_mg - abs(error) - K * u

    def score(result: ParticipantResult) -> Score:
        d, own = result.value_mg - reference.value_mg, result.laboratory == rules.laboratory
        return Score(
            d_mg=d,
            U_mg=K * _u_of_deviation(result, results, reference, u_drift),
            result=result,
            in_reference=result.laboratory in reference.members,
            is_reference=own,
            z=d / sigma if sigma else None,
            z_prime=d / math.hypot(sigma, u) if sigma and u > 0.3 * sigma else None,
            within_criterion=None if criterion is None or own else abs(d) < criterion * (1 - _TIE),
        )

    return ComparisonResult(round, reference, K * u, tuple(map(score, results)), drift, sigma, criterion)


def _at_epoch(participant: Participant, drift: PilotDrift | None) -> ParticipantResult:
    if drift is None:
        return ParticipantResult(participant, participant.value_mg, participant.u_mg)
    years = drift.years(participant)
    value = participant.value_mg - drift.mg_per_year * years
    return ParticipantResult(
        participant, value, math.hypot(participant.u_mg, years * drift.u_mg_per_year), years
    )


def _u_of_deviation(
    result: ParticipantResult, results: Sequence[ParticipantResult], reference: ReferenceValue, u_drift: float
) -> float:
    """In a weighted mean this gives u² − u²(y), without the loss of digits in that difference."""
    share, u_rest = reference.shares.get(result.laboratory, 0.0), reference.own_u_mg
    if share:
        others = (other for other in results if other is not result)
        u_rest = math.hypot(*(reference.shares.get(o.laboratory, 0.0) * o.participant.u_mg for o in others))

    def deviation(own: Value, rest: Value, slope: Value) -> Value:
        return own - (share * own + rest) - slope * (result.years - reference.years)

    spreads = {"own": result.participant.u_mg, "rest": u_rest, "slope": u_drift}
    return gum(Model(deviation, [Input(name, 0.0, u) for name, u in spreads.items()])).u


def _check(round: Round) -> None:
    names = [participant.laboratory for participant in round.participants]
    if not 0 < len(names) <= MOST_PARTICIPANTS:
        raise InputError(
            msg("there are {count} laboratories", count=len(names)),
            msg("Use 1 to {limit} for each weight", limit=MOST_PARTICIPANTS),
            code="participant-count",
        )
    for role, name in (("reference", round.rules.laboratory), ("pilot", round.rules.pilot)):
        if name and name not in names:
            methods = ["weighted-mean", "mean", "robust"] if role == "reference" else []
            problem = {
                "reference": msg("the reference {name} has no result"),
                "pilot": msg("the pilot {name} has no result"),
            }[role]
            raise InputError(
                msg(problem, name=quoted(name)),
                suggest(name, [*methods, *names]),
                code="unknown-laboratory",
            )
    whole = {bool(round.offset_mg(v)): quoted(p.laboratory) for p in round.participants for v in p.values_mg}
    if round.rules.method == "given":
        whole[bool(round.offset_mg(round.rules.given_mg[0]))] = "--value"
    if len(whole) > 1:
        problem = msg(
            "{first} gives the mass itself, but {second} gives the error from nominal",
            first=whole[True],
            second=whole[False],
        )
        raise InputError(problem, msg("Write all values the same way"), code="masses-and-errors-mixed")
    for each in round.participants:
        who = quoted(each.laboratory)
        if not each.u_mg > 0:
            raise InputError(
                msg("the uncertainty of {name} is zero", name=who),
                msg("Enter the U stated on its certificate"),
                code="uncertainty-not-positive",
            )
        if round.rules.pilot and len(each.days) != len(each.values_mg):
            raise InputError(
                msg("a result of {name} has no date, which the drift correction needs", name=who),
                msg('Fill in the column "date" in every row'),
                code="date-missing",
            )
        if round.mpe_mg and not round.nominal_mg and abs(each.value_mg) > 100 * round.mpe_mg:
            raise InputError(
                msg("{name} seems to give the mass itself, not the error from nominal", name=who),
                msg("State the nominal value with {option}", option="--nominal"),
                code="nominal-missing",
            )
        if round.nominal_mg and abs(each.value_mg - round.offset_mg(each.value_mg)) > round.nominal_mg / 4:
            problem = msg(
                "the value of {name} is neither an error nor a mass near the nominal value", name=who
            )
            raise InputError(
                problem,
                msg("Check the value, the nominal value and their units"),
                code="value-far-from-nominal",
            )
