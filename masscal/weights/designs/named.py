"""The standard weighing designs, expanded into their comparisons."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

from masscal.core.errors import InputError, quoted
from masscal.core.rounding import in_unit
from masscal.core.translation import msg
from masscal.core.units import Quantity

Group = tuple[str, ...]
Pair = tuple[Group, Group]  # plus, minus

CHAIN = "decades"


@dataclass(frozen=True)
class NamedDesign:
    """The design matrix of a published design."""

    ratios: tuple[int, ...]  # the nominal value of each position
    rows: tuple[str, ...]  # one sign a position


# The NIST/SEMATECH e-Handbook, 2.3.4.1, and R111 table C.2.
DESIGNS = {
    "3-1": NamedDesign((1, 1, 1), ("+-.", "+.-", ".+-")),
    "4-1": NamedDesign((1, 1, 1, 1), ("+-..", "+.-.", "+..-", ".+-.", ".+.-", "..+-")),
    "5-2-2-1-1-1": NamedDesign(
        (5, 2, 2, 1, 1, 1),
        ("+----+", "+---+-", "+--+--", "+-.---", "+.----", ".+-+-.", ".+--.+", ".+-.+-"),
    ),
    "5-3-2-1-1-1": NamedDesign(
        (5, 3, 2, 1, 1, 1),
        ("+--+-.", "+--.+-", "+---.+", "+--...", "+.----", ".+-+--",
         ".+--+-", ".+---+", "..+--.", "..+-.-", "..+.--"),
    ),
    "r111": NamedDesign(
        (10, 5, 2, 2, 1, 1),
        ("+----.", "+---.-", ".+---.", ".+--.-", "..+-+-", "..+-+-",
         "..+--+", "..+--+", "..+.--", "..+.--", "...+--", "...+--"),
    ),
}  # fmt: skip


def expand(name: str, positions: Sequence[Group], nominals: Mapping[str, Decimal]) -> list[Pair]:
    """The comparisons of a named design, given the piece or group at each position.

    The nominal value of a position is checked if `nominals` has its pieces.
    """
    design = DESIGNS[name]
    order = ", ".join(map(str, design.ratios))
    mend = msg("List the pieces in the order {order}, with each group in brackets of its own", order=order)
    if len(positions) != len(design.ratios):
        raise InputError(
            msg(
                "design {name} has {expected} positions, not {found}",
                name=name,
                expected=len(design.ratios),
                found=len(positions),
            ),
            mend,
            code="design-position-count",
        )
    known = [
        (position, sum(nominals[piece] for piece in position) / Decimal(ratio))
        for position, ratio in zip(positions, design.ratios, strict=True)
        if all(piece in nominals for piece in position)
    ]
    for position, unit in known:
        if unit != known[0][1]:
            first, this = (quoted("+".join(each)) for each in (known[0][0], position))
            raise InputError(
                msg(
                    "{first} and {second} are not in the proportion of design {name}",
                    first=first,
                    second=this,
                    name=name,
                ),
                mend,
                code="design-proportions-wrong",
            )
    return _pairs(design, positions)


def _pairs(design: NamedDesign, positions: Sequence[Group]) -> list[Pair]:
    def side(row: str, sign: str) -> Group:
        return tuple(piece for s, group in zip(row, positions, strict=True) if s == sign for piece in group)

    return [(side(row, "+"), side(row, "-")) for row in design.rows]


def marked_nominal(mass_mg: Decimal) -> Quantity:
    """A nominal value in the unit that it would be marked with."""
    quantity = in_unit(mass_mg, "kg" if mass_mg >= 1_000_000 else "g" if mass_mg >= 1000 else "mg")
    return Quantity(Decimal(f"{quantity.number.normalize():f}"), quantity.unit)


def chain(nominals: Mapping[str, Decimal]) -> Iterator[tuple[str, list[Pair]]]:
    """The name and comparisons of each series of a whole set, heaviest first.

    Of equal pieces, the first links two decades.
    """
    pieces: dict[Decimal, list[Group]] = defaultdict(list)
    for piece, nominal in nominals.items():
        pieces[nominal].append((piece,))
    units = sorted((n / 5 for n in pieces if n.normalize().as_tuple().digits == (5,)), reverse=True)
    if not units:
        raise InputError(
            msg("the job has no decade"),
            msg("A decade needs pieces of 5, 2, 2 and 1, or 5, 3, 2 and 1"),
            code="chain-has-no-decade",
        )
    large = {unit: _large(pieces, unit) for unit in units}
    # What makes up ten units: 5 + 3 + 2, or 5 + 2 + 2 + 1.
    sums = {
        10 * unit: sum([*large[unit], *([] if pieces[3 * unit] else pieces[unit][:1])], ()) for unit in units
    }
    if len(top := pieces[10 * units[0]]) > 1:
        yield str(marked_nominal(10 * units[0])), [*combinations([*top, sums[10 * units[0]]], 2)]
    for unit in units:
        ones = [*pieces[unit], *([sums[unit]] if unit in sums else [])]
        ten = pieces[10 * unit][0] if pieces[10 * unit] else ()
        needed = 3 if pieces[3 * unit] else 2
        if len(ones) < needed or not pieces[unit]:
            raise InputError(
                msg(
                    "the decade of {largest} needs another piece of {smallest}",
                    largest=marked_nominal(5 * unit),
                    smallest=marked_nominal(unit),
                ),
                msg("Add a check standard of that value, or write the comparisons of this decade out"),
                code="decade-piece-missing",
            )
        if needed == 3:
            pairs = [(ten, sums[10 * unit])] * 2 + _pairs(DESIGNS["5-3-2-1-1-1"], [*large[unit], *ones[:3]])
        else:
            pairs = _pairs(DESIGNS["r111"], [ten, *large[unit], *ones[:2]])
        pairs += [(one, spare) for spare in pieces[unit][needed:] for one in ones[:2]]
        yield f"{marked_nominal(5 * unit)} to {marked_nominal(unit)}", [pair for pair in pairs if all(pair)]


def _large(pieces: Mapping[Decimal, list[Group]], unit: Decimal) -> list[Group]:
    found = [pieces[ratio * unit] for ratio in (5, 3, 2)]
    if [len(each) for each in found] not in ([1, 0, 2], [1, 1, 1]):
        raise InputError(
            msg(
                "the decade of {largest} is neither 5, 2, 2, 1 nor 5, 3, 2, 1",
                largest=marked_nominal(5 * unit),
            ),
            msg("Check the nominal values, or give each decade a [[series]] of its own"),
            code="decade-pattern-unknown",
        )
    return [group for each in found for group in each]
