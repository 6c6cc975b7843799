"""Whether each position of a turntable holds what it should, from one rough reading of each."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from comparators.messages import msg
from schemes.comparison import BenchComparison
from schemes.progress import PositionProblem

Pieces = tuple[str, ...]
Positions = Mapping[Pieces, int]


def position_problems(
    comparison: BenchComparison,
    positions: Positions,
    seen: Mapping[int, Decimal | str],
    lifted: Decimal | None,
) -> Iterator[PositionProblem]:
    """`seen` has each position's mg, or "underload" or "overload". `lifted` is the empty pan's, if it shows.

    A comparator with counterweights shows only differences, so the loads are also compared with each other.
    Two loads of one nominal value that have changed places cannot be told apart.
    """
    nominal = comparison.nominal
    gaps = {load.pieces: float(comparison.gaps.get(load.side, 0)) for load in comparison.loads}
    shown = {pieces: seen[positions[pieces]] for pieces in gaps}
    masses = {pieces: float(value) for pieces, value in shown.items() if isinstance(value, Decimal)}
    gross = nominal / 3 + max(map(abs, gaps.values()))
    empty = float(lifted or 0)
    absolute = lifted is not None and any(
        abs(mass - empty) > gross or mass < -gross for mass in masses.values()
    )
    scatter = 5 * max(comparison.resolution, comparison.repeatability or 0)
    # No load moved the indication at all.
    absolute |= (
        lifted is not None and abs(empty) < gross and all(abs(m - empty) <= scatter for m in masses.values())
    )
    limit = min(nominal / 3, comparison.smallest_piece / 2, max(comparison.plausible, nominal / 20))
    first: Pieces | None = None
    for pieces, value in shown.items():
        position, names = positions[pieces], " + ".join(pieces)
        net = masses.get(pieces, empty) - empty
        if value == "underload" or (absolute and pieces in masses and abs(net) < nominal / 20):
            message = msg(
                "Position {position} is empty or far too light. It should hold {pieces}.",
                position=position,
                pieces=names,
            )
        elif value == "overload" or (absolute and abs(net - nominal) > gross):
            message = msg(
                "The load at position {position} is far from its nominal value. It should be {pieces}.",
                position=position,
                pieces=names,
            )
        elif first and abs(excess := masses[pieces] - gaps[pieces] - masses[first] + gaps[first]) > limit:
            message = msg(
                "Positions {first} and {position} differ by {excess:g} mg more than they should. Check that "
                "they hold {first_pieces} and {pieces}.",
                first=positions[first],
                position=position,
                excess=round(abs(excess), 3),
                first_pieces=" + ".join(first),
                pieces=names,
            )
        else:
            first = first or pieces
            continue
        yield PositionProblem(position, pieces, message)
