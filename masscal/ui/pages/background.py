"""Monte Carlo off the request: one thread runs it, and the page that asked shows its progress."""

import logging
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from masscal.core.errors import MasscalError
from masscal.core.translation import msg
from masscal.record.jobs.simulations import SimulationNeeded

MOST_WAITING = 16


class _ServerStopped(Exception):
    """Ends a simulation early."""


class BackgroundSimulations:
    """Runs one job's simulations at a time, in the order of asking, and leaves the benches a processor."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "Monte Carlo")
        self._lock, self._closed = threading.Lock(), False
        self._percent: dict[str, int] = {}
        self._failures: dict[str, str] = {}

    def start(self, needed: SimulationNeeded) -> None:
        """Queue it, unless it is queued. If its last run failed, that is raised once."""
        with self._lock:
            if failure := self._failures.pop(needed.key, None):
                text = msg("An unexpected error: {error}. The server's log has the details.", error=failure)
                raise MasscalError(text, code="internal-error")
            if needed.key in self._percent:
                return
            if len(self._percent) >= MOST_WAITING:
                text = msg("Too many jobs are waiting for Monte Carlo. Try again in a few minutes.")
                raise MasscalError(text, code="too-many-simulations")
            self._pool.submit(self._run, needed)
            self._percent[needed.key] = 0

    def percent(self, key: str) -> int | None:
        """How far it has got; None if it is neither running nor waiting."""
        with self._lock:
            return self._percent.get(key)

    def close(self) -> None:
        """Give up the running simulation and those that wait."""
        self._closed = True
        self._pool.shutdown(cancel_futures=True)

    def _run(self, needed: SimulationNeeded) -> None:
        try:
            needed.run(partial(self._advance, needed.key), threads=min(max((os.cpu_count() or 1) - 1, 1), 8))
        except _ServerStopped:
            pass
        except Exception as error:  # the page would otherwise start it again for ever
            logging.getLogger(__name__).exception("Monte Carlo failed")
            with self._lock:
                self._failures = dict([*self._failures.items(), (needed.key, repr(error))][-MOST_WAITING:])
        finally:
            with self._lock:
                del self._percent[needed.key]

    def _advance(self, key: str, percent: int, _: int) -> None:
        if self._closed:
            raise _ServerStopped
        with self._lock:
            self._percent[key] = percent
