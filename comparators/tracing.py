"""Lets a caller watch every byte that passes through the ports that it uses."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Passage = Literal["opened", "sent", "received"]
Tracer = Callable[[Passage, bytes], None]

_TRACER: ContextVar[Tracer | None] = ContextVar("tracer", default=None)


@contextmanager
def traced(tracer: Tracer) -> Iterator[None]:
    """Within the block, this thread's links call `tracer`. For "opened", the bytes are the line settings."""
    token = _TRACER.set(tracer)
    try:
        yield
    finally:
        _TRACER.reset(token)


def trace(passage: Passage, data: bytes) -> None:
    """Report bytes as they are on the wire, before anything is filtered out."""
    if tracer := _TRACER.get():
        tracer(passage, data)
