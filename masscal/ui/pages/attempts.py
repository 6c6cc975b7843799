"""A limit on guesses at a password."""

import threading
import time
from collections.abc import Callable

MAX_PER_NAME, MAX_PER_ADDRESS = 5, 30
WINDOW = 300.0  # s


class Attempts:
    """The failed sign-ins of the last WINDOW seconds, by name and by address."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._made: list[tuple[float, str, str]] = []

    def allow(self, name: str, address: str) -> bool:
        """An attempt counts as failed from its start, so that many at once gain nothing."""
        with self._lock:
            now = self._clock()
            self._made = [each for each in self._made if now - each[0] < WINDOW]
            if sum(n == name for _, n, _ in self._made) >= MAX_PER_NAME:
                return False
            if sum(a == address for _, _, a in self._made) >= MAX_PER_ADDRESS:
                return False
            self._made.append((now, name, address))
            return True

    def forget(self, name: str) -> None:
        """Clear a name's attempts, once its password was right."""
        with self._lock:
            self._made = [each for each in self._made if each[1] != name]
