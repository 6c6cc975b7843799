"""The invented people at work: each step of the real flow, at an invented time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, TypeVar

from masscal.demo import world
from masscal.record.certificates import issuing
from masscal.record.jobs import approval, jobs
from masscal.record.jobs.composition import compose
from masscal.record.readings import readings
from masscal.record.register import entering, entry_kinds
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.store import AuditContext, Record
from masscal.record.store.revisions import Body
from masscal.weights.calculation.job import Comparison, Weight
from masscal.weights.record import actions, planning
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.reception import receive_set, receive_standards
from masscal.weights.weighing.plan import planned_cycles

T = TypeVar("T")
Event = tuple[int, Callable[[], object]]  # so many working days ago, this happened

TECHNICIAN, ASSISTANT = "Ada Example", "Tom Sample"
APPROVER, ADMINISTRATOR = "Max Specimen", "Ida Invented"
_INSPECTION = {"surface": "Clean, with light marks of use", "marking": "As in the register"}


class Staff:
    def __init__(self, record: Record, today: date) -> None:
        self.record = record
        self.pieces: dict[str, world.TruePiece] = {}  # by a standard's id, or a weight's key
        self.true_errors: dict[tuple[str, str], float] = {}  # by job and weight, as left
        earlier = (today - timedelta(days) for days in range(1, 2000))
        self._days = [today, *(day for day in earlier if day.weekday() < 5)]
        self.ago, self.now = len(self._days) - 1, datetime.min
        record.clock, record.checks_clock = self._clock, False

    def _clock(self) -> datetime:
        return self.now.astimezone()

    def at(self, ago: int, hour: int) -> None:
        self.ago, self.now = ago, max(self.now, datetime.combine(self._days[ago], time(hour)))

    def live(self, events: Iterable[Event]) -> None:
        for ago, happen in sorted(events, key=lambda event: -event[0]):
            self.at(ago, 8)
            happen()

    def enter(self, entries: Iterable[tuple[EntryKind[Any], Body]], why: str) -> None:
        with self.record.write(AuditContext(ADMINISTRATOR, why), "add") as writer:
            for kind, body in entries:
                entering.enter(writer, kind, body)

    def do(
        self, act: AuditContext, action: str, job: str, step: Callable[..., T], *given: Any, **named: Any
    ) -> T:
        self.now += timedelta(minutes=5)
        with self.record.write(act, action, job) as writer:
            return step(writer, jobs.get(writer, job), *given, **named)

    def receive(self, set_id: str, tables: Body | None = None, **table: object) -> str:
        self.at(self.ago, 14)
        with self.record.write(AuditContext(TECHNICIAN), "receive") as writer:
            each = {"inspection": _INSPECTION}
            return receive_set(writer, set_id, tables={"job": table, **(tables or {})}, each_weight=each).id

    def take_out(self, standards: Sequence[str], **each: object) -> str:
        self.at(self.ago, 14)
        with self.record.write(AuditContext(TECHNICIAN), "receive") as writer:
            return receive_standards(writer, standards, each_weight=each).id

    def plan(self, job: str) -> str:
        self.do(AuditContext(TECHNICIAN), "plan", job, planning.adopt)
        return job

    def weigh(self, job: str, who: str = TECHNICIAN, adjust: Mapping[str, float] | None = None) -> str:
        """On the day after the plan. `adjust` gives the true error that a weight is brought to."""
        self.plan(job)
        self.at(self.ago - 1, 9)
        with self.record.read() as reader:
            stored = jobs.get(reader, job)
            whole = job_of(reader, compose(reader, stored))
        keys = {w.id: entry_kinds.piece_key(s, w.id) for w in whole.weights if (s := stored.form.job.set)}

        def take(weights: Sequence[Weight], series: int = 0) -> None:
            rows: list[dict[str, str]] = []
            for weight in weights:
                cycles, standards = planned_cycles(whole, weight), [each.id for each in weight.standards]
                loads = weight.loads if isinstance(weight, Comparison) else (standards, [weight.id])
                a, b = ([self.pieces[keys.get(name, name)] for name in load] for load in loads)
                numbers = range(series * cycles + 1, (series + 1) * cycles + 1)
                taken = [*world.weighing(weight, b, a, self.ago, self.now, numbers)]
                self.now += (len(taken) + 2) * world.LOADING
                rows += taken
            self.do(AuditContext(who), "weigh", job, readings.append, rows, who)

        take(whole.design.comparisons if whole.design else whole.weights)
        for name, error in (adjust or {}).items():
            self.do(AuditContext(who, "Found too light"), "adjust", job, actions.adjust, name)
            self._adjust(keys[name], error)
            take([weight for weight in whole.weights if weight.id == name], series=1)
        for weight in whole.weights:
            self.true_errors[job, weight.id] = self.pieces[keys.get(weight.id, weight.id)].error(self.ago)
        return job

    def calculate(self, job: str) -> str:
        self.do(AuditContext(TECHNICIAN), "calculate", job, approval.calculate)
        return job

    def finish(self, job: str, override: str = "") -> str:
        """Gives the certificate's number."""
        self.calculate(job)
        self.at(self.ago, 16)
        self.do(AuditContext(APPROVER), "approve", job, approval.approve, override=override)
        return self.do(AuditContext(APPROVER), "issue", job, issuing.issue).number

    def _adjust(self, key: str, error: float) -> None:
        before = self.pieces[key]
        added = error - before.error(self.ago)
        self.pieces[key] = replace(before, error=lambda ago: before.error(ago) + added)
