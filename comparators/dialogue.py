"""Pairs each request with its own answer, so that a stale or late reply is never taken for a reading."""

from dataclasses import replace
from time import monotonic

from comparators.channel import STATES, Channel
from comparators.faults import InstrumentError
from comparators.identity import IdentityQueries
from comparators.instruments import Climate, Indication
from comparators.messages import msg
from comparators.wire import interpret, is_skipped, malformed_error, printable, text_of

STREAM_WAIT = 1.0  # seconds for the next frame of a balance that seems to print by itself
NEXT_LINE = 0.5  # seconds for the value to follow a line that holds none, such as a date
REPEATS = 2  # further requests for an irregular frame to come twice running


class Dialogue:
    """Requests values, and resynchronises with the instrument after a reply is lost or late."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.inquiry = IdentityQueries(channel)
        self._protocol = channel.protocol
        self._request = channel.protocol.request
        self._in_step = True
        self._streaming = False
        self._turn = 0
        self._layout: object = None
        self._last_layout: object = None
        self._irregular = False

    def sample(self) -> Indication | Climate:
        """One fresh value. A frame in an undocumented layout is trusted only if it comes twice in a row."""
        result, irregular = self._ask(), self._protocol.irregular
        if not (irregular and isinstance(result, Indication)):
            return result
        # It stays set, since a damaged frame of such an instrument may look regular.
        self._irregular |= irregular(result.frame)
        if not self._irregular:
            return result
        for _ in range(REPEATS):
            earlier, result = result, self._ask()
            assert isinstance(result, Indication)
            if text_of(result.frame) == text_of(earlier.frame):
                self._irregular = irregular(result.frame)
                return result
        # With no unit it is not a mass, even to a bench that judges stability by itself.
        return replace(result, unit=None, stable=False)

    def _ask(self) -> Indication | Climate:
        try:
            return self._sample()
        except InstrumentError as error:
            stable = self._protocol.stable_request
            if error.kind != "syntax" or stable in (b"", self._request):
                raise
            self._request = stable
        return self._sample()

    def _sample(self) -> Indication | Climate:
        channel = self.channel
        self._streaming = not channel.drain()
        channel.report_restart()
        if not self._in_step:
            self._resynchronise()
            channel.report_restart()
        # Asking would stop the stream, and its next frame is as fresh as an answer.
        if self._protocol.toggles and channel.unrequested:
            for line in channel.lines(min(STREAM_WAIT, channel.timeout)):
                if channel.kind_of(line) in ("reading", *STATES):
                    return self._accept(line)
            channel.link.fragment()
        channel.unrequested = False
        # Set first, so that Ctrl-C during the wait also leaves the request outstanding.
        self._in_step = False
        channel.outstanding += 1
        channel.send(self._request)
        line = self._answer()
        self._refuse_second_value(line)
        channel.outstanding, self._in_step = 0, True
        return self._accept(line)

    def _answer(self) -> bytes:
        """The line that holds a value, or says why there is none. Raises where the answer may yet come."""
        channel = self.channel
        deadline = monotonic() + channel.timeout
        aside = None
        while (line := channel.link.line(deadline)) is not None:
            if channel.is_notice(line):
                channel.discard(line)
                channel.report_restart()
            elif not (is_skipped(self._protocol, line) or self.inquiry.is_reply(line)):
                try:
                    interpret(self._protocol, line)
                except InstrumentError as error:
                    if error.kind == "malformed":
                        raise channel.line_settings_error(line) or error from None
                    if error.kind in STATES:
                        return line
                    if error.kind != "not-a-reading":
                        raise
                    aside, deadline = error, min(deadline, monotonic() + NEXT_LINE)
                else:
                    return line
            if monotonic() >= deadline:
                break
        raise aside or channel.no_answer()

    def _refuse_second_value(self, answer: bytes) -> None:
        """Of two values that come together, nothing tells which one is the answer."""
        channel = self.channel
        try:
            line = None if self._streaming else channel.link.arrived()
        except InstrumentError:
            return  # the answer is whole; the next call reports the lost link
        if line is not None and channel.discard(line):
            raise InstrumentError(
                "malformed",
                msg(
                    "Two values came for one request, {answer} and {line}. Check that automatic printing is "
                    "off and that the printout has one line.",
                    answer=printable(answer),
                    line=printable(line),
                ),
                answer + line,
            )

    def _accept(self, line: bytes) -> Indication | Climate:
        result = interpret(self._protocol, line)
        if self._protocol.layout:
            # A lost or added byte can turn one model's layout into another's. A real change comes twice.
            layout = self._protocol.layout(line)
            known = self._layout is None or layout in (self._layout, self._last_layout)
            self._last_layout = layout
            if not known:
                raise malformed_error(line)
            self._layout = layout
        self.channel.has_read = True
        self.channel.notice_due = self.inquiry.overdue = False
        return result

    def _resynchronise(self) -> None:
        channel = self.channel
        if self._protocol.cancel:
            channel.send(self._protocol.cancel)
            channel.settle()
        if not self.inquiry.made and not self._protocol.listing:
            self.inquiry.identify()
        if not self._pass_marker() and channel.outstanding:
            self._discard_outstanding()
        channel.outstanding = 0
        self._streaming = not channel.settle()
        self._in_step = True

    def _pass_marker(self) -> bool:
        """Discard all up to the reply to a marker query. False if there is no marker that works."""
        channel, markers = self.channel, self.inquiry.markers
        if not markers:
            return False
        # Markers take turns, so a late reply to the last one cannot pass for this one.
        marker = markers[self._turn % len(markers)]
        channel.send(marker.command)
        refused = False
        for line in channel.lines(channel.timeout):
            if text_of(line) == marker.reply:
                self._turn += 1
                return True
            known = is_skipped(self._protocol, line) or text_of(line) in (other.reply for other in markers)
            refused |= not (channel.discard(line) or known)
            channel.report_restart()
            if error := channel.line_settings_error(line):
                raise error
        if not refused:
            raise channel.no_answer()
        markers.remove(marker)  # its reply may yet come, and must not count then
        return False

    def _discard_outstanding(self) -> None:
        """With no marker: ask once more, and discard answers until all are in or a whole timeout passes."""
        channel = self.channel
        channel.outstanding += 1
        channel.send(self._request)
        alive, other = False, b""
        while channel.outstanding:
            for line in channel.lines(channel.timeout):
                if channel.discard(line):
                    alive = True
                    break
                channel.report_restart()
                if error := channel.line_settings_error(line):
                    raise error
                if not (is_skipped(self._protocol, line) or self.inquiry.is_reply(line)):
                    other = line
            else:
                break
        if not alive:
            if other:
                interpret(self._protocol, other)  # raises, with what the instrument said
            raise channel.no_answer()
        channel.unrequested = True  # the extra request may have started automatic printing
