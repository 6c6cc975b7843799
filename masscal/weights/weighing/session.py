"""One weighing session: which weights of a job are selected, and the runs that remain."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.equipment import named
from masscal.inputs.journal import rows_of
from masscal.inputs.schema import ComparatorTable
from masscal.ui.bench.rows import Rows
from masscal.weights.calculation.job import Comparison, Job, Weight
from masscal.weights.jobfile.design import comparisons_of, weighed_form
from masscal.weights.jobfile.readings import Readings, read_readings
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.weighing import plan
from schemes import comparison as schemes
from schemes.cycles import SCHEMES, SERIES
from schemes.run import Run

_REPEATABILITY_CYCLES = 10  # LAB GTA 22 §8.5.1 a asks for five at least


@dataclass(frozen=True, kw_only=True)
class Choice:
    """What to weigh in a session. An empty list selects all."""

    weights: Sequence[str] = ()
    comparators: Sequence[str] = ()
    cycles: int | None = None
    before_adjustment: bool = False
    repeatability: bool = False


def named_weighings(job: Job) -> dict[str, list[Weight]]:
    """The weighings that each name selects. In a design, a piece selects the comparisons that it is in."""
    found: dict[str, list[Weight]] = {}
    for each in job.design.comparisons if job.design else ():
        for piece in dict.fromkeys(piece for load in each.loads for piece in load):
            found.setdefault(piece, []).append(each)
    return found | {each.id: [each] for each in job.weighings}


def chosen_weights(job: Job, choice: Choice) -> list[Weight]:
    """The selected weights, or comparisons of a design, that have no result in the job file.

    For a repeatability test, by default the heaviest on each comparator.
    """
    if job.design and choice.before_adjustment:
        raise InputError(
            msg("a design has no stage before adjustment"),
            msg("Weigh the state as found in a job of its own"),
            code="design-before-adjustment",
        )
    names, what = named_weighings(job), "comparison or piece" if job.design else "weight"
    wanted = {each.id for name in choice.weights for each in named(name, names, what)}
    for name in choice.comparators:
        named(name, {weight.comparator.id: weight for weight in job.weighings}, "comparator")
    weights = [
        weight
        for weight in job.weighings
        if weight.id in (wanted or [weight.id])
        and weight.comparator.id in (choice.comparators or [weight.comparator.id])
    ]
    if not weights:
        raise InputError(
            msg("none of these weights is weighed on that comparator"),
            msg("Leave --comparator out"),
            code="no-weight-on-comparator",
        )
    if not weights[0].comparator.id:
        raise InputError(
            msg("the job has no comparator to weigh on"),
            msg("Add a [[comparators]] table"),
            code="job-has-no-comparator",
        )
    if choice.repeatability:
        weights = [w for w in weights if not (isinstance(w, Comparison) and w.circular)]
        if not weights:
            raise InputError(
                msg("a circular weighing cannot test repeatability"),
                msg("Use a comparison of two loads"),
                code="circular-repeatability-test",
            )
        heaviest = {w.comparator.id: w for w in sorted(weights, key=lambda w: w.nominal.base)}
        return weights if choice.weights else list(heaviest.values())
    lacking = [w for w in weights if not (w.before_adjustment if choice.before_adjustment else w.cycles)]
    if not lacking and job.design:
        problem = msg("comparison {id} already has a result", id=quoted(weights[0].id))
        raise InputError(problem, msg("Remove that result from the job to weigh it"), code="already-weighed")
    if not lacking:
        mend = msg("Remove them from the job to weigh it")
        raise InputError(
            msg("it already has determinations"),
            mend,
            place=f"[[weights]] {quoted(weights[0].id)}",
            code="already-weighed",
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
    """The runs of the selected weights, including those that are finished.

    `recorded` is the content of the readings file so far, and `name` its name.
    """
    labels = []
    for row in rows_of(recorded):
        labels.append((row["weight"], row["cycle"]))
        if row["job"] and job.id and row["job"] != " ".join(job.id.split()):
            problem = msg(
                "the file contains the readings of job {other}, not of {job}",
                other=quoted(row["job"]),
                job=quoted(job.id),
            )
            raise InputError(
                problem, msg("Name a new file with --readings"), file=name, code="readings-of-another-job"
            )
    earlier = read_readings(name, weighed_form(form), content=recorded) if labels else Readings({}, {})
    if (
        earlier.scheme
        and earlier.scheme in SCHEMES
        and form.procedure.scheme is None
        and any(c.used for w in earlier.cycles.values() for c in w)
    ):
        job = replace(job, procedure=replace(job.procedure, scheme=earlier.scheme))
    tables = {table.id: table for table in form.comparators}
    cycles = choice.cycles or (_REPEATABILITY_CYCLES if choice.repeatability else None)
    planned, weighed = [], earlier.before_adjustment if choice.before_adjustment else earlier.cycles
    own = {table.id: table.scheme for table in comparisons_of(form) if table.scheme}
    for comparison in plan.comparisons(job, chosen_weights(job, choice), cycles, own):
        handler = tables[comparison.comparator].handler
        if handler:
            with located(place=f"[[comparators]] {quoted(comparison.comparator)}, handler"):
                _check_handler(comparison, handler.positions, swap=handler.swap)
        planned.append(plan.in_halves(comparison, weighed) if handler and handler.swap else comparison)
    return plan.runs(
        planned,
        Rows(store, job.id, form.air, choice.before_adjustment),
        weighed,
        labels,
        series=job.procedure.scheme == SERIES,
    )


def _check_handler(comparison: schemes.BenchComparison, positions: int, *, swap: bool) -> None:
    """A handler moves whole loads, each from a position of its own."""
    loads, name = {load.pieces for load in comparison.loads}, quoted(comparison.weights[0])
    pieces = [piece for load in comparison.loads for piece in load.pieces]
    by_hand = msg("Remove handler to weigh it by hand")
    if len(loads) > positions:
        fewer = msg("Use the scheme ABBA, or choose fewer weights with --weight")
        problem = msg(
            "the loads of {name} need more than {positions} positions", name=name, positions=positions
        )
        raise InputError(
            problem, by_hand if comparison.of_design else fewer, code="too-few-handler-positions"
        )
    if shared := [piece for piece in pieces if sum(piece in load for load in loads) > 1]:
        problem = msg(
            "{piece} is in two loads of {name}, and cannot be at two positions",
            piece=quoted(shared[0]),
            name=name,
        )
        raise InputError(problem, by_hand, code="piece-in-two-handler-loads")
    if swap and comparison.circular:
        raise InputError(
            msg("a swap would interrupt the circular weighing {name}", name=name),
            msg("Remove swap"),
            code="swap-in-circular-weighing",
        )


def refuse_mixing(recorded: bytes, name: str, *, simulated: bool) -> None:
    """Refuse to add simulated readings to a file of real ones, or the reverse."""
    if any(row["load"] and (row["source"] == "simulator") != simulated for row in rows_of(recorded)):
        problem = (
            msg("the file contains real readings, and simulated ones must not be added to them")
            if simulated
            else msg("the file contains simulated readings, and real ones must not be added to them")
        )
        raise InputError(
            problem, msg("Name a new file with --readings"), file=name, code="real-and-simulated-readings"
        )


def overridden(table: ComparatorTable, **options: object) -> ComparatorTable:
    """A copy of the comparator's table with each option that is not None."""
    return table.model_copy(update={key: value for key, value in options.items() if value is not None})
