"""What the page of a standard or a comparator shows beyond its entry."""

from contextlib import suppress
from typing import Any

from masscal.charts import record as charts
from masscal.charts.documents import ChartReport
from masscal.core.errors import InputError
from masscal.inputs import values
from masscal.record.certificates import certificates, trace
from masscal.record.register import display, entry_kinds
from masscal.record.register.register import Entry
from masscal.record.store import Reader


def report(reader: Reader, chart: str, key: str, load: str = "") -> ChartReport:
    """The chart "comparator", "check" or "standard" of an entry. `load` chooses a comparator's range."""
    if chart == "comparator":
        return charts.comparator_report(reader, key, values.nominal(load) if load else None)
    return (charts.check_report if chart == "check" else charts.standard_report)(reader, key)


def about(reader: Reader, entry: Entry[Any]) -> dict[str, Any]:
    """For the template: its charts and alarms, and a standard's current calibration and traceability."""
    comparator = entry.kind is entry_kinds.COMPARATOR
    if comparator:
        wanted = [("comparator", str(each.up_to)) for each in entry.form.ranges] or [("comparator", "")]
    else:
        wanted = [("check", "")] * (entry.form.role == "check") + [("standard", "")]
    reports = []
    for chart, load in wanted:
        with suppress(InputError):  # it has no point yet
            found = report(reader, chart, entry.key, load)
            reports.append(({"chart": chart, "key": entry.key, "load": load}, found))
    alarms = [
        a for a in charts.alarms(reader) if a.id == entry.key and (a.kind == "comparator") == comparator
    ]
    shown = {"reports": reports, "alarms": alarms, "today": reader.today, "text": display.text}
    if not comparator and (current := display.current(reader, entry)):
        form = current[0].form
        chain = (
            trace.chain(reader, certificates.get(reader, form.certificate), entry.key)
            if form.internal
            else ()
        )
        shown |= {"calibration": current[0], "due": current[1], "chain": chain}
    return shown
