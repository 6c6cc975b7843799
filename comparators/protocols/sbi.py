"""Sartorius SBI, in frames of 16 and 22 characters, and in the longer lines of Cubis II."""

import re

from comparators.faults import Kind
from comparators.instruments import Indication, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import NUMBER, UNIT, before_crlf, indication, reported_error
from comparators.wire import WireProtocol, malformed_error

STATES: tuple[tuple[str, Kind], ...] = (
    (r"h|high", "overload"),
    (r"l|low", "underload"),
    (r"hh|ll", "not-a-reading"),  # checkweighing
    (r"c|--|cal\.[a-z. ]*", "busy"),
    (r"(?:e|err) *[0-9]+|[a-z]{3}\.err|off", "device"),
)
WEIGHT_CODES = ("", "N", "G", "G#")
BODY, CODE, LONGEST = 14, 6, 48
# Only zero may lack its sign, so that the tail of a line is never a weight.
LONG = re.compile(rf"(?:(N|G#?) +)?([+-] *{NUMBER}| *0(?:\.0+)?) +(?:({UNIT}) *)?")


def long_line(frame: bytes) -> re.Match[str] | None:
    """The code, value and unit of a line longer than the standard frames; otherwise None."""
    text = before_crlf(frame)
    match = LONG.fullmatch(text.replace(",", "."))
    if not match or (len(text) == CODE + BODY and text[:CODE].rstrip(" ") in WEIGHT_CODES):
        return None
    return match if (CODE + BODY if match[1] else BODY) < len(text) <= LONGEST else None


def parse(frame: bytes) -> Indication:
    """Read a gross or net value. SBI marks an unstable one by leaving out its unit."""
    text = before_crlf(frame)
    word = text.lower().removeprefix("stat").strip(" ")
    for pattern, kind in STATES:
        if re.fullmatch(pattern, word):
            raise reported_error(kind, frame)
    if text.startswith(("Model ", "SerNo.", "BAC:")):
        raise reported_error("not-a-reading", frame)
    if match := long_line(frame):
        return indication(match[2], match[3], bool(match[3]), frame)
    if len(text) not in (BODY, CODE + BODY):
        raise malformed_error(frame)
    code, body = text[:-BODY].rstrip(" "), text[-BODY:]
    if code not in WEIGHT_CODES:
        raise (
            reported_error("not-a-reading", frame)
            if re.fullmatch(r"[A-Za-z][ -~]*", text)
            else malformed_error(frame)
        )
    sign, field, unit = body[0], body[1:11].replace(",", "."), body[11:].rstrip(" ")
    # Brackets mark digits that are not legally verified; the closing one takes the place of the space.
    field = re.sub(r"\[([0-9]+)\]\Z", r"\1 ", field)
    if sign not in "+- " or not re.fullmatch(rf" *{NUMBER} ", field) or not re.fullmatch(f"{UNIT}?", unit):
        raise malformed_error(frame)
    return indication(sign + field, unit or None, bool(unit), frame)


# RTS and DTR are raised, which satisfies the balance's hardware handshake. We do not wait for CTS,
# since many USB ports never raise it. Bare replies are matched so that no part of a weight fits them.
PROTOCOL = WireProtocol(
    line=LineSettings(1200, 7, "odd", 1, "none"),
    request=b"\x1bP\r\n",
    parse=parse,
    identity=(
        (b"\x1bx2_\r\n", r"SerNo\. *(?P<serial>[!-~]+) *| *(?P<bare_serial>[A-Z0-9][A-Z0-9-]{5,}) *"),
        (b"\x1bx1_\r\n", r"Model +(?P<model>[ -~]+)| *(?P<bare_model>[A-Za-z]{2}(?!.* [-+0-9])[ -~]+)"),
        (
            b"\x1bx3_\r\n",
            r"BAC: *(?P<software>[ -~]+)| *(?P<bare_software>[0-9]+(?:[-.][0-9]+){2,} *|[0-9.]+ {6,})",
        ),
    ),
    toggles=True,
    holds=True,
    layout=lambda frame: re.findall(rb"^[A-Z#]+", frame),  # gross and net must not be mixed
    irregular=lambda frame: bool(long_line(frame)),
    hint=msg("that it prints on request without waiting for stability, with automatic printing off"),
)
