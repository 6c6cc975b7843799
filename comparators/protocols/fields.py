"""What the parsers share: numbers, units and the messages for the errors that an instrument reports."""

from decimal import Decimal

from comparators.faults import InstrumentError, Kind
from comparators.instruments import MILLIGRAMS, Climate, Indication
from comparators.messages import msg
from comparators.wire import malformed_error, printable

# No padding zeros: a space that turned into a zero, or a lost first digit, is then noticed.
NUMBER = r"(?:0|[1-9][0-9]*)(?:\.[0-9]+)?"
# The micro sign in the Windows, DOS and UTF-8 character sets.
MICROGRAM = ("\xb5g", "\xe6g", "\xc2\xb5g")
UNIT = "(?:" + "|".join(MICROGRAM) + r"|[A-Za-z%#/]{1,5})"

MEANINGS: dict[Kind, str] = {
    "overload": msg("The comparator is overloaded ({frame}). Check the load and any substitution weights."),
    "underload": msg(
        "The comparator is underloaded ({frame}). Check that the pan is in place and the load is on it."
    ),
    "busy": msg(
        "The instrument is busy or has no value yet ({frame}). Check its display for a menu or an adjustment."
    ),
    "timeout": msg(
        "The comparator gave up waiting for stability ({frame}). Check for draughts and vibration."
    ),
    "syntax": msg(
        "The instrument does not know the command ({frame}). Check the protocol chosen in its menu."
    ),
    "transmission": msg(
        "The command reached the instrument damaged ({frame}). Check the cable and the line settings."
    ),
    "logical": msg(
        "The instrument cannot carry out the command ({frame}). Check that it is in plain weighing mode."
    ),
    "device": msg(
        "The instrument reports a fault ({frame}). Check its display and look the fault up in its manual."
    ),
    "not-a-reading": msg(
        "The line {frame} is not a reading. Check that the instrument sends only the measured value."
    ),
}
# Wider than any laboratory's air, so only a damaged number or a wrong order of quantities falls outside.
CLIMATE_LIMITS = ((-20.0, 60.0), (400.0, 1200.0), (0.0, 100.0))


def reported_error(kind: Kind, frame: bytes) -> InstrumentError:
    """The error for a state that the instrument itself reports, such as an overload."""
    return InstrumentError(kind, msg(MEANINGS[kind], frame=printable(frame)), frame)


def before_crlf(frame: bytes) -> str:
    """A frame's text, which is malformed unless it ends in CR LF."""
    if not frame.endswith(b"\r\n"):
        raise malformed_error(frame)
    return frame[:-2].decode("latin-1")


def indication(number: str, unit: str | None, stable: bool, frame: bytes) -> Indication:
    """An indication from a frame's fields. A unit that is not a supported unit of mass is refused."""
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
    """A sample in °C, hPa and %. It is refused if it is empty or outside CLIMATE_LIMITS."""
    values = (temperature, pressure, humidity)
    if all(value is None for value in values):
        raise reported_error("not-a-reading", frame)
    for value, (low, high) in zip(values, CLIMATE_LIMITS, strict=True):
        if value is not None and not low <= value <= high:
            raise InstrumentError(
                "malformed",
                msg(
                    "The reply {frame} gives {value:g}, which is not possible in a laboratory. Check the "
                    "cable, the probe and the station's output format.",
                    frame=printable(frame),
                    value=value,
                ),
                frame,
            )
    return Climate(temperature, pressure, humidity, frame)
