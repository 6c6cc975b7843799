"""What a person confirms for the record: the next certificate number, and the server's clock."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, located
from masscal.inputs import values
from masscal.record.certificates import numbering
from masscal.ui.pages.context import Anyone, Manager, RequestContext

router = APIRouter()


@router.get("/numbering")
def show_numbering(visit: Anyone) -> Response:
    """The next certificate number, and whether it must be confirmed."""
    return _page(visit)


@router.post("/numbering")
def confirm_numbering(visit: Manager) -> Response:
    """Sets the next certificate number, as is required after a restore."""
    try:
        with located(place="next"):
            serial = values.whole(visit.text("next"), low=1, high=numbering.LARGEST_SERIAL)
        with visit.write(numbering.CONFIRM) as writer:
            numbering.confirm(writer, serial)
    except InputError as error:
        return _page(visit, error)
    return visit.go("/numbering", notice="The next number is confirmed.")


@router.post("/clock")
def confirm_clock(visit: Anyone) -> Response:
    """Lets writes resume after the clock was doubted."""
    visit.confirm_clock()
    return visit.go("/", notice="The clock is confirmed.")


def _page(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        return visit.page("numbering.html", error=error, numbering=numbering.current(reader))
