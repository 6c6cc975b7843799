"""Adding, revising and retiring an entry of the register, and testing an instrument's connection."""

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, HTTPException
from starlette.datastructures import UploadFile
from starlette.responses import JSONResponse, Response

from comparators import InstrumentError, list_ports
from masscal.core.errors import InputError, located
from masscal.core.translation import gettext, msg, translate
from masscal.inputs.connections import Connection, LineTable
from masscal.inputs.forms import check
from masscal.inputs.protocols import MANUAL
from masscal.metrology import classes
from masscal.record import accounts
from masscal.record.register import display, entering, entry_kinds, equipment, register
from masscal.record.register.entry_kinds import KINDS, EntryKind
from masscal.record.register.register import Entry
from masscal.record.store import Writer
from masscal.record.store.revisions import Body
from masscal.ui.pages.context import Administrator, Anyone, RequestContext, format_error
from masscal.web.register import connections, forms, setup_steps
from masscal.web.register.fields import WORDS
from masscal.web.register.forms import Block
from masscal.web.register.layouts import LAYOUTS, SETUP_KEYS
from masscal.web.register.views import kind_of, require

router = APIRouter()  # who may write depends on the kind: see LAYOUTS
_CONNECTED = (entry_kinds.COMPARATOR, entry_kinds.SENSOR)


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
    if _is_setup(visit, kind, None):
        return setup_steps.go_on(visit, kind.name)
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


@router.post("/connection/test")
def test_connection(visit: Administrator) -> Response:
    """Try the connection that a comparator's or a sensor's form holds, and say what answered."""
    if (kind := kind_of(visit)) not in _CONNECTED:
        raise HTTPException(404)
    port = connections.stored_port(visit.text("port"))
    try:
        said = [(level, translate(text, visit.language)) for level, text in _probe(visit, kind, port)]
    except InputError as error:
        said = [("bad", format_error(error, visit.language, beside_a_field=True))]
    except InstrumentError as fault:
        said = [("bad", translate(fault.message, visit.language).replace(port, connections.shown_port(port)))]
    messages = [{"level": level, "text": text.encode(errors="replace").decode()} for level, text in said]
    return JSONResponse({"messages": messages})


def _probe(visit: RequestContext, kind: EntryKind[Any], port: str) -> list[tuple[str, str]]:
    line = {key: text for key in LineTable.model_fields if (text := visit.text(f"line.{key}"))}
    typed = {"protocol": visit.text("protocol"), "port": port, "line": line, "serial": visit.text("serial")}
    table, station = check(Connection, typed), kind is entry_kinds.SENSOR
    with visit.read() as reader:
        own, training = equipment.protocols(reader), register.laboratory(reader).training
        comparators = register.in_use(reader, entry_kinds.COMPARATOR)
    connections.require_complete(table, [*connections.makes(own, station=station)])
    if table.protocol.casefold() in ("", MANUAL):
        problem = msg("typed readings have no connection to test")
        raise InputError(problem, msg("Choose the make and the port"), code="no-connection-to-test")
    with ExitStack() as stack:
        # A bench that is weighing on that port must not get the answers to these queries.
        for each in comparators:
            if connections.stored_port(each.form.port) == port:
                stack.enter_context(visit.settings.record.hold(msg("comparator {id}", id=each.key)))
        return [*connections.probe(table, own, visit.language, station=station, training=training)]


def _is_setup(visit: RequestContext, kind: EntryKind[Any], entry: Entry[Any] | None) -> bool:
    return bool(visit.text("setup")) and kind is entry_kinds.COMPARATOR and entry is None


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
    body = forms.edited(kind.name, entry.body if entry else {}, changed)
    if kind in _CONNECTED and changed.keys() & {"protocol", "port"}:
        with visit.read() as reader:
            known = connections.makes(equipment.protocols(reader), station=kind is entry_kinds.SENSOR)
        connections.require_complete(check(Connection, equipment.only(Connection, body)), [*known])
    return body


def _for_setup(form: list[Block]) -> list[Block]:
    """The fields that a first job needs, with nothing folded away."""
    return [
        Block(replace(block.group, folded=False), [cells])
        for block in form
        if (cells := [cell for cell in block.rows[0] if cell[0].field.name in SETUP_KEYS])
    ]


def _form(
    visit: RequestContext, kind: EntryKind[Any], entry: Entry[Any] | None, error: InputError | None = None
) -> Response:
    if not (every := _blocks(kind, entry)):
        raise HTTPException(404)
    form = [block for block in every if not block.group.administrator or visit.may("administrator")]
    withheld, guided = len(form) < len(every), _is_setup(visit, kind, entry)
    form = _for_setup(form) if guided else form
    fields = [each.field for block in form for each in block.inputs if not (entry and each.field.fixed)]
    with visit.read() as reader:
        choices = {
            field.name: [each.key for each in display.listed(reader, KINDS[field.name])]
            for field in fields
            if field.type == "entry"
        }
        own = [each.key for each in register.in_use(reader, entry_kinds.TOLERANCE)]
        today = reader.today
        makes = connections.makes(equipment.protocols(reader), station=kind is entry_kinds.SENSOR)
    return visit.page(
        "entry_form.html",
        error=error and forms.placed(error, form, visit.texts),
        at=["why", *(field.name for field in fields)],
        kind=kind.name,
        layout=LAYOUTS[kind.name],
        entry=entry,
        form=form,
        withheld=withheld,
        guide=guided and setup_steps.guide(visit, kind.name),
        makes=makes,
        ports=list_ports() if any(field.type == "port" for field in fields) else [],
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
        },
    )
