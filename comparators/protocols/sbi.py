"""Sartorius SBI, in frames of 16 and 22 characters."""

import re

from comparators.faults import Kind
from comparators.instruments import Indication, LineSettings
from comparators.protocols.fields import NUMBER, UNIT, before_crlf, indication, said
from comparators.wire import WireProtocol, damaged

STATES: tuple[tuple[str, Kind], ...] = (
    (r"h|high", "overload"),
    (r"l|low", "underload"),
    (r"hh|ll", "not-a-reading"),  # checkweighing
    (r"c|--|cal\.[a-z. ]*", "busy"),
    (r"(?:e|err) *[0-9]+|[a-z]{3}\.err|off", "device"),
)
WEIGHT_CODES = ("", "N", "G", "G#")
BODY, CODE = 14, 6


def parse(frame: bytes) -> Indication:
    text = before_crlf(frame)
    word = text.lower().removeprefix("stat").strip(" ")
    for pattern, kind in STATES:
        if re.fullmatch(pattern, word):
            raise said(kind, frame)
    if text.startswith(("Model ", "SerNo.", "BAC:")):
        raise said("not-a-reading", frame)
    if len(text) not in (BODY, CODE + BODY):
        raise damaged(frame)
    code, body = text[:-BODY].rstrip(" "), text[-BODY:]
    if code not in WEIGHT_CODES:
        raise said("not-a-reading", frame) if re.fullmatch(r"[A-Za-z][ -~]*", text) else damaged(frame)
    sign, field, unit = body[0], body[1:11].replace(",", "."), body[11:].rstrip(" ")
    # Brackets mark digits that are not legally verified; the closing one takes the place of the space.
    field = re.sub(r"\[([0-9]+)\]\Z", r"\1 ", field)
    if sign not in "+- " or not re.fullmatch(rf" *{NUMBER} ", field) or not re.fullmatch(f"{UNIT}?", unit):
        raise damaged(frame)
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
    layout=lambda frame: frame[: -BODY - 2],  # gross and net must not be mixed
    hint="that it prints on request without waiting for stability, with automatic printing off",
)
