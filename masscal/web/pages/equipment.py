"""Control charts as pictures and reports, and the impact of a standard that came back changed."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.charts.documents import ChartReport
from masscal.core.errors import InputError, located
from masscal.documents.pdf import rendered
from masscal.inputs import values
from masscal.record.certificates.impact import impact
from masscal.record.register import entry_kinds, register
from masscal.ui.pages.context import Anyone, RequestContext, download
from masscal.web import equipment_views
from reports.plot import picture

router = APIRouter()


@router.get("/chart/picture")
def chart_picture(visit: Anyone) -> Response:
    drawn = picture(_report(visit).plot(visit.language), "png", fixed_frame=True)
    return Response(drawn, media_type="image/png")


@router.get("/chart/pdf")
def chart_pdf(visit: Anyone) -> Response:
    report = _report(visit)
    content = rendered(report.document(visit.language))
    return download(content, f"chart-{report.subject}.pdf", "application/pdf")


@router.get("/impact")
def impact_page(visit: Anyone) -> Response:
    with visit.read() as reader:
        name = register.get(reader, entry_kinds.STANDARD, visit.text("standard")).key
        try:
            with located(place="error"):
                error = values.quantity(visit.text("error")) if visit.text("error") else None
            with located(place="since"):
                since = values.day(visit.text("since")) if visit.text("since") else None
            up_to = values.day(visit.text("up_to")) if visit.text("up_to") else None
            found = impact(reader, name, error=error, since=since, up_to=up_to)
        except InputError as refusal:
            return visit.page("impact.html", error=refusal, at=("error", "since"), standard=name)
        actions = [a.form for a in register.in_use(reader, entry_kinds.ACTION) if a.form.standard == name]
        today = reader.today
    rows = [(affected, change) for affected in found.certificates for change in affected.changes]
    return visit.page(
        "impact.html",
        standard=name,
        impact=found,
        today=today,
        actions=[each for each in actions if each.impact],
        flips=[row for row in rows if row[1].flips],
        others=[row for row in rows if not row[1].flips],
    )


def _report(visit: RequestContext) -> ChartReport:
    with visit.read() as reader:
        return equipment_views.report(reader, visit.text("chart"), visit.text("key"), visit.text("load"))
