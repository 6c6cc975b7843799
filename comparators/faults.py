"""The error that any instrument can raise, and its kinds."""

from typing import Literal

Kind = Literal[
    # Reported by the instrument.
    "overload",
    "underload",
    "busy",
    "timeout",  # it gave up waiting for stability
    "syntax",
    "transmission",
    "logical",
    "device",
    "restart",
    # Detected by the driver.
    "not-a-reading",  # a legal line that carries no mass
    "malformed",
    "line-settings",  # bytes that only a wrong baud rate or parity gives
    "silent",
    "unstable",
    "disconnected",
    "port",  # it cannot be opened: absent, busy, refused or misspelt
]


class InstrumentError(Exception):
    """An instrument gave no usable reading, or could not be reached.

    Args:
        kind: The error's code, such as "overload" or "silent". Branch on this, never on the text.
        message: What happened and what to check. Unlike `str(error)`, this attribute stays translatable.
        frame: The bytes received, if any.
    """

    def __init__(self, kind: Kind, message: str, frame: bytes = b"") -> None:
        super().__init__(message)
        self.kind = kind
        self.message = message
        self.frame = frame
