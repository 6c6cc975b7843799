"""Findings and budgets as plain data, for JSON."""

import math
from collections.abc import Iterable
from typing import Any

from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.metrology.budget import BudgetLine


def finding_figures(findings: Iterable[Finding], language: Language = "en") -> list[dict[str, str]]:
    """The code, severity and translated message of each finding."""
    return [{"code": f.code, "severity": f.severity, "message": f.text(language)} for f in findings]


def line_figures(line: BudgetLine) -> dict[str, Any]:
    """A budget line with the inputs behind it, unrounded."""
    inputs = [
        {
            "name": part.input.name,
            "value": part.input.value,
            "u": part.input.u,
            "distribution": part.input.distribution,
            "dof": finite(part.input.dof),
            "source": part.input.source,
            "sensitivity": part.sensitivity,
            "u_mg": part.u,
        }
        for part in line.inputs
    ]
    return {
        "name": line.name,
        "u_mg": line.u_mg,
        "share": line.share,
        "source": line.source,
        "inputs": inputs,
    }


def finite(number: float) -> float | None:
    """None for an infinite number, which JSON cannot represent."""
    return number if math.isfinite(number) else None
