"""Texts with gaps: `*` stands for anything, and `{weight}` for a value within one cell."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from masscal.inputs.tables.cells import Cell, shown

_GAP = re.compile(r"(\*|\{[^{}]+\})")
_LONGEST = 1000  # characters of a row


def plain(cell: Cell) -> str:
    """A cell as text on one line, with single spaces."""
    return " ".join(shown(cell).split())


def names_in(pattern: str) -> list[str]:
    """The meanings that a pattern captures, in its order."""
    return [gap[1:-1] for gap in _GAP.findall(pattern) if gap != "*"]


@lru_cache(maxsize=1024)
def _compiled(pattern: str) -> re.Pattern[str]:
    def literal(text: str) -> str:
        return r"\s+".join(map(re.escape, text.split(" ")))

    first, *rest = _GAP.split(" ".join(pattern.split()))
    steps = [
        (".*?" if gap == "*" else r"\s*+([^\t]+?)") + literal(text)
        for gap, text in zip(rest[::2], rest[1::2], strict=True)
    ]
    steps = [*steps[:-1], "".join(steps[-1:]) + r"\Z"]
    # Atomic groups: a gap ends at the first place that it can, so the time stays linear.
    return re.compile(literal(first) + "".join(f"(?>{step})" for step in steps), re.IGNORECASE)


def captured(pattern: str, cells: Sequence[Cell]) -> list[tuple[str, str]] | None:
    """Each meaning with its text, if the filled cells read as the pattern from first to last; else None."""
    text = "\t".join(plain(cell) for cell in cells if cell != "")
    match = _compiled(pattern).match(text) if len(text) <= _LONGEST else None
    return None if match is None else [*zip(names_in(pattern), map(str.strip, match.groups()), strict=True)]


def any_matches(patterns: Iterable[str], cells: Sequence[Cell]) -> bool:
    """Whether the filled cells read as one of the patterns."""
    return any(captured(pattern, cells) is not None for pattern in patterns)
