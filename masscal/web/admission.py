"""First come, first served.

Python runs one thread at a time, so serving 20 requests at once finishes none sooner. It only starves the
long ones, and a write that holds the lock meanwhile makes every other write wait.
"""

import asyncio
from weakref import WeakKeyDictionary

from starlette.types import ASGIApp, Receive, Scope, Send

AT_ONCE = 2
LONGEST_TURN = 1.0  # s, after which a request carries on but no longer holds up the queue
_NEVER_QUEUED = ("/bench/", "/static/", "/calculation/", "/api/calculate")  # the last has its own queue


class AdmissionQueue:
    """ASGI middleware that starts a few requests at a time, in the order of arrival. A bench never waits."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._places: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Semaphore] = WeakKeyDictionary()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["path"].startswith(_NEVER_QUEUED):
            return await self._app(scope, receive, send)
        loop = asyncio.get_running_loop()
        places = self._places.setdefault(loop, asyncio.Semaphore(AT_ONCE))
        await places.acquire()
        held = [places]

        def leave() -> None:
            if held:
                held.pop().release()

        timer = loop.call_later(LONGEST_TURN, leave)
        try:
            return await self._app(scope, receive, send)
        finally:
            timer.cancel()
            leave()
