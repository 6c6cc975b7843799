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
from masscal.weights.record import planning
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.reception import receive_set, receive_standards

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

    def receive(self, set_id: str, **table: object) -> str:
        self.at(self.ago, 14)
        with self.record.write(AuditContext(TECHNICIAN), "receive") as writer:
            each = {"inspection": _INSPECTION}
            return receive_set(writer, set_id, tables={"job": table}, each_weight=each).id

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
            weights = job_of(reader, compose(reader, stored)).weights
        rows: list[dict[str, str]] = []
        for weight in weights:
            key = entry_kinds.piece_key(stored.form.job.set, weight.id) if stored.form.job.set else weight.id
            stages = [("", self.pieces[key])]
            if adjust and weight.id in adjust:
                stages = [("before", self.pieces[key]), ("after", self._adjusted(key, adjust[weight.id]))]
            standards = [self.pieces[standard.id] for standard in weight.standards]
            for stage, piece in stages:
                taken = [*world.weighing(weight, piece, standards, self.ago, self.now, stage)]
                self.now += (len(taken) + 2) * world.LOADING
                rows += taken
            self.true_errors[job, weight.id] = self.pieces[key].error(self.ago)
        self.do(AuditContext(who), "weigh", job, readings.append, rows, who)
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

    def _adjusted(self, key: str, error: float) -> world.TruePiece:
        before = self.pieces[key]
        added = error - before.error(self.ago)
        self.pieces[key] = replace(before, error=lambda ago: before.error(ago) + added)
        return self.pieces[key]
