"""The steps of the set-up that have a page of their own. The others are forms of the register."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.metrology.classes import R111_CLASSES
from masscal.record import accounts
from masscal.record.register import entering, entry_kinds, register
from masscal.record.register.forms import SiteForm
from masscal.record.register.register import Entry
from masscal.record.store import Reader, Writer
from masscal.record.store.revisions import Body
from masscal.ui.pages.context import Administrator, Manager, RequestContext
from masscal.web.register import setup_steps
from masscal.web.register.scope_draft import scope_draft
from masscal.web.register.views import table

router = APIRouter()


@router.get("/setup/laboratory")
def laboratory_page(visit: Administrator) -> Response:
    """The method and the altitude, which the first page of a new record asks for too."""
    return _laboratory_form(visit)


@router.post("/setup/laboratory")
def save_laboratory(visit: Administrator) -> Response:
    """Revise the laboratory and its site together."""
    try:
        if not visit.text("altitude"):
            raise _needed("altitude")
        with visit.write("set up") as writer:
            entering.revise(writer, entry_kinds.LABORATORY, "laboratory", {"method": visit.text("method")})
            altitude = {"altitude": visit.text("altitude")}
            if site := _site(writer):
                entering.revise(writer, entry_kinds.SITE, site.key, altitude)
            else:
                entering.enter(writer, entry_kinds.SITE, {"id": "laboratory", **altitude})
    except InputError as error:
        return _laboratory_form(visit, error)
    return setup_steps.go_on(visit, "laboratory")


@router.get("/setup/operator")
def operator_page(visit: Administrator) -> Response:
    """The form that qualifies a person, or makes one an approver."""
    return _operator_form(visit)


@router.post("/setup/operator")
def save_operator(visit: Administrator) -> Response:
    """Add or revise a person. It takes no role away, and replaces no password."""
    try:
        with located(place="id"):
            name = values.name(visit.text("id"))
        with visit.read() as reader:
            can_sign_in = accounts.has_password(reader, name)
        if can_sign_in and visit.text("password"):
            problem = msg("{name} has a password already", name=quoted(name))
            raise InputError(problem, msg("Leave this empty"), place="password", code="password-exists")
        if not (visit.text("maximum") or visit.text("approver")):
            raise _needed("maximum")
        digest = "" if can_sign_in else accounts.hash_password(visit.text("password"))
        with visit.write("set up", name) as writer:
            _enter_person(visit, writer, name)
            if digest:
                accounts.set_password(writer, name, digest)
            done = any(step.done for step in setup_steps.setup_steps(writer) if step.name == "person")
    except InputError as error:
        return _operator_form(visit, error)
    return setup_steps.go_on(visit, "person") if done else visit.go("/setup/operator", notice="Entered.")


@router.get("/setup/scope")
def scope_page(visit: Manager) -> Response:
    """The draft of the scope, ready to be adopted."""
    return _scope_form(visit)


@router.post("/scope/adopt")
def adopt_scope(visit: Manager) -> Response:
    """Enter the lines of the draft that the scope lacks, provided that they are those that were shown."""
    with visit.read() as reader:
        draft = scope_draft(reader, visit.text("site"))
    if not draft.new or draft.digest != visit.text("shown"):
        problem = msg("the draft has changed since it was shown")
        error = InputError(problem, msg("Check it again"), code="draft-changed-meanwhile")
        return _scope_form(visit, error)
    with visit.write("add scope") as writer:
        for line in draft.new:
            entering.enter(writer, entry_kinds.SCOPE, line)
    if visit.text("setup"):
        return setup_steps.go_on(visit, "scope")
    return visit.go("/register", notice="Entered.", kind="scope", site=draft.site)


def _needed(field: str) -> InputError:
    return InputError(msg("this is needed"), msg("Fill it in"), place=field, code="field-required")


def _site(reader: Reader) -> Entry[SiteForm] | None:
    """Of the laboratory's own sites, one that lacks its altitude if there is any."""
    sites = sorted(setup_steps.own_sites(reader), key=lambda site: site.altitude is not None)
    return register.get(reader, entry_kinds.SITE, sites[0].id) if sites else None


def _enter_person(visit: RequestContext, writer: Writer, name: str) -> None:
    known = register.find(writer, entry_kinds.PERSON, name)
    if known and known.retired:
        problem, mend = msg("{name} is retired", name=quoted(name)), msg("Put that person back in use first")
        raise InputError(problem, mend, place="id", code="person-retired")
    roles: set[str] = {*(known.form.role if known else ()), *(["approver"] if visit.text("approver") else [])}
    if "approver" not in roles:
        roles.add("technician")
    body: Body = {key: visit.text(key) for key in ("maximum", "best_class") if visit.text(key)}
    if known is None:
        entering.enter(writer, entry_kinds.PERSON, {"id": name, "role": sorted(roles), **body})
    else:
        changed_roles = {"role": sorted(roles)} if roles != set(known.form.role) else {}
        entering.revise(writer, entry_kinds.PERSON, name, body | changed_roles)


def _laboratory_form(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        site = _site(reader)
    guide = setup_steps.guide(visit, "laboratory")
    return visit.page("setup_laboratory.html", error=error, at=["method", "altitude"], site=site, guide=guide)


def _operator_form(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        people = register.in_use(reader, entry_kinds.PERSON)
        listed = table(visit, reader, entry_kinds.PERSON, people)
    return visit.page(
        "setup_operator.html",
        error=error,
        at=["id", "maximum", "best_class", "password"],
        guide=setup_steps.guide(visit, "person"),
        people=listed,
        classes=[(name, name) for name in R111_CLASSES],
        has_operator=any(setup_steps.weighs(each.form) for each in people),
        has_approver=any("approver" in each.form.role for each in people),
    )


def _scope_form(visit: RequestContext, error: InputError | None = None) -> Response:
    with visit.read() as reader:
        draft = scope_draft(reader, visit.text("site"))
    return visit.page("setup_scope.html", error=error, draft=draft, guide=setup_steps.guide(visit, "scope"))
