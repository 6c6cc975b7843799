"""A link with its protocol: it keeps track of every line that is not the awaited answer."""

import re
from collections.abc import Callable, Iterator
from time import monotonic, sleep

from comparators.faults import InstrumentError
from comparators.instruments import LineSettings
from comparators.link import Link
from comparators.messages import msg
from comparators.ports import format_settings, merge_settings
from comparators.wire import WireProtocol, interpret, malformed_error, text_of

# What an instrument says in place of a value, and what it may say to any command.
STATES = ("overload", "underload", "busy", "timeout", "device")
REFUSALS = ("syntax", "transmission", "logical")


class Channel:
    """One instrument's link, with a count of the requests that are still unanswered."""

    def __init__(self, protocol: WireProtocol, port: str, line: LineSettings, timeout: float) -> None:
        self.protocol = protocol
        self.timeout = timeout
        self.link = Link(
            port, merge_settings(protocol.line, line), protocol.bare_cr, protocol.prompt, protocol.end
        )
        self.outstanding = 0  # requests for a value that may still be answered
        self.surplus = 0  # repeats of a held request, which may or may not get answers of their own
        self.unrequested = False  # a value came that was not requested
        self.restart = b""  # a restart notice that has not been reported
        self.notice_due = False  # an identity reply that looks like a restart notice is late
        self.has_read = False  # so the line settings are right
        self.hung_up = False  # the connection was closed right after a complete answer
        self.commands = 0  # sent since the port was opened
        self.on_reopen: Callable[[], None] | None = None  # raises if another instrument answers
        self._sent = float("-inf")

    def open(self) -> None:
        """Open the port and send the protocol's opening command, if it has one."""
        self.hung_up, self.commands = False, 0
        self.link.open()
        if self.protocol.opening:
            self.send(self.protocol.opening)
            self.settle()

    def send(self, command: bytes) -> None:
        """Send a command, no sooner after the last than the protocol allows."""
        if (pause := self._sent + self.protocol.interval - monotonic()) > 0:
            sleep(pause)
        self.link.send(command)
        self._sent = monotonic()
        self.commands += 1

    def lines(self, seconds: float) -> Iterator[bytes]:
        """The lines that come within a time, however many more follow."""
        deadline = monotonic() + seconds
        while (line := self.link.line(deadline)) is not None:
            yield line
            if monotonic() >= deadline:
                return

    def kind_of(self, line: bytes) -> str:
        """The kind of error that a line reports, or "reading" if it contains a value."""
        try:
            interpret(self.protocol, line)
        except InstrumentError as error:
            return error.kind
        return "reading"

    def is_notice(self, line: bytes) -> bool:
        """Whether a line is the one that the instrument sends after a restart."""
        # Searched for, since switching on can put junk in front of it.
        return bool(self.protocol.restart and re.search(self.protocol.restart, text_of(line)))

    def discard(self, line: bytes) -> bool:
        """Account for a line that is not used. True if it answers a request for a value."""
        if self.is_notice(line):
            if not self.notice_due:
                self.restart = line
            self.notice_due = False
            return False
        if self.kind_of(line) not in ("reading", *STATES):
            return False
        if self.outstanding:
            self.outstanding -= 1
        elif self.surplus:
            self.surplus -= 1
        else:
            self.unrequested = True
        return True

    def drain(self) -> bool:
        """Discard all that was sent before now. False if the instrument goes on talking.

        A connection that the other end closed while idle is reopened. That is no sign of a restart: a device
        that loses power closes nothing, and the loss shows only once a command is sent.
        """
        idle = self.link.networked and (self.link.is_open or self.hung_up)
        try:
            return self._drain()
        except InstrumentError as lost:
            if lost.kind != "disconnected" or not idle:
                raise
            try:
                self.open()
            except InstrumentError:
                raise lost from None
        check, self.on_reopen = self.on_reopen, None  # the check's own queries come through here
        try:
            if check:
                check()
                return self.drain()
        finally:
            self.on_reopen = check
        return self._drain()

    def _drain(self) -> bool:
        if not self.link.waiting():
            return True
        deadline = monotonic() + self.timeout
        while (line := self.link.arrived()) is not None:
            self.discard(line)
            if monotonic() >= deadline:
                raise self.line_settings_error(line) or InstrumentError(
                    "malformed",
                    msg(
                        "{port} sends more than can be read. Switch its continuous output off.",
                        port=self.link.name,
                    ),
                    line,
                )
        return self.settle()

    def settle(self) -> bool:
        """Discard lines until there is a pause. False if none comes; we are then at the start of a line."""
        deadline = monotonic() + 3 * self.link.quiet
        while (line := self.link.line(monotonic() + self.link.quiet)) is not None:
            self.discard(line)
            if monotonic() >= deadline:
                return False
        self.discard(self.link.fragment())
        return True

    def report_restart(self) -> None:
        """Raise InstrumentError, once, if a restart notice has been received."""
        notice, self.restart = self.restart, b""
        if notice:
            raise InstrumentError(
                "restart",
                msg("The comparator has restarted, so its zero may have moved. Check its power supply."),
                notice,
            )

    def line_settings_error(self, frame: bytes) -> InstrumentError | None:
        """The error for bytes that suggest wrong line settings, or None if these do not."""
        strange = sum(byte == 0 or byte > 127 for byte in re.sub(rb"(\xc2?\xb5|\xe6)g", b"", frame))
        # On a line that has worked, one strange byte is noise.
        if strange < (2 if self.has_read else 1):
            return None
        return InstrumentError(
            "line-settings",
            msg(
                "{port} sends bytes that make no sense at {settings}. Check the baud rate, data bits and "
                "parity against the instrument's menu.",
                port=self.link.name,
                settings=format_settings(self.link.settings),
            ),
            frame,
        )

    def half_open(self) -> InstrumentError:
        """Close a network connection that has gone quiet, and return the error for its loss."""
        self.link.close()
        message = msg(
            "{port} has stopped answering, though the connection was not closed. Check the network, the "
            "device server and that the instrument is on.",
            port=self.link.name,
        )
        return InstrumentError("disconnected", message)

    def no_answer(self, heard: bytes = b"", waited: float = 0.0) -> InstrumentError:
        """The error for a wait that has run out. `heard` is a line that came but was of no use."""
        self.link.clear_xoff()
        fragment = self.link.fragment()
        self.discard(fragment)
        self.report_restart()
        if frame := heard + fragment:
            return self.line_settings_error(frame) or malformed_error(frame)
        hint = msg(", and {hint}", hint=self.protocol.hint) if self.protocol.hint else ""
        return InstrumentError(
            "silent",
            msg(
                "{port} did not answer within {timeout:g} s. Check that the instrument is on, the cable, "
                "the line settings ({settings}){hint}.",
                port=self.link.name,
                timeout=waited or self.timeout,
                settings=format_settings(self.link.settings),
                hint=hint,
            ),
        )
