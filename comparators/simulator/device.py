"""An instrument's end of the line: commands in, replies out in order, and the faults of the line itself."""

import math
import re
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from typing import NamedTuple

from comparators.simulator.schedule import Schedule

LATENESS = 6.0  # s
IDLE_LIMIT = 0.3  # s without traffic, after which the fault "idle" closes the connection
_QUEUE_LENGTH = 1000  # commands and unsent replies
_LONGEST_COMMAND = 65_536
# An escape sequence needs no line end.
_COMMAND = re.compile(rb"\n*(?:(\x1b[A-Z]|\x1b[a-z]\d*_)|([^\r\n]*)\r|([^\r\n]+)\n)")


class _Reply(NamedTuple):
    due: float
    data: bytes | None  # None: hang up
    cancellable: bool = False


class Device(ABC):
    """A simulated instrument. `commands` lists the last commands received, without their line ends."""

    def __init__(self, faults: tuple[str, ...]) -> None:
        self.possible_faults = faults
        self.commands: deque[bytes] = deque(maxlen=_QUEUE_LENGTH)
        self._lock = threading.RLock()
        self._requests = Schedule()
        self.half_open = False  # the line that is to drop does so without closing
        self._idle_close = math.inf
        self._unread = b""
        self._replies: deque[_Reply] = deque(maxlen=_QUEUE_LENGTH)

    def fail(self, fault: str, times: int | None = 1) -> None:
        """Inject a fault into the next reading requests.

        Args:
            fault: One of `possible_faults`.
            times: How many requests are affected. None means all, and 0 ends the fault.
        """
        self._check(fault)
        with self._lock:
            self._schedule_of(fault).demand(fault, times)

    def receive(self, data: bytes) -> None:
        """Execute each complete command in the bytes, and keep the rest for the next call."""
        with self._lock:
            self._postpone_idle_close()
            unread, start = self._unread + data, 0
            while match := _COMMAND.match(unread, start):
                start, command = match.end(), b"".join(match.groups(b""))
                if command:
                    self.commands.append(command)
                self._execute(command.decode("utf-8", "replace"))
            self._unread = unread[start:][-_LONGEST_COMMAND:]

    def transmit(self) -> tuple[bytes, bool]:
        """The bytes that are due, and whether the line is to drop after them."""
        data = b""
        with self._lock:
            while self._replies and self._replies[0].due <= time.monotonic():
                if (reply := self._replies.popleft().data) is None:
                    return data, True
                data += reply
                self._postpone_idle_close()
            return data, not self._replies and self._idle_close <= time.monotonic()

    def idle_for(self) -> float | None:
        """Seconds until there is something to transmit, or None if nothing waits."""
        with self._lock:
            due = self._replies[0].due if self._replies else self._idle_close
            return max(due - time.monotonic(), 0.0) if due < math.inf else None

    def hang_up(self) -> None:
        """The next client gets nothing that was meant for the last."""
        with self._lock:
            self._unread = b""
            self._replies.clear()
            self.half_open, self._idle_close = False, math.inf

    def _postpone_idle_close(self) -> None:
        if self._idle_close < math.inf:
            self._idle_close = time.monotonic() + IDLE_LIMIT

    @abstractmethod
    def _execute(self, command: str) -> None: ...

    def _check(self, fault: str) -> None:
        if fault not in self.possible_faults:
            known = ", ".join(self.possible_faults)
            raise ValueError(f"This instrument has no fault {fault!r}. Use one of {known}.")

    def _schedule_of(self, fault: str) -> Schedule:
        return self._requests

    def _send(self, text: str, delay: float = 0.0) -> None:
        if text:
            self._replies.append(_Reply(time.monotonic() + delay, text.encode("latin-1"), delay > 0))

    def _cancel(self) -> None:
        """Drop what waits for stability. A late reply is already on its way."""
        self._replies = deque(
            (reply for reply in self._replies if not reply.cancellable), maxlen=_QUEUE_LENGTH
        )

    def _send_reading(self, text: str, faults: set[str], lateness: float, delay: float = 0.0) -> None:
        if "idle" in faults:
            self._idle_close = time.monotonic() + IDLE_LIMIT
        if faults & {"disconnect", "half-open"}:
            self.half_open = "half-open" in faults
            self._replies.append(_Reply(time.monotonic(), None))
            return
        if "silent" in faults:
            return
        if "partial" in faults:
            # Cut inside the number, where what is left still looks like one.
            last_digit = re.search(r"\d\D*$", text)
            text = text[: last_digit.start() if last_digit else len(text) // 2]
        if "garbage" in faults:
            text = "".join(map(_with_odd_parity, text))
        if "xoff" in faults:
            text += "\x13"
        if "late" in faults:
            self._replies.append(_Reply(time.monotonic() + delay + lateness, text.encode("latin-1")))
        else:
            self._send(text, delay)


def _with_odd_parity(character: str) -> str:
    """A 7O1 character as a port set to 8N1 sees it."""
    code = ord(character) & 0x7F
    return chr(code if code.bit_count() % 2 else code | 0x80)


def lines(*texts: str) -> str:
    """Each text that is not empty, followed by CR LF."""
    return "".join(f"{text}\r\n" for text in texts if text)
