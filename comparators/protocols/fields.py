"""What the parsers share: numbers, units and the wording of an instrument's refusals."""

from decimal import Decimal

from comparators.faults import InstrumentError, Kind
from comparators.instruments import MILLIGRAMS, Climate, Indication
from comparators.messages import msg
from comparators.wire import damaged, shown

# No padding zeros: a space that turned into a zero, or a lost first digit, is then noticed.
NUMBER = r"(?:0|[1-9][0-9]*)(?:\.[0-9]+)?"
# The micro sign in the Windows, DOS and UTF-8 character sets.
MICROGRAM = ("\xb5g", "\xe6g", "\xc2\xb5g")
UNIT = "(?:" + "|".join(MICROGRAM) + r"|[A-Za-z%#/]{1,5})"

MEANINGS: dict[Kind, str] = {
    "overload": "The comparator is overloaded ({}). Check the load and any substitution weights.",
    "underload": "The comparator is underloaded ({}). Check that the pan is in place and the load is on it.",
    "busy": "The instrument is busy or has no value yet ({}). Check its display for a menu or an adjustment.",
    "timeout": "The comparator gave up waiting for stability ({}). Check for draughts and vibration.",
    "syntax": "The instrument does not know the command ({}). Check the protocol chosen in its menu.",
    "transmission": "The command reached the instrument damaged ({}). Check the cable and the line settings.",
    "logical": "The instrument cannot carry out the command ({}). Check that it is in plain weighing mode.",
    "device": "The instrument reports a fault ({}). Check its display and look the fault up in its manual.",
    "not-a-reading": "The line {} is not a reading. Check that the instrument sends only the measured value.",
}
# Wider than any laboratory's air, so only a damaged number or a wrong order of quantities falls outside.
CLIMATE_LIMITS = ((-20.0, 60.0), (400.0, 1200.0), (0.0, 100.0))


def said(kind: Kind, frame: bytes) -> InstrumentError:
    return InstrumentError(kind, MEANINGS[kind].format(shown(frame)), frame)


def before_crlf(frame: bytes) -> str:
    if not frame.endswith(b"\r\n"):
        raise damaged(frame)
    return frame[:-2].decode("latin-1")


def indication(number: str, unit: str | None, stable: bool, frame: bytes) -> Indication:
    if unit in MICROGRAM:
        unit = "ug"
    if unit is not None and unit not in MILLIGRAMS:
        raise InstrumentError(
            "not-a-reading",
            msg(
                "The comparator sends values in {unit}, which is not a supported unit of mass. Set it to "
                "weigh in g, mg or kg.",
                unit=repr(unit),
            ),
            frame,
        )
    return Indication(Decimal(number.replace(" ", "").replace(",", ".")), unit, stable, frame)


def climate(
    temperature: float | None, pressure: float | None, humidity: float | None, frame: bytes
) -> Climate:
    values = (temperature, pressure, humidity)
    if all(value is None for value in values):
        raise said("not-a-reading", frame)
    for value, (low, high) in zip(values, CLIMATE_LIMITS, strict=True):
        if value is not None and not low <= value <= high:
            raise InstrumentError(
                "malformed",
                msg(
                    "The reply {frame} gives {value:g}, which is not possible in a laboratory. Check the "
                    "cable, the probe and the station's output format.",
                    frame=shown(frame),
                    value=value,
                ),
                frame,
            )
    return Climate(temperature, pressure, humidity, frame)
