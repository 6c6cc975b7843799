"""The chart of a comparator as JSON, text and a plot."""

from typing import Any

from controlcharts import ComparatorChart
from controlcharts.comparator import ALERT
from masscal.charts.documents.view import Layer, View
from masscal.documents.wording import Wording
from reports.document import Column
from reports.plot import Level


class ComparatorView(View):
    """Shows masses to the third significant digit of the pooled standard deviation."""

    def __init__(self, chart: ComparatorChart, say: Wording) -> None:
        super().__init__(say, chart.pooled or chart.limit or 0.0, 3)
        self.chart = chart
        self.alert = None if chart.limit is None else ALERT * chart.limit

    def has_limits(self) -> bool:
        """False if no control limit is known."""
        return self.chart.limit is not None

    def figures(self) -> dict[str, Any]:
        """The limits, the pooled s, and each point with its F test."""
        chart = self.chart
        return {
            "limit_mg": chart.limit,
            "alert_limit_mg": self.alert,
            "pooled_mg": chart.pooled,
            "pooled_dof": chart.pooled_dof,
            "points": [
                {
                    "date": str(p.day),
                    "s_mg": p.s,
                    "dof": p.dof,
                    "F": p.f,
                    "F_limit": p.f_limit,
                    "p_limit": p.p_limit,
                    "zone": p.zone,
                }
                for p in chart.points
            ],
        }

    def summary(self) -> list[tuple[str, str]]:
        """The limits, the pooled s, the recent range and the number of failed F tests."""
        chart, say = self.chart, self.say
        pooled = self.mass(chart.pooled)
        if chart.pooled_dof:
            pooled = say("text.with_dof", s=pooled, dof=say.figure(chart.pooled_dof, -1))
        tests = [p.f_passed for p in chart.points if p.f is not None]
        return [
            (say("label.control_limit"), self.stated(chart.limit)),
            (say("label.alert_limit"), self.stated(self.alert)),
            (say("label.pooled"), pooled),
            (say("label.range"), self.mass(chart.recent_range)),
            (
                say("column.f_test"),
                say("text.f_tests", failed=tests.count(False), count=len(tests)) if tests else "",
            ),
        ]

    def rows(self, start: int) -> list[dict[Column, str]]:
        """Each s with its degrees of freedom, zone and F test."""
        verdicts = {None: "", True: self.say("text.passed"), False: self.say("text.failed")}
        return [
            {
                self.column("date"): str(p.day),
                self.mass_column("s"): self.cell(p.s),
                self.number_column("dof"): self.say.figure(p.dof, -1) if p.dof else "",
                self.column("zone"): self.zone(p.zone),
                self.number_column("f"): self.ratio(p.f),
                self.number_column("f_limit"): self.ratio(p.f_limit),
                self.column("f_test"): verdicts[p.f_passed],
            }
            for p in self.chart.points[start:]
        ]

    def layers(self) -> list[Layer]:
        """The pooled s, the alert zone under the control limit, and the points."""
        chart, say = self.chart, self.say
        layers: list[Layer] = [
            Level(0),
            Level(self.scaled(chart.pooled or 0), say("label.pooled"), "plain", dashed=True),
        ]
        if chart.limit is not None:
            limit = self.scaled(chart.limit)
            layers.append(Level(ALERT * limit, say("legend.alert_zone"), "alert", up_to=limit))
            layers.append(Level(limit, say("label.control_limit"), "out"))
        return layers + self.dots([(p.day, p.s, p.zone) for p in chart.points])
