"""Waits for a reply that an instrument holds back until it is stable, and tells that from a lost request."""

from collections.abc import Callable
from time import monotonic

from comparators.channel import Channel
from comparators.faults import InstrumentError
from comparators.identity import IdentityQueries
from comparators.messages import msg
from comparators.wire import text_of

MARGIN = 1.0  # seconds by which one held reply may take longer than another


class HeldLoading:
    """One load's stay on the pan. Any reply to a request made during it belongs to that load."""

    def __init__(self, timeout: float, waiting: Callable[[], None]) -> None:
        self.timeout = timeout
        self.waiting = waiting
        self.begun = False
        self._deadline = monotonic() + timeout

    def begin(self) -> None:
        """Start the timeout."""
        self.begun, self._deadline = True, monotonic() + self.timeout

    @property
    def expired(self) -> bool:
        """Whether the timeout has passed."""
        return monotonic() >= self._deadline


class HeldReplies:
    """`answer` waits one timeout for a value, or for the reply that it is given, and returns that line."""

    def __init__(self, channel: Channel, inquiry: IdentityQueries, answer: Callable[[str], bytes]) -> None:
        self._channel = channel
        self._inquiry = inquiry
        self._answer = answer
        self._delay = 0.0  # the longest that an answer to a surplus request can take
        self._active = 0.0  # when the last request or answer passed

    def note_activity(self) -> None:
        """Called after each answer, since a request that it did not belong to may still be pending."""
        self._active = monotonic()

    def begin(self, loading: HeldLoading) -> None:
        """Wait out the answers that may still come for the last load, so that none is taken for this one."""
        channel = self._channel
        channel.drain()
        while channel.surplus and (left := self._active + self._delay - monotonic()) > 0:
            loading.waiting()
            for line in channel.lines(min(left, channel.timeout)):
                if channel.discard(line):
                    self.note_activity()
                    break
        channel.surplus, self._delay = 0, 0.0
        loading.begin()

    def wait(self, request: bytes, holds: bool, loading: HeldLoading) -> bytes:
        """The answer to a request that has had none for one timeout. `holds` if it may wait for stability.

        A marker query follows the request. If the marker is answered first, the request was lost, unless
        it is of the kind that waits. That kind is repeated, because some models ignore it while unstable.
        """
        channel, inquiry = self._channel, self._inquiry
        began = monotonic() - channel.timeout
        probes = 0  # unanswered
        try:
            while not loading.expired:
                loading.waiting()
                if marker := inquiry.marker:
                    probes += 1
                    channel.send(marker.command)
                    if (line := self._line(marker.reply)) is None:
                        continue
                    if text_of(line) != marker.reply:
                        return line
                    inquiry.turn += 1
                    if not holds:
                        raise channel.no_answer()
                    if probes > 1 and not channel.protocol.restart:
                        message = msg("The comparator stopped answering for a while, and may have restarted.")
                        raise InstrumentError("restart", message)
                    probes = 0
                if holds:
                    channel.surplus += 1
                    channel.send(request)
                if (line := self._line("")) is not None:
                    return line
            raise self._timed_out(loading, alive=bool(inquiry.marker) and not probes)
        finally:
            self._delay = max(self._delay, monotonic() - began + MARGIN)
            self.note_activity()

    def _line(self, reply: str) -> bytes | None:
        try:
            return self._answer(reply)
        except InstrumentError as error:
            if error.kind != "silent":
                raise
        return None

    def _timed_out(self, loading: HeldLoading, alive: bool) -> InstrumentError:
        channel = self._channel
        if alive:
            message = msg(
                "The reading did not become stable within {timeout:g} s. Check the door, draughts "
                "and vibration, or increase the comparator's timeout.",
                timeout=loading.timeout,
            )
            return InstrumentError("unstable", message)
        if channel.link.networked and channel.link.received:
            return channel.half_open()
        return channel.no_answer(waited=loading.timeout)
