"""The room's climate during the weighings of a job, from its stored readings and logs."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from masscal.core.findings import Finding
from masscal.core.rounding import format_number
from masscal.core.translation import Language, msg, translate
from masscal.inputs import plausible
from masscal.inputs.air import AirTable
from masscal.metrology.weighing import SENSORS
from masscal.record.certificates import certificates
from masscal.record.jobs.composition import compose
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import air_logs
from masscal.record.store import Reader
from masscal.weights.jobfile import logged_air
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.forms import frozen_form, own_form
from reports.plot import Curve, Plot, Points

if TYPE_CHECKING:
    from masscal.inputs.air_log import AirLog

TITLES = {"temperature": msg("Temperature"), "pressure": msg("Pressure"), "humidity": msg("Humidity")}
_MARGIN = timedelta(minutes=30)  # of the log, on either side of the weighings


@dataclass(frozen=True)
class CycleAir:
    """The corrected air of one cycle. `time` is its middle, by the laboratory's clock."""

    weight: str
    cycle: str
    before_adjustment: bool
    time: datetime | None
    air: Mapping[str, float]


@dataclass(frozen=True)
class RoomClimate:
    """The air of each cycle that counts, and of each quantity the log's unbroken stretches around them."""

    cycles: Sequence[CycleAir]
    logged: Mapping[str, Sequence[Sequence[tuple[datetime, float]]]]
    logs: Sequence[str]
    findings: Sequence[Finding]  # on the logs

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest value of each quantity that any cycle has."""
        seen = {name: [each.air[name] for each in self.cycles if name in each.air] for name in SENSORS}
        return {name: (min(values), max(values)) for name, values in seen.items() if values}

    @property
    def plotted(self) -> list[str]:
        """The quantities that have a value at a known time."""
        return [n for n in SENSORS if self.logged.get(n) or any(c.time and n in c.air for c in self.cycles)]

    def figures(self) -> dict[str, Any]:
        """As JSON, in °C, hPa and %."""
        cycles = [
            {"weight": each.weight, "cycle": each.cycle, "before_adjustment": each.before_adjustment}
            | {"time": each.time and each.time.isoformat(timespec="seconds")}
            | {name: each.air.get(name) for name in SENSORS}
            for each in self.cycles
        ]
        findings = [{"code": f.code, "severity": f.severity, "message": f.message} for f in self.findings]
        return {"logs": list(self.logs), "ranges": self.ranges, "cycles": cycles, "findings": findings}

    def plot(self, name: str, language: Language) -> Plot:
        """One quantity against time. The log's line is broken at its gaps."""
        timed = [(each.time, each.air[name]) for each in self.cycles if each.time and name in each.air]
        log, cycles = (translate(text, language) for text in (msg("Climate log"), msg("Cycles")))
        curves = [
            Curve([t for t, _ in rows], [v for _, v in rows], log, "muted")
            for rows in self.logged.get(name, ())
        ]
        return Plot(
            [*curves, Points([t for t, _ in timed], [v for _, v in timed], cycles)],
            y_label=plausible.AIR[name].kind.base,
            title=translate(TITLES[name], language),
            decimal_comma="," in format_number(Decimal("0.5"), language),
        )


@plausible.lifted()
def climate_of_job(reader: Reader, stored: StoredJob) -> RoomClimate:
    """As the job stands, or as its certificate froze it."""
    own_form(stored)  # refuses a job of another kind
    if stored.state == "issued":
        inputs = certificates.get(reader, stored.certificates[-1]).frozen_inputs(reader)
    else:
        inputs = compose(reader, stored)
    job, air = job_of(reader, inputs), frozen_form(inputs).air
    cycles, moments = [], []
    for weighing in job.weighings:
        for before, stage in ((True, weighing.before_adjustment), (False, weighing.cycles)):
            for cycle, middle in zip(stage, logged_air.middles(stage, job.day), strict=True):
                moments += [middle] if middle else []
                if cycle.used and (known := {n: cycle.air[n] for n in SENSORS if n in cycle.air}):
                    local = middle and middle.replace(tzinfo=None)
                    cycles.append(CycleAir(weighing.id, cycle.label, before, local, known))
    logged = {}
    if air.stored_logs and moments:
        log = logged_air.log_of(job, air, air_logs.files_of(reader, air))
        logged = {name: _stretches(log, name, air, moments) for name in log.series}
    cycles.sort(key=lambda each: each.time or datetime.max)
    findings = [each for each in job.findings if each.code.startswith(("air-log-", "air-from-log"))]
    return RoomClimate(cycles, logged, [log.name for log in air.stored_logs], findings)


def _stretches(
    log: "AirLog", name: str, air: AirTable, moments: Sequence[datetime]
) -> list[list[tuple[datetime, float]]]:
    """The corrected log around these moments, by the laboratory's clock, split at its gaps."""
    on_log = ((logged_air.on_log_clock(each, air, log), each.replace(tzinfo=None)) for each in moments)
    clocks = sorted((at, local - at) for at, local in on_log if at)
    rows = log.between(name, clocks[0][0] - _MARGIN, clocks[-1][0] + _MARGIN) if clocks else []
    correction = getattr(getattr(air, name), "correction", 0.0)
    stretches: list[list[tuple[datetime, float]]] = []
    for n, (at, value) in enumerate(rows):
        if not n or (at - rows[n - 1][0]).total_seconds() > air.log_gap:
            stretches.append([])
        _, shift = clocks[max(bisect(clocks, at, key=itemgetter(0)) - 1, 0)]
        stretches[-1].append((at + shift, value + correction))
    return stretches
