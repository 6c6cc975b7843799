"""A comparison as plain data, and what its reader should be told."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from masscal.core.translation import Language
from masscal.interlab.calculation.comparison import ComparisonResult, Equivalence, Score
from masscal.interlab.calculation.drift import PilotDrift
from masscal.interlab.calculation.round import K
from masscal.interlab.documents.report import Remark, remark_figures
from masscal.interlab.documents.study import study_figures, study_remarks

_FEW = 12  # results, below which a robust mean is itself uncertain


def epoch_of(drift: PilotDrift) -> str:
    """The date to which results are corrected for drift, as YYYY-MM-DD."""
    return str(date.fromordinal(round(drift.epoch)))


def overall_figures(weights: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The top-level JSON. With several weights it has each laboratory's worst En and no reference value."""
    if len(weights) == 1:
        return {key: weights[0][key] for key in ("reference", "participants")}
    worst: dict[str, dict[str, Any]] = {}
    for each in (participant for weight in weights for participant in weight["participants"]):
        if abs(each["En"]) >= abs(worst.get(each["laboratory"], each)["En"]):
            worst[each["laboratory"]] = each
    reference = {"method": weights[0]["reference"]["method"], "value_mg": None, "U_mg": None}
    return {"reference": reference, "participants": [*worst.values()]}


def weight_figures(comparison: ComparisonResult, language: Language) -> dict[str, Any]:
    """One element of "weights" in the JSON, with unrounded values."""
    round, reference, drift = comparison.round, comparison.reference, comparison.drift
    test = reference.test
    return {
        "weight": round.weight,
        "nominal_mg": round.nominal_mg,
        "mpe_mg": round.mpe_mg,
        "criterion_mg": comparison.criterion_mg,
        "sigma_mg": comparison.sigma_mg,
        "reference": {
            "method": round.rules.method,
            "value_mg": reference.value_mg,
            "U_mg": comparison.U_mg,
            "laboratories": [*reference.members],
            "robust_s_mg": reference.robust_s_mg,
            "consistency": test
            and {
                "chi_squared": test.value,
                "dof": test.dof,
                "probability": test.probability,
                "consistent": test.consistent,
                "largest_subset": [*(reference.subset or ())],
                "subset_unique": reference.subset_unique,
            },
        },
        "participants": [_score(score, round.weight) for score in comparison.scores],
        "pairs": [
            {"laboratories": [*names], **_equivalence(pair)} for names, pair in comparison.pairs.items()
        ],
        "drift": drift
        and {
            "pilot": round.rules.pilot,
            "drift_mg_per_year": drift.mg_per_year,
            "U_mg_per_year": K * drift.u_mg_per_year,
            "date": epoch_of(drift),
        },
        "study": comparison.study and study_figures(comparison.study),
        "findings": remark_figures(remarks_on(comparison), language),
    }


def remarks_on(comparison: ComparisonResult) -> list[Remark]:
    """The warnings and notes on one weight's comparison, warnings first."""
    reference, rules, drift = comparison.reference, comparison.round.rules, comparison.drift
    participants = [score.result.participant for score in comparison.scores]
    failed = reference.test and not reference.test.consistent
    warnings = {
        "inconsistent": failed,
        "subset-not-unique": not reference.subset_unique,
        "robust-collapsed": reference.robust_s_mg == 0,
        "robust-few": rules.method == "robust" and len(reference.members) < _FEW,
        "no-tolerance-left": comparison.criterion_mg is not None and comparison.criterion_mg <= 0,
    }
    remarks = [Remark("warning", code) for code, found in warnings.items() if found]

    def about(code: str, names: Iterable[str]) -> None:
        if listed := ", ".join(names):
            remarks.append(Remark("note", code, {"names": listed}))

    if rules.method not in ("laboratory", "given"):
        about("outside-reference", (s.result.laboratory for s in comparison.scores if not s.in_reference))
    about("coverage-factor", (p.laboratory for p in participants if p.k != K))
    about("determinations", (p.laboratory for p in participants if len(p.values_mg) > 1))
    about("drift-extrapolated", (p.laboratory for p in participants if drift and not drift.covers(p)))
    return remarks + (study_remarks(comparison.study) if comparison.study else [])


def _equivalence(each: Equivalence) -> dict[str, Any]:
    return {"d_mg": each.d_mg, "U_d_mg": each.U_mg, "En": each.En, "satisfactory": each.satisfactory}


def _score(score: Score, weight: str) -> dict[str, Any]:
    result = score.result
    return {
        "laboratory": result.laboratory,
        "weight": weight,
        "n": len(result.participant.values_mg),
        "value_mg": result.value_mg,
        "U_mg": result.U_mg,
        "drift_correction_mg": result.correction_mg,
        "in_reference": score.in_reference,
        "is_reference": score.is_reference,
        **_equivalence(score),
        "zeta": score.zeta,
        "z": score.z,
        "z_prime": score.z_prime,
        "within_criterion": score.within_criterion,
    }
