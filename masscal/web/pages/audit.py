"""The audit trail, and its verification."""

import threading

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, MasscalError
from masscal.core.translation import msg
from masscal.record.integrity import trail, verifying
from masscal.record.integrity.damage import Verification
from masscal.record.store import formats
from masscal.ui.pages.context import Anyone, RequestContext

router = APIRouter()
_VERIFYING = threading.Lock()  # it reads the whole record


@router.get("/audit")
def audit_trail(visit: Anyone) -> Response:
    """One page of the trail, the newest entry first."""
    return _page(visit)


@router.post("/audit/verify")
def verify(visit: Anyone) -> Response:
    """Verifies the whole record, against an earlier digest if one is entered. One runs at a time."""
    if not _VERIFYING.acquire(blocking=False):
        return _page(
            visit,
            error=MasscalError(
                msg("A verification is under way. Try again later."), code="verification-running"
            ),
        )
    try:
        address = visit.settings.record.address
        with formats.opened(address, writing=False) as connection:
            number = formats.format_of(connection, address)
            found = verifying.examine(connection, number, visit.text("kept") or None)
    except InputError as error:
        return _page(visit, error=error, at="kept")
    finally:
        _VERIFYING.release()
    return _page(visit, found)


def _page(
    visit: RequestContext, found: Verification | None = None, error: MasscalError | None = None, at: str = ""
) -> Response:
    with visit.read() as reader:
        page = trail.page(
            reader,
            subject=visit.text("subject"),
            search=visit.text("search")[:200],
            before=visit.count("before") or None,
        )
    return visit.page("audit.html", error=error, at=at, page=page, found=found)
