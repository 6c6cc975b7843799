"""Radwag balances, in frames of 21 and 22 characters."""

import re

from comparators.faults import Kind
from comparators.instruments import Indication, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import NUMBER, UNIT, before_crlf, indication, reported_error
from comparators.wire import WireProtocol, malformed_error

STATES: dict[str, Kind] = {"I": "busy", "E": "timeout", "^": "overload", "v": "underload"}
WEIGHT = re.compile(r"(?:S  |SI |SU |SUI) ?([ ?^v]) ([ -])(.{9}) (.{3})")


def parse(frame: bytes) -> Indication:
    """Read a mass frame. Its marker is a space if stable, "?" if not, and "^" or "v" if out of range."""
    text = before_crlf(frame)
    if text in ("ES", "ES "):
        raise reported_error("syntax", frame)
    if match := re.fullmatch(r"SU?I? ([IE^v])", text):
        raise reported_error(STATES[match[1]], frame)
    if match := WEIGHT.fullmatch(text):
        marker, sign, field, unit = match.groups()
        if marker in STATES:
            raise reported_error(STATES[marker], frame)
        if re.fullmatch(f" *{NUMBER}", field) and re.fullmatch(f"{UNIT} *", unit):
            return indication(sign + field, unit.rstrip(" "), marker == " ", frame)
    elif re.fullmatch(r'[A-Z][A-Z0-9]{0,3} (?:[ADIE^v]|OK|(?:A )?"[ -~]*")', text):
        raise reported_error("not-a-reading", frame)
    raise malformed_error(frame)


PROTOCOL = WireProtocol(
    line=LineSettings(9600, 8, "none", 1, "none"),
    request=b"SI\r\n",
    stable_request=b"S\r\n",
    parse=parse,
    identity=(
        (b"NB\r\n", r'NB (?:(?:A )?"(?P<serial>.*)"|I)'),
        (b"BN\r\n", r'BN (?:(?:A )?"(?P<model>.*)"|I)'),
        (b"RV\r\n", r'RV (?:(?:A )?"(?P<software>.*)"|I)'),
    ),
    skip="SU? A",  # "started": the result follows
    layout=len,
    hint=msg("that the port is assigned to the computer"),
)
