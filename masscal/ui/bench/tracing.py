"""The bytes on a port as a table: the time, the direction, the text and the same in hexadecimal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from comparators.tracing import Passage, traced
from masscal.ui.bench.rows import escaped

PAUSE = 0.02  # seconds between two bytes, beyond which the second starts a row


@contextmanager
def printed_trace(*, to_stderr: bool) -> Iterator[None]:
    """Print a row for each line or burst, with the seconds from the start of the block to its first byte."""
    start, stream = monotonic(), sys.stderr if to_stderr else sys.stdout
    pending, first, last = bytearray(), 0.0, 0.0

    def row(moment: float, passage: Passage, data: bytes) -> None:
        text = data.decode() if passage == "opened" else f"{escaped(data):<28}  {data.hex(' ')}"
        print(f"{moment:8.3f} s  {passage:<8}  {text}", file=stream, flush=True)

    def flush() -> None:
        if pending:
            row(first, "received", bytes(pending))
            pending.clear()

    def show(passage: Passage, data: bytes) -> None:
        nonlocal first, last
        now = monotonic() - start
        if passage != "received" or now - last > PAUSE:
            flush()
        if passage != "received":
            row(now, passage, data)
            return
        for byte in data:
            if pending.endswith(b"\r") and byte != ord("\n"):
                flush()
            first, last = first if pending else now, now
            pending.append(byte)
            if byte == ord("\n"):
                flush()

    try:
        with traced(show):
            yield
    finally:
        flush()
