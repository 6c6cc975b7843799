"""Finds the protocol and line settings of the instrument on one port, with queries that change nothing.

One maker's "read" is another's "adjust", so no driver is simply tried in turn. The queries are chosen by
what they mean to every make, and none is an empty line, which repeats the last command on a Mettler AT.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from time import monotonic

from comparators.faults import InstrumentError
from comparators.instruments import LineSettings
from comparators.link import Link
from comparators.ports import merge_settings, scheme_of
from comparators.registry import BUILT_IN
from comparators.wire import WireProtocol, interpret, text_of

WAIT = 0.4  # seconds for a reply to begin
FIRST_WAIT = 1.5  # seconds for an instrument that sends by itself to do so
# SBI's request, ESC P, also starts and stops automatic printing. These ask for the serial number and model.
SBI_SERIAL, SBI_MODEL = b"\x1bx2_\r\n", b"\x1bx1_\r\n"
# The value now, to Mettler-Toledo, Kern, Radwag and A&D alike.
VALUE_NOW = b"SI\r\n"
# A&D's P switches the display off, so this goes only to an instrument that refuses SI as an Ohaus does.
OHAUS_VALUE_NOW = b"IP\r\n"
VAISALA_LISTING = b"?\r\n"
THB_IDENTITY = b"RMX.WHOIS\r\n"
# The factory settings of the known makes, then other usual ones.
LINES = tuple(
    LineSettings(
        int(baud), int(form[0]), {"N": "none", "E": "even", "O": "odd"}[form[1]], int(form[2]), "none"
    )
    for baud, form in re.findall(
        r"(\d+) (\w+)",
        "9600 8N1, 9600 8O1, 1200 7O1, 2400 7E1, 4800 7E1, 115200 8N1, 2400 7N2, 57600 8N1, 9600 7E1, "
        "9600 7O1, 19200 8N1, 38400 8N1, 4800 8N1, 2400 8N1, 1200 8N1",
    )
)
_ANY = LineSettings()


@dataclass(frozen=True)
class Detection:
    """What answered at some line settings. Without `protocols`, it is legible but in no known format."""

    line: LineSettings
    protocols: tuple[str, ...]  # all that fit, the likeliest first
    lines: tuple[bytes, ...]  # the evidence
    unasked: bool = False  # it sends by itself


def detect(
    port: str, given: LineSettings = _ANY, own: Mapping[str, WireProtocol] | None = None
) -> Detection | None:
    """Try each of the line settings that `given` leaves open. None if nothing legible came.

    The requests of `own` protocols are never sent; they are compared with what comes unasked.
    """
    legible = None
    lines = list(dict.fromkeys(merge_settings(line, given) for line in LINES))
    raw = scheme_of(port) == "socket"  # its line is set in the device server
    for number, line in enumerate(lines[:1] if raw else lines):
        link = Link(port, line, bare_cr=True, prompt=b">")
        try:
            link.open()
            probe = Probe(link, {**(own or {}), **BUILT_IN})
            found = probe.run(WAIT if number else FIRST_WAIT, thb=raw or line.baud == 115200)
        except InstrumentError as error:
            if error.kind != "port" or not number:
                raise
            continue  # the adapter lacks these settings
        finally:
            link.close()
        if found and (found.protocols or found.unasked):
            return found
        legible = legible or found
    return legible


def listen(port: str, given: LineSettings, seconds: float) -> bool:
    """Read a port for a tracer to watch, and send nothing. False if nothing came."""
    link = Link(port, merge_settings(_ANY, given), bare_cr=True, prompt=b"")
    try:
        link.open()
        deadline, heard = monotonic() + seconds, False
        while monotonic() < deadline:
            heard |= link.line(deadline) is not None
        return heard or bool(link.fragment())
    finally:
        link.close()


@dataclass
class Probe:
    """The queries at one line setting, from the most harmless on. It stops at the first that tells."""

    link: Link
    protocols: Mapping[str, WireProtocol]
    heard: list[bytes] = field(default_factory=list)

    def run(self, seconds: float, *, thb: bool) -> Detection | None:
        """Listen for some seconds, then ask. An instrument that sends by itself is asked nothing."""
        if unasked := self._unasked(seconds):
            return self._stream(unasked)
        for names, lines in self._attempts(thb):
            if names:
                return Detection(self.link.settings, names, tuple(lines))
        if not (legible := tuple(dict.fromkeys(filter(_legible, self.heard)))):
            return None
        # It may have been a slow stream, and no answer.
        return self._stream(self._unasked(FIRST_WAIT)) or Detection(self.link.settings, (), legible[:3])

    def _unasked(self, seconds: float) -> list[bytes]:
        """Without the first line, which may be a tail that looks like another make's whole line."""
        lines = self._lines(seconds)
        if 0 < len(lines) < 3:
            lines += self._lines(FIRST_WAIT)
        return lines[1:]

    def _stream(self, lines: list[bytes]) -> Detection | None:
        legible = list(filter(_legible, lines))
        if 2 * len(legible) <= len(lines):
            return None
        return Detection(self.link.settings, self._readers(legible, asked=b""), (*legible[-3:],), True)

    def _attempts(self, thb: bool) -> Iterator[tuple[tuple[str, ...], list[bytes]]]:
        # This also ends whatever the instrument has made of the queries at other line settings.
        serial = self._ask(SBI_SERIAL)
        if self._identifies("sbi", 0, serial) and (model := self._ask(SBI_MODEL)) != serial:
            yield ("sbi",) * self._identifies("sbi", 1, model), model + serial
        lines = self._ask(VALUE_NOW)
        yield self._readers(lines, VALUE_NOW), lines
        if _refused(lines):
            lines = self._ask(VALUE_NOW)
            yield self._readers(lines, VALUE_NOW), lines
        if _refused(lines):
            lines = self._ask(OHAUS_VALUE_NOW)
            yield self._readers(lines, OHAUS_VALUE_NOW), lines
            return
        lines = self._ask(VAISALA_LISTING)
        yield ("vaisala",) * self._identifies("vaisala", 0, lines), lines[:3]
        # Its letters are commands to some balances, so nothing that has spoken gets it.
        if thb and not self.heard:
            lines = self._ask(THB_IDENTITY)
            yield ("radwag-thb",) * self._identifies("radwag-thb", 0, lines), lines

    def _ask(self, query: bytes) -> list[bytes]:
        self.link.send(query)
        lines = [line for line in self._lines(WAIT, until_quiet=True) if text_of(line) != text_of(query)]
        self.heard += lines
        return lines

    def _lines(self, seconds: float, *, until_quiet: bool = False) -> list[bytes]:
        lines, deadline = [], monotonic() + seconds
        latest = deadline + FIRST_WAIT
        while monotonic() < latest and (line := self.link.line(deadline)) is not None:
            lines.append(line)
            if until_quiet:
                deadline = monotonic() + self.link.quiet
            elif monotonic() >= deadline:
                return lines
        self.link.fragment()
        return lines

    def _identifies(self, name: str, query: int, lines: list[bytes]) -> bool:
        pattern = self.protocols[name].identity[query][1]
        return any(re.fullmatch(pattern, text_of(line)) for line in lines)

    def _readers(self, lines: list[bytes], asked: bytes) -> tuple[str, ...]:
        """The protocols that read a value in these lines, or else an overload or the like in a reply."""
        fitting = {
            name: {_kind(protocol, line) for line in lines}
            for name, protocol in self.protocols.items()
            if not asked or protocol.request == asked or (name, asked) == ("and", VALUE_NOW)
        }
        states = {"overload", "underload", "busy"} if asked else set()
        readers = tuple(name for name, kinds in fitting.items() if "reading" in kinds)
        return readers or tuple(name for name, kinds in fitting.items() if kinds & states)


def _kind(protocol: WireProtocol, line: bytes) -> str:
    try:
        interpret(protocol, line)
    except InstrumentError as error:
        return error.kind
    return "reading"


def _refused(lines: list[bytes]) -> bool:
    return [text_of(line).strip() for line in lines] == ["ES"]


def _legible(line: bytes) -> bool:
    """Text, allowing for a start or end mark and for the signs µ and °."""
    text = re.sub(rb"\xc2?[\xb5\xe6]g|\xc2?[\xb0\xf8][CF]", b"__", line.strip(b"\r\n\x02\x03"))
    return bool(re.fullmatch(rb"[\t -~]{2,}", text))
