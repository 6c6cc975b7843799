"""The chart of a check standard as JSON, text and a plot."""

from collections import Counter
from typing import Any

from controlcharts import CheckChart
from controlcharts.check import SIGNALS
from masscal.charts.documents.view import Layer, View, drift_figures
from masscal.documents.wording import Wording
from reports.document import Column
from reports.plot import Curve, Event, Level


class CheckView(View):
    """Shows masses to the third significant digit of the baseline's standard deviation."""

    def __init__(self, chart: CheckChart, say: Wording) -> None:
        values = [p.value for p in chart.points] or [0.0]
        super().__init__(say, chart.s or max(values) - min(values) or abs(values[0]) / 10, 3)
        self.chart = chart

    def has_limits(self) -> bool:
        """False if the baseline is too short or has no scatter."""
        return self.chart.s is not None

    def _limits(self, multiple: float | None) -> list[float]:
        mean, s = self.chart.mean, self.chart.s
        return (
            []
            if mean is None or s is None or multiple is None
            else [mean - multiple * s, mean + multiple * s]
        )

    def figures(self) -> dict[str, Any]:
        """The baseline, the limits, the drift, and each point with its signals."""
        chart = self.chart
        return {
            "baseline_points": chart.baseline,
            "mean_mg": chart.mean,
            "s_mg": chart.s,
            "t_limit": chart.t_limit,
            "action_limits_mg": self._limits(chart.action_limit) or None,
            **drift_figures(chart.drift),
            "points": [
                {
                    "date": str(p.day),
                    "value_mg": p.value,
                    "t": p.t,
                    "ewma_mg": p.ewma,
                    "signals": list(p.signals),
                    "zone": p.zone,
                }
                for p in chart.points
            ],
        }

    def summary(self) -> list[tuple[str, str]]:
        """The baseline, its limits and a count of each signal; without limits, only the drift."""
        chart, say = self.chart, self.say
        if not self.has_limits():
            return [self.drift_row(chart.drift)]
        counts = Counter(name for p in chart.points for name in p.signals)
        signals = ", ".join(f"{say(f'signal.{name}')} ({counts[name]})" for name in SIGNALS if counts[name])
        until = chart.points[chart.baseline - 1].day
        return [
            (say("label.baseline"), say("text.baseline", count=chart.baseline, day=until)),
            (say("label.mean"), self.mass(chart.mean)),
            (say("label.s"), self.mass(chart.s)),
            (say("label.t_limits"), say.span(*map(self.mass, self._limits(chart.t_limit)))),
            (say("label.action_limits"), say.span(*map(self.mass, self._limits(chart.action_limit)))),
            self.drift_row(chart.drift),
            (say("column.signals"), signals or say("text.none")),
        ]

    def rows(self, start: int) -> list[dict[Column, str]]:
        """Each value with its t, EWMA, zone and signals."""
        return [
            {
                self.column("date"): str(p.day),
                self.mass_column("value"): self.cell(p.value),
                self.number_column("t"): self.ratio(p.t),
                self.mass_column("ewma"): self.cell(p.ewma),
                self.column("zone"): self.zone(p.zone),
                self.column("signals"): ", ".join(self.say(f"signal.{name}") for name in p.signals),
            }
            for p in self.chart.points[start:]
        ]

    def layers(self) -> list[Layer]:
        """The mean, the t and action limits, the EWMA with its band, and the points."""
        chart, say = self.chart, self.say
        layers: list[Layer] = []
        if chart.mean is not None:
            mean = self.scaled(chart.mean)
            layers.append(Level(mean, say("label.mean")))
            layers += [
                Level(self.scaled(y), say("label.t_limits"), "watch", dashed=True)
                for y in self._limits(chart.t_limit)
            ]
            layers += [
                Level(self.scaled(y), say("label.action_limits"), "out")
                for y in self._limits(chart.action_limit)
            ]
            if later := chart.points[chart.baseline :]:
                days, band = [p.day for p in later], [self.scaled(p.ewma_limit or 0) for p in later]
                layers += [
                    Event(chart.points[chart.baseline - 1].day, say("legend.baseline")),
                    Curve(days, [mean] * len(days), tone="muted", band=band),
                    Curve(days, [self.scaled(p.ewma or 0) for p in later], say("legend.ewma")),
                ]
        return layers + self.dots([(p.day, p.value, p.zone) for p in chart.points])
