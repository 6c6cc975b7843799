"""Who calls: a bearer token, and never a cookie, so no other site's page can call in a person's name."""

from collections.abc import Callable, Coroutine
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.responses import Response

from masscal.record import accounts
from masscal.record.register.forms import PersonForm
from masscal.record.store import AuditContext, Reader, Record, Writer

WRITES = "writing"  # the tag of the routes that need a technician or an approver


@dataclass(frozen=True)
class Call:
    record: Record
    person: PersonForm

    def read(self) -> AbstractContextManager[Reader]:
        return self.record.read()

    def write(self, action: str, subject: str = "", why: str = "") -> AbstractContextManager[Writer]:
        return self.record.write(
            AuditContext(self.person.id, why or f"{action}, through the API"), action, subject
        )


def identify(request: Request) -> Call:
    record: Record = request.app.state.settings.record
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.casefold() == "bearer":
        with record.read() as reader:
            if person := accounts.of_token(reader, secret.strip()):
                return Call(record, person)
    raise HTTPException(
        401, "Send a valid token, as Authorization: Bearer TOKEN.", {"www-authenticate": "Bearer"}
    )


class TokenRoute(APIRoute):
    """FastAPI parses a body before it runs a dependency, so the token is checked here."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()

        async def checked(request: Request) -> Response:
            call = request.state.call = await run_in_threadpool(identify, request)
            if WRITES in self.tags and {"technician", "approver"}.isdisjoint(call.person.role):
                raise HTTPException(403, "Your role does not allow this.")
            return await handler(request)

        return checked


async def _call(request: Request) -> Call:
    found: Call = request.state.call
    return found


Caller = Annotated[Call, Depends(_call)]
