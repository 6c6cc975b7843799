"""The keys of a job file that say how an instrument is reached and driven."""

from functools import partial
from typing import Annotated

from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import values
from masscal.inputs.forms import Form, one_of, parsed


def _choice(*choices: float) -> object:
    def parse(value: object) -> float:
        value = float(units.parse_number(value)) if isinstance(value, str) else value
        if isinstance(value, bool) or value not in choices:
            raise InputError(
                msg("{value} is not possible here", value=value),
                msg("Use one of {names}", names=", ".join(map(str, choices))),
                code="not-possible",
            )
        return choices[choices.index(value)]

    return parsed(parse)


def _whole(low: int, high: int) -> object:
    return parsed(partial(values.whole, low=low, high=high))


def _unit(value: object) -> str:
    return units.parse_unit(values.text(value), units.MASS)


Seconds = Annotated[float, parsed(partial(values.size, kind=units.DURATION))]


class LineTable(Form):
    baud: Annotated[int | None, _whole(50, 1_000_000)] = None
    bits: Annotated[int | None, _choice(7, 8)] = None
    parity: Annotated[str | None, one_of("none", "even", "odd")] = None
    stop_bits: Annotated[float | None, _choice(1, 1.5, 2)] = None
    handshake: Annotated[str | None, one_of("none", "xon-xoff", "rts-cts", "dsr-dtr")] = None


class WindowTable(Form):
    readings: Annotated[int, _whole(2, 100)] = 5
    band: Annotated[Quantity, parsed(values.quantity)]


class HandlerTable(Form):
    positions: Annotated[int, _whole(2, 12)] = 4
    centring: Annotated[int, _whole(0, 20)] = 2
    pre_runs: Annotated[int, _whole(0, 20)] = 1
    delay: Seconds = 0.0
    swap: bool = False


class Connection(Form):
    protocol: Annotated[str, parsed(values.text)] = ""
    port: Annotated[str, parsed(values.text)] = ""
    line: LineTable | None = None
    serial: Annotated[str, parsed(values.text)] = ""


class Driven(Connection):
    unit: Annotated[str | None, parsed(_unit)] = None  # of typed readings
    settle: Seconds | None = None
    interval: Seconds = 0.0
    timeout: Seconds | None = None
    window: WindowTable | None = None
    handler: HandlerTable | None = None
