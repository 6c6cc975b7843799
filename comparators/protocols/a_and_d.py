"""The A&D standard format."""

import re

from comparators.faults import Kind
from comparators.instruments import Indication, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import UNIT, indication, reported_error
from comparators.wire import WireProtocol, malformed_error, text_of

ACKNOWLEDGE = "\x06"
ERRORS: dict[str, Kind] = {
    "00": "transmission",
    "01": "syntax",
    "02": "busy",
    "03": "transmission",
    "04": "syntax",
    "06": "syntax",
    "07": "logical",
    "11": "timeout",
}


def body(frame: bytes) -> str:
    """A frame's text without any leading acknowledgement."""
    # An acknowledgement may come with no line end of its own.
    return text_of(frame).lstrip(ACKNOWLEDGE)


def parse(frame: bytes) -> Indication:
    """Read a frame such as "ST,+0012.345  g". ST is stable and US unstable."""
    text = body(frame)
    # An overload frame holds a valid number, so the header decides first.
    if text.startswith(("OL,+", "OL,-")):
        raise reported_error("overload" if text[3] == "+" else "underload", frame)
    if match := re.fullmatch(r"EC, ?E([0-9]{2})", text):
        raise reported_error(ERRORS.get(match[1], "device"), frame)
    if not text or text.startswith(("QT,", "PT,", "SN,", "TN,", "ID,")):
        raise reported_error("not-a-reading", frame)
    header, number, unit = text[:3], text[3:-3], text[-3:].lstrip(" ")
    if not (
        header in ("ST,", "US,")
        and len(number) in (9, 10)
        and re.fullmatch(r"[+-][0-9]+(?:[.,][0-9]+)?", number)
        and re.fullmatch(UNIT, unit)
    ):
        raise malformed_error(frame)
    return indication(number, "tola" if unit == "t" else unit, header == "ST,", frame)


PROTOCOL = WireProtocol(
    line=LineSettings(2400, 7, "even", 1, "none"),
    request=b"Q\r\n",
    stable_request=b"S\r\n",
    parse=parse,
    identity=((b"?SN\r\n", r"\x06*SN,(?P<serial>[ -~]*)"), (b"?TN\r\n", r"\x06*TN,(?P<model>[ -~]*)")),
    cancel=b"C\r\n",
    skip=ACKNOWLEDGE + "+",
    bare_cr=True,
    layout=lambda frame: len(body(frame)),
    widens=True,
    hint=msg("that the output is in the A&D standard format"),
)
