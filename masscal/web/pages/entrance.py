"""Setting up, signing in and out, and the language."""

import hmac
import re
import secrets

from fastapi import APIRouter, HTTPException
from starlette.responses import Response

from masscal.core.errors import InputError, MasscalError, located
from masscal.core.translation import languages, msg
from masscal.inputs import values
from masscal.record import accounts
from masscal.record.register import entry_kinds, founding, register
from masscal.record.store import AuditContext, revisions
from masscal.ui.pages.context import SESSION_COOKIE, Anyone, Public, RequestContext
from masscal.web.register.setup_steps import setup_steps

router = APIRouter()


@router.get("/sign-in")
def sign_in_page(visit: Public) -> Response:
    """Redirects to the set-up while there is no administrator."""
    with visit.read() as reader:
        if not accounts.has_administrator(reader):
            return visit.go("/setup")
    return _with_a_token(visit, "sign_in.html")


@router.post("/sign-in")
def sign_in(visit: Public) -> Response:
    """Opens a session. Attempts are limited by name and by address."""
    name, attempts = visit.text("name")[:200], visit.settings.attempts
    counted = revisions.storable(name).casefold()
    if not attempts.allow(counted, visit.request.client.host if visit.request.client else ""):
        return visit.page(
            "sign_in.html",
            error=MasscalError(msg("Too many attempts. Wait five minutes."), code="too-many-attempts"),
            status=429,
        )
    with visit.read() as reader:
        person = accounts.authenticate(reader, name, visit.text("password"))
    if person is None:
        return visit.page(
            "sign_in.html",
            error=MasscalError(msg("The name or the password is wrong."), code="wrong-credentials"),
            at="password",
            status=401,
        )
    attempts.forget(counted)
    return _signed_in(visit, person.id, _local(visit.text("next")))


@router.post("/sign-out")
def sign_out(visit: Anyone) -> Response:
    """Closes the session in the record, as well as in the browser."""
    with visit.write("sign out") as writer:
        accounts.close_session(writer, visit.secret)
    response = visit.go("/sign-in")
    response.delete_cookie(SESSION_COOKIE)
    return response


@router.get("/language")
def choose_language(visit: Public) -> Response:
    """Saves the choice in a cookie; an unknown language gives English."""
    response = visit.go(_local(visit.text("next")))
    chosen = visit.text("to")
    visit.set_cookie(response, "masscal-language", chosen if chosen in languages() else "en", 400 * 86400)
    return response


@router.get("/setup")
def setup_page(visit: Public) -> Response:
    """Available only until there is an administrator."""
    _require_no_administrator(visit)
    return _with_a_token(visit, "setup.html")


@router.post("/setup")
def set_up(visit: Public) -> Response:
    """Creates the laboratory and its first administrator, given the code that the server printed."""
    _require_no_administrator(visit)
    try:
        if not hmac.compare_digest(
            visit.text("code").encode(errors="replace"), visit.settings.setup_code.encode()
        ):
            raise InputError(
                msg("this is not the set-up code"),
                msg("Use the address that the server printed"),
                place="code",
                code="wrong-setup-code",
            )
        with located(place="person"):
            name = values.name(visit.text("person"))
        digest, act = accounts.hash_password(visit.text("password")), AuditContext(name, "first start")
        if visit.laboratory is None:
            body = {key: visit.text(key) for key in ("name", "address", "accreditation")}
            body |= {"method": visit.text("method")} if visit.text("method") else {}
            founding.found(
                visit.settings.record,
                act,
                {**body, "language": visit.language, "training": bool(visit.text("training"))},
                altitude=visit.text("altitude") or None,
            )
        with visit.settings.record.write(act, "set up", name) as writer:
            known = register.find(writer, entry_kinds.PERSON, name)
            roles = {"administrator", *(known.form.role if known else ()), *visit.texts("role")}
            person = {**(known.body if known else {"id": name}), "role": sorted(roles), "retired": False}
            register.put(writer, entry_kinds.PERSON, person, revise=True)
            accounts.set_password(writer, name, digest)
            left = [step.path for step in setup_steps(writer) if not step.done]
    except InputError as error:
        return visit.page("setup.html", error=error)
    return _signed_in(visit, name, left[0] if left else "/")


def _require_no_administrator(visit: RequestContext) -> None:
    with visit.read() as reader:
        if accounts.has_administrator(reader):
            raise HTTPException(303, headers={"location": "/sign-in"})


def _with_a_token(visit: RequestContext, template: str) -> Response:
    visit.request.state.secret = secrets.token_urlsafe(32)
    response = visit.page(template)
    visit.set_cookie(response, SESSION_COOKIE, visit.secret)
    return response


def _signed_in(visit: RequestContext, name: str, destination: str) -> Response:
    with visit.settings.record.write(AuditContext(name), "sign in", name) as writer:
        secret = accounts.open_session(writer, name)
    response = visit.go(destination)
    visit.set_cookie(response, SESSION_COOKIE, secret, int(accounts.SESSION.total_seconds()))
    return response


def _local(path: str) -> str:
    return path if re.fullmatch(r"/[a-z][!-~]*", path) else "/"
