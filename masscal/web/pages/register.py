"""The register's lists, and the page of one entry."""

from typing import Any

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.record import accounts, lists
from masscal.record.certificates import history
from masscal.record.jobs import jobs
from masscal.record.register import display, entry_kinds, recalls, register
from masscal.record.register.entry_kinds import KINDS, EntryKind
from masscal.record.register.register import Entry
from masscal.record.store import Reader
from masscal.ui.pages.context import Anyone, RequestContext, download
from masscal.ui.pages.layouts import layout_file
from masscal.web import equipment_views
from masscal.web.register.fields import label
from masscal.web.register.layouts import LAYOUTS
from masscal.web.register.scope_draft import scope_draft
from masscal.web.register.views import EntryTable, facts, kind_of, table

router = APIRouter()
_PAGE = 25
_RECENT = 10  # jobs and certificates on a client's page


@router.get("/register")
def listing(visit: Anyone) -> Response:
    """One page of the entries of a kind, retired ones included."""
    if (kind := kind_of(visit)) is entry_kinds.LABORATORY:
        return visit.go("/laboratory")
    query = {name: visit.text(name) for name in ("search", "state", "sort")}
    with visit.read() as reader:
        found = lists.of_entries(reader, kind, limit=_PAGE + 1, offset=visit.count("offset"), **query)
        return visit.page(
            "register.html",
            listed=table(visit, reader, kind, found[:_PAGE]),
            more=len(found) > _PAGE,
            draft=kind is entry_kinds.SCOPE and scope_draft(reader, visit.text("site")),
        )


@router.get("/entry")
def entry_page(visit: Anyone) -> Response:
    """The page of the entry that the query names by `kind` and `key`."""
    return show(visit, kind_of(visit), visit.text("key"))


@router.get("/laboratory")
def laboratory(visit: Anyone) -> Response:
    """The page of the laboratory's own entry."""
    return show(visit, entry_kinds.LABORATORY, "laboratory")


@router.get("/laboratory/logo")
def logo(visit: Anyone) -> Response:
    """The stored logo, as a PNG or JPEG image."""
    with visit.read() as reader:
        if not (digest := register.laboratory(reader).logo):
            raise InputError(
                msg("the record has no logo"), msg("Revise the laboratory to add one"), code="no-logo"
            )
        content = reader.file(digest)
    form = "png" if content.startswith(b"\x89PNG") else "jpeg"
    return download(content, f"logo.{form}", f"image/{form}", inline=True)


@router.get("/layout/file")
def download_layout(visit: Anyone) -> Response:
    """A saved layout as a TOML file."""
    with visit.read() as reader:
        return layout_file(register.get(reader, entry_kinds.LAYOUT, visit.text("key")).form)


def show(visit: RequestContext, kind: EntryKind[Any], key: str, **more: Any) -> Response:
    """An entry with what belongs to it and its revisions. `more` goes to the template."""
    with visit.read() as reader:
        entry = register.get(reader, kind, key)
        return visit.page(
            "entry.html",
            entry=entry,
            kind=kind.name,
            layout=LAYOUTS[kind.name],
            facts=facts(visit, entry),
            links=[(label(kind.name, n), n, key) for n in kind.refers if (key := getattr(entry.form, n))],
            tables=_tables(visit, reader, entry),
            steps=display.history(reader, entry),
            **_particular(visit, reader, entry),
            **more,
        )


def _tables(visit: RequestContext, reader: Reader, entry: Entry[Any]) -> list[EntryTable]:
    """What belongs to an entry, with an empty table for what could."""
    name, under = entry.kind.name, display.under(reader, entry)
    given, below = {name: entry.key}, [KINDS[each] for each in LAYOUTS if KINDS[each].parent == name]
    if entry.kind is entry_kinds.SET:
        below = [entry_kinds.WEIGHT]
    elif entry.kind is entry_kinds.WEIGHT:
        given, below = {"set": entry.form.set, "weight": entry.form.id}, [entry_kinds.WEIGHT_CALIBRATION]
    found = [table(visit, reader, kind, under.get(kind, []), **given) for kind in below]
    if name in entry_kinds.ACTION.refers:
        actions = [
            a for a in display.listed(reader, entry_kinds.ACTION) if getattr(a.form, name) == entry.key
        ]
        if actions:
            blank = dict.fromkeys(entry_kinds.ACTION.refers, "")
            found.append(table(visit, reader, entry_kinds.ACTION, actions, **(blank | given)))
    return found


def _particular(visit: RequestContext, reader: Reader, entry: Entry[Any]) -> dict[str, Any]:
    if entry.kind is entry_kinds.SET:
        recall = recalls.by_set(reader).get(entry.key) if entry.form.interval_months else None
        return {"jobs": jobs.of_set(reader, entry.key)[::-1], "recall": recall, "today": reader.today}
    if entry.kind is entry_kinds.CLIENT:
        work = lists.of_jobs(reader, client=entry.key, limit=_RECENT + 1)
        issued = lists.of_certificates(reader, client=entry.key, limit=_RECENT + 1)
        return {
            "jobs": work[:_RECENT],
            "more_jobs": len(work) > _RECENT,
            "certificates": issued[:_RECENT],
            "more_certificates": len(issued) > _RECENT,
            "today": reader.today,
        }
    if entry.kind is entry_kinds.WEIGHT:
        entered = {
            each.form.certificate
            for each in register.in_use(reader, entry_kinds.WEIGHT_CALIBRATION, entry.form.set)
        }
        return {"past": history.of_weight(reader, entry.form.set, entry.form.id), "outside": entered}
    if entry.kind is entry_kinds.PERSON and visit.may("administrator"):
        tokens = [token for token in accounts.tokens(reader) if token.person == entry.key]
        return {"tokens": tokens, "has_password": accounts.has_password(reader, entry.key)}
    if entry.kind in (entry_kinds.STANDARD, entry_kinds.COMPARATOR):
        return equipment_views.about(reader, entry, visit.language)
    return {}
