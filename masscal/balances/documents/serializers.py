"""A balance calibration as plain data. Numbers are unrounded, in the unit that ends their key."""

from collections.abc import Sequence
from typing import Any

from masscal.balances.calculation.compare import Attempt
from masscal.balances.calculation.job import BalanceJob
from masscal.balances.calculation.result import BalanceResult, BodyResult, ErrorCurve, InUse
from masscal.balances.calculation.terms import largest_difference, standard_deviation
from masscal.balances.calculation.verdicts import conforms
from masscal.balances.documents.rows import BalanceStage, LoadRow, stages_of
from masscal.core.rounding import format_quantity
from masscal.core.translation import Language, translate
from masscal.documents.serializers import finding_figures, finite, line_figures
from masscal.version import __version__


def balance_figures(result: BalanceResult, language: Language = "en") -> dict[str, Any]:
    """The JSON object of `masscal balance --json`."""
    job, (*found, left) = result.job, stages_of(result)
    intervals = [{"max_mg": float(each.max_mg), "d_mg": float(each.d_mg)} for each in job.balance.intervals]
    return {
        "masscal": __version__,
        "job": job.id,
        "method": job.method,
        "blocked": result.blocked,
        "findings": finding_figures(result.findings, language),
        "balance": {
            "unit": job.balance.unit,
            "multiple_range": job.balance.multiple_range,
            "intervals": intervals,
        },
        **_stage(left, language),
        "as_found": _stage(found[0], language) if found else None,
        "bodies": [_body(body) for body in result.bodies],
    }


def comparison_figures(job: BalanceJob, attempts: Sequence[Attempt], language: Language) -> dict[str, Any]:
    """The JSON object of `masscal balance --compare --json`."""
    methods = [
        {
            "method": each.method,
            "lacks": translate(each.lacks, language) or None,
            "result": each.result and balance_figures(each.result, language),
        }
        for each in attempts
    ]
    return {"masscal": __version__, "job": job.id, "methods": methods}


def _stage(stage: BalanceStage, language: Language) -> dict[str, Any]:
    outcome, verdict = stage.outcome, conforms(stage.outcome)
    failing = [row.id for row in stage.rows if row.load.conforms is False]
    return {
        "loads": [_load(row, language) for row in stage.rows],
        "repeatability": [
            {"load_mg": float(test.load_mg), "n": len(test.indications), "s_mg": standard_deviation(test)}
            for test in stage.tests.repeatability
        ],
        "eccentricity": [
            {
                "load_mg": float(test.load_mg),
                "differences_mg": [float(each) for each in test.differences],
                "largest_mg": largest_difference(test),
            }
            for test in stage.tests.eccentricity
        ],
        "curves": [_curve(curve) for curve in outcome.curves],
        "in_use": [_in_use(each) for each in outcome.in_use],
        "minimum_weight_mg": outcome.minimum_weight_mg,
        "verification": None if verdict is None else {"conforms": verdict, "failing": failing},
        "details": dict(outcome.details),
    }


def _load(row: LoadRow, language: Language) -> dict[str, Any]:
    load, printed = row.load, row.printed
    return {
        "id": row.id,
        "nominal_mg": float(row.nominal_mg),
        "standards": [weight.id for weight in load.loading.weights],
        "tare_mg": float(load.loading.tare_mg),
        "falling": load.loading.falling,
        "interval": load.interval + 1,
        **{key: getattr(load, key) for key in ("load_mg", "indication_mg", "error_mg", "u_mg", "k", "U_mg")},
        "dof": finite(load.dof),
        "accredited": load.accredited,
        "reported": {
            "load": format_quantity(printed.load, language),
            "value": format_quantity(printed.indication, language),
            "error": format_quantity(printed.error, language, signed=True),
            "U": format_quantity(printed.U, language),
        },
        "budget": [line_figures(line) for line in load.budget],
        "conformity": row.reason and {"mpe_mg": load.mpe_mg, "conforms": load.conforms, "reason": row.reason},
    }


def _curve(curve: ErrorCurve) -> dict[str, Any]:
    return {
        "range": None if curve.range_index is None else curve.range_index + 1,
        "coefficients": list(curve.coefficients),
        "covariance": [list(row) for row in curve.covariance],
        **{key: getattr(curve, key) for key in ("chi_squared", "dof", "accepted")},
    }


def _in_use(use: InUse) -> dict[str, Any]:
    return {
        "name": use.name,
        "corrected": use.corrected,
        "k": use.k,
        "lines": [dict(vars(x)) for x in use.lines],
    }


def _body(result: BodyResult) -> dict[str, Any]:
    return {
        "id": result.body.id,
        "reading_mg": float(result.body.reading_mg),
        **{
            key: getattr(result, key)
            for key in ("mass_mg", "U_mg", "conventional_mass_mg", "conventional_U_mg")
        },
        "budget": [line_figures(line) for line in result.budget],
    }
