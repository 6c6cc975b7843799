"""Plans and draft scope lines as plain data, for JSON."""

from masscal.documents.serializers import finding_figures
from masscal.record.store.revisions import Body
from masscal.weights.record.planning import Plan, PlannedWeight
from masscal.weights.record.scope import DraftScopeLine


def plan_figures(plan: Plan) -> Body:
    """Each weight's equipment and predicted budget, and the failed checks."""
    return {"weights": [_planned(line) for line in plan.weights], "checks": finding_figures(plan.checks)}


def _planned(line: PlannedWeight) -> Body:
    predicted = line.prediction
    return {
        "id": line.id,
        "standards": list(line.standards),
        "comparator": line.comparator or None,
        "cycles": line.cycles,
        "U_mg": predicted and predicted.U_mg,
        "limit_mg": predicted and predicted.limit_mg,
        "reached": predicted and predicted.reached,
        "largest": predicted and predicted.largest,
        "budget": [{"name": b.name, "u_mg": b.u_mg} for b in (predicted.budget if predicted else ())],
        "obstacle": line.obstacle or None,
    }


def scope_figures(line: DraftScopeLine) -> Body:
    """The best U at one nominal value, with the plan that gives it."""
    planned = _planned(line.planned)
    return {
        "nominal_mg": float(line.nominal.base),
        "place": line.place,
        "U_mg": float(line.U.base) if line.U else None,
        "accredited_U_mg": line.accredited_U_mg,
        "best_class": line.best_class,
        **{key: planned[key] for key in ("standards", "comparator", "cycles", "budget", "obstacle")},
    }
