"""The digests of the audit trail. They are part of the stored format, and must never change."""

import hashlib
import json
from collections.abc import Sequence

ORIGIN = "0" * 64  # the previous digest of the first entry


def sha256(content: bytes) -> str:
    """The digest in lower-case hexadecimal."""
    return hashlib.sha256(content).hexdigest()


_encode = json.JSONEncoder(ensure_ascii=True, separators=(",", ":"), default=sha256).encode


def row_digest(values: Sequence[object]) -> str:
    """Hash a row's values in column order. Trailing nulls are ignored, so a format can add columns."""
    kept = list(values)
    while kept and kept[-1] is None:
        kept.pop()
    return sha256(_encode(kept).encode())[:32]


def entry_digest(previous: str, values: Sequence[object]) -> str:
    """Hash an audit entry's values from `id` to `manifest`, chained to the previous entry's digest."""
    return sha256(_encode([previous, *values]).encode())


def canonical(data: object) -> str:
    """JSON with sorted keys, so that equal data give the same text. Dates become year-month-day."""
    return json.dumps(data, ensure_ascii=False, sort_keys=True, separators=(",", ":"), default=str)
