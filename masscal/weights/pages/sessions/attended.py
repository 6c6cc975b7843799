"""A bench that someone watches: it shows the reading while a load settles, and never lacks the air."""

import threading
from dataclasses import dataclass

from comparators import Climate, Indication, InstrumentError
from comparators.drivers import loading_reader
from masscal.core.translation import msg
from schemes.air import QUANTITIES
from schemes.bench import LINK_LOST, Bench, Clock

_LAST_GLANCE = 3.0  # s before the reading is due, so that a slow answer cannot delay it


class Stopped(Exception):
    """The session has been ended from outside."""


class Paused(Exception):
    """The operator has stopped a handler's run, and keeps the comparator."""


class StoppableClock(Clock):
    """A clock whose waits another thread can interrupt, by setting `stop` or `pause`."""

    def __init__(self) -> None:
        self.stop, self.pause = threading.Event(), threading.Event()

    def sleep(self, seconds: float) -> None:
        """Wait, or raise Stopped as soon as `stop` is set. `pause` raises Paused after the wait."""
        if self.stop.wait(seconds):
            raise Stopped
        if self.pause.is_set():
            raise Paused


@dataclass(kw_only=True)
class AttendedBench(Bench):
    """The bench of a browser session. `needed_air` names what each reading must come with."""

    needed_air: tuple[str, ...] = ()
    last_air: Climate | None = None
    _noticed: InstrumentError | None = None

    def glance(self, seconds_left: float) -> None:
        """Read the comparator for the display only. A sign of a restart is saved for the run loop."""
        quiet_until_stable = (self.silences_of_a_restart or 0) > 1
        if self.comparator is None or self._noticed or quiet_until_stable or seconds_left < _LAST_GLANCE:
            return
        try:
            # A reply that is held back is no sign of a restart.
            read = loading_reader(self.comparator, self.timing.timeout, lambda: self.clock.sleep(0))
            self.watcher.live(read())
        except InstrumentError as fault:
            if fault.kind == "restart" or fault.kind in LINK_LOST:
                self._noticed = fault
            elif fault.kind == "silent" and self.silences_of_a_restart:
                self._noticed = InstrumentError("restart", fault.message)

    def stable_reading(self) -> Indication:
        """As for any bench, but first raise a fault that `glance` noticed."""
        noticed, self._noticed = self._noticed, None
        if noticed:
            raise noticed
        return super().stable_reading()

    def unmeasured(self) -> tuple[str, ...]:
        """Read the station, and return the air quantities that it lacks, which must be typed."""
        self.last_air = self.stations.measured(self.read_station) if self.stations else None
        wanted = {*self.needed_air, *(name for station in self.stations for name in station.quantities)}
        return tuple(n for n in QUANTITIES if n in wanted and getattr(self.last_air, n, None) is None)

    def air(self) -> Climate | None:
        """The station's air, completed with typed values. A needed quantity that is missing is a fault."""
        air = super().air()
        for name in self.needed_air:
            if getattr(air, name, None) is None:
                problem = msg(
                    "It does not measure {quantity}, which the job needs.", quantity=QUANTITIES[name]
                )
                raise InstrumentError("device", problem)
        self.last_air = air
        return air
