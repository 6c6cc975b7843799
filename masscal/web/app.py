"""Put the application together."""

import mimetypes
import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

from fastapi import APIRouter, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.staticfiles import StaticFiles

from masscal.core.errors import InputError, MasscalError, quoted
from masscal.core.translation import Message, msg
from masscal.record.jobs.simulations import SimulationNeeded
from masscal.ui.pages.background import BackgroundSimulations
from masscal.ui.pages.context import RequestContext
from masscal.ui.pages.rendering import feature_pages, folders
from masscal.ui.pages.settings import Settings
from masscal.version import __version__
from masscal.web import pages
from masscal.web.api import access, description, routes
from masscal.web.guard import Guard

# Python takes these from the Windows registry, where .js is often text/plain: browsers would not run it.
_STATIC_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
# What Starlette says when no route matches.
_REASONS = {404: msg("Not Found"), 405: msg("Method Not Allowed")}
# The errors that mean that what the address names does not exist.
_NOT_FOUND = frozenset({"entry-not-found", "record-no-certificate", "record-no-job", "no-logo"})


def routers() -> list[APIRouter]:
    """The API's, then those of the shell's own pages, then those of the features."""
    modules = [
        import_module(f"{pages.__name__}.{each.name}") for each in pkgutil.iter_modules(pages.__path__)
    ]
    modules += [import_module(name) for name in feature_pages()]
    return [module.router for module in (description, routes, *modules)]


def create_app(settings: Settings) -> FastAPI:
    """The web application of one record. When it stops, it closes `settings.at_exit`."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with settings.at_exit:
            yield

    # FastAPI's own documentation pages would load scripts from the internet.
    app = FastAPI(
        title="masscal", version=__version__, openapi_url=None, lifespan=lifespan, redirect_slashes=False
    )
    app.state.settings = settings
    app.add_middleware(Guard, settings=settings)
    for suffix, kind in _STATIC_TYPES.items():
        mimetypes.add_type(kind, suffix)
    static = StaticFiles()
    static.all_directories = [*folders("static")]
    app.mount("/static", static)
    for router in routers():
        app.include_router(router, include_in_schema=False)
    app.add_exception_handler(SimulationNeeded, _calculating)
    app.add_exception_handler(MasscalError, _refusal)
    app.add_exception_handler(HTTPException, _refusal)
    app.add_exception_handler(RequestValidationError, _refusal)
    app.add_exception_handler(Exception, _failure)
    return app


def _calculating(request: Request, needed: Exception) -> Response:
    """The request's transaction was rolled back. Its page shows progress, and then sends it again."""
    assert isinstance(needed, SimulationNeeded)
    visit: RequestContext = request.state.visit
    background = visit.settings.service(BackgroundSimulations)
    try:
        background.start(needed)
    except MasscalError as error:
        return _refusal(request, error)
    percent, fields = background.percent(needed.key) or 0, visit.fields_to_resend()
    return visit.page("calculating.html", status=202, key=needed.key, percent=percent, fields=fields)


def _refusal(request: Request, error: Exception) -> Response:
    if _is_api(request) and isinstance(error, HTTPException) and error.status_code in (404, 405):
        try:
            access.identify(request)  # a stranger does not learn which routes there are
        except (HTTPException, MasscalError) as refused:
            error = refused
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        place = ", ".join(quoted(step).strip('"') for step in first["loc"][:2])
        error = InputError(
            first["msg"],
            msg("Send JSON as /api/openapi.json describes it"),
            place=place,
            code="invalid-request",
        )
    if isinstance(error, HTTPException):
        status, headers = error.status_code, error.headers
        reason = error.detail if isinstance(error.detail, Message) else _REASONS.get(status, error.detail)
        error = MasscalError(reason, code="http-error")
        if status == 303:
            return Response(status_code=303, headers=headers)
    else:
        headers = None
        if not isinstance(error, InputError):
            status = 503
        else:  # with a place, it is a field of the request that names something unknown
            status = 404 if error.code in _NOT_FOUND and not error.place else 422
    assert isinstance(error, MasscalError)
    if _is_api(request) or "x-csrf-token" in request.headers:
        return JSONResponse({"error": str(error).encode(errors="replace").decode()}, status, headers)
    visit: RequestContext = getattr(request.state, "visit", None) or RequestContext(request)
    return visit.page("refusal.html", error=error, at="", status=status)


def _failure(request: Request, _: Exception) -> Response:
    """A bug. The server then logs its traceback."""
    text = "masscal had an internal error. The server's log has the details."
    return JSONResponse({"error": text}, 500) if _is_api(request) else PlainTextResponse(text, 500)


def _is_api(request: Request) -> bool:
    return f"{request.scope['path']}/".startswith("/api/")
