"""The OpenAPI document. It holds nothing of the record, so it needs no token."""

from functools import cache
from typing import Any

from fastapi import APIRouter
from fastapi.openapi.utils import get_openapi
from starlette.responses import JSONResponse, Response

from masscal.version import __version__
from masscal.web.api import routes

router = APIRouter()


@router.get("/api/openapi.json")
@router.get("/openapi.json")
def describe() -> Response:
    return JSONResponse(_document())


@cache
def _document() -> dict[str, Any]:
    return get_openapi(
        title="masscal",
        version=__version__,
        description="A token acts with the roles of its person. Numbers are unrounded, in the unit that "
        "ends their key.",
        routes=routes.router.routes,
    )
