"""An uploaded file that travels from page to page in hidden fields, so that nothing is stored meanwhile."""

import base64

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.record.register.entering import file_name
from masscal.ui.pages.context import RequestContext

LARGEST = 7_000_000  # bytes, so that it fits a request in base64
_PART = 500_000  # characters, as a form's field is limited


def parts_of(content: bytes) -> list[str]:
    """The values of the fields "content". The field "name" holds the file's name."""
    text = base64.urlsafe_b64encode(content).decode()
    return [text[start : start + _PART] for start in range(0, len(text), _PART)]


def carried_file(visit: RequestContext, place: str) -> tuple[str, bytes]:
    """The name and content that the previous page carried. An error stands at the field `place`."""
    try:
        return file_name(visit.text("name")), base64.urlsafe_b64decode("".join(visit.texts("content")))
    except ValueError:
        raise InputError(
            msg("no file is chosen"), msg("Choose one"), place=place, code="no-file-chosen"
        ) from None
