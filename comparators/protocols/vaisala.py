"""Vaisala PTU300, and other transmitters whose output gives the unit of each value."""

import re
from decimal import Decimal

from comparators.faults import InstrumentError
from comparators.instruments import Climate, LineSettings
from comparators.messages import msg
from comparators.protocols.fields import climate, reported_error
from comparators.wire import WireProtocol, malformed_error, text_of

VALUE = r"[-+]?[0-9]+(?:\.[0-9]+)?|\*[*.]*"
UNIT = r"(?:% RH|(?:[A-Za-z'%]|\xc2?\xb0|\xf8)[A-Za-z0-9/_]*)"
GAP = r"(?:[ \t]*[,;][ \t]+|[ \t]*;|,(?=[A-Za-z])|[ \t]+|\Z)"
LABELLED_FIELD = re.compile(rf"([A-Za-z][A-Za-z0-9]*) *[=:] *({VALUE})(?: *({UNIT})(?! *[=:]))?{GAP}")
BARE_FIELD = re.compile(rf"()({VALUE}) *({UNIT}){GAP}")
SERIAL_NUMBER = r"[ \t]+(?:SN *[=:] *)?[A-Z][0-9]{7}\Z"
# The labels of each quantity, best first. Ta is the air temperature on probes that send no T.
LABELS = {"T": ("T", "TA", "TEMP"), "P": ("P",), "RH": ("RH",)}
# Other quantities in the same units. Any label beyond these may be a damaged one of the above.
OTHER_LABELS = re.compile(
    r"P[123]|P3H|DP(?:12|13|23)|PD|QNH|QFE|HCP|PWS?|TRE(?:ND)?|T(?:D[FP]?A?|W|FROST|P?[123])|DT"
)
CELSIUS = ("'C", "\xb0C", "\xc2\xb0C", "\xf8C", "C", "degC")
FAHRENHEIT = tuple(unit[:-1] + "F" for unit in CELSIUS)
PERCENT = ("%RH", "%rh", "% RH", "%")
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
    """Read the temperature, pressure and humidity of a line, and pass over its other quantities."""
    fields = fields_of(frame)
    by_label = {label.upper(): (number, unit) for label, number, unit in fields}
    if len(by_label) < len(fields):
        raise malformed_error(frame)
    values = {}
    for quantity, labels in LABELS.items():
        if found := next((by_label[label] for label in labels if label in by_label), None):
            values[quantity] = converted(quantity, *found, frame)
        elif any(
            quantity_of(unit) == quantity and not OTHER_LABELS.fullmatch(label)
            for label, (_, unit) in by_label.items()
        ):
            raise malformed_error(frame)
    return climate(values.get("T"), values.get("P"), values.get("RH"), frame)


def fields_of(frame: bytes) -> list[tuple[str, str, str]]:
    """The label, number and unit of each field. In a line without labels, the unit names the quantity."""
    text = re.sub("^" + STAMP, "", text_of(frame).strip(" \t\x02\x03"))
    if match := UNLABELLED.fullmatch(text):
        return [("P", match[1], "hPa"), ("T", match[2], "'C"), ("RH", match[3], "%RH")]
    text = re.sub(SERIAL_NUMBER, "", text)
    if text and not LABELLED_FIELD.sub("", text):
        return LABELLED_FIELD.findall(text)
    if text and not BARE_FIELD.sub("", text):
        fields = [(quantity_of(unit), number, unit) for _, number, unit in BARE_FIELD.findall(text)]
        if all(label for label, _, _ in fields):
            return fields
    raise malformed_error(frame)


def quantity_of(unit: str) -> str:
    """The key of LABELS that is measured in a unit; empty if there is none."""
    if unit in HECTOPASCALS:
        return "P"
    return "T" if unit in CELSIUS + FAHRENHEIT else "RH" if unit in PERCENT else ""


def converted(label: str, number: str, unit: str, frame: bytes) -> float:
    """A field's value in hPa, °C or %. Asterisks in place of digits mean a faulty sensor."""
    if "*" in number:
        raise reported_error("device", frame)
    if not unit:
        raise malformed_error(frame)
    value = Decimal(number)
    if quantity_of(unit) == label:
        return float((value - 32) * 5 / 9 if unit in FAHRENHEIT else value * HECTOPASCALS.get(unit, 1))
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
    layout=lambda frame: [label for label, _, _ in fields_of(frame)],
    hint=msg("that its serial mode is STOP"),
)
