"""Adding, revising and retiring an entry of the register."""

from typing import Any

from fastapi import APIRouter, HTTPException
from starlette.datastructures import UploadFile
from starlette.responses import Response

from masscal.core.errors import InputError, located
from masscal.core.translation import gettext, msg
from masscal.metrology import classes
from masscal.record import accounts
from masscal.record.register import display, entering, entry_kinds, equipment, register
from masscal.record.register.entry_kinds import KINDS, EntryKind
from masscal.record.register.register import Entry
from masscal.record.store import Writer
from masscal.record.store.revisions import Body
from masscal.ui.pages.context import Anyone, RequestContext
from masscal.web.register import forms
from masscal.web.register.fields import WORDS
from masscal.web.register.forms import Block
from masscal.web.register.layouts import LAYOUTS
from masscal.web.register.views import kind_of, require

router = APIRouter()  # who may write depends on the kind: see LAYOUTS


@router.get("/entry/new")
def new_page(visit: Anyone) -> Response:
    """The empty form of a kind. The query may fill in some of its fields."""
    return _form(visit, _addable(visit), None)


@router.post("/entry/new")
def add(visit: Anyone) -> Response:
    """Save a new entry, then show it or the entry that it belongs to."""
    kind = _addable(visit)
    try:
        body = _typed(visit, kind, None)
        with visit.write(f"add {kind.name}") as writer:
            change = entering.enter(writer, kind, body)[0]
            writer.subject = change.key
    except InputError as error:
        return _form(visit, kind, None, error)
    if change.outcome == "unchanged":
        return visit.go("/entry", notice="The record has this already.", kind=kind.name, key=change.key)
    owner = next((name for name in kind.refers if name in body and name not in ("site", "client")), "")
    name, key = (owner, body[owner]) if owner else (kind.name, change.key)
    if kind is entry_kinds.WEIGHT_CALIBRATION:
        name, key = "weight", entry_kinds.piece_key(body["set"], body["weight"])
    if kind is entry_kinds.SCOPE:
        return visit.go("/register", notice="Entered.", kind=kind.name)
    return visit.go("/entry", notice="Entered.", kind=name, key=key)


@router.get("/entry/revise")
def revise_page(visit: Anyone) -> Response:
    """An entry's form, filled in with its latest revision."""
    entry = _entry(visit)
    return _form(visit, entry.kind, entry)


@router.post("/entry/revise")
def revise(visit: Anyone) -> Response:
    """Save the changed fields as a new revision. Refused if the entry changed since the form was shown."""
    entry = _entry(visit)
    kind, logo = entry.kind, visit.form.get("logo")
    try:
        # Its fields would otherwise undo what was changed meanwhile.
        if visit.text("revision") not in ("", str(entry.revision.id)):
            raise InputError(
                msg("someone changed this entry meanwhile"),
                msg("Cancel, and revise it again"),
                code="entry-changed-meanwhile",
            )
        changes = forms.difference(entry.body, _typed(visit, kind, entry))
        if kind is entry_kinds.LABORATORY and visit.text("no_logo"):
            changes["logo"] = None
        _require_reason(visit)
        with visit.write(f"revise {kind.name}", entry.key) as writer:
            if kind is entry_kinds.LABORATORY and isinstance(logo, UploadFile) and logo.filename:
                change = entering.revise_laboratory(writer, changes, visit.upload("logo"))
            else:
                change = _revise(writer, entry, changes)
    except InputError as error:
        return _form(visit, kind, entry, error)
    if change.outcome == "unchanged":
        return visit.go("/entry", notice="Nothing was changed.", kind=kind.name, key=entry.key)
    return visit.go("/entry", notice="The revision is saved.", kind=kind.name, key=entry.key)


@router.post("/entry/retire")
def retire(visit: Anyone) -> Response:
    """Take an entry out of use or, with `back`, put it in use again. Both need a reason."""
    entry, back = _entry(visit), bool(visit.text("back"))
    _require_reason(visit)
    with visit.write(f"revise {entry.kind.name}", entry.key) as writer:
        _revise(writer, entry, {"retired": not back})
    return visit.go("/entry", notice="The revision is saved.", kind=entry.kind.name, key=entry.key)


def _addable(visit: RequestContext) -> EntryKind[Any]:
    kind = kind_of(visit, to_write=True)
    require(kind is not entry_kinds.LABORATORY)
    return kind


def _entry(visit: RequestContext) -> Entry[Any]:
    kind = kind_of(visit, to_write=True)
    with visit.read() as reader:
        entry = register.get(reader, kind, visit.text("key"))
    entering.refuse_internal(entry)
    return entry


def _require_reason(visit: RequestContext) -> None:
    with located(place="why"):
        visit.act().reason("a change")


def _revise(writer: Writer, entry: Entry[Any], changes: Body) -> entering.EntryChange:
    change = entering.revise(writer, entry.kind, entry.key, changes)
    if entry.kind is entry_kinds.PERSON and not accounts.has_administrator(writer):
        problem = msg("no other administrator can sign in")
        mend = msg("First assign that role and a password to another person")
        raise InputError(
            problem, mend, place="role" if "role" in changes else "", code="no-other-administrator"
        )
    return change


def _blocks(kind: EntryKind[Any], entry: Entry[Any] | None) -> list[Block]:
    return forms.blocks(kind.name, entry.body if entry else {}, new=entry is None)


def _typed(visit: RequestContext, kind: EntryKind[Any], entry: Entry[Any] | None) -> Body:
    changed: Body = {}
    for block in _blocks(kind, entry):
        edits = forms.edits(block, visit.texts, new=entry is None)
        require(not (edits and block.group.administrator) or visit.may("administrator"))
        changed |= edits
    return forms.edited(kind.name, entry.body if entry else {}, changed)


def _form(
    visit: RequestContext, kind: EntryKind[Any], entry: Entry[Any] | None, error: InputError | None = None
) -> Response:
    from masscal.ui.bench.instruments import protocol_names

    if not (every := _blocks(kind, entry)):
        raise HTTPException(404)
    form = [block for block in every if not block.group.administrator or visit.may("administrator")]
    fields = [each.field for block in form for each in block.inputs if not (entry and each.field.fixed)]
    with visit.read() as reader:
        choices = {
            field.name: [each.key for each in display.listed(reader, KINDS[field.name])]
            for field in fields
            if field.type == "entry"
        }
        own = [each.key for each in register.in_use(reader, entry_kinds.TOLERANCE)]
        today = reader.today
        protocols = protocol_names(equipment.protocols(reader), station=kind is entry_kinds.SENSOR)
    return visit.page(
        "entry_form.html",
        error=error and forms.placed(error, form, visit.texts),
        at=["why", *(field.name for field in fields)],
        kind=kind.name,
        layout=LAYOUTS[kind.name],
        entry=entry,
        form=form,
        withheld=len(form) < len(every),
        words=WORDS,
        choices=choices,
        # A certificate's date is never guessed.
        defaults={"date": str(today)}
        if kind in (entry_kinds.ACTION, entry_kinds.QUALIFICATION, entry_kinds.REPEATABILITY)
        else {},
        suggestions={
            "class": [*classes.R111_CLASSES, *own],
            "best_class": classes.R111_CLASSES,
            "material": dict.fromkeys(
                gettext(visit.language, alloy.name, "material") for alloy in classes.alloys().values()
            ),
            "protocol": protocols,
        },
    )
