"""Readings that do not change with the load: a frozen display, or a load that never left the pan.

A reading of standard deviation σ falls within a window of width w with a chance of at most erf(w/(2√2 σ)),
whatever the masses and the drift. Only changes of load count as such chances, since a load that is read twice
may have stayed on the pan. A window is d for equal readings, and 3 d where the last digit may flicker.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from schemes.checks import spread

_BLOCK, _WARN = 0.001, 0.005  # for a whole job
# An established repeatability may come from a data sheet or a bad day, so only a third of it can block.
_OVERSTATED = 3.0
_READING = math.sqrt(1.5)  # an ABA determination scatters by this many times a reading; an ABBA one, by 1


@dataclass(frozen=True)
class Movement:
    """The largest change between consecutive readings of a cycle, and its number of changes of load."""

    largest: float
    changes: int

    @classmethod
    def of(cls, loads: Sequence[str], readings: Sequence[float], difference: float) -> "Movement":
        """Without readings, the determination stands for one change of load."""
        if len(readings) < 2:
            return cls(abs(difference), 1)
        return cls(max(abs(b - a) for a, b in pairwise(readings)), sum(a != b for a, b in pairwise(loads)))


@dataclass(frozen=True)
class Stillness:
    """Consecutive cycles whose readings move less than the comparator scatters."""

    cycles: range  # positions in the list that was examined
    beyond_chance: bool

    @property
    def code(self) -> str:
        """The code of its finding."""
        return "frozen-readings" if self.beyond_chance else "steady-readings"


def own_scatter(differences: Sequence[float]) -> float:
    """Stands in for an established repeatability. The extreme values are left out, as they may be slips."""
    return spread(sorted(differences)[1:-1]) if len(differences) > 3 else 0.0


def stillness(cycles: Sequence[Movement], *, step: float, s: float, among: int = 0) -> Stillness | None:
    """The least likely run of still cycles, if chance explains it poorly; never where s is d or less.

    `step` is d, and `s` the standard deviation of a determination. A run could have begun at any cycle of
    the job, which has `among` of them if these are not all.
    """
    starts = max(among, len(cycles))
    for beyond_chance, sigma, level in ((True, s / _OVERSTATED, _BLOCK), (False, s / _READING, _WARN)):
        chances = [
            (math.erf(window / (2 * math.sqrt(2) * sigma)) ** changes, run.start, run)
            for flicker in (0, 1)
            if 0 < (window := (2 * flicker + 1) * step) < s
            for run, changes in _runs(cycles, (flicker + 0.01) * step)
            # One still cycle among moving ones only warns: if its zero is wrong, it is an outlier too.
            if changes > 1 and not (beyond_chance and len(run) == 1 < len(cycles))
        ]
        if chances and (least := min(chances, key=lambda each: each[:2]))[0] * starts < level:
            return Stillness(least[2], beyond_chance)
    return None


def _runs(cycles: Sequence[Movement], limit: float) -> Iterator[tuple[range, int]]:
    for still, group in groupby(range(len(cycles)), lambda i: cycles[i].largest <= limit):
        if still:
            run = list(group)
            yield range(run[0], run[-1] + 1), sum(cycles[i].changes for i in run)
