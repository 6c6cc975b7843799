"""A session on a weight handler. Its thread goes on weighing whether or not a page is open."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import comparators
from comparators import Indication
from masscal.core.errors import MasscalError
from masscal.inputs.journal import rows_of
from masscal.weights.pages.sessions.attended import Paused
from masscal.weights.pages.sessions.session import Timeouts, WeighingSession
from masscal.weights.pages.sessions.view import State
from masscal.weights.pages.sessions.workplace import WeighingOptions, Workplace
from schemes.progress import PositionProblem, RunProgress, UnattendedObserver
from schemes.run import Outcome, Run
from schemes.turntable import (
    HandlerSettings,
    Positions,
    fillings,
    goals_of,
    loads_of,
    positions_of,
    weigh_unattended,
)

_RECONNECT = 120.0  # s, as at a terminal


class HandlerSession(WeighingSession, UnattendedObserver):
    """Once the turntable has been filled, only a person or the server's end releases the comparator."""

    def __init__(self, place: Workplace, options: WeighingOptions, timeouts: Timeouts) -> None:
        assert place.table.handler is not None
        settings = HandlerSettings(**dict(place.table.handler))
        self._settings = settings if options.delay is None else replace(settings, delay=options.delay)
        self._check_again = True
        self._causes: dict[str, str] = {}  # the record has them in English, and these can be translated
        super().__init__(place, options, timeouts)

    @property
    def may_repeat(self) -> bool:
        """With a swap, the new cycle could be weighed in the other positions than the one it replaces."""
        return super().may_repeat and not self._settings.swap and self.view.state != "air"

    def confirm(self, token: str, *, as_they_are: bool) -> bool:
        """Answer that the turntable is filled or corrected, or is to be weighed despite its check."""

        def order() -> None:
            self._check_again = not as_they_are

        return self._order(token, ("fill", "misplaced"), order)

    def stop(self, token: str) -> bool:
        """Lift the load and wait. The token may be an earlier one, as the view changes by itself."""
        with self._lock:
            if accepted := token.startswith(f"{self.id}-") and self.view.state == "running":
                self._clock.pause.set()
            return accepted

    def waiting(self, seconds_left: float) -> None:
        """Count down without a glance at the comparator, which could upset the handler's timing."""
        self._due = self._clock.now() + seconds_left
        self._clock.sleep(0)

    def live(self, indication: Indication) -> None:
        """Show an indication on the page, and notice a request to stop."""
        super().live(indication)
        self._clock.sleep(0)

    def progress(self, progress: RunProgress) -> None:
        """Show the phase, the cycles so far and the expected end."""
        self.view = replace(self.view, run_progress=progress)
        self._show(None, "running")
        self._clock.sleep(0)

    def misplaced(self, problems: Sequence[PositionProblem]) -> bool:
        """Wait until the operator has corrected the positions, or accepts them."""
        self._clock.sleep(0)
        self.view = replace(self.view, problems={each.position: each.message for each in problems})
        self._ask("misplaced")
        if self._check_again:
            self.view = replace(self.view, problems={})
        self._show(None, "running")
        return self._check_again

    def _go_on(self) -> None:
        self._follow_action()
        self._update_verdicts()
        self._list_redone()
        if run := self._run():
            try:
                self._weigh(run)
            finally:
                self._list_redone()
        super()._go_on()

    def _show(self, fault: MasscalError | None, state: State | None = None) -> None:
        if fault and self._idle is None and self._run():  # the turntable was filled
            done = sum(min(run.done, run.comparison.cycles) for run in self._runs)
            wanted = sum(run.comparison.cycles for run in self._runs)
            with suppress(MasscalError):  # the fault may be that of the record
                self.place.recorded.note_failed_run(self.comparator, done, wanted, fault.text("en"))
        super()._show(fault, state)

    def _weigh(self, first: Run) -> None:
        bench, lost = self._bench, True
        assert bench is not None and bench.comparator is not None
        self.view = replace(self.view, stopped=False)
        self._clock.pause.clear()
        bench.timing = replace(bench.timing, reconnect=_RECONNECT)
        if self._trial:
            self._trial.prepare(first.comparison)
            if self.options.settle is None:
                bench.timing = replace(bench.timing, settle=self._timeouts.simulated_settling)
        try:
            handler = comparators.open_handler(bench.comparator)
            try:
                weigh_unattended(
                    self._runs,
                    bench,
                    handler,
                    self._settings,
                    fill=self._fill,
                    tell=self._tell,
                    observer=self,
                )
            except Paused:
                for run in self._runs:
                    run.abandon(f"{self.holder} stopped the run")
                handler.unload()  # the loop has tried, but keeps quiet about a failure
                self.view = replace(self.view, stopped=True)
            lost = False
        finally:
            self._clock.pause.clear()
            if lost:
                self._bench = None  # another try connects afresh, and starts its cycle again

    def _fill(self, positions: Positions) -> None:
        swap = all(
            positions != positions_of(each, swapped=False) for each in fillings(self._runs, self._settings)
        )
        # The check passes over the loads of a run that has its cycles for these positions.
        due = goals_of(self._runs, self._settings, swapped=swap)
        self.view = replace(self.view, checked=frozenset(load for run in due for load in loads_of(run)))
        self.view = replace(self.view, positions=positions, swap=swap, problems={}, run_progress=None)
        self._clock.sleep(self._timeouts.rebound)  # or a double press could confirm a swap that nobody made
        if self.view.air_to_type:
            self._ask("air")
        self._ask("fill")
        self._idle = None

    def _ask(self, state: State) -> None:
        self._show(None, state)
        self._clock.pause.clear()  # the pan is empty and nothing moves, which is what a late stop asked for
        self._next_order()()

    def _tell(self, run: Run, outcome: Outcome) -> None:
        self._last_run = run
        if outcome.broken:
            self._causes[outcome.broken] = outcome.broken
            self._list_redone()
            self._show(None, "running")
        elif outcome.completed:
            self.remark = ""
            self._update_verdicts()
        self._clock.sleep(0)

    def _list_redone(self) -> None:
        """From the record, so that those from before a restart are listed too."""
        weights = {weight for run in self._runs for weight in run.tallies}
        stage, found = "before" * self.options.before_adjustment, dict[tuple[str, str], str]()
        with suppress(MasscalError):  # the next reading reports a record that cannot be reached
            for row in rows_of(self.place.recorded.content()):
                if row["excluded"] and row["weight"] in weights and row["adjustment"] == stage:
                    cause = row["excluded"].removeprefix("repeated: ")
                    found.setdefault((row["weight"], row["cycle"]), self._causes.get(cause, cause))
            self.view = replace(self.view, redone=found)
