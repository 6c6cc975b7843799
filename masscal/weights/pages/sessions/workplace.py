"""A job at one comparator: what is left to weigh there, and how its instruments are reached."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.connections import Connection, HandlerTable
from masscal.inputs.journal import rows_of
from masscal.inputs.protocols import ProtocolTable
from masscal.inputs.schema import AirTable, ComparatorTable
from masscal.metrology.weighing import SENSORS
from masscal.record.register import entry_kinds, equipment, register
from masscal.ui.bench.instruments import MANUAL, driven_stations
from masscal.weights.calculation.climate import readings_need_air
from masscal.weights.calculation.job import Weight
from masscal.weights.record.bench import RecordedJob, RepeatabilityRecording
from masscal.weights.weighing import session
from schemes.run import Run

Source = Literal["instrument", "typed", "simulator"]
_LEAST_OF_A_TEST = 5  # cycles (LAB GTA 22 §8.5.1 a)
_UNCONNECTED = {"protocol": MANUAL, "port": "", "line": None, "serial": ""}


@dataclass(frozen=True, kw_only=True)
class WeighingOptions:
    """What the technician chose. It has no port or address: those come from the register alone."""

    source: Source
    weights: tuple[str, ...] = ()  # empty means all
    repeatability: bool = False
    cycles: int | None = None  # this and the next two replace the job's
    settle: float | None = None  # s
    delay: float | None = None  # s
    before_adjustment: bool = False
    extra_cycles: int = 0
    typed_air: bool = False
    unit: str = "g"


@dataclass(frozen=True)
class Workplace:
    """`table` and `air` are the job's, with the connections of the register and no others."""

    recorded: RecordedJob
    table: ComparatorTable
    air: AirTable
    training: bool
    protocols: tuple[ProtocolTable, ...] = ()  # the register's, never the job's

    @property
    def sources(self) -> list[Source]:
        """The ways to read this comparator. Only a training record offers the simulator."""
        driven = bool(self.table.port) and self.table.protocol.casefold() != MANUAL
        possible: dict[Source, bool] = {
            "instrument": driven,
            "simulator": self.training,
            "typed": True,
        }
        return [source for source, offered in possible.items() if offered]

    @property
    def has_station(self) -> bool:
        """Whether the air can be read from a connected climate station."""
        return bool(driven_stations(self.air))

    @property
    def lacks_air(self) -> bool:
        """Whether the job could be calculated with no air in its readings, but not approved."""
        job = self.recorded.job
        return not (job.air.sensors or self.air.logged) and readings_need_air(job)

    def needed_air(self, options: WeighingOptions) -> tuple[str, ...]:
        """The quantities without which a cycle could not be calculated, or that the operator will type."""
        if self.lacks_air and options.typed_air:
            return SENSORS
        stated = self.recorded.job.air.sensors
        open_ = (name for name in SENSORS if name in stated and name not in self.air.logged)
        return tuple(name for name in open_ if math.isnan(stated[name].value))

    @property
    def weights(self) -> list[str]:
        """The ids of the job's weights, or a design's comparisons, on this comparator."""
        return [w.id for w in self.recorded.job.weighings if w.comparator.id == self.table.id]

    @property
    def choices(self) -> list[str]:
        """The weights; or the comparisons of a design, and then their pieces."""
        own, names = self.weights, session.named_weighings(self.recorded.job)
        return own + [name for name in names if name not in own and any(w.id in own for w in names[name])]

    @property
    def references(self) -> frozenset[str]:
        """The ids of the standards that give the weights their values."""
        job = self.recorded.job
        standards = job.design.references if job.design else (s for w in job.weights for s in w.standards)
        return frozenset(standard.id for standard in standards)

    def handler(self, options: WeighingOptions) -> HandlerTable | None:
        """The weight handler that moves the loads. Typed readings are of loads moved by hand."""
        return None if options.source == "typed" else self.table.handler

    def standing(self) -> list[Run]:
        """The job's own runs; the handler's once it has weighed here, since a swap may add a cycle."""
        rows = rows_of(self.recorded.content()) if self.table.handler else ()
        if any(row["position"] and row["weight"] in self.weights for row in rows):
            with suppress(InputError):  # the handler cannot take them all
                return self.runs(WeighingOptions(source="instrument"))
        return self.runs(WeighingOptions(source="typed"))

    def tables(self, options: WeighingOptions) -> tuple[ComparatorTable, AirTable]:
        """The comparator and air as the options connect them."""
        changes: dict[str, object] = {"handler": self.handler(options)}
        if options.source == "typed":
            changes |= _UNCONNECTED
        if options.source == "simulator":
            changes |= {"settle": 0.0, "interval": 0.0, "window": None}
        if options.settle is not None:
            changes["settle"] = options.settle
        air = self.air.with_stations() if options.typed_air else self.air
        return self.table.model_copy(update=changes), air

    def begun(self, options: WeighingOptions) -> "Workplace":
        """The workplace whose `recorded` stores the readings that these options ask for."""
        if not options.repeatability:
            return self
        test = RepeatabilityRecording(**vars(self.recorded), comparator=self.table.id)
        test.end_if_stale()
        return replace(self, recorded=test)

    def reconnected(self) -> "Workplace":
        """With the addresses and protocols that the register has now."""
        return workplaces(self.recorded).get(self.table.id, self)

    def runs(self, options: WeighingOptions) -> list[Run]:
        """The runs here, finished ones included. A weight that an uploaded table covers has none."""
        recorded, before = self.recorded, options.before_adjustment
        chosen = self._chosen(options)
        if not options.repeatability and all(w.before_adjustment if before else w.cycles for w in chosen):
            return []
        choice = session.Choice(
            weights=[w.id for w in chosen] if options.weights else (),
            comparators=[self.table.id],
            cycles=options.cycles,
            before_adjustment=before,
            repeatability=options.repeatability,
        )
        runs = session.remaining_runs(
            recorded.form.model_copy(update={"comparators": [self.tables(options)[0]]}),
            recorded.job,
            choice,
            recorded=recorded.content(),
            name=recorded.name,
            store=recorded.append,
        )
        for run in runs if options.extra_cycles else ():
            if run.comparison.circular and not run.step:
                continue  # further rounds could not be added to the finished ones
            cycles = max(run.comparison.cycles, run.done) + options.extra_cycles
            run.comparison = replace(run.comparison, cycles=cycles)
        return runs

    def _chosen(self, options: WeighingOptions) -> list[Weight]:
        job = self.recorded.job
        names = session.named_weighings(job)
        wanted = {w.id for name in options.weights or self.weights for w in names.get(name, ())}
        return [w for w in job.weighings if w.id in wanted and w.comparator.id == self.table.id]

    def check(self, options: WeighingOptions) -> None:
        """Refuse options that are not offered, and a job whose readings must state the air density."""
        density = self.recorded.job.air.density
        self.check_source(options.source)
        if unknown := [name for name in options.weights if name not in self.choices]:
            raise InputError(
                msg("weight {weight} is not weighed on this comparator", weight=quoted(unknown[0])),
                msg("Choose one from the list"),
                code="weight-not-on-comparator",
            )
        if options.extra_cycles and (handler := self.handler(options)) and handler.swap:
            raise InputError(
                msg("extra cycles would not be shared equally between the positions of a swap"),
                msg("Set the number of cycles before the run starts"),
                code="extra-cycles-with-swap",
            )
        if options.repeatability:
            self._check_test(options)
        elif density and math.isnan(density.value):
            problem = msg("the job takes the air density from its readings, and the bench records none")
            raise InputError(
                problem,
                msg("Name a climate sensor, or upload a table of readings"),
                code="air-density-not-recorded",
            )

    def check_source(self, source: Source) -> None:
        """Refuse a way of reading the comparator that is not offered."""
        if source not in self.sources:
            problem = msg(
                "comparator {comparator} cannot be read in that way", comparator=quoted(self.table.id)
            )
            raise InputError(
                problem, msg("Choose one of the ways that are offered"), code="source-not-offered"
            )

    def _check_test(self, options: WeighingOptions) -> None:
        if options.before_adjustment:
            raise InputError(
                msg("a repeatability test has no state before adjustment"),
                msg("Untick one of the two"),
                code="test-before-adjustment",
            )
        if options.cycles and options.cycles + options.extra_cycles < _LEAST_OF_A_TEST:
            raise InputError(
                msg("a repeatability test needs at least {least} cycles", least=_LEAST_OF_A_TEST),
                msg("Leave the number of cycles empty, or increase it"),
                code="test-too-short",
            )
        loads = [w.nominal.base for w in self._chosen(options)]
        if options.weights and len(set(loads)) < len(loads):
            raise InputError(
                msg("the register takes one repeatability test a day at each load"),
                msg("Choose one weight of each nominal value"),
                code="tests-at-one-load",
            )

    def refuse_mixing(self, *, simulated: bool) -> None:
        """Refuse simulated readings in a real record, and any mixing of the two in a job."""
        if simulated and not self.training:
            raise InputError(
                msg("the instrument is a simulator, and this record is not for training"),
                msg("Correct its address in the register, or use a training record"),
                code="simulation-in-real-record",
            )
        try:
            session.refuse_mixing(self.recorded.content(), self.recorded.name, simulated=simulated)
        except InputError as error:
            job = quoted(self.recorded.job.id)
            problem = (
                msg("job {job} has real readings, and simulated ones must not be added to them", job=job)
                if simulated
                else msg("job {job} has simulated readings, and real ones must not be added to them", job=job)
            )
            raise InputError(
                problem, msg("Continue in the way that it was started"), code=error.code
            ) from None


def workplaces(recorded: RecordedJob) -> dict[str, Workplace]:
    """By comparator. A job may have come as a file, so an address in it is never opened."""

    def connection(form: Connection | None) -> dict[str, object]:
        return {key: getattr(form, key) for key in _UNCONNECTED} if form else dict(_UNCONNECTED)

    form, found = recorded.form, {}
    with recorded.record.read() as reader:
        training = register.laboratory(reader).training
        air = form.air.with_stations(equipment.stations_of(reader, form.job.sensors))
        for table in form.comparators:
            entry = register.find(reader, entry_kinds.COMPARATOR, table.id)
            reached = table.model_copy(update=connection(entry.form if entry else None))
            found[table.id] = Workplace(recorded, reached, air, training, equipment.protocols(reader))
    used = (weighing.comparator.id for weighing in recorded.job.weighings)
    return {name: found[name] for name in used if name in found}  # a stated difference may have none
