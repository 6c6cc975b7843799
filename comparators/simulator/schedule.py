"""Which fault affects which request."""

from collections.abc import Iterable
from dataclasses import dataclass

LINE_FAULTS = ("silent", "garbage", "partial", "late", "disconnect", "idle", "half-open", "xoff")
REFUSALS = ("overload", "underload", "busy", "device", "syntax")
FAULTS = (
    *REFUSALS,
    *LINE_FAULTS,
    "unstable",
    "held",
    "restart",
    "unit",
    "resolution",
    "outlier",
    "swap",
    "frozen",
    "handler",
)


@dataclass(frozen=True)
class Fault:
    """A fault that is planned in advance.

    Args:
        kind: One of FAULTS.
        at: The first reading request affected, from 1. The fault "handler" counts movements instead.
        times: How many requests are affected; None means all from then on.
    """

    kind: str
    at: int = 1
    times: int | None = 1

    def __post_init__(self) -> None:
        if self.kind not in FAULTS:
            raise ValueError(f"There is no fault {self.kind!r}. Use one of {', '.join(FAULTS)}.")
        if self.at < 1 or (self.times is not None and self.times < 0):
            raise ValueError("Requests count from 1, and a fault cannot occur fewer than 0 times.")

    def strikes(self, request: int) -> bool:
        """Whether the request of this number, from 1, is affected."""
        return request >= self.at and (self.times is None or request < self.at + self.times)


class Schedule:
    """Counts one kind of request."""

    def __init__(self) -> None:
        self._count = 0
        self._demanded: dict[str, Fault] = {}

    def demand(self, kind: str, times: int | None) -> None:
        """Inject a fault from the next request on, replacing an earlier one of its kind."""
        self._demanded[kind] = Fault(kind, self._count + 1, times)

    def next(self, planned: Iterable[Fault] = ()) -> set[str]:
        """Count one more request, and return the kinds of fault that affect it."""
        self._count += 1
        return {fault.kind for fault in (*self._demanded.values(), *planned) if fault.strikes(self._count)}
