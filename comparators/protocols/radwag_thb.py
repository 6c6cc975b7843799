"""The Radwag THB climate sensor."""

import re

from comparators.instruments import Climate, LineSettings
from comparators.protocols.fields import before_crlf, climate, reported_error
from comparators.wire import WireProtocol, malformed_error


def parse(frame: bytes) -> Climate:
    """Read the tags <T=…>, <P=…> and <H=…>, each of which must occur once."""
    # The order of the tags and the text around them are not documented.
    text = before_crlf(frame)
    if "HW_MODEL=" in text:
        raise reported_error("not-a-reading", frame)
    if not re.fullmatch(r"[\t -~]*", text):
        raise malformed_error(frame)

    def tagged(tag: str) -> float:
        found = re.findall(rf"<{tag}=([^<>]*)>", text)
        if len(found) != 1 or not re.fullmatch(r" *[-+]?[0-9]+(?:[.,][0-9]+)? *", found[0]):
            raise malformed_error(frame)
        return float(found[0].replace(",", "."))

    return climate(tagged("T"), tagged("P"), tagged("H"), frame)


PROTOCOL = WireProtocol(
    line=LineSettings(115200, 8, "none", 1, "none"),
    request=b"THB.CURR\r\n",
    parse=parse,
    station=True,
    identity=((b"RMX.WHOIS\r\n", r"(?=.*HW_MODEL=(?P<model>\w+))(?:.*<SN=(?P<serial>[^<>]*)>)?.*"),),
)
