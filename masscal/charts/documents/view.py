"""What the three kinds of chart show in the same way."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, TypeAlias

from controlcharts import ZONES, Drift, Zone
from masscal.core.rounding import exact, fitting_unit, in_unit, round_to, significant
from masscal.core.units import METRIC_MASS
from masscal.documents.layout import filled_table
from masscal.documents.wording import Wording
from reports.document import Column, Table
from reports.plot import Curve, Event, Level, Points, Tone

Layer: TypeAlias = Points | Curve | Level | Event


class View(ABC):
    """Formats a chart. All masses have one unit, and end at significant digit `digits` of `scale`."""

    def __init__(self, say: Wording, scale: float, digits: int) -> None:
        self.say = say
        rounded = significant(scale or 1.0, digits)
        self._place = rounded.adjusted() - digits + 1
        self.unit = "mg" if 0.01 <= rounded < 100 else fitting_unit(rounded, below=100)
        self._mg = float(METRIC_MASS[self.unit])

    @abstractmethod
    def has_limits(self) -> bool:
        """Whether the points can be judged. If not, no zone is shown."""

    @abstractmethod
    def figures(self) -> dict[str, Any]:
        """The JSON keys that belong to this kind of chart."""

    @abstractmethod
    def summary(self) -> list[tuple[str, str]]:
        """Pairs of a label and its text, for a chart with at least one point."""

    @abstractmethod
    def rows(self, start: int) -> list[dict[Column, str]]:
        """The cells of each point from the index `start`, by column."""

    @abstractmethod
    def layers(self) -> list[Layer]:
        """What to plot, from back to front, for a chart with at least one point."""

    def table(self, start: int, marked: Collection[int]) -> Table:
        """The rows from `start`, with the `marked` ones emphasised and without empty columns."""
        rows = self.rows(start)
        return filled_table(rows, marked) if rows else Table([self.column("date")], [])

    def scaled(self, mg: float) -> float:
        """A mass in the chart's unit, unrounded, for plotting."""
        return mg / self._mg

    def cell(self, mg: float | None) -> str:
        """A rounded mass without its unit; "" for None."""
        if mg is None:
            return ""
        return self.say.number(in_unit(round_to(exact(mg), self._place), self.unit).number)

    def mass(self, mg: float | None) -> str:
        """A rounded mass with its unit; "" for None."""
        return "" if mg is None else f"{self.cell(mg)}\u00a0{self.unit}"

    def stated(self, mg: float | None) -> str:
        """A limit, with the digits that it was given."""
        return "" if mg is None else f"{self.say.figure(self.scaled(mg))}\u00a0{self.unit}"

    def ratio(self, number: float | None, place: int = -2) -> str:
        """A pure number, rounded at 10**place; "" for None."""
        return "" if number is None else self.say.number(round_to(exact(number), place))

    def zone(self, zone: Zone) -> str:
        """A zone's translated name; "" if the chart has no limits."""
        return self.say(f"zone.{zone}") if self.has_limits() else ""

    def titled(self, key: str) -> str:
        """The text of a key, followed by the unit in brackets."""
        return f"{self.say(key)} [{self.unit}]"

    def column(self, name: str) -> Column:
        """A left-aligned column of text."""
        return Column(self.say(f"column.{name}"))

    def number_column(self, name: str) -> Column:
        """A right-aligned column with no unit."""
        return Column(self.say(f"column.{name}"), "right")

    def mass_column(self, name: str) -> Column:
        """A right-aligned column with the unit in its title."""
        return Column(self.titled(f"column.{name}"), "right")

    def drift_row(self, drift: Drift | None) -> tuple[str, str]:
        """The summary row of the drift per year, rounded to two digits of its uncertainty."""
        if drift is None:
            return self.say("label.drift"), ""
        place = significant(drift.u_per_year or drift.per_year or 1.0, 2).adjusted() - 1
        rate, u = (in_unit(round_to(exact(x), place), self.unit) for x in (drift.per_year, drift.u_per_year))
        key = "text.drift" if drift.significant else "text.no_drift"
        return self.say("label.drift"), self.say(
            key, rate=self.say.quantity(rate, signed=True), u=self.say.quantity(u)
        )

    def dots(
        self, points: Sequence[tuple[date, float, Zone]], bars: Sequence[float] | None = None
    ) -> list[Layer]:
        """One layer of points for each zone. `bars` are half-widths in mg."""
        layers: list[Layer] = []
        for zone in ZONES:
            if chosen := [i for i, point in enumerate(points) if point[2] == zone]:
                tone: Tone = "plain" if zone == "ok" else zone
                x, y = [points[i][0] for i in chosen], [self.scaled(points[i][1]) for i in chosen]
                widths = [self.scaled(bars[i]) for i in chosen] if bars else None
                layers.append(Points(x, y, self.zone(zone), tone, widths))
        return layers


def drift_figures(drift: Drift | None) -> dict[str, Any]:
    """The three JSON keys of a drift, each None if none could be fitted."""
    return {
        "drift_mg_per_year": drift.per_year if drift else None,
        "u_drift_mg_per_year": drift.u_per_year if drift else None,
        "drift_significant": drift.significant if drift else None,
    }
