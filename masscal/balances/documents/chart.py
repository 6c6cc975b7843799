"""The errors of indication with their uncertainty, and the MPE, as a plot."""

from masscal.balances.calculation.result import BalanceResult
from masscal.balances.documents.rows import stages_of, wording
from masscal.core.translation import Language, decimal_mark
from masscal.core.units import MASS
from reports.plot import Curve, Plot, Points


def plot(result: BalanceResult, language: Language = "en") -> Plot:
    """E ± U against the load for each stage, in the unit of the balance."""
    say, balance, stages = wording(language), result.job.balance, stages_of(result)
    factor = float(MASS.factors[balance.unit])
    top = max(float(row.nominal_mg) for stage in stages for row in stage.rows)
    corners, low = [], 0.0
    for up_to, mpe in balance.mpe:
        if low < top:
            corners += [(low / factor, mpe / factor), (min(float(up_to), top) / factor, mpe / factor)]
        low = float(up_to)
    layers: list[Points | Curve] = [
        Curve([x for x, _ in corners], [sign * y for _, y in corners], say("plot.mpe"), "out", dashed=True)
        for sign in ((1, -1) if corners else ())
    ]
    layers += [
        Points(
            [float(row.nominal_mg) / factor for row in stage.rows],
            [row.load.error_mg / factor for row in stage.rows],
            say(f"plot.{stage.name if len(stages) > 1 else 'errors'}"),
            "muted" if stage.name == "as-found" else "plain",
            [row.load.U_mg / factor for row in stage.rows],
        )
        for stage in stages
    ]
    x_label, y_label = (say(f"plot.{axis}", unit=balance.unit) for axis in "xy")
    return Plot(layers, x_label, y_label, decimal_comma=decimal_mark(language) == ",")
