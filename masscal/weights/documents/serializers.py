"""Results as plain data, for JSON and data frames. Numbers are unrounded, in the unit that ends their key."""

from typing import Any

from masscal.core.rounding import format_quantity
from masscal.core.translation import Language
from masscal.documents.serializers import finding_figures, finite, line_figures
from masscal.version import __version__
from masscal.weights.calculation.result import Estimate, JobResult, WeightResult
from masscal.weights.designs.result import DesignResult, Fit


def job_figures(result: JobResult, language: Language = "en") -> dict[str, Any]:
    """What `masscal calibrate --json` prints; for a design, also its fit and comparisons."""
    job = result.job
    return {
        "masscal": __version__,
        "job": job.id,
        "method": job.procedure.method,
        "measurand": job.procedure.measurand,
        "buoyancy": job.procedure.buoyancy,
        "blocked": result.blocked,
        "findings": finding_figures(result.findings, language),
        "weights": [weight_figures(weight, language) for weight in result.weights],
        **(_design(result, language) if isinstance(result, DesignResult) else {}),
    }


def _design(result: DesignResult, language: Language) -> dict[str, Any]:
    comparisons = [
        {
            "id": each.comparison.id,
            "series": each.comparison.series,
            "comparator": each.comparison.comparator.id,
            "plus": list(each.plus),
            "minus": list(each.minus),
            "difference_mg": each.difference_mg,
            "u_mg": each.u_mg,
            "air_density_kg_m3": each.air_density_kg_m3,
            "correction_mg": each.correction_mg,
            "residual_mg": each.residual_mg,
            "standardised_residual": each.standardised_residual,
            "suspect": each.suspect,
        }
        for each in result.observations
    ]
    checks = [
        {
            "id": check.result.id,
            "error_mg": check.result.error_mg,
            "u_mg": check.result.u_mg,
            "accepted_mg": check.accepted_mg,
            "sd_mg": check.sd_mg,
            "t": check.t,
            "findings": finding_figures(check.result.findings, language),
        }
        for check in result.checks
    ]
    return {
        "references": result.job.procedure.references,
        "indication": result.job.procedure.indication,
        "fit": _fit(result.fit),
        "series": [{"id": fit.series, **_fit(fit)} for fit in result.series],
        "comparisons": comparisons,
        "check_standards": checks,  # "checks" are those of the record
        "covariance_mg2": [list(row) for row in result.covariance_mg2],
    }


def _fit(fit: Fit) -> dict[str, Any]:
    return {key: getattr(fit, key) for key in ("s_mg", "dof", "accepted_mg", "F", "F_limit")}


def weight_figures(result: WeightResult, language: Language = "en") -> dict[str, Any]:
    """One item of `weights`, with its budget, verdict and any result before adjustment."""
    verdict, simulated, before = result.conformity, result.monte_carlo, result.before_adjustment
    return {
        "id": result.id,
        "nominal_mg": result.nominal_mg,
        "standards": [standard.id for standard in result.weight.standards],
        "comparator": result.weight.comparator.id,
        "determinations_mg": list(result.determinations_mg),
        "air_density_kg_m3": result.air_density_kg_m3,
        "buoyancy_correction_mg": result.buoyancy_correction_mg,
        "buoyancy_negligible": result.buoyancy_negligible,
        **_estimate(result, language),
        "dof": finite(result.dof),
        "accredited": result.accredited,
        "budget": [line_figures(line) for line in result.budget],
        "gum": {"error_mg": result.gum_error_mg, "u_mg": result.gum_u_mg},
        "monte_carlo": simulated
        and {
            "error_mg": simulated.error_mg,
            "u_mg": simulated.u_mg,
            "interval_mg": list(simulated.interval_mg),
            "symmetric_interval_mg": list(simulated.symmetric_interval_mg),
            "agrees": simulated.agrees,
            "adopted": simulated.adopted,
            "draws": simulated.draws,
            "seed": simulated.seed,
        },
        "conventional_mass": _estimate(result.conventional, language),
        "conformity": verdict
        and {
            "class": verdict.accuracy_class,
            "mpe_mg": verdict.mpe_mg,
            "conforms": verdict.conforms,
            "reason": verdict.reason,
            "risk": verdict.risk,
            "risk_with_prior": verdict.risk_with_prior,
        },
        "best_class": result.best_class,
        "before_adjustment": before and weight_figures(before, language),
        "findings": finding_figures(result.findings, language),
    }


def _estimate(estimate: Estimate, language: Language) -> dict[str, Any]:
    reported = estimate.reported
    return {
        "error_mg": estimate.error_mg,
        "u_mg": estimate.u_mg,
        "k": estimate.k,
        "U_mg": estimate.U_mg,
        "coverage": estimate.coverage,
        "reported": {
            "value": format_quantity(reported.value, language),
            "error": format_quantity(reported.error, language, signed=True),
            "U": format_quantity(reported.U, language),
            "concise": reported.concise(language),
            "plus_minus": reported.plus_minus(language),
        },
    }
