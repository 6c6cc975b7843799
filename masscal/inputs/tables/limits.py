"""Sizes far above any real table, past which a file is refused before it costs time or memory."""

from masscal.core.errors import InputError
from masscal.core.translation import msg

MAX_FILE_BYTES = 20_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 200
MAX_TITLE_ROWS = 1000  # how far down the header is looked for
MAX_LINES = 1_100_000  # with empty ones: a spreadsheet may export all of its 1 048 576 rows
MAX_LINE_LENGTH = 100_000
MAX_UNPACKED_BYTES = 250_000_000
MAX_WORKBOOK_TAGS = 25_000_000  # a filled cell has four
MAX_INDEX_BYTES = 5_000_000  # of the parts that list the sheets, which are parsed whole
MAX_SHARED_TEXTS = 1_000_000
MAX_WORKBOOK_CELLS = 4_000_000  # in the used ranges of the sheets, filled or not


def past_limit(limit: int, what: str) -> InputError:
    """The error for a table that exceeds a size limit. `what` is a translatable plural noun."""
    count = f"{limit:,}".replace(",", " ")
    return InputError(
        msg("there are more than {count} {what}, which is the limit", count=count, what=what),
        msg("Delete what lies outside the table, stray cells included, or split the file"),
        code="table-too-large",
    )
