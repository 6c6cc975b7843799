"""The uncertainty of a weighing in use, and the minimum weight (cg-18 7.4, 7.5 and appendix G)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from masscal.balances.calculation import terms
from masscal.balances.calculation.cg18.curve import slope_at, u_at
from masscal.balances.calculation.cg18.effects import Effect
from masscal.balances.calculation.cg18.indication import IndicationModel, rectangular, repeatability
from masscal.balances.calculation.job import Balance
from masscal.balances.calculation.result import ErrorCurve, InUse, UncertaintyLine
from masscal.uncertainty import Input


def on_line(line: UncertaintyLine, accuracy: float, safety_factor: float) -> float | None:
    """The minimum weight in mg within one interval (G-9); None if even its Max lacks the accuracy."""
    allowed = accuracy / safety_factor
    if line.at(line.high_mg) > allowed * line.high_mg:
        return None
    if line.U_low_mg <= allowed * line.low_mg:
        return line.low_mg
    return line.at(0.0) / (allowed - line.slope)


def minimum_weight(lines: Sequence[UncertaintyLine], accuracy: float, safety_factor: float) -> float | None:
    """The least load in mg from which every load up to Max has the accuracy, or None.

    U jumps where a coarser interval begins, so each interval is checked.
    """
    least = None
    starts = [0.0, *(line.high_mg for line in lines[:-1])]
    for line, start in reversed(list(zip(lines, starts, strict=True))):
        found = on_line(line, accuracy, safety_factor)
        if found is None:
            break
        least = max(found, start)
        if found > start:
            break
    return least


_K = 2.0  # 7.5.1
_SAMPLES = 50
_OF_THE_READING = ("repeatability", "resolution-zero", "resolution", "eccentricity")  # 7.4.1-6


@dataclass(frozen=True)
class WeighingInUse:
    """A weighing in one interval or range. It is read once, and in the normal d."""

    instrument: IndicationModel
    interval: int
    curve: ErrorCurve
    effects: Mapping[str, Effect]

    def u(self, reading: float) -> float:
        """u(W) in mg: the reading (7.4.1-6), the effects of use (7.4.3, 7.4.4) and the curve (C2.2-13)."""
        d_zero, d_load = self.instrument.scale_intervals(self.interval)
        lines = {
            "repeatability": repeatability(self.instrument.worst_repeatability(self.interval)),
            "resolution-zero": rectangular("rounding at zero", d_zero / 2, "cg-18 7.4.1-6"),
            "resolution": rectangular("rounding under load", d_load / 2, "cg-18 7.4.1-6"),
        }
        for name, (relative, equation) in self.effects.items():
            lines[name] = [Input(name, 0.0, relative * abs(reading), source=f"cg-18 {equation}")]
        u_reading = math.hypot(*(lines[name][0].u for name in _OF_THE_READING))
        u_error = math.hypot(slope_at(self.curve, reading) * u_reading, u_at(self.curve, reading))
        lines["error"] = [Input("error curve", 0.0, u_error, source="cg-18 C2.2-13")]
        return terms.evaluate(lines)[0].u

    def U(self, reading: float) -> float:
        """U(W) in mg of a reading that is corrected for its error, with k = 2 (7.5.1)."""
        return _K * self.u(reading)

    def U_global(self, reading: float) -> float:
        """The global uncertainty in mg of a reading that is not corrected (7.5.2-3a, or 7.5.2-2)."""
        if self.instrument.options.use.global_form == "quadrature":
            return _K * math.hypot(self.u(reading), self.curve.at(reading))  # 7.5.2-2
        return self.U(reading) + abs(self.curve.at(reading))  # 7.5.2-3a


def statements(balance: Balance, weighings: Sequence[WeighingInUse]) -> tuple[InUse, InUse]:
    """The corrected and the global uncertainty, as a straight line an interval (7.5.2-3d to -3f)."""
    bent = len(weighings[0].curve.coefficients) > 2

    def statement(corrected: bool) -> InUse:
        functions = [each.U if corrected else each.U_global for each in weighings]
        highs = [float(each.max_mg) for each in balance.intervals]
        lows = [0.0] * len(highs) if balance.multiple_range else [0.0, *highs[:-1]]
        return InUse(
            name="cg18",
            corrected=corrected,
            lines=tuple(_line(*each, bent) for each in zip(functions, lows, highs, strict=True)),
            U_at=lambda reading: functions[balance.interval_of(abs(reading))](reading),
            k=_K,
        )

    return statement(True), statement(False)


def _line(U: Callable[[float], float], low: float, high: float, bent: bool) -> UncertaintyLine:
    """7.5.2-3d to -3f. The chord lies above U unless the error curve is bent; then it is lifted."""
    start = U(low)
    slope = (U(high) - start) / (high - low)
    if bent:
        steps = [(high - low) * i / _SAMPLES for i in range(_SAMPLES)]
        start = max(U(low + step) - slope * step for step in steps)
    return UncertaintyLine(low_mg=low, high_mg=high, U_low_mg=start, slope=slope)
