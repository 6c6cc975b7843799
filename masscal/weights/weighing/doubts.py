"""Checks of the cycles during a weighing, while they can still be repeated."""

from collections.abc import Iterator

from masscal.core.findings import Finding, finding
from masscal.core.rounding import mass_figure
from schemes.comparison import BenchComparison
from schemes.run import Run
from schemes.tally import Tally

Doubt = tuple[Finding, tuple[str, ...]]


def doubts(run: Run, weight: str) -> list[Doubt]:
    """The findings on a weight's cycles so far, each with the cycles that are worth weighing again."""
    tally, comparison = run.tallies[weight], run.comparison
    if comparison.of_design:
        wrong = _beyond("wrong-piece", comparison.smallest_piece / 2, tally, comparison)
    else:
        wrong = [
            (finding("wrong-load", cycle=each.cycle, seen=mass_figure(each.difference)), (each.cycle,))
            for each in tally.latest
            if abs(each.difference) > comparison.nominal / 3
        ]
    if wrong:
        return wrong
    if frozen := tally.frozen(comparison):
        still, s, cycles = frozen
        return [
            (finding(still.code, weight=weight, cycle=", ".join(cycles), expected=mass_figure(s, 2)), cycles)
        ]
    found = list((_of_rounds if comparison.circular else _of_cycles)(tally, comparison))
    named = {cycle for _, cycles in found for cycle in cycles}
    large = _beyond("implausible-difference", comparison.plausible, tally, comparison)
    return found + [doubt for doubt in large if not named.issuperset(doubt[1])]


def _beyond(code: str, limit: float, tally: Tally, comparison: BenchComparison) -> list[Doubt]:
    """One doubt for all the cycles in which a side is further than `limit` from its nominal difference."""
    far = [
        (each.cycle, side, excess)
        for each in tally.latest
        for side, difference in each.against_a(comparison).items()
        if abs(excess := difference - comparison.gaps.get(side, 0)) > limit
    ]
    if not far:
        return []
    cycles = tuple(dict.fromkeys(cycle for cycle, _, _ in far))
    _, side, excess = max(far, key=lambda each: abs(each[2]))
    return [(finding(code, load=side, cycle=", ".join(cycles), seen=mass_figure(excess)), cycles)]


def _of_cycles(tally: Tally, comparison: BenchComparison) -> Iterator[Doubt]:
    for anomaly, cycles in tally.anomalies(comparison):
        seen, expected = mass_figure(anomaly.seen), mass_figure(anomaly.expected)
        found = finding(anomaly.kind, cycle=", ".join(cycles), seen=seen, expected=expected)
        yield found, () if anomaly.kind == "low-spread" else cycles or (tally.latest[-1].cycle,)


def _of_rounds(tally: Tally, comparison: BenchComparison) -> Iterator[Doubt]:
    """A bad reading of A shows on every side, so each round is named once."""
    named = set()
    for side, anomaly, cycles in tally.round_anomalies(comparison):
        if anomaly.kind == "low-spread" or cycles in named:
            continue
        named.add(cycles)
        gap = float(comparison.gaps.get(side, 0)) if cycles else 0.0
        found = finding(
            "outlying-round" if cycles else "scattered-rounds",
            load=side,
            cycle=", ".join(cycles),
            seen=mass_figure(anomaly.seen + gap),
            expected=mass_figure(anomaly.expected + gap),
        )
        yield found, cycles or (tally.latest[-1].cycle,)
