"""The least net load that is weighed to a required relative accuracy (cg-18 appendix G)."""

from collections.abc import Sequence

from masscal.balances.calculation.result import UncertaintyLine


def on_line(line: UncertaintyLine, accuracy: float, safety_factor: float) -> float | None:
    """The minimum weight in mg within one interval (G-9); None if even its Max lacks the accuracy."""
    allowed = accuracy / safety_factor
    if line.at(line.high_mg) > allowed * line.high_mg:
        return None
    if line.U_low_mg <= allowed * line.low_mg:
        return line.low_mg
    return line.at(0.0) / (allowed - line.slope)


def minimum_weight(lines: Sequence[UncertaintyLine], accuracy: float, safety_factor: float) -> float | None:
    """The least load in mg from which every load up to Max has the accuracy, or None.

    U jumps where a coarser interval begins, so each interval is checked.
    """
    least = None
    starts = [0.0, *(line.high_mg for line in lines[:-1])]
    for line, start in reversed(list(zip(lines, starts, strict=True))):
        found = on_line(line, accuracy, safety_factor)
        if found is None:
            break
        least = max(found, start)
        if found > start:
            break
    return least
