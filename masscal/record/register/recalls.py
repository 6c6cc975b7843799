"""When clients' sets are due again. The interval is the client's choice, and no certificate prints it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import sqlalchemy as sa

from masscal.record.register import equipment, register
from masscal.record.register.entry_kinds import CLIENT, SET, WEIGHT, WEIGHT_CALIBRATION, piece_key
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions
from masscal.record.store.memo import until_changed
from masscal.record.store.tables import certificates, entries, open_jobs, results

_LAST_RESULTS = (
    sa.select(results.c.piece, sa.func.max(results.c.day).label("day"))
    .where(~sa.exists().where(certificates.c.replaces == results.c.certificate))
    .group_by(results.c.piece)
)
_WITH_OPEN_JOBS = sa.select(entries.c.parent).where(
    entries.c.kind == "job", entries.c.key.in_(sa.select(open_jobs.c.job))
)


@dataclass(frozen=True, order=True)
class Recall:
    """The day on which a client's set is due again."""

    day: date
    set: str
    client: str


def due_again(reader: Reader, within_days: int = 60) -> list[Recall]:
    """The sets that fall due within so many days and have no open job, the most urgent first."""
    horizon = reader.today + timedelta(days=within_days)
    here = {row.parent for row in reader.rows(_WITH_OPEN_JOBS)}
    return sorted(each for each in by_set(reader).values() if each.day <= horizon and each.set not in here)


@until_changed(CLIENT.name, SET.name, WEIGHT.name, WEIGHT_CALIBRATION.name, certificates)
def by_set(reader: Reader) -> Mapping[str, Recall]:
    """Of each set in use that has an interval. The weight that was calibrated longest ago decides."""
    gone = {each.key for each in revisions.listed(reader, CLIENT.name, where=[revisions.RETIRED])}
    wanted = [entries.c.body.contains('"interval_months":', autoescape=True), ~revisions.RETIRED]
    sets = {each.key: Entry(SET, each).form for each in revisions.listed(reader, SET.name, where=wanted)}
    if not sets:
        return {}
    last = {row.piece: date.fromisoformat(row.day) for row in reader.rows(_LAST_RESULTS)}
    for earlier in (entry.form for entry in register.in_use(reader, WEIGHT_CALIBRATION)):
        piece = piece_key(earlier.set, earlier.weight)
        last[piece] = max(last.get(piece, date.min), earlier.day)
    oldest: dict[str, date] = {}
    for piece, name in revisions.parents(reader, WEIGHT.name).items():
        if piece in last:
            oldest[name] = min(oldest.get(name, date.max), last[piece])
    return {
        name: Recall(equipment.months_after(oldest[name], form.interval_months), name, form.client)
        for name, form in sets.items()
        if name in oldest and form.interval_months and form.client not in gone
    }
