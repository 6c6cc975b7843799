"""What every request must have: a known host, a bounded body, and strict headers on the answer."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from masscal.core.translation import msg
from masscal.ui.pages.settings import Settings

MAX_BODY = 10_000_000
_TOO_LARGE = msg("The request is larger than {limit} MB.", limit=MAX_BODY // 1_000_000)
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
}


class Guard:
    """ASGI middleware that refuses an unknown host or a large body, and adds the security headers."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._hosts = {host.casefold() for host in settings.hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        received = 0

        async def bounded() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MAX_BODY:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def strict(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers["cache-control"] = "no-cache" if scope["path"].startswith("/static/") else "no-store"
            await send(message)

        headers = Headers(scope=scope)
        length = headers.get("content-length", "")
        app = self._app

        def refusal(text: str, status: int) -> Response:
            if scope["path"].startswith("/api/"):
                return JSONResponse({"error": text}, status)
            return PlainTextResponse(text, status)

        # Another site's page could otherwise reach a loopback server under its own name.
        if re.sub(r":\d+$", "", headers.get("host", "")).casefold() not in self._hosts:
            app = refusal("This server is not known by that name. Start it with --name.", 400)
        elif length.isdecimal() and (len(length) > 12 or int(length) > MAX_BODY):
            app = refusal(_TOO_LARGE, 413)
        return await app(scope, bounded, strict)
