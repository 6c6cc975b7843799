"""The column of an expanded uncertainty whose header states the coverage factor."""

from masscal.core.translation import msg
from masscal.core.units import MASS
from masscal.inputs.tables import Column, Row

U_AT_2 = Column("U (k=2)", ("U (k = 2)", "U(k=2)", "U k=2"), MASS, case_sensitive=True)


def require_k_of_header(row: Row, k: float) -> None:
    if k != 2:
        raise row.error(
            "k", msg("k is {k:g} here, but 2 in the header", k=k), msg('Name that column "U"'), code="k-but-2"
        )
