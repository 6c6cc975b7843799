"""Substitution cycles. A is the standard and B the weight; one cycle gives one determination of B − A."""

from collections.abc import Sequence
from decimal import Decimal

SERIES = "AB1..BnA"  # each weight of the series has an ABA cycle, whose two A it shares with the others
SCHEMES = ("ABBA", "BAAB", "ABA", "BAB", SERIES)


def loads_of(scheme: str) -> str:
    """What is loaded for one weight in one cycle, in order."""
    return "ABA" if scheme == SERIES else scheme


def mirrored(loads: str) -> str:
    """The order with A and B exchanged: BAAB for ABBA."""
    return loads.translate(str.maketrans("AB", "BA"))


def determination(loads: str, readings: Sequence[Decimal]) -> Decimal:
    """The mean of B minus the mean of A, which is the guide's formula for each of the schemes."""
    a, b = ([r for load, r in zip(loads, readings, strict=True) if load == side] for side in "AB")
    return sum(b, Decimal(0)) / len(b) - sum(a, Decimal(0)) / len(a)


def sensitivity_response(readings: Sequence[Decimal]) -> Decimal:
    """ΔIs in a cycle A, B, B + ms, A + ms or its mirror (R111 C.4.1)."""
    return readings[2] - readings[1]
