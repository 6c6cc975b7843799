"""What one running server holds."""

import secrets
from contextlib import ExitStack
from dataclasses import dataclass, field

from masscal.record.store import Record
from masscal.ui.pages.attempts import Attempts
from masscal.weights.pages.sessions.room import SessionRegistry

LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


@dataclass(kw_only=True)
class Settings:
    record: Record
    hosts: tuple[str, ...] = LOOPBACK  # the names that browsers may call it by
    secure: bool = False  # behind a TLS proxy
    setup_code: str = field(default_factory=lambda: secrets.token_urlsafe(16))  # shown at the terminal alone
    attempts: Attempts = field(default_factory=Attempts)
    at_exit: ExitStack = field(default_factory=ExitStack)
    room: SessionRegistry = field(default_factory=SessionRegistry)

    def __post_init__(self) -> None:
        self.at_exit.callback(self.room.close)
