"""The state of one running server."""

import secrets
import threading
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

from masscal.record.store import Record
from masscal.ui.pages.attempts import Attempts

LOOPBACK = ("localhost", "127.0.0.1", "[::1]")


class Service(Protocol):
    """State that a feature's pages need between requests, such as the weighing sessions."""

    def close(self) -> None:
        """Called when the server stops."""


S = TypeVar("S", bound=Service)


@dataclass(kw_only=True)
class Settings:
    """What all requests to one server share."""

    record: Record
    hosts: tuple[str, ...] = LOOPBACK  # the names that browsers may call it by
    secure: bool = False  # behind a TLS proxy
    setup_code: str = field(default_factory=lambda: secrets.token_urlsafe(16))  # shown at the terminal alone
    attempts: Attempts = field(default_factory=Attempts)
    at_exit: ExitStack = field(default_factory=ExitStack)

    def __post_init__(self) -> None:
        self._services: list[Service] = []
        self._lock = threading.Lock()

    def service(self, cls: type[S]) -> S:
        """This server's one instance of `cls`, created on first use and closed when the server stops."""
        with self._lock:
            for each in self._services:
                if isinstance(each, cls):
                    return each
            self._services.append(created := self.at_exit.enter_context(closing(cls())))
            return created
