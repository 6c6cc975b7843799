"""What the record adds to a weighing design, and what it takes from one."""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import combinations

from controlcharts import check_chart
from masscal.charts import record as charts
from masscal.record.certificates import certificates
from masscal.record.register import forms
from masscal.record.store import Reader
from masscal.record.store.revisions import Body


def as_check(reader: Reader, standard: forms.StandardForm, up_to: date) -> Body:
    """A check standard is held against its chart's baseline, once it has one (R111 D.1)."""
    values, until = charts.check_series(standard, charts.calibrations(reader, standard, up_to))
    chart = check_chart(values, until)
    if not chart.s or chart.mean is None:
        return {"check": True}
    n = sum(value.day <= until for value in values)
    accepted = {"value": f"{chart.mean:.9g} mg", "u": f"{chart.s / math.sqrt(n):.9g} mg"}
    sd = {"u": f"{chart.s:.9g} mg", "dof": n - 1}
    return {"check": True, "error": accepted, "basis": "conventional-mass", "check_sd": sd}


def correlations(reader: Reader, calibrations: Mapping[str, forms.CalibrationForm]) -> list[Body]:
    """Of the standards that got their values from one design, as its certificate froze them."""
    together = defaultdict(list)
    for name, calibration in calibrations.items():
        if calibration.internal:
            together[calibration.certificate].append(name)
    tables = []
    for number, names in together.items():
        figures = certificates.get(reader, number).figures(reader) if len(names) > 1 else {}
        if matrix := figures.get("covariance_mg2"):
            at = {weight["id"]: index for index, weight in enumerate(figures["weights"])}
            for a, b in combinations((name for name in names if name in at), 2):
                r = matrix[at[a]][at[b]] / math.sqrt(matrix[at[a]][at[a]] * matrix[at[b]][at[b]])
                tables.append({"standards": [a, b], "r": max(-1.0, min(1.0, r))})
    return tables
