"""What the record asks of a kind of calibration."""

from typing import Protocol, TypeVar

from masscal.inputs.schema import AnyJobFile

R = TypeVar("R")


class KindRecord(Protocol[R]):  # type: ignore[misc]
    """The part of a kind that needs the record."""

    SCHEMA: type[AnyJobFile]
