"""The run loop: one comparison, one loading at a time. A front end shows `step` and calls `take`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Protocol

from comparators.faults import InstrumentError
from comparators.instruments import Climate, Identity, Indication
from comparators.messages import msg
from schemes.averaging import MeanIndication
from schemes.bench import LINK_LOST, Bench
from schemes.causes import StationFault, cause_of
from schemes.comparison import BenchComparison, Load, own_readings
from schemes.tally import Determination, Tally

_MAX_BROKEN_CYCLES = 3  # in a row
_LONGEST_PACE = 120.0  # s; a longer first gap was an interruption, not a pace to keep


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One loading as it is recorded. `excluded` is the reason for leaving it out, if there is one."""

    load: Load
    cycle: str
    indication: Indication
    time: datetime
    air: Climate | None
    instrument: Identity
    source: str  # "instrument", "manual" or "simulator"
    position: int | None = None
    excluded: str = ""


class Recorder(Protocol):
    """Each call returns only when what it was given is safely stored."""

    def add(self, reading: Reading) -> None:
        """Store a reading after all earlier ones."""

    def exclude(self, weight: str, cycle: str, cause: str) -> None:
        """Mark a weight's cycle as left out, without deleting its readings."""


@dataclass(frozen=True)
class Step:
    """The load to place next, and the progress of the run."""

    load: Load
    loading: int  # from 1, within the cycle
    loadings: int
    cycle: int  # from 1, counting good cycles alone
    cycles: int


@dataclass(frozen=True)
class Outcome:
    """The result of one `take`. There is no reading if a fault ended the cycle first."""

    reading: Reading | None
    completed: str = ""  # the cycle that this reading completed
    broken: str = ""  # why the cycle ended early


class Run:
    """`labels` numbers the new cycles. `tallies` holds the good cycles of an earlier run, by weight."""

    def __init__(
        self,
        comparison: BenchComparison,
        recorder: Recorder,
        labels: Iterator[int],
        tallies: Mapping[str, Tally] | None = None,
    ) -> None:
        self.comparison = comparison
        self.tallies = {
            weight: (tallies or {}).get(weight) or Tally(whole=comparison.circular)
            for weight in comparison.weights
        }
        self._earlier_rounds = comparison.circular and self._counted > 0
        self._recorder = recorder
        self._labels = labels
        self._order: tuple[Load, ...] = ()
        self._taken: list[Reading] = []
        self._just_completed: list[Reading] = []
        self._moments: list[float] = []
        self._quickest = math.inf  # s that a reading takes
        self._air_time = 0.0  # s that the last sample of the air took
        self._early_air: tuple[float, Climate | None] | None = None
        self._broken = 0

    @property
    def _counted(self) -> int:
        return min(tally.count for tally in self.tallies.values())

    @property
    def starts_over(self) -> bool:
        """One drift is fitted to all the rounds of a circular weighing, so they cannot span a break."""
        return self._earlier_rounds and self._counted < self.comparison.cycles

    @property
    def done(self) -> int:
        """The number of good cycles that count towards the total."""
        return 0 if self.starts_over else self._counted

    @property
    def under_way(self) -> tuple[Reading, ...]:
        """The readings of the cycle in progress; empty between cycles."""
        return tuple(self._taken)

    @property
    def last_reading(self) -> Reading | None:
        """The reading that `undo` would take back."""
        return next(reversed(self._taken or self._just_completed), None)

    @property
    def step(self) -> Step | None:
        """What to place now; None when all cycles are complete."""
        if not self._taken:
            if self.done >= self.comparison.cycles:
                return None
            self._order = self.comparison.order(self.done)
        taken, order = len(self._taken), self._order
        return Step(order[taken], taken + 1, len(order), self.done + 1, self.comparison.cycles)

    def rest(self, bench: Bench, *, read_air: bool = True) -> None:
        """Call before asking for the load of `step`: slack that is spent now does not add to its creep."""
        step, timing = self.step, bench.timing
        if step is None or bench.comparator is None:
            return
        if step.loading == 1 and read_air:
            air = self.air(bench)
            self._early_air = (bench.clock.now(), air)
        if self._moments:
            between_rounds = 2 * self._air_time if self.comparison.circular else 0.0
            bench.wait_until(self._moments[-1] + max(timing.interval - timing.settle, between_rounds))

    def take(self, bench: Bench, typed: Indication | None = None, position: int | None = None) -> Outcome:
        """The load of `step` is on the pan: wait, read and record. A typed reading is taken as it is."""
        step = self.step
        assert step is not None
        placed = bench.clock.now()
        if bench.comparator and not typed:
            self._announce(bench, step.load, position)
        early, self._early_air, air = self._early_air, None, None
        if step.loading == 1:
            air = early[1] if early and placed - early[0] <= _LONGEST_PACE else self.air(bench)
        indication = typed
        while indication is None:
            bench.wait_until(self._due(bench, placed))
            began = bench.clock.now()
            try:
                indication = bench.stable_reading()
                self._quickest = min(self._quickest, bench.clock.now() - began)
            except InstrumentError as fault:
                if cause := self._recover(bench, fault):
                    return Outcome(None, broken=cause)
                self._announce(bench, step.load, position)
                placed = bench.clock.now()
        moment = bench.clock.now()
        outcome = self.record(bench, self.reading(bench, indication, air, position, typed=bool(typed)))
        if outcome.broken:
            self._break(outcome.broken)
        elif not outcome.completed or self.comparison.circular:  # the pace goes on across rounds
            self._moments = [*self._moments[:2], moment]
        return outcome

    def reading(
        self,
        bench: Bench,
        indication: Indication,
        air: Climate | None,
        position: int | None,
        *,
        typed: bool = False,
    ) -> Reading:
        """The reading of `step` at this moment, for `record`."""
        step = self.step
        assert step is not None
        return Reading(
            load=step.load,
            cycle=self._taken[0].cycle if self._taken else str(next(self._labels)),
            indication=indication,
            time=indication.time if isinstance(indication, MeanIndication) else bench.clock.wall(),
            air=air,
            instrument=bench.identity,
            source="simulator" if bench.simulated else "manual" if typed else "instrument",
            position=position,
            excluded="" if typed else self._change(indication),
        )

    def record(self, bench: Bench, reading: Reading) -> Outcome:
        """Store a reading, with the air if it is the cycle's last. One that is excluded ends the cycle."""
        step = self.step
        assert step is not None
        if self.starts_over:
            self._drop_rounds("the circular weighing was interrupted")
        last, self._just_completed = step.loading == step.loadings, []
        if last and step.loading > 1:
            reading = replace(reading, air=self._closing_air(bench))
        try:
            self._recorder.add(reading)
        except BaseException:
            self._taken, self._moments = [], []  # whether it was stored is unknown, so the cycle cannot go on
            self._earlier_rounds = self.comparison.circular
            raise
        if reading.excluded:
            self._taken, self._moments = [], []  # its own row gives the cause
            for weight in [each for each in self.tallies if each != reading.load.weight]:
                self._recorder.exclude(weight, reading.cycle, reading.excluded)
            if self.comparison.circular:
                self._drop_rounds(reading.excluded)
            return Outcome(reading, broken=reading.excluded)
        self._taken.append(reading)
        return Outcome(reading, completed=self._complete() if last else "")

    def interrupt(self, cause: str) -> None:
        """Put on record why a cycle ended early, even before its first reading."""
        if not self._taken:
            self._leave_out(str(next(self._labels)), cause)
        if self.comparison.circular:
            self._drop_rounds(cause)
        self.abandon(cause)

    def repeat(self, cycle: str, cause: str) -> None:
        """Leave a cycle out, with its cause on record. The run then has one more to weigh.

        Repeating one round repeats the whole circular weighing.
        """
        if self.comparison.circular:
            self._drop_rounds(cause)
        else:
            self._leave_out(cycle, cause)

    def undo(self, cause: str) -> None:
        """Ask again for the last reading, even if it completed a cycle.

        Nothing recorded is changed: its cycle is left out, and the readings before it go on as a new cycle.
        """
        *earlier, last = self._taken or self._just_completed
        order = (*(each.load for each in self._just_completed),) or self._order
        self._leave_out(last.cycle, cause)
        label = str(next(self._labels)) if earlier else ""
        earlier = [replace(each, cycle=label) for each in earlier]
        try:
            for each in earlier:
                self._recorder.add(each)
        except BaseException:
            self._earlier_rounds = self.comparison.circular
            raise
        self._taken, self._order = earlier, order

    def _drop_rounds(self, cause: str) -> None:
        (tally,) = self.tallies.values()
        self._earlier_rounds = True  # so that a failure to record below cannot let the rounds go on
        for cycle in [each.cycle for each in self._taken[:1]] + [each.cycle for each in tally.latest]:
            self._leave_out(cycle, cause)
        self._earlier_rounds, self._moments = False, []

    def _leave_out(self, cycle: str, cause: str) -> None:
        self._just_completed = []
        for weight, tally in self.tallies.items():
            self._recorder.exclude(weight, cycle, cause)
            tally.remove(cycle)
        if self._taken and self._taken[0].cycle == cycle:
            self._taken, self._moments = [], []

    def abandon(self, cause: str) -> None:
        """End the cycle under way, if there is one."""
        if self._taken:
            self.repeat(self._taken[0].cycle, cause)

    def _announce(self, bench: Bench, load: Load, position: int | None) -> None:
        if bench.comparator and position is None:
            try:
                bench.comparator.announce(list(load.pieces))
            except InstrumentError as fault:
                if fault.kind not in LINK_LOST:  # a lost link shows again at the reading
                    raise

    def air(self, bench: Bench) -> Climate | None:
        """A sample for one end of a cycle; the mean of both ends belongs to its middle."""
        began = bench.clock.now()
        try:
            air = bench.air()
        except InstrumentError as fault:
            raise StationFault(
                fault.kind, msg("Climate station: {fault}", fault=fault.message), fault.frame
            ) from None
        self._air_time = bench.clock.now() - began
        return air

    def _closing_air(self, bench: Bench) -> Climate | None:
        try:
            return bench.air()
        except InstrumentError as fault:
            bench.watcher.trouble(
                msg(
                    "Climate station: {fault} This cycle uses the air measured at its start.",
                    fault=fault.message,
                )
            )
            return None

    def _due(self, bench: Bench, placed: float) -> float:
        """A steady drift cancels only if the readings are evenly spaced, so the first gap sets the pace."""
        timing, moments = bench.timing, self._moments
        pace = timing.interval
        if timing.settle and len(moments) > 1 and moments[1] - moments[0] <= _LONGEST_PACE:
            pace = max(pace, moments[1] - moments[0])
        reading = self._quickest if self._quickest < math.inf else 0.0
        return max(placed + timing.settle, moments[-1] + pace - reading if moments else placed)

    def _recover(self, bench: Bench, fault: InstrumentError) -> str:
        """After a restart or a lost link the zero may have moved. Returns the cause, if a cycle ends."""
        if fault.kind != "restart" and fault.kind not in LINK_LOST:
            raise fault
        cause = cause_of(fault)
        begun = bool(self._taken) or (self.comparison.circular and self.done > 0)
        self._break(cause)
        if fault.kind in LINK_LOST:
            bench.reconnect(fault)
        return cause if begun else ""

    def _change(self, indication: Indication) -> str:
        first = self._taken[0].indication if self._taken else indication
        if self._taken and not first.frame:
            return ""  # typed, so its digits say nothing of the instrument
        if indication.unit != first.unit:
            return msg("the unit changed from {before} to {after}", before=first.unit, after=indication.unit)
        if indication.value.as_tuple().exponent != first.value.as_tuple().exponent:
            return msg("the resolution changed")
        return ""

    def _break(self, cause: str) -> None:
        if self.comparison.circular:
            self._drop_rounds(cause)
        self.abandon(cause)
        self._moments = []
        self._broken += 1
        if self._broken >= _MAX_BROKEN_CYCLES:
            self._broken = 0
            raise InstrumentError(
                "device",
                msg(
                    "{count} cycles in a row ended early, the last because {cause}. Check the power supply "
                    "and the cable, and that both loads lie in one weighing range.",
                    count=_MAX_BROKEN_CYCLES,
                    cause=cause,
                ),
            )

    def _complete(self) -> str:
        cycle = self._taken[0].cycle
        taken: list[tuple[Load, Decimal]] = [(r.load, r.indication.milligrams) for r in self._taken]
        for weight, tally in self.tallies.items():
            readings = tuple(reading for _, reading in own_readings(weight, taken))
            placed = [(r.position, r.load.side) for r in self._taken if r.position]
            difference = self.comparison.determination(weight, taken)
            tally.add(Determination(cycle, difference, readings, min(placed)[1] if placed else ""))
        self._just_completed, self._taken, self._broken = self._taken, [], 0
        if not self.comparison.circular:
            self._moments = []
        return cycle
