"""A bench that someone watches: it shows the reading while a load settles, and never lacks the air."""

import threading
from dataclasses import dataclass, replace

from comparators import Climate, Indication, InstrumentError
from masscal.core.translation import msg
from schemes.bench import LINK_LOST, Bench, Clock

_LAST_GLANCE = 3.0  # s before the reading is due, so that a slow answer cannot delay it


class Stopped(Exception):
    """The session has been ended from outside."""


class StoppableClock(Clock):
    def __init__(self) -> None:
        self.stop = threading.Event()

    def sleep(self, seconds: float) -> None:
        if self.stop.wait(seconds):
            raise Stopped


@dataclass(kw_only=True)
class AttendedBench(Bench):
    needed_air: tuple[str, ...] = ()
    last_air: Climate | None = None
    _noticed: InstrumentError | None = None

    def glance(self, seconds_left: float) -> None:
        """For the display alone. A sign of a restart is kept for the run loop, which must hear of it."""
        quiet_until_stable = (self.silences_of_a_restart or 0) > 1
        if self.comparator is None or self._noticed or quiet_until_stable or seconds_left < _LAST_GLANCE:
            return
        try:
            self.watcher.live(self.comparator.read())
        except InstrumentError as fault:
            if fault.kind == "restart" or fault.kind in LINK_LOST:
                self._noticed = fault
            elif fault.kind == "silent" and self.silences_of_a_restart:
                self._noticed = InstrumentError("restart", fault.message)

    def stable_reading(self) -> Indication:
        noticed, self._noticed = self._noticed, None
        if noticed:
            raise noticed
        return super().stable_reading()

    def unmeasured(self) -> tuple[str, ...]:
        """What has to be typed."""
        self.last_air = super().air() if self.station else None
        return tuple(name for name in self.needed_air if getattr(self.last_air, name, None) is None)

    def air(self) -> Climate | None:
        air = super().air()
        for name in self.needed_air:
            if getattr(air, name, None) is None:
                if air is None or (typed := getattr(self.typed_air, name, None)) is None:
                    raise InstrumentError(
                        "device", msg("It gives no {name}, and the job needs it.", name=name)
                    )
                air = replace(air, **{name: typed})
        self.last_air = air
        return air
