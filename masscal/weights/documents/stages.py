"""The results that a certificate states: one for each weight, or two where it was adjusted."""

from collections.abc import Sequence
from typing import NamedTuple

from masscal.documents.wording import Wording
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import JobResult, WeightResult

_ADJUSTED = ("common.before", "common.after")
_CLEANED = ("common.before-cleaning", "common.after-cleaning")


class Stage(NamedTuple):
    """The result of a weight before adjustment or in its final state, with its printed label."""

    label: str
    result: WeightResult
    final: bool  # the state in which the weight leaves the laboratory


def weighings_of(job: Job, stages: Sequence[Stage]) -> list[tuple[str, Weight]]:
    """The stages of the weights, or the comparisons of a design, each with its label."""
    if job.design:
        return [(comparison.id, comparison) for comparison in job.design.comparisons]
    return [(stage.label, stage.result.weight) for stage in stages]


def stages_of(result: JobResult, say: Wording) -> list[Stage]:
    """The stages in the order printed. A dagger marks a weight outside the accredited scope."""
    stages = []
    for weight in result.weights:
        name = f"{weight.id}\u00a0†" if weight.accredited is False else weight.id
        if weight.before_adjustment:
            before, after = _CLEANED if weight.weight.cleaned else _ADJUSTED
            stages.append(Stage(say(before, weight=name), weight.before_adjustment, False))
            name = say(after, weight=name)
        stages.append(Stage(name, weight, True))
    return stages
