"""Any supported file as raw sheets, with no search for a header."""

from masscal.core.errors import located
from masscal.core.translation import msg
from masscal.inputs.tables.cells import Sheet
from masscal.inputs.tables.formats import delimited
from masscal.inputs.tables.limits import MAX_FILE_BYTES, past_limit
from masscal.inputs.text import decode

__all__ = ["Sheet", "is_workbook", "read_sheets"]


def is_workbook(content: bytes) -> bool:
    """Judged by the first bytes, since a file's name may be wrong."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(content: bytes, name: str, *, sheet: str | None = None, separator: str = "") -> list[Sheet]:
    """Every sheet in the order of the tabs, or only `sheet`. `name` names the file in errors.

    A text file is one sheet. Its `separator` is detected unless given.
    """
    with located(file=name):
        if len(content) > MAX_FILE_BYTES:
            raise past_limit(MAX_FILE_BYTES, msg("bytes in the file"))
        if not is_workbook(content):
            return [delimited.read_sheet(decode(content), separator)]
        from masscal.inputs.tables.formats import workbook  # text files need not wait for its imports

        return workbook.read_sheets(content, sheet)
