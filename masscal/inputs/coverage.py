"""The column of an expanded uncertainty whose header states the coverage factor."""

from masscal.core.translation import msg
from masscal.core.units import MASS
from masscal.inputs.tables import Column, Row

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
