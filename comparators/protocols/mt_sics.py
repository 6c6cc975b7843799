"""Mettler-Toledo MT-SICS."""

import re

from comparators.faults import Kind
from comparators.instruments import Indication, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import NUMBER, UNIT, indication, reported_error
from comparators.wire import WireProtocol, malformed_error, text_of

REFUSALS: dict[str, Kind] = {
    "S +": "overload",
    "S -": "underload",
    "S I": "busy",
    "S L": "logical",
    "ES": "syntax",
    "ET": "transmission",
    "EL": "logical",
}
# A DeltaRange balance blanks the last place outside its fine range.
WEIGHT = re.compile(rf"S ([SD]) ( *-?{NUMBER} ?) ({UNIT})")
WIDTH, WIDEST = 10, 14
LONGEST = 20  # of a field with its padding


def parse(frame: bytes, narrowest: int = WIDTH) -> Indication:
    """Read a frame such as "S S    100.000 g". `narrowest` is the least width of its value field."""
    text = text_of(frame)
    if text in REFUSALS:
        raise reported_error(REFUSALS[text], frame)
    if re.fullmatch(r"S [SD] +Error +[0-9]+[bt]", text):
        raise reported_error("device", frame)
    if match := WEIGHT.fullmatch(text):
        status, field, unit = match.groups()
        if narrowest <= len(field) <= LONGEST:
            return indication(field, unit, status == "S", frame)
    elif re.fullmatch(r"(?!S )[A-Z][A-Z0-9]{0,4} [ABDILS+-](?: [ -~]*)?", text):
        raise reported_error("not-a-reading", frame)
    raise malformed_error(frame)


def irregular(frame: bytes) -> bool:
    """Regular is the manual's field, widened only by a number that needs the room."""
    match = WEIGHT.fullmatch(text_of(frame))
    field = match[2] if match else ""
    return not (len(field) == WIDTH or (WIDTH < len(field) <= WIDEST and not field.startswith(" ")))


# There is no cancel: on older models "@" may clear the tare.
PROTOCOL = WireProtocol(
    line=LineSettings(9600, 8, "none", 1, "xon-xoff"),
    request=b"SI\r\n",
    stable_request=b"S\r\n",
    parse=parse,
    identity=(
        (b"I4\r\n", r'I4 (?:A "(?P<serial>.*)"|I)'),
        (b"I2\r\n", r'I2 (?:A "(?P<model>.*)"|I)'),
        (b"I3\r\n", r'I3 (?:A "(?P<software>.*)"|I)'),
    ),
    skip=r"(?:.*\. )?ready",  # a weight handler's late reply
    restart="I4 A",
    bare_cr=True,
    irregular=irregular,
    hint=msg("that the interface is set to Host (MT-SICS)"),
)
