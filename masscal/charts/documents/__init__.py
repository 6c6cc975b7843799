"""A control chart with its subject, ready for JSON, a picture, a page or a PDF. Masses are in mg."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from controlcharts import (
    CheckChart,
    CheckValue,
    ComparatorChart,
    Spread,
    StandardCalibration,
    StandardChart,
    check_chart,
    comparator_chart,
    standard_chart,
)
from controlcharts.comparator import SpreadPoint
from masscal.charts.documents.check import CheckView
from masscal.charts.documents.comparator import ComparatorView
from masscal.charts.documents.standard import StandardView
from masscal.charts.documents.view import View
from masscal.core.findings import Finding
from masscal.core.translation import Language, decimal_mark
from masscal.core.units import Quantity
from masscal.documents.layout import filled_fields, section
from masscal.documents.letterhead import on_letterhead
from masscal.documents.wording import Wording
from masscal.metrology.weighing import Particulars
from reports.document import Block, Document, Table, Text
from reports.plot import Plot

_MAX_PRINTED = 500  # points in a PDF's table


@dataclass(frozen=True)
class ChartReport:
    """`nominal` is a comparator's load. `limit` is a standard's MPE, or a comparator's control limit."""

    subject: str
    kind: Literal["standard", "comparator", "check"]
    chart: StandardChart | ComparatorChart | CheckChart
    nominal: Quantity | None = None
    accuracy_class: str | None = None
    limit: float | None = None
    particulars: Particulars | None = None
    findings: tuple[Finding, ...] = ()  # on the table that the points were read from
    jobs: tuple[str, ...] = ()  # of a comparator in the record: the job of each point, or "" for a test

    @property
    def advice(self) -> str:
        """The key of what the summary asks someone to do; "" if it asks nothing."""
        zone = self.chart.points[-1].zone if self.chart.points else "ok"
        if (
            zone in ("ok", "watch")
            and isinstance(self.chart, StandardChart)
            and self.chart.interval_months == 0
        ):
            return "text.now"
        return "" if zone == "ok" else f"{self.kind}_state.{zone}"

    def plotted(self, language: Language = "en") -> list[tuple[date, float, str]]:
        """Each point's day, its height on the plot, and its value as text."""
        view = self._view(language)
        masses = ((p.day, p.s if isinstance(p, SpreadPoint) else p.value) for p in self.chart.points)
        return [(day, view.scaled(mass), view.mass(mass)) for day, mass in masses]

    def _view(self, language: Language) -> View:
        say = Wording(language, "charts.toml")
        if isinstance(self.chart, StandardChart):
            return StandardView(self.chart, say)
        if isinstance(self.chart, ComparatorChart):
            return ComparatorView(self.chart, say)
        return CheckView(self.chart, say)

    def title(self, language: Language = "en") -> str:
        """The heading for this kind of chart, without its subject."""
        return self._view(language).say(f"title.{self.kind}")

    def figures(self, language: Language = "en") -> dict[str, Any]:
        """The JSON object of `masscal chart --json`, with unrounded values."""
        notes = zip(self.chart.notes, self.notes(language), strict=True)
        return {
            "chart": self.kind,
            "subject": self.subject,
            "nominal_mg": float(self.nominal.base) if self.nominal else None,
            "zone": self.chart.points[-1].zone if self.chart.points else None,
            **self._view(language).figures(),
            "notes": [
                *({"code": code, "message": message} for code, message in notes),
                *(
                    {"code": f.code, "severity": f.severity, "message": f.text(language)}
                    for f in self.findings
                ),
            ],
        }

    def notes(self, language: Language = "en") -> list[str]:
        """The chart's notes as sentences, such as why it has no limits."""
        say = Wording(language, "charts.toml")
        return [say(f"note.{code}") for code in self.chart.notes]

    def plot(self, language: Language = "en") -> Plot:
        """The points, limits and trend; empty axes if there are no points."""
        view = self._view(language)
        return Plot(
            view.layers() if self.chart.points else [],
            y_label=view.titled(f"axis.{self.kind}"),
            title=" — ".join([self.subject, *([view.say.quantity(self.nominal)] if self.nominal else [])]),
            decimal_comma=decimal_mark(language) == ",",
        )

    def summary(self, language: Language = "en") -> list[tuple[str, str]]:
        """Pairs of a label and its text, ending with the notes. Empty ones are left out."""
        view, points = self._view(language), self.chart.points
        say = view.say
        rows = [
            (say(f"subject.{self.kind}"), self.subject),
            (
                say("label.load" if self.kind == "comparator" else "common.nominal"),
                say.quantity(self.nominal) if self.nominal else "",
            ),
            (say("common.class"), self.accuracy_class or ""),
            (say("label.points"), str(len(points))),
        ]
        if points:
            state = f"{self.kind}_state.{points[-1].zone}" if view.has_limits() else "text.not_judged"
            rows += [
                (say("label.period"), say.span(str(points[0].day), str(points[-1].day))),
                (say("label.state"), say(state)),
                *view.summary(),
            ]
        rows += [(say("label.note"), note) for note in self.notes(language)]
        rows += [(say(f"label.{each.severity}"), each.text(language)) for each in self.findings]
        return [(label, text) for label, text in rows if text]

    def table(self, language: Language = "en", last: int | None = None) -> Table:
        """The points, or only the `last` ones. Those in the zones alert and out are emphasised."""
        view = self._view(language)
        start = max(len(self.chart.points) - last, 0) if last else 0
        zones = [point.zone for point in self.chart.points][start:]
        marked = [i for i, zone in enumerate(zones) if zone in ("alert", "out")]
        return view.table(start, marked)

    def omitted(self, language: Language, last: int) -> str:
        """The sentence above a table that shows only the `last` points; "" if it shows them all."""
        count = len(self.chart.points)
        return Wording(language, "charts.toml")("text.cut", shown=last, count=count) if count > last else ""

    def document(self, language: Language = "en") -> Document:
        """The report for the PDF: summary, plot, the last 500 points and the method."""
        say, count = Wording(language, "charts.toml"), len(self.chart.points)
        blocks: list[Block] = [filled_fields(self.summary(language))]
        if count:
            cut = [Text(self.omitted(language, _MAX_PRINTED))]
            blocks += [
                self.plot(language),
                *section(say("label.points"), [*cut, self.table(language, _MAX_PRINTED)]),
            ]
        blocks += section(say("label.method"), [Text(say(f"method.{self.kind}"), "small")])
        return on_letterhead(
            self.particulars or Particulars(), say, title=self.title(language), blocks=blocks, draft=()
        )


def standard_report(
    subject: str,
    points: Iterable[StandardCalibration],
    mpe: float | None,
    *,
    nominal: Quantity | None = None,
    accuracy_class: str | None = None,
    particulars: Particulars | None = None,
) -> ChartReport:
    """Chart a standard's errors against its MPE (LAB GTA 22 §8.7.2)."""
    return ChartReport(
        subject, "standard", standard_chart(points, mpe), nominal, accuracy_class, mpe, particulars
    )


def comparator_report(
    subject: str,
    points: Iterable[Spread],
    limit: float | None,
    *,
    load: Quantity | None = None,
    particulars: Particulars | None = None,
) -> ChartReport:
    """Chart a comparator's standard deviations at one load against a limit (LAB GTA 22 §8.7.3)."""
    return ChartReport(subject, "comparator", comparator_chart(points, limit), load, None, limit, particulars)


def check_report(
    subject: str,
    points: Iterable[CheckValue],
    baseline_until: date | None = None,
    *,
    baseline: int | None = None,
    nominal: Quantity | None = None,
    accuracy_class: str | None = None,
    particulars: Particulars | None = None,
) -> ChartReport:
    """Chart a check standard against limits taken from its own baseline (OIML R111-1 annex D)."""
    chart = check_chart(points, baseline_until, baseline=baseline)
    return ChartReport(subject, "check", chart, nominal, accuracy_class, None, particulars)
