"""The sittings of one server, by comparator. The record's own lock keeps other processes out."""

import threading

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.weights.pages.sessions.sitting import Timeouts, WeighingSession
from masscal.weights.pages.sessions.workplace import WeighingOptions, Workplace


class SessionRegistry:
    def __init__(self) -> None:
        self.patience = Timeouts()
        self._sittings: dict[str, WeighingSession] = {}
        self._lock = threading.Lock()

    def sittings(self) -> dict[str, WeighingSession]:
        return {name: sitting for name, sitting in self._sittings.copy().items() if sitting.open}

    def begin(self, place: Workplace, wish: WeighingOptions) -> WeighingSession:
        """Asked twice for the same, it gives the sitting that is under way."""
        name, recorded = place.table.id, place.recorded
        with self._lock:
            if (held := self.sittings().get(name)) is None:
                held = self._sittings[name] = WeighingSession(place, wish, self.patience)
            elif (held.holder, held.job, held.wish) != (recorded.act.who, recorded.job.id, wish):
                problem = msg(
                    "{holder} holds comparator {name} for job {job}",
                    holder=held.holder,
                    name=quoted(name),
                    job=quoted(held.job),
                )
                raise InputError(
                    problem,
                    msg("Wait until it is released, or ask an approver to take it over"),
                    code="holds-comparator-job",
                )
            return held

    def close(self) -> None:
        for sitting in self.sittings().values():
            sitting.close("the server was stopped")
