"""Put the application together."""

import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

from fastapi import APIRouter, FastAPI, Request
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response
from starlette.staticfiles import StaticFiles

from masscal.errors import InputError, MasscalError
from masscal.version import __version__
from masscal.web import pages
from masscal.web.guard import Guard
from masscal.web.settings import Settings
from masscal.web.visit import Visit


def routers() -> list[APIRouter]:
    """Each module of `pages` has one."""
    return [
        import_module(f"{pages.__name__}.{each.name}").router for each in pkgutil.iter_modules(pages.__path__)
    ]


def create_app(settings: Settings) -> FastAPI:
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
    app.mount("/static", StaticFiles(packages=[("masscal.web", "static")]))
    for router in routers():
        app.include_router(router, include_in_schema=False)
    app.add_exception_handler(MasscalError, _refusal)
    app.add_exception_handler(HTTPException, _refusal)
    return app


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, headers, error = error.status_code, error.headers, MasscalError(error.detail)
        if status == 303:
            return Response(status_code=303, headers=headers)
    else:
        headers = None
        status = (
            503
            if not isinstance(error, InputError)
            else 404
            if error.problem.startswith("the record has no") and not error.place
            else 422
        )
    assert isinstance(error, MasscalError)
    if request.url.path.startswith("/api/") or "x-csrf-token" in request.headers:
        return JSONResponse({"error": str(error)}, status, headers)
    visit: Visit = getattr(request.state, "visit", None) or Visit(request)
    return visit.page("refusal.html", error=error, at="", status=status)
