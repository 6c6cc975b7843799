"""The comparisons that a job asks for, and how far earlier readings have taken them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, groupby

from masscal import classes
from masscal.findings import Finding, finding
from masscal.rounding import mass_figure
from masscal.weights.job import Cycle, Job, Weight
from schemes.comparison import Comparison, Load
from schemes.cycles import SERIES
from schemes.run import Recorder, Run
from schemes.tally import Determination, Tally

SENSITIVITY_WEIGHT = "the sensitivity weight"
_USUAL_CYCLES = 3
_LONGEST_SERIES = 5  # R111 C.4.3


def planned_cycles(job: Job, weight: Weight) -> int:
    """What the job says; else enough for the class, and for a repeatability where none is established."""
    least = classes.least_cycles(weight.accuracy_class, job.procedure.scheme)
    usual = _USUAL_CYCLES if weight.comparator.repeatability else 5
    return weight.planned_cycles or job.procedure.cycles or max(least, usual)


def comparisons(job: Job, weights: Sequence[Weight], cycles: int | None = None) -> Iterator[Comparison]:
    scheme = job.procedure.scheme
    if scheme != SERIES:
        for weight in weights:
            yield _comparison([weight], _loads(weight, scheme), cycles or planned_cycles(job, weight))
        return
    for _, alike in groupby(weights, key=lambda w: (w.standards, w.comparator.id)):
        waiting = list(alike)
        for start in range(0, len(waiting), _LONGEST_SERIES):
            series = waiting[start : start + _LONGEST_SERIES]
            standard = _loads(series[0], "A")
            loads = [*standard, *(load for weight in series for load in _loads(weight, "B")), *standard]
            yield _comparison(series, loads, cycles or max(planned_cycles(job, w) for w in series))


def _loads(weight: Weight, sides: str) -> list[Load]:
    pieces = {"A": tuple(standard.id for standard in weight.standards), "B": (weight.id,)}
    loads = [Load(side, weight.id, pieces[side]) for side in sides]
    added = weight.comparator.sensitivity_weight
    if added and added.response is None and len(loads) == 4:
        loads[2:] = [Load(f"{x.label}+S", x.weight, (*x.pieces, SENSITIVITY_WEIGHT)) for x in loads[2:]]
    return loads


def _comparison(weights: Sequence[Weight], loads: Sequence[Load], cycles: int) -> Comparison:
    comparator, established = weights[0].comparator, weights[0].comparator.repeatability
    return Comparison(
        loads=tuple(loads),
        cycles=cycles,
        comparator=comparator.id,
        nominal=float(weights[0].nominal.base),
        resolution=comparator.resolution,
        repeatability=established.u if established else None,
        dof=established.dof if established else math.inf,
        mpe=float(weights[0].mpe or math.inf),
    )


def in_halves(comparison: Comparison) -> Comparison:
    """As many cycles before a swap of positions as after it."""
    return replace(comparison, cycles=comparison.cycles + comparison.cycles % 2)


def runs(
    planned: Iterable[Comparison],
    recorder: Recorder,
    earlier: Mapping[str, Sequence[Cycle]],
    labels: Iterable[tuple[str, str]],
    *,
    series: bool,
) -> list[Run]:
    """`labels` holds the weight and cycle of each row on record. No number is ever used again."""
    highest: dict[str, int] = {}
    for weight, label in labels:
        if label.isdecimal():
            highest[weight] = max(highest.get(weight, 0), int(label))
    shared = count(max(highest.values(), default=0) + 1)  # the rows of a series belong to several weights
    return [
        Run(
            comparison,
            recorder,
            shared if series else count(highest.get(comparison.weights[0], 0) + 1),
            {weight: _tally(earlier.get(weight, ())) for weight in comparison.weights},
        )
        for comparison in planned
    ]


def _tally(cycles: Iterable[Cycle]) -> Tally:
    tally = Tally()
    for cycle in cycles:
        if cycle.used and cycle.difference is not None:
            tally.add(Determination(cycle.label, cycle.difference, tuple(r.base for r in cycle.readings)))
    return tally


def doubts(run: Run, weight: str) -> list[tuple[Finding, tuple[str, ...]]]:
    """The findings on a weight's cycles so far, each with the cycles that are worth weighing again."""
    tally, comparison = run.tallies[weight], run.comparison
    if wrong := [each for each in tally.latest if abs(each.difference) > comparison.nominal / 3]:
        return [
            (finding("wrong-load", cycle=each.cycle, seen=mass_figure(each.difference)), (each.cycle,))
            for each in wrong
        ]
    return [
        (
            finding(
                anomaly.kind,
                cycle=", ".join(cycles),
                seen=mass_figure(anomaly.seen),
                expected=mass_figure(anomaly.expected),
            ),
            () if anomaly.kind == "low-spread" else cycles or (tally.latest[-1].cycle,),
        )
        for anomaly, cycles in tally.anomalies(comparison)
    ]
