"""Before anyone weighs: the standards, comparator and cycles of each weight, and the U they will give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from masscal.charts import budgets
from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.documents.wording import Wording
from masscal.inputs import plausible, schema
from masscal.inputs.equipment import accepts_load, at_load
from masscal.inputs.forms import check
from masscal.metrology import classes
from masscal.metrology.weighing import SENSORS
from masscal.record.jobs import jobs
from masscal.record.jobs.composition import compose
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, forms, register
from masscal.record.store import Reader, Writer
from masscal.record.store.revisions import Body
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.prediction import Prediction, predict, prediction_of
from masscal.weights.designs.prediction import predict as predict_design
from masscal.weights.record.checks import failed_checks
from masscal.weights.record.compose import role_needed
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.forms import own_form
from masscal.weights.weighing.plan import planned_cycles

_MOST_PIECES = 6  # on one pan


@dataclass(frozen=True, kw_only=True)
class PlannedWeight:
    """`obstacle` says why there is no prediction."""

    id: str
    standards: tuple[str, ...] = ()
    comparator: str = ""
    cycles: int | None = None
    prediction: Prediction | None = None
    obstacle: str = ""

    @property
    def can_be_weighed(self) -> bool:
        """Whether the plan has found what this weight needs."""
        return bool(self.standards and self.comparator)


@dataclass(frozen=True)
class Plan:
    weights: tuple[PlannedWeight, ...]
    document: Body  # the job with these choices
    checks: tuple[Finding, ...]  # those that would fail today


@dataclass(frozen=True)
class _Candidate:
    form: forms.StandardForm
    u: float
    overdue: bool


@plausible.lifted()
def draw_up(reader: Reader, job: StoredJob, *, afresh: bool = False) -> Plan:
    """What the job names already stays, unless `afresh`."""
    document = _with_air(reader, job)
    if own_form(job).is_design:
        return _of_design(reader, replace(job, document=document))
    if afresh:
        free = dict.fromkeys(("standard", "comparator", "cycles"))
        document["weights"] = [register.merged(body, free) for body in document["weights"]]
    job = replace(job, document=document)
    table = job.form.job
    day = table.day or reader.today
    site = equipment.site_of(reader, table)
    here = [*own_form(job).comparators] or [
        check(schema.ComparatorTable, budgets.comparator_table(reader, entry, day, Wording("en")))
        for entry in equipment.comparators_at(reader, site, day)
    ]
    standards = _candidates(reader, job, day)

    lines, bodies = {}, {}
    for body, weight in zip(document["weights"], own_form(job).weights, strict=True):
        chosen = weight.standard or _standards_for(weight, standards)
        comparator = weight.comparator or next((c.id for c in here if accepts_load(c, weight.nominal)), "")
        lacking = (
            "no standard or combination of them" if not chosen else "" if comparator else "no comparator"
        )
        obstacle = lacking and f"the record has {lacking} for {weight.nominal}"
        lines[weight.id] = PlannedWeight(
            id=weight.id, standards=chosen, comparator=comparator, obstacle=obstacle
        )
        bodies[weight.id] = body if lacking else {**body, "standard": list(chosen), "comparator": comparator}
    if not (possible := [name for name, line in lines.items() if line.can_be_weighed]):
        return Plan(tuple(lines.values()), document, ())

    def with_weights(names: Sequence[str]) -> StoredJob:
        return replace(job, document={**document, "weights": [bodies[name] for name in names]})

    trial = job_of(reader, replace(compose(reader, with_weights(possible)), readings_up_to=0))
    pinned = {weight.id for weight in own_form(job).weights if weight.comparator}
    for each in trial.weights:
        others = [] if each.id in pinned or own_form(job).comparators else here
        with located(place=msg("job {job}", job=quoted(job.id))):
            lines[each.id] = line = _best(trial, each, others, site.altitude if site else None)
        bodies[each.id] |= {"comparator": line.comparator, "cycles": line.cycles}
    planned = with_weights(possible)
    inputs = compose(reader, planned)
    checks = failed_checks(reader, planned, inputs, job_of(reader, inputs))
    return Plan(tuple(lines.values()), with_weights(list(bodies)).document, tuple(checks))


def adopt(writer: Writer, job: StoredJob, *, afresh: bool = False) -> Plan:
    """Draw up the plan and keep it. A job with a weight that cannot be weighed stays unplanned."""
    job.require_open()
    if job.state not in ("received", "planned"):
        mend = msg("Change a weight's standard or cycles by revising the job")
        raise InputError(
            msg("job {job} is being weighed, so its plan stands", job=quoted(job.id)),
            mend,
            code="job-being-weighed",
        )
    plan = draw_up(writer, job, afresh=afresh)
    if all(line.can_be_weighed for line in plan.weights):
        jobs.save(writer, plan.document, "planned")
    return plan


def _of_design(reader: Reader, job: StoredJob) -> Plan:
    """A design names its own standards and comparisons, so there is only U to predict."""
    inputs, site = compose(reader, job), equipment.site_of(reader, job.form.job)
    built = job_of(reader, inputs)
    try:
        with located(place=msg("job {job}", job=quoted(job.id))):
            results, obstacle = predict_design(built, site.altitude if site else None).weights, ""
    except InputError as error:
        results, obstacle = (), error.problem
    predicted = {each.id: prediction_of(each, 0) for each in results}
    lines = (
        PlannedWeight(
            id=w.id,
            standards=tuple(standard.id for standard in w.standards),
            comparator=w.comparator.id,
            prediction=predicted.get(w.id),
            obstacle=obstacle,
        )
        for w in built.weights
    )
    return Plan(tuple(lines), job.document, tuple(failed_checks(reader, job, inputs, built)))


def _with_air(reader: Reader, job: StoredJob) -> Body:
    """The sensors of the site measure the air, unless the job says how it is known."""
    document, table = dict(job.document), job.form.job
    if table.sensors or document.get("air") or own_form(job).procedure.buoyancy in ("none", "bound"):
        return document
    site, measured, chosen = equipment.site_of(reader, table), set[str](), []
    latest = [
        (dated[-1], sensor.key)
        for sensor in register.in_use(reader, entry_kinds.SENSOR)
        if site is None or sensor.form.site in (None, site.id)
        if (
            dated := register.dated(
                reader, entry_kinds.SENSOR_CALIBRATION, sensor.key, table.day or reader.today
            )
        )
    ]
    for calibration, name in sorted(latest, key=lambda pair: pair[0].form.due, reverse=True):
        if not measured & (quantities := calibration.body.keys() & set(SENSORS)):
            measured |= quantities
            chosen.append(name)
    if measured == set(SENSORS):
        return register.merged(document, {"job": {"sensors": chosen}})
    return register.merged(document, {"procedure": {"buoyancy": own_form(job).procedure.buoyancy or "bound"}})


def _candidates(reader: Reader, job: StoredJob, day: date) -> list[_Candidate]:
    role = role_needed(reader, own_form(job))
    return [
        _Candidate(entry.form, found.form.error.u, equipment.due_date(entry.form, found.form) < day)
        for entry in register.in_use(reader, entry_kinds.STANDARD)
        if entry.form.role == role and (found := equipment.calibration_on(reader, entry.key, day))
    ]


def _standards_for(weight: schema.WeightTable, candidates: Sequence[_Candidate]) -> tuple[str, ...]:
    """Valid ones before overdue ones, then those of a better class, the fewest pieces and the least u."""
    order, nominal = classes.R111_CLASSES, weight.nominal.base
    too_coarse = order[max(order.index(weight.accuracy_class), 1) :] if weight.accuracy_class in order else ()
    fitting = [c for c in candidates if c.form.id != weight.id and c.form.nominal.base <= nominal]
    valid = [c for c in fitting if not c.overdue]
    for pool in ([c for c in valid if c.form.accuracy_class not in too_coarse], valid, fitting):
        for count in range(1, _MOST_PIECES + 1):
            pieces = sorted(pool, key=lambda c: (-c.form.nominal.base, c.u))
            if found := list(_adding_up(pieces, nominal, count)):
                return tuple(c.form.id for c in min(found, key=lambda group: sum(c.u for c in group)))
    return ()


def _adding_up(
    pieces: Sequence[_Candidate], nominal: Decimal, count: int
) -> Iterator[tuple[_Candidate, ...]]:
    """The pieces are sorted heaviest first."""
    if count == 0:
        yield from [()] if nominal == 0 else []
        return
    for index, piece in enumerate(pieces):
        own = piece.form.nominal.base
        if own * count < nominal:
            return
        # Of equal pieces the first is the best, so starting with a later one gains nothing.
        if own <= nominal and (index == 0 or pieces[index - 1].form.nominal.base != own):
            yield from ((piece, *rest) for rest in _adding_up(pieces[index + 1 :], nominal - own, count - 1))


def _best(
    job: Job, weight: Weight, comparators: Sequence[schema.ComparatorTable], altitude: float | None
) -> PlannedWeight:
    method = job.procedure.method
    choices = [
        at_load(c, weight.nominal, method) for c in comparators if accepts_load(c, weight.nominal)
    ] or [weight.comparator]
    standards = tuple(standard.id for standard in weight.standards)
    predictions = [
        (predict(job, replace(weight, comparator=c), altitude), c.id) for c in choices if c.repeatability
    ]
    if not predictions:
        obstacle = f"comparator {weight.comparator.id} has no established repeatability at this load"
        return PlannedWeight(
            id=weight.id,
            standards=standards,
            comparator=weight.comparator.id,
            cycles=planned_cycles(job, weight),
            obstacle=obstacle,
        )
    best, comparator = min(
        predictions, key=lambda pair: (pair[0].reached is False, pair[0].cycles, pair[0].computed_U_mg)
    )
    return PlannedWeight(
        id=weight.id, standards=standards, comparator=comparator, cycles=best.cycles, prediction=best
    )
