"""Each weight against its MPE while it is being weighed, by the calculation that its certificate will use."""

import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from masscal.core.errors import MasscalError
from masscal.core.findings import Finding, distinct
from masscal.core.rounding import in_unit
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.metrology.conformity import Reason
from masscal.record.jobs import jobs
from masscal.record.jobs.composition import compose
from masscal.weights.calculation.calibration import calibrate_weight, of_job
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import WeightResult
from masscal.weights.record.bench import RecordedJob
from masscal.weights.record.evaluation import calibrate_weights, job_of
from masscal.weights.weighing.doubts import doubts
from masscal.weights.weighing.plan import planned_cycles
from schemes.run import Run

_WHOLE_JOB = ""


@dataclass(frozen=True, kw_only=True)
class BenchVerdict:
    """One weight so far, in mg like its cycles. Of a design's comparison or the job, only the findings."""

    weight: str
    provisional: bool = False
    error: Quantity | None = None
    U: Quantity | None = None
    mpe: Quantity | None = None
    reason: Reason | None = None
    blocking: tuple[Finding, ...] = ()
    refusal: MasscalError | None = None  # why there is no result

    @property
    def fails(self) -> bool:
        """More cycles will lower U, so a provisional result fails only if it is out by more than U."""
        if self.provisional and self.error and self.U and self.mpe:
            return abs(self.error.base) - self.U.base > self.mpe.base
        return self.reason not in (None, "conforms")

    @property
    def causes(self) -> set[tuple[str, object]]:
        """The reasons to stop. A weight that was let through as provisional stops again when complete."""
        found: set[tuple[str, object]] = {(each.code, each.details.get("cycle")) for each in self.blocking}
        return found | ({("fails", self.provisional)} if self.fails else set())


class BenchJudge:
    """The verdicts of one session, and which of them the operator has chosen to go on from."""

    def __init__(self, *, training: bool, before_adjustment: bool) -> None:
        self.verdicts: dict[str, BenchVerdict] = {}
        self._training, self._before = training, before_adjustment
        self._judged: dict[str, object] | None = None
        self._accepted: dict[str, set[tuple[str, object]]] = {}

    @property
    def stop(self) -> BenchVerdict | None:
        """The first verdict that awaits a decision. A weight that is to be adjusted is expected to fail."""
        waiting = (
            each
            for name, each in self.verdicts.items()
            if (replace(each, reason=None, mpe=None) if self._before else each).causes
            - self._accepted.get(name, set())
        )
        return next(waiting, None)

    def accept(self, verdict: BenchVerdict) -> None:
        """Stop no more for these causes, while they last."""
        self._accepted[verdict.weight] = verdict.causes

    def update(self, recorded: RecordedJob, runs: Sequence[Run]) -> None:
        """Judge the weights whose cycles have changed. The first call judges all, and stops for none."""
        cycles: dict[str, object] = {
            name: (tally.count, tuple(tally.latest), run.step is None)
            for run in runs
            for name, tally in run.tallies.items()
        }
        judged, self._judged = self._judged, cycles
        if judged == cycles:
            return
        changed = None
        whole = self.verdicts.get(_WHOLE_JOB)
        if judged is not None and whole and not (whole.refusal or recorded.job.design):
            changed = {name for name in {*cycles, *judged} if cycles.get(name) != judged.get(name)}
        kept = {name: v for name, v in self.verdicts.items() if changed is not None and name not in changed}
        kept.pop(_WHOLE_JOB, None)
        self.verdicts = kept | self._verdicts(recorded, runs, changed)
        self._accepted = {
            name: each.causes if judged is None else each.causes & self._accepted.get(name, set())
            for name, each in self.verdicts.items()
        }

    def _verdicts(
        self, recorded: RecordedJob, runs: Sequence[Run], changed: Collection[str] | None
    ) -> dict[str, BenchVerdict]:
        own = {name: run for run in runs for name in run.tallies}
        try:
            with recorded.record.read() as reader:
                job = job_of(reader, compose(reader, jobs.get(reader, recorded.id)))
            if self._before:
                as_found = (replace(w, cycles=w.before_adjustment, before_adjustment=()) for w in job.weights)
                job = replace(job, weights=tuple(as_found))
            unfinished = {
                w.id
                for w in job.weighings
                if len(w.used_cycles)
                < (own[w.id].comparison.cycles if w.id in own else planned_cycles(job, w))
            }
            found = _of_design(job, bool(unfinished)) if job.design else _of_weights(job, changed, unfinished)
            verdicts = {each.weight: each for each in found}
        except MasscalError as error:
            verdicts = {_WHOLE_JOB: BenchVerdict(weight=_WHOLE_JOB, refusal=error)}
        except Exception as error:  # the weighing must be able to go on
            logging.getLogger(__name__).exception("the calculation at the bench failed")
            verdicts = {_WHOLE_JOB: BenchVerdict(weight=_WHOLE_JOB, refusal=unexpected(error))}
        for name, run in own.items():
            if changed is None or name in changed:
                verdict = verdicts.get(name, BenchVerdict(weight=name, provisional=bool(run.step)))
                codes = {each.code for each in verdict.blocking}
                more = _blocking(each for each, _ in doubts(run, name) if each.code not in codes)
                if more:
                    verdicts[name] = replace(verdict, blocking=(*more, *verdict.blocking))
        ignored = "simulated-readings" if self._training else ""
        return {
            name: replace(each, blocking=tuple(f for f in each.blocking if f.code != ignored))
            for name, each in verdicts.items()
        }


def unexpected(error: Exception) -> MasscalError:
    """What the page says of a fault of the program."""
    text = msg("An unexpected error: {error}. The server's log has the details.", error=repr(error))
    return MasscalError(text, code="internal-error")


def _blocking(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Without those that an approver may accept: the bench lists them before it starts."""
    return tuple(each for each in findings if each.severity == "blocking" and not each.overridable)


def _of_weights(
    job: Job, changed: Collection[str] | None, unfinished: Collection[str]
) -> Iterator[BenchVerdict]:
    weighed = tuple(weight for weight in job.weights if weight.used_cycles)
    for weight in weighed:
        if changed is None or weight.id in changed:
            try:
                yield _verdict(calibrate_weight(job, weight), weight.id in unfinished)
            except MasscalError as error:
                yield BenchVerdict(weight=weight.id, provisional=weight.id in unfinished, refusal=error)
    yield _of_whole(replace(job, weights=weighed))


def _of_design(job: Job, provisional: bool) -> Iterator[BenchVerdict]:
    """No weight has a value until every comparison has a cycle."""
    if all(each.used_cycles for each in job.weighings):
        result = calibrate_weights(replace(job, findings=()), None)
        yield from (_verdict(each, provisional) for each in result.weights)
        # A comparison's spread is not yet that which the tests of the fit expect.
        yield BenchVerdict(weight=_WHOLE_JOB, blocking=() if provisional else _blocking(result.findings))


def _of_whole(job: Job) -> BenchVerdict:
    """Not the findings on tables and climate logs, which may be stored after the weighing."""
    return BenchVerdict(weight=_WHOLE_JOB, blocking=_blocking(distinct(of_job(job))) if job.weights else ())


def _verdict(result: WeightResult, provisional: bool) -> BenchVerdict:
    reported, mpe = result.conventional.reported, result.weight.mpe
    return BenchVerdict(
        weight=result.id,
        provisional=provisional,
        error=in_unit(reported.error.base, "mg"),
        U=in_unit(reported.U.base, "mg"),
        mpe=in_unit(mpe, "mg") if mpe else None,
        reason=result.conformity.reason if result.conformity else None,
        blocking=_blocking(result.findings),
    )
