"""A link that knows its protocol: it accounts for every line that is not the awaited answer."""

import re
from collections.abc import Iterator
from time import monotonic, sleep

from comparators.faults import InstrumentError
from comparators.instruments import LineSettings
from comparators.link import Link
from comparators.messages import msg
from comparators.ports import described, merged
from comparators.wire import WireProtocol, damaged, interpret, text_of

# What an instrument says in place of a value, and what it may say to any command.
STATES = ("overload", "underload", "busy", "timeout", "device")
REFUSALS = ("syntax", "transmission", "logical")


class Channel:
    def __init__(self, protocol: WireProtocol, port: str, line: LineSettings, timeout: float) -> None:
        self.protocol = protocol
        self.timeout = timeout
        self.link = Link(port, merged(protocol.line, line), protocol.bare_cr, protocol.prompt)
        self.owed = 0  # requests for a value that may still be answered
        self.unasked = False  # a value came that was not owed
        self.restart = b""  # a restart notice that has not been reported
        self.notice_due = False  # an identity reply that looks like a restart notice is late
        self.proven = False  # a reading has come
        self._sent = float("-inf")

    def open(self) -> None:
        self.link.open()
        if self.protocol.opening:
            self.send(self.protocol.opening)
            self.settle()

    def send(self, command: bytes) -> None:
        if (pause := self._sent + self.protocol.interval - monotonic()) > 0:
            sleep(pause)
        self.link.send(command)
        self._sent = monotonic()

    def lines(self, seconds: float) -> Iterator[bytes]:
        """The lines that come within a time, however many more follow."""
        deadline = monotonic() + seconds
        while (line := self.link.line(deadline)) is not None:
            yield line
            if monotonic() >= deadline:
                return

    def kind_of(self, line: bytes) -> str:
        try:
            interpret(self.protocol, line)
        except InstrumentError as error:
            return error.kind
        return "reading"

    def is_notice(self, line: bytes) -> bool:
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
        if self.owed:
            self.owed -= 1
        else:
            self.unasked = True
        return True

    def drain(self) -> bool:
        """Discard all that was sent before now. False if the instrument goes on talking."""
        if not self.link.waiting():
            return True
        deadline = monotonic() + self.timeout
        while (line := self.link.arrived()) is not None:
            self.discard(line)
            if monotonic() >= deadline:
                raise self.garbled(line) or InstrumentError(
                    "malformed",
                    msg(
                        "{link} sends more than can be read. Switch its continuous output off.",
                        link=self.link.name,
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
        notice, self.restart = self.restart, b""
        if notice:
            raise InstrumentError(
                "restart",
                msg("The comparator has restarted, so its zero may have moved. Check its power supply."),
                notice,
            )

    def garbled(self, frame: bytes) -> InstrumentError | None:
        """The error for bytes that point to wrong line settings, if these do."""
        strange = sum(byte == 0 or byte > 127 for byte in re.sub(rb"(\xc2?\xb5|\xe6)g", b"", frame))
        # On a line that has worked, one strange byte is noise.
        if strange < (2 if self.proven else 1):
            return None
        return InstrumentError(
            "line-settings",
            msg(
                "{link} sends bytes that make no sense at {settings}. Check the baud rate, data bits and "
                "parity against the instrument's menu.",
                link=self.link.name,
                settings=described(self.link.settings),
            ),
            frame,
        )

    def no_answer(self, heard: bytes = b"") -> InstrumentError:
        """The error for a wait that has run out. `heard` is a line that came but was of no use."""
        fragment = self.link.fragment()
        self.discard(fragment)
        self.report_restart()
        if frame := heard + fragment:
            return self.garbled(frame) or damaged(frame)
        hint = f", and {self.protocol.hint}" if self.protocol.hint else ""
        return InstrumentError(
            "silent",
            msg(
                "{link} did not answer within {timeout:g} s. Check that the instrument is on, the cable, "
                "the line settings ({settings}){hint}.",
                link=self.link.name,
                timeout=self.timeout,
                settings=described(self.link.settings),
                hint=hint,
            ),
        )
