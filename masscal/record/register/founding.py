"""The first entries of a record."""

import os
from collections.abc import Mapping
from typing import Any

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.record.register import entering, register
from masscal.record.register.entry_kinds import LABORATORY, SITE
from masscal.record.store import AuditContext, Record


def found(record: Record, act: AuditContext, body: Mapping[str, Any], altitude: str | None = None) -> None:
    """Enter the laboratory, and its own premises as the site "laboratory"."""
    whole = _laboratory(body)
    with record.write(act, "found the laboratory") as writer:
        if register.find(writer, LABORATORY, "laboratory"):
            mend = msg("Name a new file or database, or change this one (masscal lab revise laboratory)")
            raise InputError(
                msg("there is a record here already"), mend, file=record.address.name, code="record-exists"
            )
        entering.enter(writer, LABORATORY, whole)
        entering.enter(
            writer, SITE, {"id": "laboratory", "address": whole.get("address"), "altitude": altitude}
        )
        writer.subject = register.laboratory(writer).name


def start(target: str | os.PathLike[str], act: AuditContext, body: Mapping[str, Any]) -> Record:
    """Create a record with its first entries. Bad input is refused before anything is created."""
    _laboratory(body)
    with located(place="who"):
        values.name(act.who)
    with located(place="why"):
        values.text(act.why)
    try:
        record = Record.create(target)
    except InputError as refusal:
        try:
            record = Record(target)  # a start that was cut short left it empty
        except InputError:
            raise refusal from None
    try:
        found(record, act, body)
    except BaseException:
        record.close()
        raise
    return record


def _laboratory(body: Mapping[str, Any]) -> dict[str, Any]:
    whole = {"name": "Laboratory", **register.merged({}, body)}
    with located(place=LABORATORY.name):
        entering.refuse_reserved(LABORATORY, whole)
        register.checked(LABORATORY, whole)
    return whole
