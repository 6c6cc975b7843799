"""Scripted instruments: on a loopback socket, on a pseudo-terminal, and in memory with a virtual clock."""

import os
import re
import select
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress

import pytest

from comparators import InstrumentError, open_comparator, open_station, station_protocols

# Written from the makers' documented layouts.
REPLIES = {
    "mt-sics": {
        b"SI": b"S S    -0.0153 mg\r\n",
        b"I4": b'I4 A "B123456789"\r\n',
        b"I2": b'I2 A "AX1006 1011.000000 g"\r\n',
        b"I3": b'I3 A "2.10"\r\n',
    },
    "sbi": {
        b"\x1bP": b"N     -   0.0153 mg \r\n",
        b"\x1bx2_": b"SerNo.    B123456789\r\n",
        b"\x1bx1_": b"MCM1005-100-DR      \r\n",
        b"\x1bx3_": b"BAC:        00-39-21\r\n",
    },
    "and": {b"Q": b"ST,-000.0153 mg\r\n", b"?SN": b"SN,B123456789 \r\n", b"?TN": b"TN,MC-1000\r\n"},
    "radwag": {
        b"SI": b"SI   -   0.0153 mg \r\n",
        b"NB": b'NB A "B123456789"\r\n',
        b"BN": b'BN A "WAY 5Y"\r\n',
        b"RV": b'RV A "1.1.1"\r\n',
    },
    "ohaus": {b"IP": b"    -0.0153 mg\r\n", b"PSN": b"B123456789\r\n", b"PV": b"Sr 2.01\r\n"},
    "mt-at": {b"SI": b"S    -0.0153 mg\r\n", b"IDX": b"B123456789\r\n"},
    "vaisala": {
        b"SEND": b"SEND\r\nP=  998.2 hPa T= 20.1 'C RH= 45.5 %RH\r\n>",
        b"?": b"?\r\nPTU300 / 5.16\r\nSerial number  : B123456789\r\nModule 2       : none\r\n>",
    },
    "radwag-thb": {
        b"THB.CURR": b"<T=20.1><H=45.5><P=998.2><D=1.181>\r\n",
        b"RMX.WHOIS": b"<HW_MODEL=THB_SENSOR><SN=B123456789>\r\n",
    },
}
REPLIES["kcp"] = REPLIES["mt-sics"]
STATIONS = station_protocols()


class Script:
    """Answers each command from `replies`: bytes, a function, or a list whose last item repeats."""

    def __init__(self, protocol):
        self.protocol = protocol
        self.replies = dict(REPLIES[protocol])
        self.request, self.frame = next(iter(self.replies.items()))
        self.received = b""
        self.commands = []
        self._rest = b""

    def answers(self, data):
        self.received += data
        *commands, self._rest = re.split(rb"\r\n?", self._rest + data)
        for command in commands:
            self.commands.append(command)
            reply = self.replies.get(command, b"")
            if isinstance(reply, list):
                reply = reply.pop(0) if len(reply) > 1 else reply[0]
            yield reply() if callable(reply) else reply

    def open(self, **options):
        opener = open_station if self.protocol in STATIONS else open_comparator
        return opener(self.protocol, self.port, **options)


class Wired(Script):
    def __init__(self, protocol, transport):
        super().__init__(protocol)
        self._listener = self._peer = self._terminal = None
        if transport == "pty":
            import tty

            self._terminal = os.openpty()
            tty.setraw(self._terminal[1])
            self.port = os.ttyname(self._terminal[1])
        else:
            self._listener = socket.create_server(("127.0.0.1", 0))
            self.port = f"{transport}://127.0.0.1:{self._listener.getsockname()[1]}"
        self.adopt = lambda peer: None
        self.decode = self.encode = bytes
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def write(self, data):
        if self._terminal:
            os.write(self._terminal[0], data)
        else:
            self._peer.sendall(self.encode(data))

    def hang_up(self):
        self._peer.shutdown(socket.SHUT_RDWR)

    def unplug(self):
        if not self._stop.is_set():
            self._stop.set()
            self._thread.join()
            for end in self._terminal or ():
                os.close(end)
            for end in filter(None, (self._peer, self._listener)):
                end.close()

    def _serve(self):
        while not self._stop.is_set():
            source = self._terminal[0] if self._terminal else self._peer or self._listener
            if not select.select([source], [], [], 0.01)[0]:
                continue
            if source is self._listener:
                self._peer = source.accept()[0]
                self.adopt(self._peer)
                continue
            data = b""
            with suppress(OSError):
                data = os.read(source, 4096) if self._terminal else source.recv(4096)
                for reply in self.answers(self.decode(data)):
                    self.write(reply)
            if not data and self._peer:
                self._peer.close()
                self._peer = None


class Virtual(Script):
    """Stands in for the port and the clock. A reply may also be a tuple of pauses in seconds and bytes."""

    port = "virtual"
    out_waiting = 0

    def __init__(self, protocol):
        super().__init__(protocol)
        self.now = self.slept = 0.0
        self.stream = None  # gives the next bytes to print unasked
        self._queue = []

    def say(self, *steps):
        """Like a real instrument, it finishes one reply before it starts the next."""
        due = max([self.now] + [time for time, _ in self._queue])
        for step in steps:
            if not isinstance(step, bytes):
                due += step
            elif step:
                self._queue.append((due, step))

    def sleep(self, seconds):
        self.now += seconds
        self.slept += seconds

    def write(self, data):
        for reply in self.answers(data):
            self.say(*(reply if isinstance(reply, tuple) else (reply,)))

    @property
    def in_waiting(self):
        self.now += 1e-5
        if self.stream and not self._queue:
            self.say(*self.stream())
        return sum(len(data) for time, data in self._queue if time <= self.now)

    def read(self, size):
        if not self.in_waiting:
            self.sleep(min([0.02] + [max(time - self.now, 0) + 1e-6 for time, _ in self._queue]))
        data = b""
        while self._queue and self._queue[0][0] <= self.now and len(data) < size:
            time, chunk = self._queue.pop(0)
            if rest := chunk[size - len(data) :]:
                self._queue.insert(0, (time, rest))
            data += chunk[: size - len(data)]
        self.now += 1e-5 * len(data)
        return data

    def close(self):
        pass


@pytest.fixture
def wired():
    """Gives a scripted instrument on a real port, and a function that opens its driver."""
    with ExitStack() as stack:

        def start(protocol, transport="socket"):
            if transport == "pty" and not hasattr(os, "openpty"):
                pytest.skip("this system has no pseudo-terminals")
            instrument = Wired(protocol, transport)
            stack.callback(instrument.unplug)

            def connect(**options):
                driver = instrument.open(**options)
                stack.callback(driver.close)
                return driver

            return instrument, connect

        yield start


@pytest.fixture(scope="session")
def virtual():
    """Gives a scripted instrument and its driver. Waits take no real time."""

    @contextmanager
    def start(protocol):
        instrument = Virtual(protocol)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("comparators.link.open_port", lambda *_: instrument)
            for module in ("link", "channel", "dialogue", "identity", "held"):
                patch.setattr(f"comparators.{module}.monotonic", lambda: instrument.now)
            for module in ("channel", "handler"):
                patch.setattr(f"comparators.{module}.sleep", instrument.sleep)
            yield instrument, instrument.open()

    return start


@pytest.fixture(scope="session")
def outcome():
    """Reads once, and gives the digits or the kind of error."""

    def read(driver):
        try:
            return str(driver.read().value)
        except InstrumentError as error:
            return error.kind

    return read
