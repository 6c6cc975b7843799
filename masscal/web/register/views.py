"""What the pages of the register share: who may write, and entries as tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fastapi import HTTPException

from masscal.core.translation import msg
from masscal.record.register import display
from masscal.record.register.entry_kinds import KINDS, LAYOUT, EntryKind
from masscal.record.register.register import Entry
from masscal.record.store import Reader
from masscal.ui.pages.context import RequestContext
from masscal.ui.pages.layouts import layout_facts
from masscal.web.register.connections import MAKES, shown_port
from masscal.web.register.fields import WORDS, label
from masscal.web.register.layouts import LAYOUTS, FormLayout

_TRANSLATED_KEYS = {"role", "place", "basis", "language", "method", "resolution_rule", "note"}


@dataclass(frozen=True)
class EntryTable:
    """Entries of one kind as a page lists them. `given` fills in the form that adds a row."""

    kind: str
    layout: FormLayout
    columns: list[tuple[str, str]]
    rows: list[tuple[Entry[Any], list[str]]]
    given: Mapping[str, str]


def kind_of(visit: RequestContext, *, to_write: bool = False) -> EntryKind[Any]:
    """The kind that the request names: 404 if it has no pages, 403 if the user may not write it."""
    if (name := visit.text("kind")) not in LAYOUTS:
        raise HTTPException(404)
    if to_write:
        require(visit.may(*LAYOUTS[name].roles))
    return KINDS[name]


def require(allowed: bool) -> None:
    """Answer 403 unless `allowed`."""
    if not allowed:
        raise HTTPException(403, msg("Your role does not allow this."))


def table(
    visit: RequestContext, reader: Reader, kind: EntryKind[Any], entries: list[Entry[Any]], /, **given: str
) -> EntryTable:
    """The entries in the user's language, without the columns of the keys in `given`."""
    listing = display.listing(reader, kind, entries)
    hidden = {*given, "description"} if kind.name == "standard" else given  # room for its value and due date
    kept = [(index, key) for index, key in enumerate(listing.titles) if key not in hidden]
    return EntryTable(
        kind.name,
        LAYOUTS[kind.name],
        [(key, label(kind.name, key)) for _, key in kept],
        [
            (entry, [_translated(visit, key, row[index]) for index, key in kept])
            for entry, row in zip(entries, listing.rows, strict=True)
        ],
        given,
    )


def facts(visit: RequestContext, entry: Entry[Any]) -> list[tuple[str, str]]:
    """The label and value of each key that is set, in the user's language."""
    if entry.kind is LAYOUT:
        return layout_facts(entry.form)
    found = []
    for key, text in display.fields(entry):
        flag = getattr(entry.form, key, None)
        shown = (
            visit.say("Yes")
            if flag is True or (flag and not text and key == "handler")
            else _translated(visit, key, text)
        )
        if shown and flag is not False and key not in ("logo", "retired"):
            found.append((visit.say(label(entry.kind.name, key)), shown))
    return found


def _translated(visit: RequestContext, key: str, text: str) -> str:
    if key == "protocol":
        return MAKES.get(text.casefold(), text)
    if key == "port":
        return shown_port(text)
    if key not in _TRANSLATED_KEYS:
        return text
    return ", ".join(visit.say(WORDS.get(word, word)) for word in text.split(", "))
