"""masscal design --plan: what is to be weighed, and the uncertainty that it will give."""

from pathlib import Path
from typing import Any

from masscal.core.errors import located
from masscal.core.rounding import format_quantity, mass_figure
from masscal.inputs.forms import check, read_toml
from masscal.ui.terminal import print_json, print_table, say
from masscal.version import __version__
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.prediction import Prediction
from masscal.weights.calculation.result import WeightResult
from masscal.weights.designs.prediction import predict
from masscal.weights.jobfile.build import build_job, require_kind
from masscal.weights.jobfile.schema import JobFile

_REACHED = {True: "reached", False: "NOT REACHED", None: ""}


def show_plan(path: Path, *, json: bool) -> None:
    """Print a design's comparisons and each weight's predicted U. No readings are needed."""
    with located(file=str(path)):
        form = check(JobFile, document := read_toml(path))
        require_kind(document, design=True)
        figures = _figures(build_job(form, path.parent))
    if json:
        print_json(figures)
        return
    rows = [
        (str(n), each["id"], each["series"], each["comparator"], str(each["cycles"] or ""))
        for n, each in enumerate(figures["comparisons"], 1)
    ]
    print_table((">No.", "Comparison", "Series", "Comparator", ">Cycles"), rows)
    say()
    weights = figures["weights"]
    print_table(
        ("Weight", ">Predicted U", ">MPE/3", "Class", "Largest line"),
        [
            (w["id"], _mass(w["U_mg"]), _mass(w["limit_mg"]), _REACHED[w["reached"]], w["largest"])
            for w in weights
        ],
        marked=[at for at, weight in enumerate(weights) if weight["reached"] is False],
    )


def _mass(mass_mg: float | None) -> str:
    return "" if mass_mg is None else format_quantity(mass_figure(mass_mg, 2))


def _figures(job: Job) -> dict[str, Any]:
    assert job.design is not None
    return {
        "masscal": __version__,
        "job": job.id,
        "comparisons": [
            {
                "id": each.id,
                "series": each.series,
                "comparator": each.comparator.id,
                "cycles": each.planned_cycles or job.procedure.cycles,
                "loads": [list(load) for load in each.loads],
            }
            for each in job.design.comparisons
        ],
        "weights": [_predicted(result) for result in predict(job).weights],
    }


def _predicted(result: WeightResult) -> dict[str, Any]:
    weight, claimed = result.weight, result.conventional
    limit = (
        float(weight.mpe) / weight.tolerance.uncertainty_ratio if weight.tolerance and weight.mpe else None
    )
    prediction = Prediction(
        cycles=0,
        U_mg=claimed.U_mg,
        computed_U_mg=claimed.k * claimed.u_mg,
        limit_mg=limit,
        budget=claimed.budget,
    )
    keys = ("U_mg", "limit_mg", "reached", "largest")
    return {"id": result.id, "nominal_mg": result.nominal_mg, **{k: getattr(prediction, k) for k in keys}}
