"""The next certificate number. After a restore, only a person can know which numbers are taken."""

from dataclasses import dataclass

import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, Writer, restores, revisions, tables

CONFIRM = "confirm the next number"
LARGEST_SERIAL = 999_999
_KIND, _KEY = "numbering", "certificates"


@dataclass(frozen=True)
class Numbering:
    year: int
    serial: int  # of the next certificate
    number: str
    confirmed: bool  # false from a restore until someone confirms the number


def current(reader: Reader) -> Numbering:
    """The number that the next certificate of this year would take."""
    table, year = tables.certificates, reader.today.year
    issued = reader.first(sa.select(sa.func.max(table.c.serial)).where(table.c.year == year))[0] or 0
    given = revisions.every(reader, _KIND, _KEY)
    serial = max([issued + 1, *(each.body["next"] for each in given if each.body["year"] == year)])
    confirmed_at = given[0].event if given else 0
    confirmed = restores.last_restore(reader) <= confirmed_at and not restores.is_unused_backup(reader)
    return Numbering(year, serial, f"{register.laboratory(reader).prefix}-{year}-{serial:04}", confirmed)


def for_issue(writer: Writer) -> Numbering:
    """The next number, refused after a restore until someone has confirmed it."""
    if not (found := current(writer)).confirmed:
        raise InputError(
            msg(
                "the record was restored from a backup, so {number} may have been issued already",
                number=found.number,
            ),
            msg(
                "Find the last certificate that was sent out, and confirm the next number (masscal lab "
                "numbering --next N)"
            ),
            code="record-restored-backup",
        )
    return found


def confirm(writer: Writer, serial: int) -> Numbering:
    """Confirm or advance the serial number of this year's next certificate."""
    person = register.get(writer, entry_kinds.PERSON, writer.act.who).form
    if person.retired or not {"approver", "administrator"} & {*person.role}:
        raise InputError(
            msg("{person} is neither an approver nor an administrator", person=person.id),
            msg("Ask one to do this (--by)"),
            code="no-approver-administrator",
        )
    before = current(writer)
    if not before.serial <= serial <= LARGEST_SERIAL:
        problem = msg("the next number is {number}, and numbers never go back", number=before.number)
        raise InputError(
            problem if serial < before.serial else msg("this number is too large"),
            msg(
                "Give a number from {serial} to {largest_serial}",
                serial=before.serial,
                largest_serial=LARGEST_SERIAL,
            ),
            place="next",
            code="next-number-numbers",
        )
    revisions.add(writer, _KIND, _KEY, {"year": before.year, "next": serial}, parent="", words="")
    after = current(writer)
    writer.subject = after.number
    return after
