"""Whether a bench's clock agrees with the record. Certificates take their date and number from it."""

from datetime import datetime, timedelta

import sqlalchemy as sa

from masscal.core.errors import MasscalError
from masscal.core.translation import msg
from masscal.record.store.tables import audit

LARGEST_SKEW = timedelta(hours=2)  # covers a bench that has missed the change to daylight saving
LONGEST_PAUSE = timedelta(days=90)
CONFIRM = "confirm the clock"

# A reading must not be lost, and whoever confirms the clock must be able to restore the record and to
# sign in first. These writes are not checked, so later ones are not compared with their time.
UNCHECKED = ("weigh", "repeatability test", "restore", "set up", "set password", "sign in", "sign out")

_LAST_CHECKED = sa.select(audit.c.at).where(audit.c.action.not_in(UNCHECKED)).order_by(audit.c.id.desc())


class ClockError(MasscalError):
    """A write was refused, because the clock may be wrong."""

    def __init__(self, now: datetime, last: datetime) -> None:
        self.now, self.last = now, last.astimezone(now.tzinfo)
        when = msg("before") if now < last else msg("{days} days after", days=(now - last).days)
        self.problem = msg(
            "this computer's clock reads {now:%Y-%m-%d %H:%M}, which is {when} the record's last "
            "write, at {last:%Y-%m-%d %H:%M}",
            now=now,
            when=when,
            last=self.last,
        )
        super().__init__(
            msg("{problem}.", problem=self.problem),
            msg("Correct the clock or, if it is right, run `masscal lab clock --confirm`."),
            code="clock-disagrees",
        )


def moment(at: object) -> datetime | None:
    """The time of an audit entry, unless damage has made it unreadable."""
    try:
        return datetime.fromisoformat(str(at)).astimezone()
    except (ValueError, OverflowError, OSError):
        return None


def runs_backwards(earlier: datetime, later: datetime) -> bool:
    """Whether the later write is dated before the earlier one by more than LARGEST_SKEW."""
    return earlier - later > LARGEST_SKEW


def disagreement(connection: sa.Connection, now: datetime) -> ClockError | None:
    """The error if `now` is well before the last checked write, or too long after it; else None."""
    last = moment(connection.scalar(_LAST_CHECKED.limit(1)))
    if last and (runs_backwards(last, now) or now - last > LONGEST_PAUSE):
        return ClockError(now, last)
    return None
