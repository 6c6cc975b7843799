"""What goes on the pan, and in which order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from schemes.cycles import determination


@dataclass(frozen=True)
class Load:
    """The pieces that are on the pan for one reading."""

    label: str  # "A", "B" and in a circular weighing "C" on; "+S" follows with the sensitivity weight
    weight: str  # whose cycle its reading is filed under
    pieces: tuple[str, ...]

    @property
    def side(self) -> str:
        """The label's letter, without "+S"."""
        return self.label[0]


@dataclass(frozen=True)
class LoadChange:
    """From one load to the next."""

    off: tuple[str, ...]
    on: tuple[str, ...]
    kept: tuple[str, ...]


def change(before: Sequence[str], after: Sequence[str]) -> LoadChange:
    """Which pieces to take off, put on and leave on the pan."""
    return LoadChange(
        off=tuple(piece for piece in before if piece not in after),
        on=tuple(piece for piece in after if piece not in before),
        kept=tuple(piece for piece in after if piece in before),
    )


@dataclass(frozen=True, kw_only=True)
class BenchComparison:
    """The cycles of one weight, one series of weights or one weighing of a design. Masses are in mg."""

    loads: tuple[Load, ...]
    cycles: int
    comparator: str
    nominal: float
    resolution: float = 0.0
    repeatability: float | None = None
    dof: float = math.inf
    mpe: float = math.inf
    of_design: bool = False  # no load is then "the standard" or "the weight"
    circular: bool = False  # a cycle is one round of the loads
    gaps: Mapping[str, Decimal] = field(default_factory=dict)  # by side, its nominal value minus that of A
    smallest_piece: float = math.inf
    plausible: float = math.inf  # the largest difference, gap aside, that raises no doubt

    @property
    def sides(self) -> dict[str, tuple[str, ...]]:
        """The pieces of each side, without the sensitivity weight."""
        bare = sorted(self.loads, key=lambda load: (load.side, -len(load.label)))
        return {load.side: load.pieces for load in bare}

    @property
    def weights(self) -> tuple[str, ...]:
        """The ids under which the determinations are recorded: one, or several in a series."""
        return tuple(dict.fromkeys(load.weight for load in self.loads if load.side == "B"))

    def order(self, cycles_done: int) -> tuple[Load, ...]:
        """A series is weighed backwards every other time (R111 C.4.3)."""
        return self.loads[::-1] if len(self.weights) > 1 and cycles_done % 2 else self.loads

    def determination(self, weight: str, taken: Sequence[tuple[Load, Decimal]]) -> Decimal:
        """B − A for one weight, from the readings of a complete cycle."""
        own = own_readings(weight, taken)
        return determination("".join(load.side for load, _ in own), [reading for _, reading in own])


def own_readings(weight: str, taken: Sequence[tuple[Load, Decimal]]) -> list[tuple[Load, Decimal]]:
    """A cycle's readings without those of the other weights of a series."""
    return [(load, reading) for load, reading in taken if load.side != "B" or load.weight == weight]
