"""Gives each cycle the air that a logger recorded at its middle."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta, timezone
from typing import TYPE_CHECKING, TypeVar

from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.rounding import exact
from masscal.core.translation import joined, msg, translate
from masscal.inputs.air import AirTable
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.climate import SENSOR_WORDS
from masscal.weights.calculation.job import Comparison, Job, Weight

if TYPE_CHECKING:
    from masscal.inputs.air_log import AirLog, LogFile

Weighing = TypeVar("Weighing", bound=Weight)


def cycles_of(job: Job) -> list[Cycle]:
    """Every cycle that counts, before and after adjustment."""
    return [c for each in job.weighings for c in (*each.before_adjustment, *each.cycles) if c.used]


def log_of(job: Job, air: AirTable, files: Sequence["LogFile"]) -> "AirLog":
    """Read a job's logs, with the order of day and month that fits its weighings."""
    from masscal.inputs.air_log import read_logs

    days = {day for cycle in cycles_of(job) if (day := cycle.day or job.day)}
    return read_logs(files, air, days or None)


def with_logs(job: Job, air: AirTable, files: Sequence["LogFile"]) -> Job:
    """The job with logged air in its cycles, and a finding on each cycle that the log does not cover.

    Of each quantity, a value in the readings comes first, then the log, then the job's own value.
    """
    if not air.logged or not cycles_of(job):
        return job
    if not files:
        return replace(job, findings=(*job.findings, finding("air-log-missing")))
    join = _Join(job, air, log_of(job, air, files))
    if job.design:
        comparisons = tuple(map(join.weighing, job.design.comparisons))
        job = replace(job, design=replace(job.design, comparisons=comparisons))
    else:
        job = replace(job, weights=tuple(map(join.weighing, job.weights)))
    return replace(job, findings=(*job.findings, *join.findings([name for name, _ in files])))


def middles(cycles: Sequence[Cycle], day: date | None) -> list[datetime | None]:
    """The middle of each cycle of one weighing, or None if its date or time of day is not known.

    A time of day alone is on the job's `day`, unless the times run backwards, as they do over midnight.
    """
    times = [cycle.time for cycle in cycles if cycle.time]
    if all(each.time() == time() for each in times):  # dates alone
        return [None] * len(cycles)
    one_day = day if times == sorted(times) else None
    found: list[datetime | None] = []
    for cycle in cycles:
        if cycle.time is None or (on := cycle.day or one_day) is None:
            found.append(None)
        else:
            zone = None if cycle.utc_offset is None else timezone(cycle.utc_offset)
            found.append(
                datetime.combine(on, cycle.time.time(), zone) + timedelta(seconds=cycle.duration / 2)
            )
    return found


def on_log_clock(moment: datetime, air: AirTable, log: "AirLog") -> datetime | None:
    """A cycle's time as `log` counts time. None if the laboratory's clocks repeat or skip it."""
    from masscal.inputs.air_log import in_utc

    if not log.in_utc:
        return moment.replace(tzinfo=None)
    if moment.tzinfo is None and air.time_zone is None:
        raise InputError(
            msg("the log has a time zone, but the times of the readings have none"),
            msg('Set time_zone in [air] to that of the laboratory, such as "Europe/Paris"'),
            code="time-zone-missing",
        )
    return in_utc(moment, air.time_zone)


class _Join:
    def __init__(self, job: Job, air: AirTable, log: "AirLog") -> None:
        self.job, self.air, self.log = job, air, log
        self.found: list[Finding] = []
        self.taken: set[str] = set()
        self.passed_over: set[str] = set()
        # Without these a cycle cannot be calculated, as the job has no value of its own.
        self.needed = {name for name, stated in job.air.sensors.items() if math.isnan(stated.value)}

    def weighing(self, each: Weighing) -> Weighing:
        before, after = (self._stage(each, cycles) for cycles in (each.before_adjustment, each.cycles))
        return replace(each, before_adjustment=before, cycles=after)

    def findings(self, files: Sequence[str]) -> Iterable[Finding]:
        yield from self.log.findings
        yield from self.found
        for name in (each for each in self.air.log_quantities if each not in self.log.series):
            yield finding("air-log-lacks-quantity", quantity=SENSOR_WORDS[name])
        offsets = {cycle.utc_offset for cycle in cycles_of(self.job)} - {None}
        if self.taken and len(offsets) > 1 and not self.log.in_utc:
            yield finding("air-log-clock-change")
        if self.taken:
            yield finding("air-from-log", quantities=_words(self.taken), files=", ".join(files))
        if self.passed_over:
            yield finding("air-log-not-used", quantities=_words(self.passed_over))

    def _stage(self, weighing: Weight, cycles: tuple[Cycle, ...]) -> tuple[Cycle, ...]:
        air, log = self.air, self.log
        wanted = {}
        for n, cycle in enumerate(cycles):
            if cycle.used:
                own = {name for name in log.series if name in cycle.air or "density" in cycle.air}
                self.passed_over |= own
                if lacking := [name for name in log.series if name not in own]:
                    wanted[n] = lacking
        times = middles(cycles, self.job.day)
        timed = {n: at for n in wanted if (t := times[n]) and (at := on_log_clock(t, air, log))}
        filled, uncovered = list(cycles), {n: set(wanted[n]) for n in wanted if n not in timed}
        if uncovered:
            labels = _labels(cycles[n] for n in uncovered)
            self.found.append(finding("air-log-untimed", weight=weighing.id, cycles=labels))
        gaps: dict[int, set[str]] = {}
        for name in log.series:
            asked = [n for n in timed if name in wanted[n]]
            correction = getattr(getattr(air, name), "correction", 0.0)
            for n, value in zip(asked, log.at(name, [timed[n] for n in asked], air.log_gap), strict=True):
                if value is None:
                    gaps.setdefault(n, set()).add(name)
                else:
                    filled[n] = replace(filled[n], air={**filled[n].air, name: value + correction})
                    self.taken.add(name)
        if gaps:
            self.found.append(self._gap(weighing, [cycles[n] for n in sorted(gaps)], gaps, times[min(gaps)]))
        unusable = [n for n, names in (uncovered | gaps).items() if names & self.needed]
        circular = isinstance(weighing, Comparison) and weighing.circular  # its rounds share one drift
        if len(unusable) < sum(cycle.used for cycle in cycles) and not circular:
            cause = translate(msg("no air in the log"), self.job.particulars.language)
            for n in unusable:
                filled[n] = replace(filled[n], excluded=cause)
        return tuple(filled)

    def _gap(
        self, weighing: Weight, cycles: list[Cycle], gaps: dict[int, set[str]], first: datetime | None
    ) -> Finding:
        rows = [series.index for series in self.log.series.values()]
        start, end = min(each[0] for each in rows), max(each[-1] for each in rows)
        return finding(
            "air-log-gap",
            quantities=_words(set().union(*gaps.values())),
            weight=weighing.id,
            cycles=_labels(cycles),
            time=f"{first:%Y-%m-%d %H:%M}",
            minutes=exact(round(self.air.log_gap / 60, 2)).normalize() + 0,
            period=f"{start:%Y-%m-%d %H:%M} – {end:%Y-%m-%d %H:%M}{' UTC' * self.log.in_utc}",
        )


def _words(names: set[str]) -> str:
    return joined(", ", [words for name, words in SENSOR_WORDS.items() if name in names])


def _labels(cycles: Iterable[Cycle]) -> str:
    labels = [cycle.label for cycle in cycles]
    return ", ".join(labels[:20]) + ", …" * (len(labels) > 20)
