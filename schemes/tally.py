"""The good cycles of one weight so far, in memory that does not grow with their number."""

import math
from collections import Counter, deque
from dataclasses import dataclass
from decimal import Decimal

from schemes.checks import Anomaly, Observed, examine
from schemes.comparison import BenchComparison
from schemes.frozen import Movement, Stillness, own_scatter, stillness

_EXAMINED = 20  # the latest cycles; the calculation looks at all of them afterwards


@dataclass(frozen=True)
class Determination:
    """The result of one complete cycle, with its readings in mg in the order weighed."""

    cycle: str
    difference: Decimal  # B − A in mg
    readings: tuple[Decimal, ...] = ()
    lower_side: str = ""  # "A" or "B": the one at the lower position of a handler

    def against_a(self, comparison: BenchComparison) -> dict[str, Decimal]:
        """Each other side minus A. Those of a round still include the drift, which is fitted afterwards."""
        if not comparison.circular:
            return {"B": self.difference}
        others = zip(comparison.loads[1:], self.readings[1:], strict=False)
        return {load.side: reading - self.readings[0] for load, reading in others}


class Tally:
    """The count, mean and standard deviation of one weight's good cycles, and the latest of them."""

    def __init__(self, *, whole: bool = False) -> None:
        """`whole` keeps every cycle, for a circular weighing, whose rounds are valid only together."""
        self.count = 0
        self.by_lower_side: Counter[str] = Counter()
        self.latest: deque[Determination] = deque(maxlen=None if whole else _EXAMINED)
        self._sum = self._squares = Decimal(0)

    def add(self, determination: Determination) -> None:
        """Include a cycle in the statistics."""
        self.latest.append(determination)
        self._count(determination, 1)

    def remove(self, cycle: str) -> None:
        """Take a cycle out of the statistics, if it is among the latest."""
        for each in [each for each in self.latest if each.cycle == cycle]:
            self.latest.remove(each)
            self._count(each, -1)

    @property
    def mean(self) -> float | None:
        """The mean of B − A in mg; None before the first cycle."""
        return float(self._sum / self.count) if self.count else None

    @property
    def spread(self) -> float | None:
        """The standard deviation. The sums are decimal, so nothing cancels."""
        if self.count < 2:
            return None
        return math.sqrt(max(float(self._squares - self._sum**2 / self.count), 0.0) / (self.count - 1))

    def anomalies(self, comparison: BenchComparison) -> list[tuple[Anomaly, tuple[str, ...]]]:
        """The anomalies in the latest cycles, each with the labels of the cycles concerned."""
        if not self.latest:
            return []
        plain = all(len(load.label) == 1 for load in comparison.loads)
        found = examine(
            [
                Observed(float(each.difference), readings=tuple(map(float, each.readings)) if plain else ())
                for each in self.latest
            ],
            step=comparison.resolution or 10.0 ** int(self.latest[-1].difference.as_tuple().exponent),
            repeatability=comparison.repeatability,
            dof=comparison.dof,
            mpe=comparison.mpe,
        )
        return [(anomaly, tuple(self.latest[i].cycle for i in anomaly.cycles)) for anomaly in found]

    def round_anomalies(self, comparison: BenchComparison) -> list[tuple[str, Anomaly, tuple[str, ...]]]:
        """Of a circular weighing, by side. A steady drift adds the same to every round."""
        rounds = [each.against_a(comparison) for each in self.latest]
        # Two single readings scatter √2 times as much as an ABBA determination does.
        repeatability = comparison.repeatability and comparison.repeatability * math.sqrt(2)
        return [
            (side, anomaly, tuple(self.latest[i].cycle for i in anomaly.cycles))
            for side in (rounds[0] if rounds else ())
            for anomaly in examine(
                [Observed(float(each[side] - comparison.gaps.get(side, 0))) for each in rounds],
                step=comparison.resolution or 10.0 ** int(rounds[-1][side].as_tuple().exponent),
                repeatability=repeatability,
                dof=comparison.dof,
            )
        ]

    def frozen(self, comparison: BenchComparison) -> tuple[Stillness, float, tuple[str, ...]] | None:
        """Any of the latest cycles that do not change with the load, with the s that they contradict."""
        if not self.latest:
            return None
        loads = [load.side for load in comparison.loads]
        s = comparison.repeatability or own_scatter([float(each.difference) for each in self.latest])
        moves = [
            Movement.of(loads, [float(r - each.readings[0]) for r in each.readings], float(each.difference))
            for each in self.latest
        ]
        step = comparison.resolution or 10.0 ** int(self.latest[-1].difference.as_tuple().exponent)
        found = stillness(moves, step=step, s=s)
        return (found, s, tuple(self.latest[i].cycle for i in found.cycles)) if found else None

    def _count(self, determination: Determination, sign: int) -> None:
        difference = determination.difference
        self.by_lower_side[determination.lower_side] += sign
        self.count += sign
        self._sum += sign * difference
        self._squares += sign * difference**2
