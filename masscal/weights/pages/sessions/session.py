"""One person at one comparator. A thread of its own drives the run loop, and requests queue the answers."""

import logging
import queue
import secrets
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from functools import partial

from comparators import Climate, Indication, InstrumentError
from masscal.core.errors import MasscalError
from masscal.record.jobs import jobs
from masscal.ui.bench import instruments
from masscal.weights.pages.sessions.attended import AttendedBench, StoppableClock, Stopped
from masscal.weights.pages.sessions.verdicts import BenchJudge, unexpected
from masscal.weights.pages.sessions.view import SessionView, State, progress
from masscal.weights.pages.sessions.workplace import WeighingOptions, Workplace
from masscal.weights.record import actions
from masscal.weights.record.bench import RepeatabilityRecording, ready
from masscal.weights.weighing import trial
from masscal.weights.weighing.doubts import doubts
from schemes.bench import LINK_LOST, BenchObserver
from schemes.comparison import change
from schemes.run import Run

_SEED = 1  # the same invented weights after a restart, and at a terminal
_AT_REST: tuple[State, ...] = ("ready", "air", "review", "decide", "done")


@dataclass(frozen=True, kw_only=True)
class Timeouts:
    """In seconds."""

    rebound: float = 0.6  # after a reading, before a press counts again
    simulated_settling: float = 0.6
    idle: float = 1800.0  # without a press, before the comparator is released
    typed_air: float = 1800.0  # before the air is asked for again


class WeighingSession(BenchObserver):
    """Reserves its comparator from when it is created until its thread ends.

    The methods that take a `token` return False if it is not that of the current prompt.
    """

    def __init__(self, place: Workplace, options: WeighingOptions, timeouts: Timeouts) -> None:
        place.check(options)
        self.place, self.options, self._timeouts = place, options, timeouts
        self.holder, self.job, self.comparator = place.recorded.act.who, place.recorded.job.id, place.table.id
        self.id = secrets.token_hex(6)
        self.view = SessionView()
        self._due, self.remark, self.simulated = 0.0, "", False
        self.indication: Indication | None = None
        self._lock, self._clock, self._cause = threading.Lock(), StoppableClock(), ""
        self._orders: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._connections = ExitStack()
        self._bench: AttendedBench | None = None
        self._trial: trial.Trial | None = None
        self._last_run: Run | None = None
        self._changed = ""  # the weight whose run an action has put out of date
        self._idle: float | None = timeouts.idle
        self._on_pan: tuple[str, ...] = ()
        self._air_typed: float | None = None  # when
        self._judge = BenchJudge(training=place.training, before_adjustment=options.before_adjustment)
        self.offered: dict[str, actions.WeightAction] = {}  # for the weight that stopped the bench
        with ExitStack() as stack:
            stack.enter_context(place.recorded.holding([self.comparator]))
            self.place = place = place.begun(options)
            if options.source != "instrument":  # an instrument has yet to say what it is
                place.refuse_mixing(simulated=options.source == "simulator")
            self._runs = place.runs(options)  # once reserved, so that nobody adds a cycle meanwhile
            self._hold = stack.pop_all()
        self._thread = threading.Thread(target=self._work, name=f"bench {self.comparator}", daemon=True)
        self._thread.start()

    @property
    def open(self) -> bool:
        """Whether it still has the comparator."""
        return self._thread.is_alive()

    @property
    def seconds_left(self) -> float:
        """Until the load has settled; 0 if none is settling."""
        return max(self._due - self._clock.now(), 0.0)

    @property
    def may_repeat(self) -> bool:
        """Whether a cycle can be left out and weighed again now."""
        return self.view.state in _AT_REST and not self.view.saved

    def token(self, view: SessionView) -> str:
        """Identifies the view's prompt, so that a late or repeated answer is ignored."""
        return f"{self.id}-{view.prompt}"

    def read(self, token: str, typed: Indication | None) -> bool:
        """Queue a reading: the `typed` one, or else the comparator's."""
        return self._order(token, ("ready",), partial(self._take, typed))

    def enter_air(self, token: str, air: Climate) -> bool:
        """Queue the typed air, for the readings that follow."""
        return self._order(token, ("air",), partial(self._use_air, air))

    def try_again(self, token: str) -> bool:
        """Queue another attempt after a fault, reconnecting if the link was lost."""
        return self._order(token, ("fault", "stopped"), self._connect)

    def repeat(self, token: str, weight: str, cycle: str, cause: str) -> bool:
        """Queue the exclusion of a cycle. `cause` is recorded with it."""
        order = partial(self._repeat, weight, cycle, cause)
        return self.may_repeat and self._order(token, _AT_REST, order)

    def undo(self, token: str) -> bool:
        """Queue the taking back of the last typed reading."""
        return self.view.undoable is not None and self._order(token, _AT_REST, self._undo)

    def accept(self, token: str) -> bool:
        """Go on from a failing weight or a blocking finding, with nothing changed."""
        stop = self.view.stop
        return stop is not None and self._order(token, ("decide",), partial(self._judge.accept, stop))

    def act(self, token: str, action: str, why: str) -> bool:
        """Adjust, withdraw or otherwise deal with the weight that stopped the bench. Raises a refusal."""
        recorded, stop = self.place.recorded, self.view.stop
        if stop is None or action not in self.offered:
            return False

        def write() -> None:
            with recorded.record.write(replace(recorded.act, why=why), action, self.job) as writer:
                actions.take(writer, jobs.get(writer, self.job), action, stop.weight)
            self._changed = stop.weight

        return self._order(token, ("decide",), lambda: None, first=write)

    def save_test(self, token: str, why: str) -> bool:
        """Queue the saving of a repeatability test that waits for a decision."""
        return self._order(token, ("review",), partial(self._save_test, why))

    def close(self, cause: str) -> None:
        """Returns when the comparator is free. `cause` goes on record if a cycle is under way."""
        self._cause = self._cause or cause
        self._clock.stop.set()
        self._orders.put(lambda: None)
        self._thread.join(20)

    def waiting(self, seconds_left: float) -> None:
        """Update the countdown and the live reading while a load settles."""
        self._due = self._clock.now() + seconds_left
        if self._bench:
            self._bench.glance(seconds_left)

    def live(self, indication: Indication) -> None:
        """Show an indication on the page, without recording it."""
        self.indication = indication

    def trouble(self, message: str) -> None:
        """Show a remark on the page until the next answer."""
        self.remark = message

    def _order(
        self,
        token: str,
        states: tuple[State, ...],
        order: Callable[[], None],
        first: Callable[[], None] | None = None,
    ) -> bool:
        """Each prompt takes one answer. If `first` raises, the prompt stays open."""
        with self._lock:
            if token != self.token(self.view) or self.view.state not in states:
                return False
            if first:
                first()
            self.remark = ""
            self.view = replace(self.view, state="busy", fault=None, broken="")
            self._orders.put(order)
            return True

    def _work(self) -> None:
        order: Callable[[], None] = self._connect
        with self._hold, self._connections:
            with suppress(Stopped):
                while True:
                    self._show(self._fault_of(order) or self._fault_of(self._go_on))
                    order = self._next_order()
            with suppress(MasscalError):  # an incomplete cycle is left out even without its cause
                for run in self._runs:
                    run.abandon(self._cause)

    def _next_order(self) -> Callable[[], None]:
        try:
            order = self._orders.get(timeout=self._idle)
        except queue.Empty:
            self._cause = "the bench was left idle"
            raise Stopped from None
        if self._clock.stop.is_set():
            raise Stopped
        return order

    def _fault_of(self, order: Callable[[], None]) -> MasscalError | None:
        try:
            order()
        except Stopped:
            raise
        except InstrumentError as fault:
            if fault.kind in LINK_LOST:
                self._bench = None
            return MasscalError(fault.message, code=fault.kind)
        except MasscalError as error:
            return error
        except Exception as error:  # a thread that died would leave the page waiting for ever
            logging.getLogger(__name__).exception("the bench failed")
            self._bench = None
            return unexpected(error)
        return None

    def _run(self) -> Run | None:
        """A cycle under way is finished before one of an earlier weight is repeated."""
        left = [run for run in self._runs if run.step]
        return next((run for run in left if run.under_way), left[0] if left else None)

    def _show(self, fault: MasscalError | None, state: State | None = None) -> None:
        run, view, typed = self._run(), self.view, self._air_typed
        stale = typed is None or self._clock.now() - typed > self._timeouts.typed_air
        goes_on = run and (run.under_way or self.place.handler(self.options))
        stop = None if state or fault or goes_on else self._judge.stop
        last = self._last_run.last_reading if self._last_run else None
        asks_air = run and view.air_to_type and stale and not run.under_way
        stopped_at = (each for each in self._runs if stop and stop.weight in each.tallies)
        shown = next(stopped_at, self._last_run or run or next(iter(self._runs), None))
        going: State = "stopped" if view.stopped else "air" if asks_air else "ready"
        end: State = "review" if self.options.repeatability and not view.saved else "done"
        view = replace(
            view,
            state=state or ("fault" if fault else "decide" if stop else going if run else end),
            verdicts=self._judge.verdicts,
            stop=stop,
            undoable=last if self.options.source == "typed" and not view.saved else None,
            cycles_done=sum(min(each.done, each.comparison.cycles) for each in self._runs),
            cycles_wanted=sum(each.comparison.cycles for each in self._runs),
            prompt=view.prompt + 1,
            step=(step := run.step if run else None),
            comparison=run.comparison if run else None,
            change=change(self._on_pan, step.load.pieces) if step and self._on_pan else None,
            order=run.comparison.order(run.done) if run else (),
            taken=run.under_way if run else (),
            progress=progress(self._runs),
            shown=shown.comparison.weights[0] if shown else "",
            starts_over=bool(run and run.starts_over),
            new_weight=self._last_run not in (None, run),
            air=self._bench.last_air if self._bench else None,
            fault=fault,
        )
        with self._lock:
            self._due, self.view = 0.0, view

    def _connect(self) -> None:
        before, self.place = self.place, self.place.reconnected()
        if replace(before, recorded=self.place.recorded) != self.place:  # the register was corrected
            self._bench = None
        if self._bench is None:
            self._connections.close()
            self.place.check_source(self.options.source)
            for run in self._runs:
                run.abandon("the connection was lost")
            table, air = self.place.tables(self.options)
            if self.options.source == "simulator":
                simulation = trial.simulated(self.place.recorded.job, table, air, _SEED)
                self._trial = self._connections.enter_context(simulation)
                table, air, self._last_run = self._trial.table, self._trial.air, None
            opened = self._connections.enter_context(
                closing(instruments.open_bench(table, air, self.place.protocols))
            )
            self.place.refuse_mixing(simulated=opened.simulated)
            opened.clock, opened.watcher, self.simulated = self._clock, self, opened.simulated
            self.view = replace(self.view, warnings=tuple(instruments.identity_warnings(opened, table, air)))
            self._bench = AttendedBench(**vars(opened), needed_air=self.place.needed_air(self.options))
        self._air_typed = None
        self.view = replace(self.view, air_to_type=self._bench.unmeasured())

    def _use_air(self, air: Climate) -> None:
        assert self._bench is not None
        self._bench.typed_air, self._air_typed = air, self._clock.now()
        self._bench.air()
        self._clock.sleep(self._timeouts.rebound)

    def _take(self, typed: Indication | None) -> None:
        run = self._run()
        assert run is not None and run.step is not None and self._bench is not None
        self._on_pan = run.step.load.pieces
        if self._trial and run is not self._last_run:
            self._trial.prepare(run.comparison)
        self._last_run, self.indication = run, None
        if self._trial:  # not the bench's own settling, which would keep the pace of a learner's first gap
            self._bench.wait_until(self._clock.now() + self._timeouts.simulated_settling)
        try:
            outcome = run.take(self._bench, typed)
        except BaseException:
            self.indication = None  # it was not recorded, so it must not look as if it had been
            raise
        self.indication = outcome.reading.indication if outcome.reading else None
        run.rest(self._bench, read_air=False)
        self._due, self.view = 0.0, replace(self.view, broken=outcome.broken)
        free = self._clock.now() + self._timeouts.rebound
        self._update_verdicts()
        self._clock.sleep(max(free - self._clock.now(), 0.0))

    def _undo(self) -> None:
        last = self.view.undoable
        assert self._last_run is not None and last is not None
        self._last_run.undo(f"the typed reading {last.indication.value:f} {last.indication.unit} was undone")
        self._clock.sleep(self._timeouts.rebound)

    def _update_verdicts(self) -> None:
        """Not between the rounds of a circular weighing, which keep one pace."""
        run = self._run()
        paced = run and run.comparison.circular and run.done and self.options.source != "typed"
        if not (self.options.repeatability or paced):
            self._judge.update(self.place.recorded, self._runs)

    def _follow_action(self) -> None:
        """Plan the runs again if an action has changed the job. The other weights keep their extra cycles."""
        if not self._changed:
            return
        recorded = self.place.recorded
        self.place = replace(self.place, recorded=ready(recorded.record, recorded.act, recorded.id))
        planned = {run.comparison.weights: run.comparison for run in self._runs}
        runs = self.place.runs(replace(self.options, extra_cycles=0))
        for run in runs:
            if self._changed not in run.tallies:
                run.comparison = planned.get(run.comparison.weights, run.comparison)
        self._runs, self._last_run, self._changed = runs, None, ""

    def _offer_actions(self) -> None:
        stop, names = self._judge.stop, list[str]()
        if stop and stop.weight and not self.options.before_adjustment:
            with self.place.recorded.record.read() as reader:
                names = actions.offered(jobs.get(reader, self.job), weighed=True)
        self.offered = {name: actions.ACTIONS[name] for name in names}

    def _go_on(self) -> None:
        """Do what needs no answer. A test with a doubtful cycle waits, since saving it is final."""
        self._follow_action()
        self._update_verdicts()
        self._offer_actions()
        if self.options.repeatability and not (self._run() or self.view.saved):
            doubted = (cycles for run in self._runs for w in run.tallies for _, cycles in doubts(run, w))
            if not any(doubted):
                self._save_test("")

    def _save_test(self, why: str) -> None:
        assert isinstance(self.place.recorded, RepeatabilityRecording)
        try:
            self.place.recorded.save(self._runs, why)
        except MasscalError as error:
            if error.code != "needs-reason":
                raise
            self.view = replace(self.view, needs_reason=True)
        else:
            self.view = replace(self.view, saved=True)

    def _repeat(self, weight: str, cycle: str, cause: str) -> None:
        next(run for run in self._runs if weight in run.tallies).repeat(cycle, cause)
        self._clock.sleep(self._timeouts.rebound)
