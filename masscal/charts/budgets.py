"""The figures that charts and studies give a budget, as keys of a job file that name their source."""

import math
from dataclasses import replace
from datetime import date

from controlcharts import pool, standard_chart
from controlcharts.series import DAYS_A_YEAR
from masscal.charts import record as charts
from masscal.charts import spreads
from masscal.core.rounding import format_quantity, mass_figure
from masscal.documents.wording import Wording
from masscal.inputs import schema
from masscal.metrology.reproducibility import study
from masscal.record.jobs.composition import Composition
from masscal.record.register import entry_kinds, equipment, forms, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader
from masscal.record.store.revisions import Body

_SOURCES = "sources.toml"
_POINTS_POOLED = 200
_LEAST_DOF = 4  # LAB GTA 22 §8.5.1 a asks for five determinations
_LEAST_FOR_DRIFT = 3  # two points always lie on a line


class ChartedComposition(Composition):
    """Frozen inputs in which each standard has the instability and drift that its chart shows."""

    def standard_table(
        self, standard: Entry[forms.StandardForm], used: Entry[forms.CalibrationForm], day: date
    ) -> Body:
        """With the source of each value that comes from the chart."""
        table = super().standard_table(standard, used, day)
        charted = of_standard(self.reader, standard.form, used.form, day, self.say)
        return {**table, **charted, "error": {**table["error"], **charted.get("error", {})}}


def of_standard(
    reader: Reader, standard: forms.StandardForm, used: forms.CalibrationForm, day: date, say: Wording
) -> Body:
    """LAB GTA 22 §8.5.1 e, from the calibrations up to the one in use."""
    points = charts.calibrations(reader, standard, used.day)
    if len(points) < 2:
        return {}
    chart, keys, say = standard_chart(points, None), Body(), replace(say, file=_SOURCES)
    u, source = chart.largest_step, "step"
    since_adjustment = len(points) - max((i for i, point in enumerate(points) if point.adjusted), default=0)
    trend = chart.drift if chart.drift and chart.drift.significant else None
    years = (day - used.day).days / DAYS_A_YEAR
    drift = trend.per_year * years if trend and since_adjustment >= _LEAST_FOR_DRIFT else None
    if trend and drift is not None and standard.correct_drift:
        u, source = (
            math.hypot(chart.largest_step_after_drift, trend.u_per_year * years),
            "step-after-drift",
        )
        shown = format_quantity(mass_figure(drift, 2), say.language, signed=True)
        origin = say("sources.drift", certificate=used.certificate, drift=shown, day=day)
        keys = {"drift": _mass(drift), "error": {"source": _plain(origin)}}
    elif drift is not None and abs(drift) > u:  # used for longer than the calibrations lay apart
        u, source = abs(drift), "uncorrected-drift"
    known_steps = any(point.step is not None for point in chart.points)
    if u <= used.error.u:
        stable = "stable-after-drift" if source == "step-after-drift" else "stable"
        u, source = used.error.u, stable if known_steps else "no-step"
    if standard.instability is None or standard.instability.u < u:
        origin = say(f"sources.{source}", standard=standard.id, n=len(points))
        if known_steps and source != "uncorrected-drift" and any(point.adjusted for point in points[1:]):
            origin = say("sources.adjusted", source=origin)
        keys["instability"] = {"u": _mass(u), "source": _plain(origin)}
    return keys


def comparator_table(
    reader: Reader, entry: Entry[forms.ComparatorForm], day: date, say: Wording, known_at: int | None = None
) -> Body:
    """Only the points known at the audit entry `known_at` count, or each later job would void an approval."""
    form, say = entry.form, replace(say, file=_SOURCES)
    table = equipment.only(schema.ComparatorTable, {**entry.body, "id": entry.key})
    points = [
        *spreads.of_tests(reader, entry.key),
        *spreads.of_jobs(reader, entry.key, last=_POINTS_POOLED, known_at=known_at),
    ]
    studies = [each.form for each in register.dated(reader, entry_kinds.STUDY, entry.key, day)]

    def figures(index: int | None, stated: Body) -> Body:
        """Of one range, with nothing that it could inherit from another's chart."""
        limit = (form.ranges[index].repeatability if index is not None else None) or form.repeatability
        found = dict(stated)
        if limit:
            origin = limit.source or _plain(say("sources.limit", comparator=entry.key))
            written = stated.get("repeatability", table.get("repeatability"))
            found["repeatability"] = {
                **(written if isinstance(written, dict) else {"u": written}),
                "source": origin,
            }
        # Without a limit, jobs at light loads could vouch for heavy ones, so tests alone count.
        own = [
            p.spread
            for p in points
            if spreads.range_of(form, p.load) == index
            and p.spread.day <= day
            and not p.alarm
            and (limit or not p.job)
        ]
        if (
            own
            and (pooled := pool(own)).s
            and (pooled.dof or 0) >= _LEAST_DOF
            and (not limit or form.use_pooled or pooled.s > limit.u)
        ):
            origin = say("sources.pooled", comparator=entry.key, dof=int(pooled.dof or 0))
            found["repeatability"] = {"u": _mass(pooled.s), "dof": pooled.dof, "source": _plain(origin)}
        for latest in [each for each in studies if spreads.range_of(form, each.load.base) == index][-1:]:
            # A negative variance that was set to zero says nothing against the comparator's own figure.
            if between := study(latest.groups_mg).between_mg:
                origin = say("sources.study", study=latest.id, day=latest.day)
                found["reproducibility"] = {"u": _mass(between), "source": _plain(origin)}
        return found

    if not form.ranges:
        return figures(None, table)
    ranges = [figures(index, stated) for index, stated in enumerate(table["ranges"])]
    if form.capacity and form.resolution is not None and spreads.range_of(form, form.capacity.base) is None:
        ranges.append(figures(None, {"up_to": table["capacity"]}))
    return {**table, "ranges": ranges}


def _mass(mass_mg: float) -> str:
    return f"{mass_mg:.9g} mg"


def _plain(text: str) -> str:
    return text.replace("\u00a0", " ")
