"""The sessions of one server, by comparator. The record's own lock keeps other processes out."""

import threading

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.weights.pages.sessions.session import Timeouts, WeighingSession
from masscal.weights.pages.sessions.workplace import WeighingOptions, Workplace


class SessionRegistry:
    def __init__(self) -> None:
        self.timeouts = Timeouts()
        self._sessions: dict[str, WeighingSession] = {}
        self._lock = threading.Lock()

    def sessions(self) -> dict[str, WeighingSession]:
        return {name: session for name, session in self._sessions.copy().items() if session.open}

    def begin(self, place: Workplace, options: WeighingOptions) -> WeighingSession:
        """Asked twice for the same, it gives the session that is under way."""
        name, recorded = place.table.id, place.recorded
        with self._lock:
            if (held := self.sessions().get(name)) is None:
                held = self._sessions[name] = WeighingSession(place, options, self.timeouts)
            elif (held.holder, held.job, held.options) != (recorded.act.who, recorded.job.id, options):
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
        for session in self.sessions().values():
            session.close("the server was stopped")
