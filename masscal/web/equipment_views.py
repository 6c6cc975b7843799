"""What the page of a standard or a comparator shows beyond its entry."""

from typing import Any

from masscal.charts import concerns
from masscal.charts import record as charts
from masscal.charts.documents import ChartReport
from masscal.core.translation import Language
from masscal.inputs import values
from masscal.record.certificates import certificates, trace
from masscal.record.register import display, entry_kinds, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader
from masscal.ui.pages.rendering import url
from reports.plot import PIXELS, pixels

_LINKED = 200  # the latest points of a chart


def report(reader: Reader, chart: str, key: str, load: str = "") -> ChartReport:
    """The chart "comparator", "check" or "standard" of an entry. `load` chooses a comparator's range."""
    if chart == "comparator":
        return charts.comparator_report(reader, key, values.nominal(load) if load else None)
    return (charts.check_report if chart == "check" else charts.standard_report)(reader, key)


def about(reader: Reader, entry: Entry[Any], language: Language) -> dict[str, Any]:
    """For the template: its charts and alarms, and a standard's current calibration and traceability."""
    comparator = entry.kind is entry_kinds.COMPARATOR
    reports = [
        ({"chart": found.kind, "key": entry.key, "load": load}, found, _links(reader, found, language))
        for load, found in concerns.reports_of(reader, entry)
    ]
    alarms = [
        a for a in charts.alarms(reader) if a.id == entry.key and (a.kind == "comparator") == comparator
    ]
    shown = {"reports": reports, "alarms": alarms, "today": reader.today, "text": display.text}
    shown["pixels"] = PIXELS
    shown["concerns"] = [
        each
        for each in concerns.concerns(reader, alarms)
        if each.id == entry.key and (each.chart == "comparator") == comparator
    ]
    if not comparator and (current := display.current(reader, entry)):
        form = current[0].form
        chain = (
            trace.chain(reader, certificates.get(reader, form.certificate), entry.key)
            if form.internal
            else ()
        )
        shown |= {"calibration": current[0], "due": current[1], "chain": chain}
    return shown


def _links(reader: Reader, chart: ChartReport, language: Language) -> list[dict[str, Any]]:
    """Each point's place on the picture, and its job, or else the calibration or test that was entered."""
    points = chart.plotted(language)[-_LINKED:]
    places = pixels(chart.plot(language), [(day, y) for day, y, _ in points])
    if chart.kind == "comparator":
        tests = url("/register", kind=entry_kinds.REPEATABILITY.name, search=chart.subject)
        sources = [(job, url("/job", id=job) if job else tests) for job in chart.jobs[-_LINKED:]]
    else:
        by_day = {
            each.form.day: each for each in register.dated(reader, entry_kinds.CALIBRATION, chart.subject)
        }
        sources = [_source(reader, by_day[day]) for day, _, _ in points]
    return [
        {"x": round(x, 1), "y": round(y, 1), "day": day, "value": value, "source": source, "address": address}
        for (day, _, value), (x, y), (source, address) in zip(points, places, sources, strict=True)
    ]


def _source(reader: Reader, calibration: Entry[Any]) -> tuple[str, str]:
    if calibration.form.internal:
        job = certificates.get(reader, calibration.form.certificate).job
        return job, url("/job", id=job)
    return calibration.form.certificate, url("/entry", kind=calibration.kind.name, key=calibration.key)
