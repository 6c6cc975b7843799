"""The sessions of one server, by comparator. The record's own lock keeps other processes out."""

import threading

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.weights.pages.sessions.session import Timeouts, WeighingSession
from masscal.weights.pages.sessions.unattended import HandlerSession
from masscal.weights.pages.sessions.workplace import WeighingOptions, Workplace


class SessionRegistry:
    """Allows one open session on each comparator."""

    def __init__(self) -> None:
        self.timeouts = Timeouts()
        self._sessions: dict[str, WeighingSession] = {}
        self._lock = threading.Lock()

    def sessions(self) -> dict[str, WeighingSession]:
        """Those still open, by the id of their comparator."""
        return {name: session for name, session in self._sessions.copy().items() if session.open}

    def begin(self, place: Workplace, options: WeighingOptions) -> WeighingSession:
        """Start a session, unless the comparator is in use. A repeated request returns the same session."""
        name, recorded = place.table.id, place.recorded
        with self._lock:
            if (held := self.sessions().get(name)) is None:
                create = HandlerSession if place.handler(options) else WeighingSession
                held = self._sessions[name] = create(place, options, self.timeouts)
            elif (held.holder, held.job, held.options) != (recorded.act.who, recorded.job.id, options):
                problem = msg(
                    "{person} is using comparator {comparator} for job {job}",
                    person=held.holder,
                    comparator=quoted(name),
                    job=quoted(held.job),
                )
                raise InputError(
                    problem,
                    msg("Wait until it is released, or ask an approver to take it over"),
                    code="comparator-in-use",
                )
            return held

    def close(self) -> None:
        """End every session, and wait until its comparator is free."""
        for session in self.sessions().values():
            session.close("the server was stopped")
