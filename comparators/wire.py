"""A protocol as data: the bytes to send, and a pure function that reads one line of reply."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from comparators.faults import InstrumentError
from comparators.instruments import MILLIGRAMS, Climate, Indication, LineSettings
from comparators.messages import msg


@dataclass(frozen=True, kw_only=True)
class WireProtocol:
    """A line-based protocol. Commands include their line end; patterns see a line as Latin-1, without it."""

    line: LineSettings  # as the instrument leaves the factory
    request: bytes  # asks for the value now
    parse: Callable[[bytes], Indication | Climate]  # one line with its end; raises InstrumentError
    station: bool = False
    stable_request: bytes = b""  # replaces `request` once that is refused as unknown
    # Each query with the pattern of its reply, in groups named model, serial and software. A group named
    # bare_serial and so on is for a reply that does not say which query it answers.
    identity: tuple[tuple[bytes, str], ...] = ()
    listing: bool = False  # an identity reply has many lines
    opening: bytes = b""  # sent once the port is open
    cancel: bytes = b""  # withdraws a request that is still pending
    skip: str = ""  # echoes and acknowledgements, which come before the answer
    restart: str = ""  # found in the line that is sent unasked after a restart
    prompt: bytes = b""  # follows a reply, with no line end
    bare_cr: bool = False  # CR alone may end a line
    end: bytes = b""  # ends a line in place of CR and LF
    toggles: bool = False  # `request` also stops and starts automatic printing
    holds: bool = False  # the menu can make `request` wait for stability, or be ignored until then
    interval: float = 0.0  # minimum seconds between commands
    # Where models differ in field width, what one instrument keeps the same from frame to frame.
    layout: Callable[[bytes], object] | None = None
    widens: bool = False  # the layout also changes when the value needs one more digit
    # True of a reading in no documented layout: its width cannot show a lost byte, so it must come twice.
    irregular: Callable[[bytes], bool] | None = None
    # Where a lost byte can leave a legal frame: what two replies in a row must share for the second to count.
    shape: Callable[[bytes], object] | None = None
    hint: str = ""  # what else to check when there is no reply


def text_of(line: bytes) -> str:
    """A line as Latin-1 text, without its line end."""
    return line.strip(b"\r\n").decode("latin-1")


def printable(frame: bytes, most: int = 48) -> str:
    """A frame in a form that is safe to print."""
    line = frame.strip(b"\r\n")
    return ascii(line[:most].decode("latin-1")) + ("..." if len(line) > most else "")


def malformed_error(frame: bytes) -> InstrumentError:
    """The error for a frame that does not fit the protocol."""
    return InstrumentError(
        "malformed",
        msg(
            "The reply {frame} is damaged or in another format. Check the cable, the protocol and "
            "the output format in the instrument's menu.",
            frame=printable(frame),
        ),
        frame,
    )


def is_skipped(protocol: WireProtocol, line: bytes) -> bool:
    """Whether a line is only an echo or an acknowledgement."""
    return bool(protocol.skip and re.fullmatch(protocol.skip, text_of(line)))


def interpret(protocol: WireProtocol, line: bytes) -> Indication | Climate:
    """The meaning of one line. The parser may be another package's, so its result is checked."""
    if not line.endswith(protocol.end or ((b"\r", b"\n") if protocol.bare_cr else b"\n")):
        raise malformed_error(line)
    try:
        result = protocol.parse(line)
    except InstrumentError:
        raise
    except Exception as error:
        raise malformed_error(line) from error
    if not isinstance(result, Climate if protocol.station else Indication):
        raise malformed_error(line)
    if isinstance(result, Indication) and not (
        isinstance(result.value, Decimal)
        and result.value.is_finite()
        and (result.unit is None or result.unit in MILLIGRAMS)
    ):
        raise malformed_error(line)
    return result


def interpret_frame(protocol: WireProtocol, frame: bytes) -> Indication | Climate:
    """The outcome of a whole reply, which may have an echo, an acknowledgement or a prompt."""
    pieces = frame.splitlines(keepends=True) if protocol.bare_cr else re.split(rb"(?<=\n)", frame)
    lines = [line for piece in pieces if text_of(line := piece.lstrip(protocol.prompt + b"\x00"))]
    if not lines or not all(is_skipped(protocol, line) for line in lines[:-1]):
        raise malformed_error(frame)
    return interpret(protocol, lines[-1])
