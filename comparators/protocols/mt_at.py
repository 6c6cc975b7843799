"""The command set of the Mettler AT balances and comparators, which is older than MT-SICS."""

import re

from comparators.faults import Kind
from comparators.instruments import Indication, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import NUMBER, UNIT, indication, reported_error
from comparators.wire import WireProtocol, malformed_error, text_of

REFUSALS: dict[str, Kind] = {
    "SI": "busy",  # no valid value
    "SI+": "overload",
    "SI-": "underload",
    "ES": "syntax",
    "ET": "transmission",
    "EL": "logical",
}
WEIGHT = re.compile(rf"S(D?) +(-?{NUMBER}) +({UNIT}) *")
# Two characters of status, a space, and a field of nine that only a longer number widens.
REGULAR = re.compile(r"S[ D] (?:.{9}|[-0-9][.0-9]{9,11}) [^ ]+")
LONGEST = 32


def parse(frame: bytes) -> Indication:
    """Read a frame such as "S    100.001 g". S is stable and SD dynamic."""
    text = text_of(frame)
    if kind := REFUSALS.get(text.rstrip(" ")):
        raise reported_error(kind, frame)
    if len(text) <= LONGEST and (match := WEIGHT.fullmatch(text)):
        return indication(match[2], match[3], not match[1], frame)
    raise malformed_error(frame)


# An empty line repeats the last command, so none is ever sent. IDX without an argument only reads the ID.
PROTOCOL = WireProtocol(
    line=LineSettings(2400, 7, "even", 1, "none"),
    request=b"SI\r\n",
    stable_request=b"S\r\n",
    parse=parse,
    identity=((b"IDX\r\n", r"IDX[ =:]+(?P<serial>[!-~]+) *| *(?P<bare_serial>[A-Za-z0-9][!-~]{2,}) *"),),
    bare_cr=True,
    irregular=lambda frame: not REGULAR.fullmatch(text_of(frame)),
    hint=msg("that it sends only on request"),
)
