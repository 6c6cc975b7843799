"""The keys that say how an instrument is connected and operated."""

from functools import partial
from typing import Annotated

from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.inputs.forms import Form, one_of, parsed, whole_number
from masscal.inputs.keys import Key


def _choice(*choices: float) -> object:
    def parse(value: object) -> float:
        value = float(units.parse_number(value)) if isinstance(value, str) else value
        if isinstance(value, bool) or value not in choices:
            raise InputError(
                msg("{value} is not possible here", value=value),
                msg("Use one of {names}", names=", ".join(map(str, choices))),
                code="not-a-choice",
            )
        return choices[choices.index(value)]

    return parsed(parse, "choice", choices=tuple(map(str, choices)))


def _unit(value: object) -> str:
    return units.parse_unit(values.text(value), units.MASS)


Seconds = Annotated[float, parsed(partial(values.size, kind=units.DURATION), "duration")]
_IN_SECONDS = msg("With its unit, such as 10 s.")
SERIAL = Key(
    msg("Serial number"),
    spellings="s/n | serial number | serial no | serial no. | serial n° | serial # | n° série | "
    "n° de série | n° du série | no série | no de série | no du série | numéro série | numéro de série | "
    "numéro du série",
)


class LineTable(Form):
    """Serial settings that differ from the manufacturer's defaults."""

    baud: Annotated[
        int | None, whole_number(50, 1_000_000), Key(msg("Baud rate"), msg("Empty for the factory setting."))
    ] = None
    bits: Annotated[int | None, _choice(7, 8), Key(msg("Data bits"))] = None
    parity: Annotated[str | None, one_of("none", "even", "odd"), Key(msg("Parity"))] = None
    stop_bits: Annotated[float | None, _choice(1, 1.5, 2), Key(msg("Stop bits"))] = None
    handshake: Annotated[
        str | None, one_of("none", "xon-xoff", "rts-cts", "dsr-dtr"), Key(msg("Handshake"))
    ] = None


class WindowTable(Form):
    """A reading is stable when this many samples lie within the band."""

    readings: Annotated[int, whole_number(2, 100), Key(msg("Samples within the band"))] = 5
    band: Annotated[
        Quantity,
        parsed(values.quantity, "mass"),
        Key(msg("Stability band"), msg("Empty to trust the instrument’s flag.")),
    ]
    """The band that the samples must lie within."""


class HandlerTable(Form):
    """An automatic weight handler with a turntable."""

    positions: Annotated[int, whole_number(2, 12), Key(msg("Positions"))] = 4
    centring: Annotated[int, whole_number(0, 20), Key(msg("Centring runs"))] = 2
    pre_runs: Annotated[int, whole_number(0, 20), Key(msg("Pre-runs"))] = 1
    delay: Annotated[Seconds, Key(msg("Start delay"), _IN_SECONDS)] = 0.0
    swap: Annotated[bool, Key(msg("Swap the positions"))] = False
    pause: Annotated[Seconds | None, Key(msg("Pause before lowering"), _IN_SECONDS)] = None
    """Between turning and lowering; 5 s by default."""
    centring_time: Annotated[Seconds | None, Key(msg("Time on the pan when centring"), _IN_SECONDS)] = None
    """How long each centring leaves the load on the pan; 20 s by default."""
    retries: Annotated[int, whole_number(0, 1000), Key(msg("Retries in a row"))] = 10
    """The failures in a row that an unattended run survives."""


class Connection(Form):
    """How a comparator, balance or climate station is connected."""

    protocol: Annotated[
        str, parsed(values.text), Key(msg("Protocol"), msg("Empty if readings are typed."), on_server=True)
    ] = ""
    port: Annotated[
        str, parsed(values.text), Key(msg("Port"), msg("Such as COM3 or /dev/ttyUSB0."), on_server=True)
    ] = ""
    line: Annotated[LineTable | None, Key(msg("Serial line"), on_server=True)] = None
    serial: Annotated[str, parsed(values.text), SERIAL] = ""


class Driven(Connection):
    """An instrument that masscal takes weighings from, and the timing of its readings."""

    unit: Annotated[
        str | None, parsed(_unit), Key(msg("Unit of typed readings"), offered=("µg", "mg", "g", "kg"))
    ] = None
    """The unit of typed readings. For a balance, that of its display and certificate; by default that of
    Max."""
    settle: Annotated[Seconds | None, Key(msg("Settling time"), _IN_SECONDS)] = None
    interval: Annotated[Seconds, Key(msg("Least time between readings"), _IN_SECONDS)] = 0.0
    timeout: Annotated[Seconds | None, Key(msg("Longest wait for stability"), _IN_SECONDS)] = None
    window: Annotated[WindowTable | None, Key(msg("Stability window"))] = None
    """Judge stability from samples, not from the instrument's flag."""
    handler: Annotated[HandlerTable | None, Key(msg("It has a weight handler"), on_server=True)] = None
    """Its [weight handler](weighing.md#job-keys); `{}` for the defaults."""
