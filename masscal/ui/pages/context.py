"""One request to a page: who asks, what they typed, and the ways to answer."""

import hmac
import re
from collections.abc import AsyncIterator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated
from urllib.parse import quote, unquote

from fastapi import Depends, HTTPException, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.responses import HTMLResponse, RedirectResponse, Response

from masscal.core.errors import InputError, MasscalError
from masscal.core.translation import Language, languages, msg, without_command_hints
from masscal.record import accounts
from masscal.record.jobs import simulations
from masscal.record.register import entry_kinds, entry_warnings, register
from masscal.record.register.entering import file_name
from masscal.record.register.forms import LaboratoryForm, PersonForm, Role
from masscal.record.store import AuditContext, ClockError, Reader, Writer, tables
from masscal.ui.pages.rendering import environment, translated, url
from masscal.ui.pages.settings import Settings

SESSION_COOKIE = "masscal-session"
_ENTERED_COOKIE = "masscal-entered"
_notices: set[str] = set()  # those that this server has sent: a cookie could hold any text


@dataclass
class RequestContext:
    """The request, its form, the signed-in person and the laboratory. Templates know it as `visit`."""

    request: Request
    form: FormData = field(default_factory=FormData)
    person: PersonForm | None = None
    laboratory: LaboratoryForm | None = None
    entered: str = ""  # the first and last revision that this request added, if the next page must warn

    @property
    def settings(self) -> Settings:
        """Those of the running server, including its record."""
        found: Settings = self.request.app.state.settings
        return found

    @property
    def secret(self) -> str:
        """Before signing in, a browser gets one that opens no session, for the form's token."""
        return self.request.cookies.get(SESSION_COOKIE) or getattr(self.request.state, "secret", "")

    @property
    def csrf(self) -> str:
        """The token that every form must send back, derived from the session's secret."""
        return hmac.new(self.secret.encode(errors="replace"), b"csrf", "sha256").hexdigest()

    @property
    def language(self) -> Language:
        """The user's choice, else the laboratory's, else the browser's, else English."""
        if (chosen := self.request.cookies.get("masscal-language")) not in languages():
            browser = self.request.headers.get("accept-language", "")[:2]
            chosen = self.laboratory.language if self.laboratory else browser
        return chosen if chosen in languages() else "en"

    def identify(self) -> None:
        """Load the laboratory and the signed-in person; either may be None."""
        with self.read() as reader:
            entry = register.find(reader, entry_kinds.LABORATORY, "laboratory")
            self.laboratory = entry.form if entry else None
            self.person = accounts.of_session(reader, self.secret) if self.secret else None

    def may(self, *roles: Role) -> bool:
        """Whether the person has one of these roles. With none, whether anyone is signed in."""
        return self.person is not None and (not roles or not set(roles).isdisjoint(self.person.role))

    def say(self, english: str, /, **details: object) -> str:
        """Translate a sentence into the page's language, and fill in its details."""
        return translated(self.language, english, **details)

    def act(self) -> AuditContext:
        """The reason is the form's field "why"."""
        assert self.person is not None
        return AuditContext(self.person.id, self.text("why"))

    @contextmanager
    def read(self) -> Iterator[Reader]:
        """A read transaction on the record. As in a write, Monte Carlo is left to the background."""
        with simulations.deferring(), self.settings.record.read() as reader:
            yield reader

    @contextmanager
    def write(self, action: str, subject: str = "") -> Iterator[Writer]:
        """An audited write transaction. Warnings about what it enters are shown on the next page."""
        with simulations.deferring(), self.settings.record.write(self.act(), action, subject) as writer:
            yield writer
            if entry_warnings.of_write(writer):
                added = writer.added(tables.entries)
                self.entered = f"{added[0]}-{added[-1]}"

    def confirm_clock(self) -> None:
        """Record that the signed-in person confirms the server's clock."""
        self.settings.record.confirm_clock(AuditContext(self.act().who))

    def text(self, name: str) -> str:
        """A field of the form, or else of the query."""
        value = self.form.get(name, self.request.query_params.get(name, ""))
        return value.strip() if isinstance(value, str) else ""

    def texts(self, name: str) -> list[str]:
        """Every value of a field that the form repeats, such as check boxes."""
        return [value.strip() for value in self.form.getlist(name) if isinstance(value, str)]

    def count(self, name: str) -> int:
        """Such as an offset into a list. Anything but a modest number is zero."""
        return int(text) if re.fullmatch(r"[0-9]{1,9}", text := self.text(name)) else 0

    def upload(self, name: str) -> tuple[str, bytes]:
        """Its name, without any folder, and its content."""
        file = self.form.get(name)
        if not isinstance(file, UploadFile) or not file.filename:
            raise InputError(
                msg("no file was chosen"), msg("Choose a file"), place=name, code="no-file-chosen"
            )
        file.file.seek(0)
        return file_name(file.filename.replace("\\", "/")), file.file.read()

    def page(
        self,
        template: str,
        /,
        *,
        error: MasscalError | None = None,
        at: str | Iterable[str] = (),
        status: int = 200,
        **context: object,
    ) -> HTMLResponse:
        """Render a template.

        An error is shown beside the field `at`; if `at` lists several, beside the one that the error's place
        names; otherwise at the top of the page.
        """
        if isinstance(error, ClockError):
            return self.page("clock.html", status=409, doubt=error, refused=self.fields_to_resend())
        beside = at if isinstance(at, str) else _field_of(error, at or self.form.keys())
        notice = unquote(self.request.cookies.get("masscal-notice", ""))
        html = (
            environment(self.language)
            .get_template(template)
            .render(
                visit=self,
                error=error
                and format_error(
                    error, self.language, beside_a_field=bool(beside) and not isinstance(at, str)
                ),
                error_at=beside if error else "",
                notice=self.say(notice) if notice in _notices else "",
                entry_warnings=self._entry_warnings(),
                **context,
            )
        )
        response = HTMLResponse(html, 422 if error and status == 200 else status)
        if notice:
            response.delete_cookie("masscal-notice")
        if _ENTERED_COOKIE in self.request.cookies:
            response.delete_cookie(_ENTERED_COOKIE)
        return response

    def fields_to_resend(self) -> list[tuple[str, str]] | None:
        """The form, to be sent again. None if it had a file, which a page cannot carry."""
        fields = self.form.multi_items()
        if any(isinstance(value, UploadFile) and value.filename for _, value in fields):
            return None
        return [(name, value) for name, value in fields if isinstance(value, str) and name != "csrf"]

    def _entry_warnings(self) -> tuple[entry_warnings.EntryWarning, ...]:
        """The warnings about what the previous request entered."""
        span = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", self.request.cookies.get(_ENTERED_COOKIE, ""))
        if not (span and self.person):
            return ()
        with self.read() as reader:
            return entry_warnings.of_rows(reader, int(span[1]), int(span[2]))

    def go(self, path: str, /, notice: str = "", **query: object) -> Response:
        """Redirect. `notice` is a fixed English sentence, which the next page translates and shows."""
        response = RedirectResponse(url(path, **query), 303)
        if notice:
            _notices.add(notice)
            self.set_cookie(response, "masscal-notice", quote(notice), 60)
        if self.entered:
            self.set_cookie(response, _ENTERED_COOKIE, self.entered, 60)
        return response

    def set_cookie(self, response: Response, name: str, value: str, seconds: int | None = None) -> None:
        """HttpOnly and SameSite=Lax; without `seconds` it ends with the browser's session."""
        response.set_cookie(name, value, seconds, httponly=True, samesite="lax", secure=self.settings.secure)


def download(content: bytes, name: str, media_type: str, *, inline: bool = False) -> Response:
    """A file as a response, under a name that is safe in a header. `inline` opens it in the browser."""
    plain = re.sub(r"[^A-Za-z0-9._-]+", "_", name)
    disposition = f'{"inline" if inline else "attachment"}; filename="{plain}"'
    return Response(content, media_type=media_type, headers={"content-disposition": disposition})


def format_error(error: MasscalError, language: Language, *, beside_a_field: bool = False) -> str:
    """An error as a page shows it: with no command-line hint and, beside its field, with no file or place."""
    with without_command_hints():
        text = (
            error.advice(language)
            if beside_a_field and isinstance(error, InputError)
            else error.text(language)
        )
    if isinstance(error, InputError) and error.file and not beside_a_field:
        return text  # it starts with the name of the file
    return text[:1].upper() + text[1:]


def _field_of(error: MasscalError | None, names: Iterable[str]) -> str:
    """The keys (calibration, error, U) belong to the field "error.U", or else to "error.value"."""
    steps, known = error.keys if isinstance(error, InputError) else (), list(names)
    paths = [".".join(steps[i:j]) for j in range(len(steps), 0, -1) for i in range(j)]
    for path in filter(None, paths):
        if found := [name for name in known if name == path] or [
            n for n in known if n.startswith(f"{path}.")
        ]:
            return found[0]
    return ""


class Access:
    """Every page depends on one of these. With no roles, anyone who has signed in has access."""

    def __init__(self, *roles: Role, public: bool = False) -> None:
        self.roles = roles
        self.public = public

    async def __call__(self, request: Request) -> AsyncIterator[RequestContext]:
        visit = request.state.visit = RequestContext(request)
        await run_in_threadpool(visit.identify)
        if not self.public and visit.person is None:
            wanted = f"{request.url.path}?{request.url.query}".rstrip("?") if request.method == "GET" else ""
            raise HTTPException(303, headers={"location": url("/sign-in", next=wanted.rstrip("/"))})
        if not self.public and not visit.may(*self.roles):
            raise HTTPException(403, msg("Your role does not allow this."))
        if request.method in ("GET", "HEAD"):
            yield visit
            return
        async with request.form(max_files=4, max_fields=5000) as visit.form:
            origin = request.headers.get("origin", "").split("://")[-1]  # "null" is another site's too
            given = request.headers.get("x-csrf-token") or visit.text("csrf")
            genuine = hmac.compare_digest(given.encode(errors="replace"), visit.csrf.encode())
            if not (visit.secret and genuine) or origin not in ("", request.headers["host"]):
                raise HTTPException(
                    403, msg("This form has expired. Go back, reload the page and try again.")
                )
            if visit.person and visit.form.get("confirm_clock"):
                await run_in_threadpool(visit.confirm_clock)
            yield visit


Public = Annotated[RequestContext, Depends(Access(public=True))]
Anyone = Annotated[RequestContext, Depends(Access())]
Staff = Annotated[RequestContext, Depends(Access("technician", "approver"))]
Approver = Annotated[RequestContext, Depends(Access("approver"))]
Manager = Annotated[RequestContext, Depends(Access("approver", "administrator"))]
Administrator = Annotated[RequestContext, Depends(Access("administrator"))]
