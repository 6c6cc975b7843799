"""Whether an uncertainty in a table is the standard one, u, or the expanded one, U, and its k."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import MASS
from masscal.inputs.tables.columns import Column
from masscal.inputs.tables.reader import Table
from masscal.inputs.tables.rows import Row

U_AT_2 = Column("U (k=2)", ("U (k = 2)", "U(k=2)", "U k=2"), MASS, case_sensitive=True)


def require_k_of_header(row: Row, k: float) -> None:
    """Refuse a row whose own coverage factor contradicts the header "U (k=2)"."""
    if k != 2:
        raise row.error(
            "k",
            msg("k is {k:g} in this row, but the column header says k = 2", k=k),
            msg('Rename that column to "U"'),
            code="coverage-factor-contradicts-header",
        )


WORDS = ("uncertainty", "unc", "unc.", "uncert", "uncert.", "incertitude", "incert.", "inc.")


def read_with_words(read: Callable[[Sequence[Column]], Table], columns: Sequence[Column]) -> Table:
    """Read a table, taking a column "Uncertainty" as U if the table has neither u nor U."""
    try:
        return read(columns)
    except InputError:
        words = tuple(case(word) for word in WORDS for case in (str.lower, str.upper, str.capitalize))
        with suppress(InputError):
            return read([replace(each, aliases=words) if each.name == "U" else each for each in columns])
        raise


def coverage_notes(table: Table) -> list[Finding]:
    """Report how u or U was read if the header leaves it in doubt, as when all headers are capitalised."""
    symbols = [name for name in ("u", "U") if name in table.columns]
    if len(symbols) != 1 or not (rows := [row for row in table.rows if row.text(symbols[0])]):
        return []
    symbol, written = symbols[0], table.written[symbols[0]]
    in_words = written[1:2].isalpha()
    others = [header for header in table.written.values() if header[:2].isalpha() and header != written]
    if not in_words and all(header[0].isupper() != symbol.isupper() for header in others):
        return []
    if symbol == "u":
        return [finding("uncertainty-read-as-standard", column=quoted(written))]
    if not in_words and all(row.text("k") for row in rows):
        return []
    factors = dict.fromkeys(row.text("k") or "2" for row in rows)
    return [finding("uncertainty-read-as-expanded", column=quoted(written), k=" / ".join([*factors][:5]))]
