"""What the page shows of a session. The worker thread replaces it whole, so a request sees no half of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from comparators import Climate
from masscal.core.errors import MasscalError
from masscal.core.findings import Finding
from masscal.core.rounding import exact, round_to
from masscal.weights.pages.sessions.verdicts import BenchVerdict
from masscal.weights.weighing.doubts import doubts
from schemes.comparison import BenchComparison, Load, LoadChange
from schemes.progress import RunProgress
from schemes.run import Reading, Run, Step
from schemes.tally import Determination, Tally
from schemes.turntable import Positions

State = Literal[
    "ready", "busy", "done", "fault", "air", "review", "fill", "misplaced", "running", "stopped", "decide"
]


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
    """A snapshot of a session: its prompt, the cycle under way and the results so far."""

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
    fault: MasscalError | None = None
    broken: str = ""
    needs_reason: bool = False  # to save a repeatability test that replaces another
    saved: bool = False  # the repeatability test is in the register
    warnings: tuple[str, ...] = ()
    cycles_done: int = 0
    cycles_wanted: int = 0
    verdicts: Mapping[str, BenchVerdict] = field(default_factory=dict)  # by weight
    stop: BenchVerdict | None = None  # the one that awaits a decision
    undoable: Reading | None = None
    # On a weight handler:
    positions: Positions = field(default_factory=dict)
    swap: bool = False  # the loads of the last filling change places
    checked: frozenset[tuple[str, ...]] = frozenset()  # the loads that are still to be weighed
    problems: Mapping[int, str] = field(default_factory=dict)  # by position
    run_progress: RunProgress | None = None
    redone: Mapping[tuple[str, str], str] = field(default_factory=dict)  # the cause, by weight and cycle
    stopped: bool = False

    @property
    def findings(self) -> list[tuple[str, Finding]]:
        """Each with its weight's id. Those on the weight that is shown come first."""
        ordered = sorted(self.progress, key=lambda each: each.weight != self.shown)
        return [(each.weight, found) for each in ordered for found in each.findings]

    @property
    def unsettled(self) -> list[BenchVerdict]:
        """The verdicts that forbid a sign of success."""
        return [each for each in self.verdicts.values() if each.causes or each.refusal]

    @property
    def outcome(self) -> Literal["good", "warn", "bad"]:
        """Bad if a weight fails or is blocked; a warning if one has no result."""
        if any(each.causes for each in self.unsettled):
            return "bad"
        return "warn" if self.unsettled else "good"

    def has_cycle(self, weight: str, cycle: str) -> bool:
        """Whether it is a complete cycle or the one under way, and so can be repeated."""
        complete = ((s.weight, each.cycle) for s in self.progress for each in s.latest)
        return (weight, cycle) in {*complete, *((each.load.weight, each.cycle) for each in self.taken)}


def _mean(tally: Tally) -> Decimal | None:
    places = [int(each.difference.as_tuple().exponent) for each in tally.latest]
    return None if tally.mean is None else round_to(exact(tally.mean), min(places, default=-6))


def progress(runs: Sequence[Run]) -> tuple[WeightProgress, ...]:
    """The cycles so far of each weight, in the order of weighing."""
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
