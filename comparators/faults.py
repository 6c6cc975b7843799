"""What can go wrong between a request and a reading."""

from typing import Literal

Kind = Literal[
    # Said by the instrument.
    "overload",
    "underload",
    "busy",
    "timeout",  # it gave up waiting for stability
    "syntax",
    "transmission",
    "logical",
    "device",
    "restart",
    # Seen by us.
    "not-a-reading",  # a legal line that carries no mass
    "malformed",
    "line-settings",  # bytes that only a wrong baud rate or parity gives
    "silent",
    "unstable",
    "disconnected",
    "port",  # it cannot be opened: absent, busy, refused or misspelt
]


class InstrumentError(Exception):
    """No reading. The text says what happened and what to check; `frame` holds the bytes, if any came."""

    def __init__(self, kind: Kind, message: str, frame: bytes = b"") -> None:
        super().__init__(message)
        self.kind = kind
        self.frame = frame
