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
from masscal.core.translation import msg
from masscal.ui.bench import instruments
from masscal.weights.pages.sessions.attended import AttendedBench, StoppableClock, Stopped
from masscal.weights.pages.sessions.view import SessionView, State, progress
from masscal.weights.pages.sessions.workplace import WeighingOptions, Workplace
from masscal.weights.record.bench import RepeatabilityRecording
from masscal.weights.weighing import trial
from masscal.weights.weighing.doubts import doubts
from schemes.bench import LINK_LOST, BenchObserver
from schemes.comparison import change
from schemes.run import Run

_SEED = 1  # the same invented weights after a restart, and at a terminal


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
        self._idle: float | None = timeouts.idle
        self._on_pan: tuple[str, ...] = ()
        self._air_typed: tuple[Run | None, float] = (None, 0.0)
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
        return self.view.state in ("ready", "air", "review", "done") and not self.view.saved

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
        return self.may_repeat and self._order(token, ("ready", "air", "review", "done"), order)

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

    def _order(self, token: str, states: tuple[State, ...], order: Callable[[], None]) -> bool:
        """Each prompt takes one answer."""
        with self._lock:
            if token != self.token(self.view) or self.view.state not in states:
                return False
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
            text = msg("An unexpected error: {error}. The server's log has the details.", error=repr(error))
            return MasscalError(text, code="internal-error")
        return None

    def _run(self) -> Run | None:
        """A cycle under way is finished before one of an earlier weight is repeated."""
        left = [run for run in self._runs if run.step]
        return next((run for run in left if run.under_way), left[0] if left else None)

    def _show(self, fault: MasscalError | None, state: State | None = None) -> None:
        run, view, (typed_for, moment) = self._run(), self.view, self._air_typed
        stale = typed_for is not run or self._clock.now() - moment > self._timeouts.typed_air
        asks_air = run and view.air_to_type and stale and not run.under_way
        shown = self._last_run or run or next(iter(self._runs), None)
        going: State = "stopped" if view.stopped else "air" if asks_air else "ready"
        end: State = "review" if self.options.repeatability and not view.saved else "done"
        view = replace(
            view,
            state=state or ("fault" if fault else going if run else end),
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
        if self._bench is None:
            self._connections.close()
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
        self._air_typed = (None, 0.0)
        self.view = replace(self.view, air_to_type=self._bench.unmeasured())

    def _use_air(self, air: Climate) -> None:
        assert self._bench is not None
        self._bench.typed_air, self._air_typed = air, (self._run(), self._clock.now())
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
        self._clock.sleep(self._timeouts.rebound)

    def _go_on(self) -> None:
        """Do what needs no answer. A test with a doubtful cycle waits, since saving it is final."""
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
