"""Passwords and API tokens."""

from fastapi import APIRouter
from starlette.responses import Response

from masscal.core.errors import InputError, MasscalError, located
from masscal.core.translation import msg
from masscal.record import accounts
from masscal.record.register import entry_kinds
from masscal.ui.pages.context import SESSION_COOKIE, Administrator, Anyone, RequestContext
from masscal.web.pages.register import show

router = APIRouter()


@router.get("/account")
def account(visit: Anyone) -> Response:
    """The form on which users change their own password."""
    return visit.page("account.html")


@router.post("/account")
def change_password(visit: Anyone) -> Response:
    """Requires the old password, and ends the user's other sessions."""
    name, attempts = visit.act().who, visit.settings.attempts
    if not attempts.allow(name.casefold(), visit.request.client.host if visit.request.client else ""):
        error = MasscalError(msg("Too many attempts. Wait five minutes."), code="too-many-attempts")
        return visit.page("account.html", error=error, status=429)
    try:
        with visit.read() as reader:
            if not accounts.authenticate(reader, name, visit.text("old")):
                raise InputError(
                    msg("this is not your password"),
                    msg("Type it again"),
                    place="old",
                    code="wrong-password",
                )
        attempts.forget(name.casefold())
        digest = _digest(visit)
    except InputError as refusal:
        return visit.page("account.html", error=refusal)
    with visit.write("set password") as writer:
        accounts.set_password(writer, name, digest)
        secret = accounts.open_session(writer, name)  # the new password ends every other session
    response = visit.go("/account", notice="The password is set.")
    visit.set_cookie(response, SESSION_COOKIE, secret, int(accounts.SESSION.total_seconds()))
    return response


@router.post("/person/password")
def set_password(visit: Administrator) -> Response:
    """An administrator sets another person's password, never their own."""
    key = visit.text("key")
    try:
        digest = _digest(visit)
        with visit.write("set password") as writer:
            accounts.set_password(writer, key, digest)
            if writer.subject == visit.act().who:
                raise InputError(
                    msg("changing your own password requires the old one"),
                    msg("Change it on your account page"),
                    code="own-password-needs-old",
                )
    except InputError as error:
        return show(visit, entry_kinds.PERSON, key, error=error)
    return visit.go("/entry", notice="The password is set.", kind="person", key=key)


@router.post("/person/token")
def make_token(visit: Administrator) -> Response:
    """Creates an API token, whose secret is shown only this once."""
    key = visit.text("key")
    try:
        with visit.write("make token") as writer, located(place="name"):
            secret = accounts.make_token(writer, key, visit.text("name"))
    except InputError as error:
        return show(visit, entry_kinds.PERSON, key, error=error)
    return show(visit, entry_kinds.PERSON, key, secret=secret)


@router.post("/person/revoke")
def revoke_token(visit: Administrator) -> Response:
    """The token stops working at once."""
    with visit.write("revoke token") as writer:
        accounts.revoke_token(writer, visit.text("token"))
    return visit.go("/entry", notice="The token is revoked.", kind="person", key=writer.subject)


def _digest(visit: RequestContext) -> str:
    if visit.text("again") != visit.text("password"):
        raise InputError(
            msg("the two passwords differ"), msg("Type it again"), place="again", code="passwords-differ"
        )
    return accounts.hash_password(visit.text("password"))
