"""Ohaus balances and indicators that take the IP command."""

import re

from comparators.instruments import Indication, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import NUMBER, UNIT, before_crlf, indication, reported_error
from comparators.wire import WireProtocol, malformed_error

WEIGHT = re.compile(rf"((?:- *| *-?){NUMBER}) ( *{UNIT})((?: [ -~]*)?)")
WEIGHT_LEGEND = re.compile(r"\?|N|NET|G|[0-9]{2}:[0-9]{2}:[0-9]{2}")
OTHER_LEGENDS = {"T", "PT", "TARE", "TOTAL"}


def parse(frame: bytes) -> Indication:
    """Read a value, its unit and its legends. A question mark means unstable."""
    text = before_crlf(frame)
    if text == "ES":
        raise reported_error("syntax", frame)
    if re.fullmatch(r"(?i) *err(?:or)? *[0-9.]+ *", text):
        raise reported_error("device", frame)
    if text == "OK!":
        raise reported_error("not-a-reading", frame)
    if not (match := WEIGHT.fullmatch(text)):
        raise malformed_error(frame)
    field, unit, legends = match[1], match[2], match[3].split()
    if OTHER_LEGENDS.intersection(legends):
        raise reported_error("not-a-reading", frame)
    # The Defender's field is the narrowest, and keeps its first column for the sign.
    fits = 10 <= len(field) <= 12 or (len(field) == 9 and field[0] in "- ")
    aligned = not unit.startswith(" ") or len(unit) == 5
    if not (fits and aligned and all(map(WEIGHT_LEGEND.fullmatch, legends))):
        raise malformed_error(frame)
    return indication(field, unit.lstrip(" "), "?" not in legends, frame)


def field_width(frame: bytes) -> int:
    """The width of the value field, which differs between models; 0 if there is none."""
    match = WEIGHT.fullmatch(before_crlf(frame))
    return len(match[1]) if match else 0


# The layout of the identity replies is not documented. No part of a weight fits these patterns.
PROTOCOL = WireProtocol(
    line=LineSettings(9600, 8, "none", 1, "none"),
    request=b"IP\r\n",
    stable_request=b"SP\r\n",
    parse=parse,
    identity=(
        (
            b"PSN\r\n",
            r"(?i:SNR?|S/N|Serial ?(?:No|Number))[.: ]+(?P<serial>[!-~]+) *"
            r"| *(?P<bare_serial>[A-Z0-9][A-Z0-9-]{5,}) *",
        ),
        (b"PV\r\n", r"(?P<bare_software>[A-Za-z][ -~]*[0-9][ -~]*|[0-9]+(?:\.[0-9]+)+)"),
    ),
    skip="OK!",
    layout=field_width,
    hint=msg("that the model takes the IP command"),
)
