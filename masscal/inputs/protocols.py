"""[[protocols]]: an instrument's protocol, described in a job file or in the register."""

from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, model_validator

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import Form, one_of, parsed, whole_number
from masscal.inputs.keys import Key

if TYPE_CHECKING:
    from comparators import WireProtocol

MANUAL = "manual"


def _name(value: object) -> str:
    return values.name(value).casefold()


def _bytes(value: object) -> str:
    from comparators.protocols.layout import visible

    return values.text(visible(value) if isinstance(value, str) else value)


def _marks(value: object) -> str:
    if isinstance(value, list | tuple):
        return " | ".join(_bytes(each).replace("|", r"\x7c") for each in value)
    return _bytes(value)


Bytes = Annotated[str, parsed(_bytes)]
Marks = Annotated[str, parsed(_marks)]
Unit = Annotated[str, parsed(values.text)]
_SEVERAL = msg("Separate several with |.")


class ProtocolTable(Form):
    """[[protocols]]: what to send to an instrument, and a template of its reply."""

    name: Annotated[str, parsed(_name), Key(msg("Name"))]
    """The name that a comparator, balance or station gives as its `protocol`."""
    request: Annotated[
        Bytes, Key(msg("Request"), msg("With its line end, such as D05\\r. Empty if it sends by itself."))
    ] = ""
    reply: Annotated[
        Bytes, Key(msg("Reply"), msg("One line, with a field in braces for each part that varies."))
    ]
    """A [template](protocols.md#the-template) of one line, such as `W:{status} {value} {unit}`."""
    stable: Annotated[Marks, Key(msg("Status when stable"), _SEVERAL)] = ""
    """The `{status}` of a stable reading, or a list of them."""
    unstable: Annotated[Marks, Key(msg("Status when unstable"), _SEVERAL)] = ""
    """Likewise. Without `stable`, a blank status means stable."""
    overload: Annotated[Marks, Key(msg("Overload mark"), _SEVERAL)] = ""
    """The status, value or text that means an overload, or a list of them."""
    underload: Annotated[Marks, Key(msg("Underload mark"), _SEVERAL)] = ""
    """Likewise."""
    unit: Annotated[Unit, Key(msg("Unit of mass"), msg("Only if the reply has none."))] = ""
    temperature_unit: Annotated[Unit, Key(msg("Unit of temperature"), msg("Only if the reply has none."))] = (
        ""
    )
    pressure_unit: Annotated[Unit, Key(msg("Unit of pressure"), msg("Only if the reply has none."))] = ""
    decimal: Annotated[str, one_of(".", ","), Key(msg("Decimal separator"))] = "."
    length: Annotated[
        int | None,
        whole_number(1, 250),
        Key(
            msg("Characters in a reply"),
            msg("Without its line end. If empty, each reading takes two replies."),
        ),
    ] = None
    line_end: Annotated[Bytes, Key(msg("Line end of a reply"), msg("Empty for CR, LF or both."))] = ""
    ignore: Annotated[Marks, Key(msg("Ignore lines that start with"), _SEVERAL)] = ""
    """The start of a line to pass over, such as an acknowledgement, or a list of them."""
    prompt: Annotated[Bytes, Key(msg("Prompt"), msg("Sent after a reply, with no line end."))] = ""
    serial_request: Annotated[Bytes, Key(msg("Request for the serial number"))] = ""
    serial_reply: Annotated[Bytes, Key(msg("Reply with the serial number"))] = ""
    """A template with `{serial}`."""
    timeout: Annotated[
        int, whole_number(1, 600), Key(msg("Seconds to wait for a reply"), msg("3 if empty."))
    ] = 3
    """The seconds to wait for one line."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        try:
            self.compiled()
        except InputError as error:
            raise ValueError(error) from None
        return self

    @property
    def judges_stability(self) -> bool:
        """Whether its replies say when a reading is stable."""
        return bool(self.stable or self.unstable)

    def compiled(self) -> "WireProtocol":
        """What `open_comparator` and `open_station` take in place of a name."""
        from comparators.protocols.layout import DescriptionError
        from comparators.protocols.template import ProtocolDescription, compile_protocol

        try:
            keys = {each.name: getattr(self, each.name) for each in fields(ProtocolDescription)}
            return compile_protocol(ProtocolDescription(**keys))
        except DescriptionError as error:
            raise InputError(error.problem, error.mend, place=error.key, code="invalid-protocol") from None


def own_protocol(name: str, own: Iterable[ProtocolTable]) -> ProtocolTable | None:
    """The first description with this name, in upper or lower case."""
    return next((table for table in own if table.name == name.casefold()), None)


def refuse_taken_name(table: ProtocolTable, others: Sequence[ProtocolTable] = ()) -> None:
    """Refuse the name of a built-in protocol, or of one of the others."""
    from comparators.registry import BUILT_IN

    if table.name in (*BUILT_IN, MANUAL) or own_protocol(table.name, others):
        problem = msg("there is a protocol {name} already", name=quoted(table.name))
        raise InputError(problem, msg("Choose another name"), code="protocol-name-taken")


def _distinct(tables: tuple[ProtocolTable, ...]) -> tuple[ProtocolTable, ...]:
    try:
        for index, table in enumerate(tables):
            refuse_taken_name(table, tables[:index])
    except InputError as error:
        raise ValueError(error) from None
    return tables


# What is sent to a port is the administrator's business, so an uploaded job may not describe it.
OwnProtocols = Annotated[tuple[ProtocolTable, ...], AfterValidator(_distinct), Key(on_server=True)]
