"""What a verification finds."""

from dataclasses import dataclass, field
from typing import Literal

from masscal.core.errors import MasscalError

Fault = Literal["altered", "removed", "inserted", "unsealed", "unreadable", "disagrees"]


def shown(value: object) -> str:
    """Whatever a cell holds, fit for a terminal and for JSON."""
    return "".join(c if c.isprintable() else "\ufffd" for c in str(value)[:200])


@dataclass(frozen=True)
class Problem:
    """`entry`, `action`, `subject` and `at` are those of the write that the row belongs to."""

    fault: Fault
    table: str
    row: int | None = None
    label: str = ""
    detail: str = ""
    entry: int | None = None
    action: str = ""
    subject: str = ""
    at: str = ""

    def __str__(self) -> str:
        parts = [f"{self.fault}: {self.table}"]
        if self.row is not None:
            parts.append(f" {'entry' if self.table == 'audit' else 'row'} {self.row}")
        if self.label:
            parts.append(f' "{self.label}"')
        if self.at:
            parts.append(f" (entry {self.entry}: {f'{self.action} {self.subject}'.strip()}, {self.at})")
        if self.detail:
            parts.append(f": {self.detail}")
        return "".join(parts)


@dataclass(frozen=True)
class TimeReversal:
    """An audit entry that is dated well before the one before it. A clock was wrong; nothing was altered."""

    entry: int
    at: str
    action: str
    subject: str
    previous_at: str

    def __str__(self) -> str:
        write = f"{self.action} {self.subject}".strip()
        return (
            f"time runs backwards: entry {self.entry} ({write}) is dated {self.at}, "
            f"and the entry before it {self.previous_at}"
        )


@dataclass
class Verification:
    format: int
    digest: str = ""  # the last entry's number and digest, to keep elsewhere
    entries: int = 0
    rows: int = 0
    problem_count: int = 0
    problems: list[Problem] = field(default_factory=list)  # the first thousand
    time_reversals: list[TimeReversal] = field(default_factory=list)  # likewise

    @property
    def intact(self) -> bool:
        return not self.problem_count


class DamageError(MasscalError):
    """Work was refused, because the record does not verify."""

    def __init__(self, name: str, found: Verification, outcome: str) -> None:
        more = f"; and {found.problem_count - 3} more" if found.problem_count > 3 else ""
        first = "; ".join(map(str, found.problems[:3]))
        super().__init__(f"{name} does not verify ({first}{more}). {outcome}.")
        self.found = found
