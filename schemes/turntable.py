"""Runs on a weight handler, which needs a person only to fill its turntable."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise

from comparators.faults import InstrumentError
from comparators.handler import PAUSE, HandlerFault
from comparators.instruments import Handler
from comparators.messages import msg
from schemes.bench import LINK_LOST, Bench
from schemes.causes import StationFault, cause_of
from schemes.positions import Pieces, Positions, position_problems
from schemes.progress import Phase, PositionProblem, RunProgress, UnattendedObserver
from schemes.rhythm import Rhythm
from schemes.run import Outcome, Run

__all__ = ["HandlerSettings", "Positions", "fillings", "loads_of", "positions_of", "weigh_unattended"]

_CENTRING_TIME = 20.0  # s, as at MSL New Zealand
_LONGEST_BACKOFF = 300.0  # s
_FEW_RETRIES = 2  # while the operator waits, and for a handler that may be jammed


@dataclass(frozen=True, kw_only=True)
class HandlerSettings:
    """How a weight handler is operated."""

    positions: int = 4
    centring: int = 2  # times that each load is lowered and lifted, so that it finds its place
    pre_runs: int = 1  # cycles that warm the comparator up, and are not read
    delay: float = 0.0  # s
    swap: bool = False  # LAB GTA 22 annex 5: the loads change places at half time
    # Seconds between turning and lowering, and on the pan when centring. None: as usual, or 0 if simulated.
    pause: float | None = None
    centring_time: float | None = None
    retries: int = 10  # failures in a row that the run survives


def loads_of(run: Run) -> list[Pieces]:
    """The distinct loads of a run, each of which needs a position."""
    return list(dict.fromkeys(load.pieces for load in run.comparison.loads))


def fillings(runs: Sequence[Run], routine: HandlerSettings) -> list[list[Run]]:
    """Group consecutive runs whose loads fit on the turntable together."""
    found: list[list[Run]] = []
    for run in runs:
        loads = [pieces for each in (*(found[-1] if found else ()), run) for pieces in loads_of(each)]
        if not routine.swap:
            loads = list(dict.fromkeys(loads))  # a standard that stays put may serve several weights
        pieces = [piece for load in loads for piece in load]
        if found and len(loads) <= routine.positions and len(set(pieces)) == len(pieces):
            found[-1].append(run)
        else:
            found.append([run])
    return found


def positions_of(filling: Sequence[Run], *, swapped: bool) -> Positions:
    """The position of each load, from 1. `swapped` reverses the order within each run."""
    loads = (pieces for run in filling for pieces in loads_of(run)[:: -1 if swapped else 1])
    return {pieces: position for position, pieces in enumerate(dict.fromkeys(loads), 1)}


def goals_of(runs: Sequence[Run], routine: HandlerSettings, *, swapped: bool) -> dict[Run, int]:
    """The runs that lack cycles in these positions, each with its `done` once it has them.

    The halves are counted by where the loads stood, since any earlier cycle may have been left out.
    """
    goals = {}
    for run in runs:
        goal = cycles = run.comparison.cycles
        if routine.swap and not swapped:
            other = "B" if run.comparison.loads[0].side == "A" else "A"
            before = min(tally.count - tally.by_lower_side[other] for tally in run.tallies.values())
            goal = min(cycles, run.done + cycles // 2 - before)
        if run.done < goal:
            goals[run] = goal
    return goals


def weigh_unattended(
    runs: Sequence[Run],
    bench: Bench,
    handler: Handler,
    routine: HandlerSettings,
    *,
    fill: Callable[[Positions], object],
    tell: Callable[[Run, Outcome], object],
    observer: UnattendedObserver | None = None,
) -> None:
    """Complete the runs. `fill` returns once the turntable is loaded; `tell` gets each outcome.

    A fault costs the cycle under way. InstrumentError is raised after more than `routine.retries` in a row.
    """
    for filling in fillings(runs, routine):
        for swapped in (False, True) if routine.swap else (False,):
            goals = goals_of(filling, routine, swapped=swapped)
            if not goals:
                continue
            positions = positions_of(filling, swapped=swapped)
            work = _Filling(
                runs, goals, positions, bench, handler, routine, tell, observer or UnattendedObserver()
            )
            work.surviving(handler.unload)
            fill(positions)
            try:
                work.check()
                work.weigh()
            finally:
                with suppress(InstrumentError):  # the first fault is the one to report
                    handler.unload()


@dataclass
class _Filling:
    """The work on one filling of the turntable: each run of `goals`, up to its number of cycles."""

    runs: Sequence[Run]
    goals: dict[Run, int]
    positions: Positions
    bench: Bench
    handler: Handler
    routine: HandlerSettings
    tell: Callable[[Run, Outcome], object]
    observer: UnattendedObserver

    def __post_init__(self) -> None:
        routine, real = self.routine, not self.bench.identity.simulated
        self._rhythm = Rhythm(
            self.bench, self.handler, PAUSE * real if routine.pause is None else routine.pause
        )
        self._centring_time = (
            _CENTRING_TIME * real if routine.centring_time is None else routine.centring_time
        )
        self._cold = set(self.goals)  # the runs whose pre-runs are still to come
        self._attended = True
        self._spoilt = ""  # why the last cycle was left out, if it was not for a fault
        self._failures = self._jams = 0
        self._lost: InstrumentError | None = None

    def check(self) -> None:
        """Read each position and the air once, while the operator can still put things right."""
        self._report("checking")
        problems: dict[int, PositionProblem] = {}

        def examine() -> None:
            self._announce()
            lifted = self._glance()
            used = {self.positions[pieces] for run in self.goals for pieces in loads_of(run)}
            seen = {
                position: self._rhythm.try_out(position, self._rough_reading) for position in sorted(used)
            }
            next(iter(self.goals)).air(self.bench)
            problems.clear()
            for run in self.goals:
                for each in position_problems(run.comparison, self.positions, seen, lifted):
                    problems.setdefault(each.position, each)

        self.surviving(examine)
        while problems and self.observer.misplaced([problems[each] for each in sorted(problems)]):
            self.surviving(examine)
        self._attended = False

    def weigh(self) -> None:
        """Wait for the delay, centre the loads, and weigh."""
        routine, rhythm = self.routine, self._rhythm
        centring = len(self.positions) * rhythm.centring(routine.centring, self._centring_time)
        self._report("delay", routine.delay + centring)
        self.bench.wait_until(self.bench.clock.now() + routine.delay)
        if routine.centring:
            self._report("centring", centring)
            for position in self.positions.values():
                self.surviving(partial(rhythm.centre, position, routine.centring, self._centring_time))
        for run, goal in self.goals.items():
            self.surviving(partial(self._warm_up, run))
            self._cold.remove(run)
            self._report("weighing")
            while run.done < goal:
                self.surviving(partial(self._cycle, run), run)
                if cause := self._spoilt:
                    self._spoilt = ""
                    message = msg("The last cycle ended early because {cause}.", cause=cause)
                    self._count_failure(InstrumentError("unstable", message))
                self._report("weighing")

    def surviving(self, act: Callable[[], object], run: Run | None = None) -> None:
        """Try until it is done without a fault. Each fault ends the cycle of `run`."""
        while True:
            try:
                if self._lost:
                    self.bench.reconnect(self._lost)
                    self._lost = None
                    self._announce()
                act()
            except InstrumentError as fault:
                self._recover(fault, None if self._lost else run)  # one outage ends one cycle
            else:
                if run is None:
                    self._failures = self._jams = 0
                return

    def _recover(self, fault: InstrumentError, run: Run | None) -> None:
        self._rhythm.interrupt()
        # A link that is half open looks like silence.
        if fault.kind in (*LINK_LOST, "silent") and not isinstance(fault, StationFault):
            self._lost = fault
        if run:
            cause = cause_of(fault)
            run.interrupt(cause)
            self.tell(run, Outcome(None, broken=cause))
        if not self._lost:
            with suppress(InstrumentError):  # it shows again at the next loading
                self.handler.unload()
        self._jams += isinstance(fault, HandlerFault)
        self._count_failure(fault)
        if not run:
            self.bench.watcher.trouble(msg("{fault} Trying again.", fault=fault.message))
        if not self._attended and self._failures > 1:
            backoff = min(2.0 ** min(self._failures - 1, 10), _LONGEST_BACKOFF)
            self.bench.wait_until(self.bench.clock.now() + backoff)

    def _count_failure(self, fault: InstrumentError) -> None:
        self._failures += 1
        if self._jams > _FEW_RETRIES or (self._attended and self._failures > _FEW_RETRIES):
            raise fault
        if self._failures > self.routine.retries:
            message = msg(
                "{fault} The run gave up, since its limit of retries in a row is {retries}.",
                fault=fault.message,
                retries=self.routine.retries,
            )
            raise InstrumentError(fault.kind, message, fault.frame)

    def _warm_up(self, run: Run) -> None:
        def order(cycle: int) -> list[int]:
            return [self.positions[load.pieces] for load in run.comparison.order(cycle)]

        def air_of_a_round() -> None:
            run.air(self.bench)
            run.air(self.bench)

        self._report("pre-runs")
        moves = dict.fromkeys(pairwise(order(0) + order(1) + order(0)))
        self._rhythm.measure(moves, air_of_a_round if run.comparison.circular else None)
        self._rhythm.interrupt()
        for cycle in range(run.done - self.routine.pre_runs, run.done):
            for position in order(cycle):
                self._rhythm.pre_run(position)

    def _cycle(self, run: Run) -> None:
        """One cycle, or one round. The air is read at both ends, with the pan empty."""
        bench, rhythm, circular = self.bench, self._rhythm, run.comparison.circular
        if self._failures and self.routine.pre_runs and not (circular and run.done):
            # So that the first reading follows a loading, as all the others do.
            rhythm.pre_run(self.positions[run.comparison.order(run.done)[-1].pieces])
        # The drift in a series cancels against that in the next, which runs backwards at the same pace.
        second_of_pair = len(run.tallies) > 1 and run.done % 2 == 1
        if not (circular and run.done):
            rhythm.begin_cycle(may_hasten=not second_of_pair)
        allowance = rhythm.allowance
        while step := run.step:
            position = self.positions[step.load.pieces]
            air = run.air(bench) if step.loading == 1 else None
            rhythm.place(position)
            # A circular weighing is fitted on its times, so only the time on the pan can spoil it.
            indication, flaw = rhythm.read(bench.stable_reading, evenly=not circular)
            reading = run.reading(bench, indication, air, position)
            self.handler.unload()
            outcome = run.record(bench, replace(reading, excluded=reading.excluded or flaw))
            self.tell(run, outcome)
            if outcome.broken:
                self._spoilt = outcome.broken
                if second_of_pair and rhythm.allowance != allowance:
                    first = run.tallies[run.comparison.weights[0]].latest[-1].cycle
                    run.repeat(first, msg("the pace changed before the series was weighed backwards"))
                return
            if outcome.completed:
                if not circular or run.done == self.goals[run]:
                    self._failures = self._jams = 0
                return

    def _announce(self) -> None:
        self.handler.announce({position: list(pieces) for pieces, position in self.positions.items()})

    def _glance(self) -> Decimal | None:
        """Whatever is displayed, stable or not."""
        assert self.bench.comparator is not None
        try:
            indication = self.bench.comparator.read()
        except InstrumentError as fault:
            if fault.kind not in ("underload", "overload"):
                raise
            return None
        return indication.milligrams if indication.unit else None

    def _rough_reading(self) -> Decimal | str:
        try:
            return self.bench.stable_reading().milligrams
        except InstrumentError as fault:
            if fault.kind in ("underload", "overload"):
                return fault.kind
            # Weights that were just handled may need the delay to become stable.
            if fault.kind != "unstable" or (shown := self._glance()) is None:
                raise
            return shown

    def _report(self, phase: Phase, preparation: float = 0.0) -> None:
        loadings = sum(
            (goal - run.done + self.routine.pre_runs * (run in self._cold)) * len(run.comparison.loads)
            for run, goal in self.goals.items()
        )
        left = timedelta(seconds=preparation + loadings * self._rhythm.period)
        self.observer.progress(
            RunProgress(
                phase,
                done=sum(min(run.done, run.comparison.cycles) for run in self.runs),
                total=sum(run.comparison.cycles for run in self.runs),
                end=None if phase == "checking" else self.bench.clock.wall() + left,
            )
        )
