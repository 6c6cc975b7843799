"""Vaisala PTU300, and the PTB330 and HMT330 where their output is labelled."""

import re
from decimal import Decimal

from comparators.faults import InstrumentError
from comparators.instruments import Climate, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import climate, reported_error
from comparators.wire import WireProtocol, malformed_error, text_of

VALUE = r"[-+]?[0-9]+(?:\.[0-9]+)?|\*[*.]*"
# Every label is listed, so that a damaged one is not passed over as some other quantity.
LABEL = r"P[12]?|P3[hH]|QNH|QFE|HCP|RH|T(?:a|d|df|w)?|dT|a|x|h|H2O|pws?"
FIELD = re.compile(rf"({LABEL}) *= *({VALUE}) *([A-Za-z'%\xb0][A-Za-z0-9/]*)(?:[ \t]+|\Z)")
STAMP = r"(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[ \t]+)?(?:[0-9]{2}:[0-9]{2}:[0-9]{2}[ \t]+)?"
# Pressure, temperature, humidity and the serial number, which shows that the line is whole.
UNLABELLED = re.compile(rf"({VALUE}) +({VALUE}) +({VALUE}) +[A-Z][A-Z0-9-]+")
HECTOPASCALS = {
    "hPa": Decimal(1),
    "mbar": Decimal(1),
    "Pa": Decimal("0.01"),
    "kPa": Decimal(10),
    "bar": Decimal(1000),
    "torr": Decimal("1013.25") / 760,
    "mmHg": Decimal("1.33322387415"),
    "inHg": Decimal("33.86388640341"),
    "psi": Decimal("68.94757293168"),
}


def parse(frame: bytes) -> Climate:
    """Read labelled fields such as "P= 1013.2 hPa", or the unlabelled line of P, T, RH and serial number."""
    text = re.sub("^" + STAMP, "", text_of(frame).strip(" \t"))
    if match := UNLABELLED.fullmatch(text):
        fields = [("P", match[1], "hPa"), ("T", match[2], "'C"), ("RH", match[3], "%RH")]
    elif text and not FIELD.sub("", text):
        fields = FIELD.findall(text)
    else:
        raise malformed_error(frame)
    if len({label for label, _, _ in fields}) < len(fields):
        raise malformed_error(frame)
    values = {
        label: converted(label, number, unit, frame)
        for label, number, unit in fields
        if label in ("T", "P", "RH")
    }
    return climate(values.get("T"), values.get("P"), values.get("RH"), frame)


def converted(label: str, number: str, unit: str, frame: bytes) -> float:
    """A field's value in hPa, °C or %. Asterisks in place of digits mean a faulty sensor."""
    if "*" in number:
        raise reported_error("device", frame)
    value = Decimal(number)
    if label == "P" and unit in HECTOPASCALS:
        return float(value * HECTOPASCALS[unit])
    if label == "T" and unit in ("'F", "\xb0F"):
        return float((value - 32) * 5 / 9)
    if (label, unit) in (("T", "'C"), ("T", "\xb0C"), ("RH", "%RH"), ("RH", "%")):
        return float(value)
    raise InstrumentError(
        "not-a-reading",
        msg(
            "The station gives {label} in {unit}, which is not a supported unit. Set it to hPa, °C and %RH.",
            label=label,
            unit=unit,
        ),
        frame,
    )


# Echo and prompt are tolerated, so no stored setting has to be changed.
PROTOCOL = WireProtocol(
    line=LineSettings(4800, 7, "even", 1, "none"),
    request=b"SEND\r",
    parse=parse,
    station=True,
    identity=(
        (
            b"?\r",
            r"(?P<model>[A-Z]{3}[0-9]{3}[!-~]*) / (?P<software>[ -~]+)|Serial number *: *(?P<serial>[ -~]+)",
        ),
    ),
    listing=True,
    opening=b"S\r",  # in RUN mode it obeys nothing else
    skip=r"SEND|S|\?",
    prompt=b">",
    bare_cr=True,
    layout=lambda frame: re.findall(rb"(\w+) *=", frame),
    hint=msg("that its serial mode is STOP"),
)
