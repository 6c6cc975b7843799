"""The chart of a standard as JSON, text and a plot."""

from datetime import date
from itertools import pairwise
from typing import Any

from controlcharts import Crossing, StandardChart
from controlcharts.standard import MARGINS
from masscal.charts.documents.view import Layer, View, drift_figures
from masscal.documents.wording import Wording
from reports.document import Column
from reports.plot import Curve, Event, Level, Points


class StandardView(View):
    """Shows masses to the second significant digit of the smallest uncertainty."""

    def __init__(self, chart: StandardChart, say: Wording) -> None:
        largest = max((abs(p.value) for p in chart.points), default=0.0)
        super().__init__(say, min((p.u for p in chart.points if p.u), default=largest / 100), 2)
        self.chart = chart

    def has_limits(self) -> bool:
        """False if the standard has no MPE."""
        return self.chart.mpe is not None

    def figures(self) -> dict[str, Any]:
        """The drift, the forecast, and each calibration with its zone."""
        chart = self.chart
        return {
            "mpe_mg": chart.mpe,
            **drift_figures(chart.drift),
            "largest_step_mg": chart.largest_step,
            "crossings": [{"date": str(c.day), "zone": c.zone, "limit_mg": c.limit} for c in chart.crossings],
            "interval_months": chart.interval_months,
            "points": [
                {
                    "date": str(p.day),
                    "error_mg": p.value,
                    "u_mg": p.u,
                    "adjusted": p.adjusted,
                    "as_found_mg": p.as_found,
                    "zone": p.zone,
                }
                for p in chart.points
            ],
        }

    def summary(self) -> list[tuple[str, str]]:
        """The MPE, drift, largest step, forecast crossings and suggested interval."""
        chart, say = self.chart, self.say
        months = chart.interval_months
        paired = any(p.step is not None for p in chart.points)
        interval = (
            ""
            if months is None
            else say("text.months" if months > 1 else "text.month" if months else "text.now", count=months)
        )
        return [
            (say("label.mpe"), self.stated(chart.mpe)),
            self.drift_row(chart.drift),
            (say("label.step"), self.mass(chart.largest_step if paired else None)),
            *((say(f"crossing.{c.zone}"), self._crossing(c)) for c in chart.crossings),
            (say("label.interval"), interval),
        ]

    def _crossing(self, crossing: Crossing) -> str:
        key = "text.crossed" if crossing.day == self.chart.points[-1].day else "text.crossing"
        return self.say(key, day=crossing.day, limit=self.mass(crossing.limit))

    def rows(self, start: int) -> list[dict[Column, str]]:
        """Each calibration with its step from the previous one, and any adjustment."""
        return [
            {
                self.column("date"): str(p.day),
                self.mass_column("error"): self.cell(p.value),
                self.mass_column("u"): self.cell(p.u),
                self.mass_column("step"): self.cell(p.step),
                self.column("zone"): self.zone(p.zone),
                self.column("adjusted"): self.say("text.yes") if p.adjusted else "",
                self.mass_column("as_found"): self.cell(p.as_found),
                self.column("as_found_zone"): self.zone(p.as_found_zone) if p.as_found_zone else "",
            }
            for p in self.chart.points[start:]
        ]

    def layers(self) -> list[Layer]:
        """The limits, the trend with its band of 2u, the adjustments, and the points with bars of 2u."""
        chart, say = self.chart, self.say
        first, last = chart.points[0].day, chart.points[-1].day
        # The forecast takes no more of the picture than the history does.
        end = max((c.day for c in chart.crossings if c.day - last <= last - first), default=last)
        layers = self._limits(end)
        if drift := chart.drift:
            days = [drift.start + (end - drift.start) * i / 24 for i in range(25)]
            band = [self.scaled(2 * drift.u_at(day)) for day in days]
            layers.append(
                Curve(days, [self.scaled(drift.at(day)) for day in days], say("legend.trend"), band=band)
            )
        layers += [Event(p.day, say("legend.adjusted")) for p in chart.points if p.adjusted]
        if found := {i: p.as_found for i, p in enumerate(chart.points) if p.as_found is not None}:
            x, y = [chart.points[i].day for i in found], [*map(self.scaled, found.values())]
            layers.append(Points(x, y, say("column.as_found"), "muted"))
        return layers + self.dots(
            [(p.day, p.value, p.zone) for p in chart.points], [2 * p.u for p in chart.points]
        )

    def _limits(self, end: date) -> list[Layer]:
        """The inner limits move with each calibration's uncertainty, so they are drawn as steps."""
        mpe, points = self.chart.mpe, self.chart.points
        if mpe is None:
            return []
        days = [p.day for p in points]
        edges = [days[0], *(a + (b - a) / 2 for a, b in pairwise(days)), end]
        x = [day for pair in pairwise(edges) for day in pair]
        steady = len({p.u for p in points}) == 1 or days[0] == end
        layers: list[Layer] = []
        for zone, k in MARGINS.items():
            if zone == "ok":
                continue
            label = self.say(f"limit.{zone}")
            for side in (1, -1):
                y = [side * self.scaled(max(mpe - k * p.u, 0)) for p in points for _ in range(2)]
                layers.append(
                    Level(y[-1], label, zone, dashed=k > 0)
                    if steady or not k
                    else Curve(x, y, label, zone, dashed=True)
                )
        return layers
