"""One search for any number, serial number or name."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.record import lists
from masscal.record.register import entry_kinds
from masscal.ui.pages.context import Anyone
from masscal.web.register.layouts import LAYOUTS
from masscal.web.register.views import table

router = APIRouter()
_SHOWN = 8  # of each kind; its own list has the rest
_KINDS = sorted(
    (entry_kinds.KINDS[name] for name in LAYOUTS if name != "laboratory"),
    key=lambda kind: (bool(kind.parent) and kind is not entry_kinds.SET, LAYOUTS[kind.name].section),
)


@router.get("/search")
def search(visit: Anyone) -> Response:
    """The first jobs, certificates, entries and comparisons that contain all the words of `q`."""
    if not (words := visit.text("q")):
        return visit.page("search.html", words="")
    with visit.read() as reader:
        found = {
            kind: lists.of_entries(reader, kind, search=words, limit=_SHOWN + 1)
            for kind in (*_KINDS, entry_kinds.COMPARISON, entry_kinds.STUDY)
        }
        return visit.page(
            "search.html",
            words=words,
            shown=_SHOWN,
            jobs=lists.of_jobs(reader, search=words, limit=_SHOWN + 1),
            certificates=lists.of_certificates(reader, search=words, limit=_SHOWN + 1),
            tables=[
                (table(visit, reader, kind, found[kind][:_SHOWN]), len(found[kind]) > _SHOWN)
                for kind in _KINDS
                if found[kind]
            ],
            comparisons=found[entry_kinds.COMPARISON] + found[entry_kinds.STUDY],
        )
