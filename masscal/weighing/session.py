"""One sitting at the bench: which weights of a job are wanted, and the runs that remain."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from masscal.errors import InputError, located, quoted
from masscal.files import equipment
from masscal.files.journal import rows_of
from masscal.files.readings import Readings, read_readings
from masscal.files.schema import ComparatorTable, JobFile
from masscal.weighing import plan
from masscal.weighing.rows import Rows
from masscal.weights.job import Job, Weight
from schemes.cycles import SERIES
from schemes.run import Run

_REPEATABILITY_CYCLES = 10  # LAB GTA 22 §8.5.1 a asks for five at least


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Empty lists mean all."""

    weights: Sequence[str] = ()
    comparators: Sequence[str] = ()
    cycles: int | None = None
    before_adjustment: bool = False
    repeatability: bool = False


def chosen_weights(job: Job, choice: Choice) -> list[Weight]:
    for name in choice.weights:
        equipment.named(name, {weight.id: weight for weight in job.weights}, "weight")
    for name in choice.comparators:
        equipment.named(name, {weight.comparator.id: weight for weight in job.weights}, "comparator")
    weights = [
        weight
        for weight in job.weights
        if weight.id in (choice.weights or [weight.id])
        and weight.comparator.id in (choice.comparators or [weight.comparator.id])
    ]
    if not weights:
        raise InputError("none of these weights is weighed on that comparator", "Leave --comparator out")
    if choice.repeatability:
        heaviest = {w.comparator.id: w for w in sorted(weights, key=lambda w: w.nominal.base)}
        return weights if choice.weights else list(heaviest.values())
    lacking = [w for w in weights if not (w.before_adjustment if choice.before_adjustment else w.cycles)]
    if not lacking:
        mend = "Remove them from the job to weigh it"
        raise InputError(
            "it has its determinations already", mend, place=f"[[weights]] {quoted(weights[0].id)}"
        )
    return lacking


def remaining_runs(
    form: JobFile,
    job: Job,
    choice: Choice,
    *,
    recorded: bytes,
    name: str,
    store: Callable[[Mapping[str, str]], object],
) -> list[Run]:
    """`recorded` is the readings file so far and `name` its name. Finished runs are in the list too."""
    labels = []
    for row in rows_of(recorded):
        labels.append((row["weight"], row["cycle"]))
        if row["job"] and job.id and row["job"] != " ".join(job.id.split()):
            problem = f"it holds the readings of job {quoted(row['job'])}, not of {quoted(job.id)}"
            raise InputError(problem, "Name a new file with --readings", file=name)
    earlier = read_readings(name, form, content=recorded) if labels else Readings({}, {})
    if (
        earlier.scheme
        and form.procedure.scheme is None
        and any(c.used for w in earlier.cycles.values() for c in w)
    ):
        job = replace(job, procedure=replace(job.procedure, scheme=earlier.scheme))
    tables = {table.id: table for table in form.comparators}
    cycles = choice.cycles or (_REPEATABILITY_CYCLES if choice.repeatability else None)
    planned = []
    for comparison in plan.comparisons(job, chosen_weights(job, choice), cycles):
        handler = tables[comparison.comparator].handler
        if handler and len({load.pieces for load in comparison.loads}) > handler.positions:
            problem = (
                f"the loads of {quoted(comparison.weights[0])} need more than {handler.positions} positions"
            )
            with located(place=f"[[comparators]] {quoted(comparison.comparator)}, handler"):
                raise InputError(problem, "Use the scheme ABBA, or choose fewer weights with --weight")
        planned.append(plan.in_halves(comparison) if handler and handler.swap else comparison)
    return plan.runs(
        planned,
        Rows(store, job.id, form.air, choice.before_adjustment),
        earlier.before_adjustment if choice.before_adjustment else earlier.cycles,
        labels,
        series=job.procedure.scheme == SERIES,
    )


def refuse_mixing(recorded: bytes, name: str, *, simulated: bool) -> None:
    if any(row["load"] and (row["source"] == "simulator") != simulated for row in rows_of(recorded)):
        held, new = ("real", "simulated") if simulated else ("simulated", "real")
        problem = f"it holds {held} readings, and {new} ones must not join them"
        raise InputError(problem, "Name a new file with --readings", file=name)


def overridden(table: ComparatorTable, **options: object) -> ComparatorTable:
    return table.model_copy(update={key: value for key, value in options.items() if value is not None})
