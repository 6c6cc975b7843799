"""Pairs each request with its own answer, so that a stale or late reply is never taken for a reading."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from comparators.channel import STATES, Channel
from comparators.faults import InstrumentError
from comparators.held import HeldLoading, HeldReplies
from comparators.identity import IdentityQueries
from comparators.instruments import Climate, Indication
from comparators.messages import msg
from comparators.wire import interpret, is_skipped, malformed_error, printable, text_of

STREAM_WAIT = 1.0  # seconds for the next frame of a balance that seems to print by itself
NEXT_LINE = 0.5  # seconds for the value to follow a line that holds none, such as a date
# Calls in a row without one byte, after which a network connection is taken to be half open.
SILENCES, STATION_SILENCES = 4, 2


def _scale(indication: Indication) -> tuple[object, object]:
    return indication.unit, indication.value.as_tuple().exponent


class Dialogue:
    """Requests values, and resynchronises with the instrument after a reply is lost or late."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.inquiry = IdentityQueries(channel)
        self._held = HeldReplies(channel, self.inquiry, self._answer)
        self._protocol = channel.protocol
        self._request = channel.protocol.request
        self._loading: HeldLoading | None = None
        self._in_step = True
        self._streaming = False
        self._layout: object = None
        self._last: Indication | Climate | None = None
        self._irregular = False
        self._silences = 0  # calls in a row in which not one byte came

    @property
    def _holds(self) -> bool:
        return self._protocol.holds or self._request != self._protocol.request

    def sample(self, loading: HeldLoading | None = None) -> Indication | Climate:
        """One fresh value. With `loading`, a reply that is held back is waited for."""
        link = self.channel.link
        self._loading, received = loading, link.received
        silences, self._silences = self._silences, 0
        try:
            if loading and not loading.begun:
                self._held.begin(loading)
            shape = self._protocol.shape
            return self._twice_alike(shape) if shape else self._confirmed()
        except InstrumentError as error:
            if error.kind == "silent" and link.networked and 0 < received == link.received:
                limit = STATION_SILENCES if self._protocol.station else SILENCES
                if silences + 1 >= limit and (loading or not self._holds):
                    raise self.channel.half_open() from None
                self._silences = silences + 1
            raise

    def _confirmed(self) -> Indication | Climate:
        """A frame in an undocumented layout is trusted only if others bear it out."""
        first, irregular = self._in_known_layout(), self._protocol.irregular
        if not (irregular and isinstance(first, Indication)):
            return first
        # It stays set, since a damaged frame of such an instrument may look regular.
        self._irregular |= irregular(first.frame)
        if not self._irregular:
            return first
        samples = [first]
        for _ in range(2):
            result = self._in_known_layout()
            assert isinstance(result, Indication)
            if any(text_of(result.frame) == text_of(earlier.frame) for earlier in samples):
                self._irregular = irregular(result.frame)
                return result
            samples.append(result)
        if len({(len(text_of(each.frame)), *_scale(each)) for each in samples}) == 1:
            # The digits are moving. One damaged frame cannot take the median outside the other two.
            median = sorted(samples, key=lambda each: each.value)[1]
            return replace(median, stable=all(each.stable for each in samples))
        # With no unit it is not a mass, even to a bench that judges stability by itself.
        return replace(samples[-1], unit=None, stable=False)

    def _in_known_layout(self) -> Indication | Climate:
        """A lost or added byte can turn one model's layout into another's. A real change comes twice."""
        result, layout_of = self._ask(), self._protocol.layout
        if layout_of is None:
            return result
        layout = layout_of(result.frame)
        if self._last is not None and layout != self._layout and not self._has_widened(result):
            result = self._ask()
            if layout_of(result.frame) not in (layout, self._layout):
                raise malformed_error(result.frame)
        self._layout, self._last = layout_of(result.frame), result
        return result

    def _has_widened(self, result: Indication | Climate) -> bool:
        """As from 9999.998 to 10000.003. A lost or added digit changes the decimals, or the value by far."""
        last = self._last
        return (
            self._protocol.widens
            and isinstance(last, Indication)
            and isinstance(result, Indication)
            and _scale(result) == _scale(last)
            and abs(result.value - last.value) < abs(last.value) / 100
        )

    def _twice_alike(self, shape: Callable[[bytes], object]) -> Indication | Climate:
        """A reply counts if the one before had its shape. Otherwise it has no unit, so it is no mass."""
        result = self._ask()
        for _ in range(3):
            earlier, result = result, self._ask()
            if shape(result.frame) == shape(earlier.frame):
                return result
        if isinstance(result, Climate):
            raise malformed_error(result.frame)
        return replace(result, unit=None, stable=False)

    def _ask(self) -> Indication | Climate:
        # Junk in the instrument's buffer spoils a command, so a refusal may not be meant for the request.
        doubtful = self.channel.has_read or not self.channel.commands
        stable = self._protocol.stable_request
        tries = [self._request] * (1 + doubtful)
        if not self.channel.has_read and stable not in (b"", self._request):
            tries.append(stable)
        for request in tries[:-1]:
            self._request = request
            try:
                return self._sample()
            except InstrumentError as error:
                if error.kind != "syntax":
                    raise
        self._request = tries[-1]
        return self._sample()

    def _sample(self) -> Indication | Climate:
        channel = self.channel
        self._streaming = not channel.drain()
        channel.report_restart()
        if not self._in_step:
            self._await_step()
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
        loading = self._loading
        try:
            line, prompt = self._answer(), True
        except InstrumentError as error:
            heard = self._holds or channel.link.received
            if error.kind != "silent" or not (loading and heard) or loading.expired:
                raise
            line, prompt = self._held.wait(self._request, self._holds, loading), False
        self._held.note_activity()
        self._refuse_second_value(line)
        # After a held answer, the replies to markers may still be on their way.
        channel.outstanding, self._in_step = 0, prompt
        return self._accept(line)

    def _answer(self, or_reply: str = "") -> bytes:
        """The line that holds a value, or says why there is none. Raises where the answer may yet come."""
        channel = self.channel
        deadline = monotonic() + channel.timeout
        aside = None
        while (line := channel.link.line(deadline)) is not None:
            if channel.is_notice(line):
                channel.discard(line)
                channel.report_restart()
            elif text_of(line) == or_reply:
                return line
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
            channel.hung_up = True  # the answer is whole; the next call deals with the lost link
            return
        if line is not None and channel.surplus and channel.kind_of(line) == "reading":
            channel.surplus -= 1
        elif line is not None and channel.discard(line):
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
        self.channel.has_read = True
        self.channel.notice_due = self.inquiry.overdue = False
        return result

    def _await_step(self) -> None:
        """Resynchronise. That takes long if an earlier request is still held, with the marker behind it."""
        loading, held = self._loading, self._holds and self.channel.outstanding
        while True:
            try:
                return self._resynchronise()
            except InstrumentError as error:
                if error.kind != "silent" or not (held and loading) or loading.expired:
                    raise
            loading.waiting()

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
        if (marker := self.inquiry.marker) is None:
            return False
        channel.send(marker.command)
        refused = False
        for line in channel.lines(channel.timeout):
            if text_of(line) == marker.reply:
                self.inquiry.turn += 1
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
