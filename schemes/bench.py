"""The instruments at one comparator, and the waiting and retrying that a stable reading needs."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from comparators.drivers import loading_reader
from comparators.faults import InstrumentError
from comparators.instruments import Climate, Comparator, Identity, Indication, Instrument
from comparators.messages import msg
from schemes.air import ConnectedStation, Stations
from schemes.averaging import Sample, mean_of, same_display

T = TypeVar("T")

_POLL = 0.2  # s between two polls of an unsettled reading
_PAUSE = 0.4  # s after a fault
_TRIES = {"busy": 10, "silent": 5}  # of any other fault, three
LINK_LOST = ("disconnected", "port")


class Clock:
    """The source of time, which a test or a front end may replace."""

    def now(self) -> float:
        """Monotonic seconds, for measuring intervals."""
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        """Block the calling thread. A subclass may raise to stop the run."""
        time.sleep(seconds)

    def wall(self) -> datetime:
        """The local date and time, with its offset from UTC."""
        return datetime.now().astimezone()


class BenchObserver:
    """What a front end may show while the bench works."""

    def waiting(self, seconds_left: float) -> None:
        """Called a few times a second while a load settles."""

    def live(self, indication: Indication) -> None:
        """A sample that may not be stable yet."""

    def trouble(self, message: str) -> None:
        """Something went wrong, and is being tried again."""


@dataclass(frozen=True)
class Window:
    """A reading is stable when this many in a row lie within the band, whatever the instrument's flag."""

    readings: int
    band: Decimal  # mg


@dataclass(frozen=True, kw_only=True)
class Timing:
    """Seconds to wait: after loading, between readings, for stability, and for a lost connection."""

    settle: float = 10.0
    interval: float = 0.0
    timeout: float = 30.0
    reconnect: float = 15.0
    window: Window | None = None
    samples: int = 1  # consecutive stable ones, whose mean is the reading


def _is_stable(indication: Indication, window: Window | None, recent: deque[Decimal]) -> bool:
    """By the instrument's flag, or by the window over `recent`, which the indication joins."""
    if indication.unit is None:
        recent.clear()
        return False
    if window is None:
        return indication.stable
    recent.append(indication.milligrams)
    return len(recent) == window.readings and max(recent) - min(recent) <= window.band


@dataclass(kw_only=True)
class Bench:
    """The instruments used for a weighing. Without a comparator, the readings are typed."""

    comparator: Comparator | None = None
    identity: Identity = field(default_factory=Identity)
    stations: Stations = field(default_factory=Stations)
    typed_air: Climate | None = None
    # Most makes do not announce a restart, so this many unanswered requests are taken for one.
    silences_of_a_restart: int | None = None
    timing: Timing = field(default_factory=Timing)
    clock: Clock = field(default_factory=Clock)
    watcher: BenchObserver = field(default_factory=BenchObserver)

    @property
    def simulated(self) -> bool:
        """Whether the comparator or a station is the simulator."""
        return self.identity.simulated or any(station.identity.simulated for station in self.stations)

    def wait_until(self, moment: float) -> None:
        """Sleep until a time of `clock.now()`, telling the watcher how long is left."""
        while (left := moment - self.clock.now()) > 0:
            self.watcher.waiting(left)
            self.clock.sleep(min(left, _POLL))

    def stable_reading(self) -> Indication:
        """Poll until `timing.samples` in a row are stable, and return their mean.

        Raises InstrumentError after `timing.timeout`, but lets a series of samples that has begun finish.
        """
        assert self.comparator is not None
        window, deadline = self.timing.window, self.clock.now() + self.timing.timeout
        recent: deque[Decimal] = deque(maxlen=window.readings if window else 1)
        samples: list[Sample] = []
        read = loading_reader(self.comparator, self.timing.timeout, lambda: self.clock.sleep(0))
        while True:
            indication = self._with_retries(read, self.silences_of_a_restart)
            self.watcher.live(indication)
            stable = _is_stable(indication, window, recent)
            unbroken = stable and (not samples or same_display(samples[0].indication, indication))
            if not unbroken:
                samples.clear()
            if stable:
                samples.append(Sample(indication, self.clock.wall()))
            if len(samples) == self.timing.samples:
                return mean_of(samples)
            if not unbroken and self.clock.now() >= deadline:
                raise InstrumentError(
                    "unstable",
                    msg(
                        "The reading did not become stable within {timeout:g} s. Check the door, draughts "
                        "and vibration, or increase the comparator's timeout.",
                        timeout=self.timing.timeout,
                    ),
                    indication.frame,
                )
            self.clock.sleep(_POLL)

    def air(self) -> Climate | None:
        """The stations' samples, completed with the typed values."""
        return self.stations.air(self.read_station, self.typed_air, self.watcher.trouble)

    def read_station(self, station: ConnectedStation) -> Climate:
        """One sample of a station, reconnecting once if need be."""
        try:
            return self._with_retries(station.driver.read)
        except InstrumentError as fault:
            if fault.kind not in LINK_LOST:
                raise
            station.identity = self._reconnected(station.driver, station.identity, fault)
        return self._with_retries(station.driver.read)

    def reconnect(self, fault: InstrumentError) -> None:
        """Wait for the comparator to come back, and refuse a different instrument."""
        assert self.comparator is not None
        self.identity = self._reconnected(self.comparator, self.identity, fault)

    def close(self) -> None:
        """Release the ports of the comparator and the stations."""
        for instrument in (self.comparator, *(station.driver for station in self.stations)):
            if instrument:
                instrument.close()

    def _with_retries(self, read: Callable[[], T], suspect: int | None = None) -> T:
        tries = silences = 0
        while True:
            try:
                sample = read()
                break
            except InstrumentError as fault:
                tries += 1
                silences += fault.kind == "silent"
                if fault.kind in ("restart", "unstable", *LINK_LOST):
                    raise
                if tries >= _TRIES.get(fault.kind, 3):
                    raise InstrumentError(
                        fault.kind,
                        msg("{fault} Tried {tries} times.", fault=fault.message, tries=tries),
                        fault.frame,
                    ) from None
                if tries == 1:
                    self.watcher.trouble(msg("{fault} Trying again.", fault=fault.message))
            self.clock.sleep(_PAUSE)
        if suspect and silences >= suspect:
            raise InstrumentError(
                "restart", msg("The comparator stopped answering for a while, and may have restarted.")
            )
        return sample

    def _reconnected(self, instrument: Instrument, before: Identity, fault: InstrumentError) -> Identity:
        timeout = self.timing.reconnect
        self.watcher.trouble(
            msg(
                "{fault} Waiting up to {timeout:g} s for it to come back.",
                fault=fault.message,
                timeout=timeout,
            )
        )
        deadline = self.clock.now() + timeout
        while True:
            self.clock.sleep(_PAUSE)
            try:
                instrument.reconnect()
                identity = instrument.identify()
                break
            except InstrumentError as again:
                if self.clock.now() >= deadline:
                    message = msg(
                        "The connection was lost, and did not come back in {timeout:g} s. {fault}",
                        timeout=timeout,
                        fault=again.message,
                    )
                    raise InstrumentError("disconnected", message) from None
        if identity.serial and (identity.serial != before.serial) and (before.serial or identity.simulated):
            instrument.close()  # so that no later try reads it or moves it
            message = msg(
                "Another instrument answers now: {identity}. Check which cable was plugged in.",
                identity=identity,
            )
            raise InstrumentError("disconnected", message)
        return identity if identity.serial else before
