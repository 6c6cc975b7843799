"""What the page shows of a session. The worker thread replaces it whole, so a request sees no half of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from comparators import Climate
from masscal.core.findings import Finding
from masscal.core.rounding import exact, round_to
from masscal.weights.weighing.doubts import doubts
from schemes.comparison import BenchComparison, Load, LoadChange
from schemes.run import Reading, Run, Step
from schemes.tally import Determination, Tally

State = Literal["ready", "busy", "done", "fault", "air"]


@dataclass(frozen=True, kw_only=True)
class WeightProgress:
    """The cycles of one weight so far."""

    weight: str
    comparison: BenchComparison
    count: int
    latest: tuple[Determination, ...]
    mean: Decimal | None  # to the place of the determinations
    spread: float | None
    findings: tuple[Finding, ...]
    doubtful: frozenset[str]


@dataclass(frozen=True, kw_only=True)
class SessionView:
    state: State = "busy"
    prompt: int = 0  # a press names the prompt that it answers
    step: Step | None = None
    comparison: BenchComparison | None = None  # that of the step
    change: LoadChange | None = None  # None: what is on the pan is not known
    order: tuple[Load, ...] = ()
    taken: tuple[Reading, ...] = ()
    progress: tuple[WeightProgress, ...] = ()
    shown: str = ""  # the weight that was last on the pan, whose cycles are listed
    new_weight: bool = False
    starts_over: bool = False
    air: Climate | None = None
    air_to_type: tuple[str, ...] = ()
    fault: str = ""
    broken: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def findings(self) -> list[tuple[str, Finding]]:
        """Those on the weight in hand come first."""
        ordered = sorted(self.progress, key=lambda progress: progress.weight != self.shown)
        return [(progress.weight, found) for progress in ordered for found in progress.findings]

    def has_cycle(self, weight: str, cycle: str) -> bool:
        complete = ((s.weight, each.cycle) for s in self.progress for each in s.latest)
        return (weight, cycle) in {*complete, *((each.load.weight, each.cycle) for each in self.taken)}


def _mean(tally: Tally) -> Decimal | None:
    places = [int(each.difference.as_tuple().exponent) for each in tally.latest]
    return None if tally.mean is None else round_to(exact(tally.mean), min(places, default=-6))


def progress(runs: Sequence[Run]) -> tuple[WeightProgress, ...]:
    found = []
    for run in runs:
        for weight, tally in run.tallies.items():
            doubted = doubts(run, weight)
            found.append(
                WeightProgress(
                    weight=weight,
                    comparison=run.comparison,
                    count=tally.count,
                    latest=tuple(tally.latest),
                    mean=_mean(tally),
                    spread=tally.spread,
                    findings=tuple(doubt for doubt, _ in doubted),
                    doubtful=frozenset(cycle for _, cycles in doubted for cycle in cycles),
                )
            )
    return tuple(found)
