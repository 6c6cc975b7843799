"""The timing of loadings on a weight handler.

Creep cancels if every load is read after the same time on the pan, and drift if the readings are evenly
spaced. So all slack is spent with the load lifted, and every move is padded to the slowest.
"""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from comparators.instruments import Handler
from comparators.messages import msg
from schemes.bench import Bench

T = TypeVar("T")

TOLERANCE = 0.5  # s by which two loadings may differ: a few polls of the reading
_MARGIN = 0.05  # s to store and show a reading
_CALM = 20  # even cycles, within which a second late loading is no accident


class Rhythm:
    """Operates the handler. `pause` is the least time between turning and lowering, in seconds."""

    def __init__(self, bench: Bench, handler: Handler, pause: float) -> None:
        self._bench, self._handler, self._pause = bench, handler, pause
        self._now = bench.clock.now
        # The usual seconds of each act.
        self._lifting = self._lowering = self._travel = self._between = 0.0
        self._reading = math.inf
        # What late loadings have shown to be needed, from SINK to the reading and from there to SINK.
        self._needed_hold = self._needed_rest = 0.0
        self._calm = _CALM  # cycles since a loading was late
        self._sunk = self._rested = 0.0
        self._read_at: float | None = None
        self._first_hold: float | None = None
        self._first_gap: float | None = None

    @property
    def period(self) -> float:
        """Seconds from one reading to the next."""
        return self._rest + self._hold + self._quickest

    @property
    def allowance(self) -> float:
        """Grows whenever the pace is slowed for loadings that are late again and again."""
        return self._needed_hold + self._needed_rest

    @property
    def _quickest(self) -> float:
        return self._reading if self._reading < math.inf else 0.0

    @property
    def _hold(self) -> float:
        return max(self._lowering + self._bench.timing.settle, self._needed_hold)

    @property
    def _rest(self) -> float:
        usual = self._lifting + self._travel + self._between + self._pause + _MARGIN
        return max(usual, self._needed_rest, self._bench.timing.interval - self._hold - self._quickest)

    def centring(self, times: int, seconds: float) -> float:
        """Seconds that `centre` should take."""
        return times and self._travel + self._pause + times * (self._lowering + seconds + self._lifting)

    def centre(self, position: int, times: int, seconds: float) -> None:
        """Lower and lift a load several times, leaving it `seconds` on the pan to find its place."""
        self._handler.turn(position)
        self._wait(self._pause)
        for _ in range(times):
            self._handler.lower(position)
            self._wait(seconds)
            self._handler.unload()

    def try_out(self, position: int, read: Callable[[], T]) -> T:
        """One loading outside any cycle, which shows how long each act takes."""
        self._travel = max(self._travel, self._timed(lambda: self._handler.turn(position)))
        self._wait(self._pause)
        self._lowering = max(self._lowering, self._timed(lambda: self._handler.lower(position)))
        self._wait(self._bench.timing.settle)
        seen = self._timed_reading(read)
        self._lifting = max(self._lifting, self._timed(self._handler.unload))
        return seen

    def measure(self, moves: Iterable[tuple[int, int]], between: Callable[[], object] | None) -> None:
        """Find the slowest of these moves, and the time of what is done `between` some of the loadings."""
        at, self._travel = None, 0.0
        for start, end in moves:
            if start != at:
                self._handler.turn(start)
            began = self._now()
            self._handler.turn(at := end)
            self._travel = max(self._travel, self._now() - began)
        self._between = self._timed(between) if between else 0.0

    def begin_cycle(self, *, may_hasten: bool) -> None:
        """The loadings from here on are compared with each other. A calm spell restores the pace."""
        self._first_hold = self._first_gap = None
        self._calm += 1
        if may_hasten and self._calm > _CALM and self.allowance:
            self._needed_hold = self._needed_rest = 0.0
            self._calm = 0

    def interrupt(self) -> None:
        """The next loading follows no other."""
        self._read_at = None

    def place(self, position: int) -> None:
        """Turn, wait with the load lifted, lower it, and return when it is to be read."""
        self._handler.turn(position)
        self._wait(self._pause)
        if self._read_at is not None:
            self._bench.wait_until(self._read_at + self._rest)
        self._sunk = self._now()
        self._rested = 0.0 if self._read_at is None else self._sunk - self._read_at
        self._handler.lower(position)
        self._bench.wait_until(max(self._sunk + self._hold, self._now() + self._bench.timing.settle))

    def pre_run(self, position: int) -> None:
        """A loading with the timing of the others, which is not read."""
        self.place(position)
        self._wait(self._quickest)
        self._read_at = self._now()
        self._handler.unload()

    def read(self, read: Callable[[], T], *, evenly: bool) -> tuple[T, str]:
        """The reading, and why its timing spoils the cycle, if it does."""
        seen = self._timed_reading(read)
        self._read_at = self._now()
        hold = self._read_at - self._sunk
        if self._first_hold is None:
            self._first_hold = hold
            return seen, ""
        if abs(hold - self._first_hold) > TOLERANCE:
            self._late(hold=max(hold, self._first_hold))
            return seen, msg(
                "one load was read after {time:g} s on the pan and another after {other:g} s",
                time=round(hold, 1),
                other=round(self._first_hold, 1),
            )
        if self._first_gap is None:
            self._first_gap = self._rested
        elif evenly and abs(self._rested - self._first_gap) > TOLERANCE:
            self._late(rest=max(self._rested, self._first_gap))
            return seen, msg("the readings were not evenly spaced")
        return seen, ""

    def _late(self, *, hold: float = 0.0, rest: float = 0.0) -> None:
        if self._calm <= _CALM:
            self._needed_hold = max(self._needed_hold, hold)
            self._needed_rest = max(self._needed_rest, rest)
        self._calm = 0

    def _timed_reading(self, read: Callable[[], T]) -> T:
        began = self._now()
        seen = read()
        if not isinstance(seen, str):  # a refusal
            self._reading = min(self._reading, self._now() - began)
        return seen

    def _timed(self, act: Callable[[], object]) -> float:
        began = self._now()
        act()
        return self._now() - began

    def _wait(self, seconds: float) -> None:
        self._bench.wait_until(self._now() + seconds)
