"""Whole lines to and from a port. Every wait is bounded, and every failure is an InstrumentError."""

import re
from contextlib import suppress
from time import monotonic
from typing import TYPE_CHECKING

from comparators.faults import InstrumentError
from comparators.instruments import LineSettings
from comparators.messages import msg
from comparators.ports import POLL, close_port, format_settings, open_port, scheme_of
from comparators.tracing import trace

if TYPE_CHECKING:
    from serial import Serial

LONGEST_LINE = 256
XON_XOFF = b"\x11\x13"
BETWEEN_LINES = b"\r\n\x00"  # NUL pads a line on some instruments, and follows CR in Telnet
INITIAL_WAIT = 0.05  # seconds for a device server to hand over what it has stored
OVERTIME = 0.5  # seconds for a line that is still arriving at its deadline


class Link:
    """A port read as lines. It knows line ends and prompts, but no commands."""

    def __init__(self, name: str, line: LineSettings, bare_cr: bool, prompt: bytes, end: bytes = b"") -> None:
        self.name = name
        self.settings = line
        # A pause this long means that the instrument has finished: adapter latency and three characters.
        self.quiet = 0.1 + 30 / (line.baud or 9600)
        # 0x8A is LF with a parity bit, which ends the wait early when the line settings are wrong.
        self._end = re.compile(rb"\r[\n\x8a]?|[\n\x8a]" if bare_cr else rb"[\n\x8a]")
        if end:
            self._end = re.compile(re.escape(end))
        self._prompt = prompt
        self._socket = scheme_of(name) == "socket"
        self.networked = bool(scheme_of(name))
        self.received = 0  # bytes, over all connections
        self._port: Serial | None = None
        self._buffer = b""
        self._heard = 0.0
        self._cr_only = False

    def open(self) -> None:
        """Open or reopen the port, discarding what was left unread."""
        self.close()
        self._buffer = b""
        self._port = open_port(self.name, self.settings)
        trace("opened", format_settings(self.settings).encode())
        deadline = monotonic() + INITIAL_WAIT
        try:
            while not self._receive(wait=True) and monotonic() < deadline:
                pass
        except InstrumentError as error:
            message = msg(
                "{port} closed the connection at once. Check that no other program is using it.",
                port=self.name,
            )
            raise InstrumentError("port", message) from error

    @property
    def is_open(self) -> bool:
        """Whether the port is open, and no loss of the connection has been noticed."""
        return self._port is not None

    def close(self) -> None:
        """Release the port, if it is open."""
        port, self._port = self._port, None
        if port is not None:
            close_port(port)

    def send(self, data: bytes) -> None:
        """Write bytes. A write that times out raises "silent", and any other failure "disconnected"."""
        from serial import SerialTimeoutException

        if self._port is None:
            raise self._lost()
        trace("sent", data)
        try:
            try:
                self._port.write(data)
            except SerialTimeoutException:
                if not self.clear_xoff():
                    raise
                self._port.write(data)
        except SerialTimeoutException as error:
            message = msg(
                "{port} does not accept commands. Check the handshake setting and the cable.",
                port=self.name,
            )
            raise InstrumentError("silent", message) from error
        except Exception as error:
            raise self._lost() from error

    def clear_xoff(self) -> bool:
        """Resume output that an XOFF has stopped, since noise sends no XON. False if XOFF has no effect."""
        port = self._port
        if port is None or self._socket or self.settings.handshake != "xon-xoff":
            return False
        with suppress(Exception):  # a lost port shows at the next write
            port.xonxoff = False  # POSIX resumes when the handshake is switched off
            port.xonxoff = True
            port.set_output_flow_control(True)  # Windows needs this
        return True

    def line(self, deadline: float) -> bytes | None:
        """The next line that is not blank, or None at the deadline. An overlong one comes in pieces."""
        while (line := self._cut()) is None:
            now = monotonic()
            arriving = self._buffer and now < min(self._heard + self.quiet, deadline + OVERTIME)
            if now >= deadline and not arriving:
                break
            self._receive(wait=True)
        return line

    def arrived(self) -> bytes | None:
        """A line that is here already."""
        if (line := self._cut()) is None and self._receive(wait=False):
            return self._cut()
        return line

    def waiting(self) -> bool:
        """Whether anything but line ends and prompts is unread."""
        self._receive(wait=False)
        return bool(self._buffer.strip(BETWEEN_LINES + self._prompt))

    def fragment(self) -> bytes:
        """Remove and return what has come without a line end."""
        rest, self._buffer = self._buffer, b""
        return rest

    def _cut(self) -> bytes | None:
        if self._cr_only and self._buffer.startswith(b"\n"):
            self._cr_only = False
        self._buffer = self._buffer.lstrip(BETWEEN_LINES + self._prompt).replace(b"\r\x00\n", b"\r\n")
        match = self._end.search(self._buffer, 0, LONGEST_LINE)
        if match is None and len(self._buffer) < LONGEST_LINE:
            return None
        end = match.end() if match else LONGEST_LINE
        if match and match[0] == b"\r" and end == len(self._buffer) and not self._cr_only:
            # Wait for the LF, until the instrument has shown that it sends none.
            if monotonic() < self._heard + self.quiet / 2:
                return None
            self._cr_only = True
        line, self._buffer = self._buffer[:end], self._buffer[end:]
        return line

    def _receive(self, wait: bool) -> bool:
        port = self._port
        if port is None:
            raise self._lost()
        if len(self._buffer) > 16 * LONGEST_LINE:
            return True
        try:
            if self._socket:
                # A socket does not say how much is waiting, but changing its timeout costs nothing.
                port.timeout = POLL if wait else 0
                data = port.read(1 if wait else 4096)
            else:
                count = min(port.in_waiting, 4096)
                data = port.read(count or 1) if count or wait else b""
        except Exception as error:  # pyserial lets OSError and termios.error through
            raise self._lost() from error
        if data:
            trace("received", data)
            self._heard = monotonic()
            self.received += len(data)
            self._buffer += data.translate(None, XON_XOFF)
        return bool(data)

    def _lost(self) -> InstrumentError:
        self.close()
        message = msg(
            "The connection to {port} is lost. Check the cable and that the instrument is on.", port=self.name
        )
        return InstrumentError("disconnected", message)
