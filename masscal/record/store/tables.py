"""The tables of the current format. docs/trust.md describes them, and migrations/ creates them.

Numbers and dates are text, so that a row has the same digest in every database. A later format may add
tables, and nullable columns at the end of a table; anything else would break the digests of old rows.
"""

from typing import Any

from sqlalchemy import Column, Index, Integer, LargeBinary, MetaData, Table, Text

FORMAT = 3
VERSION_TABLE = "masscal_format"

# Keys must sort alike everywhere, whatever the server's locale.
KEY = Text().with_variant(Text(collation="C"), "postgresql")

metadata = MetaData()


def _keys(*names: str) -> list[Column[Any]]:
    return [Column(name, KEY, nullable=False) for name in names]


def _texts(*names: str) -> list[Column[Any]]:
    return [Column(name, Text, nullable=False) for name in names]


def _numbers(*names: str) -> list[Column[Any]]:
    return [Column(name, Integer, nullable=False) for name in names]


def _sealed(name: str, *parts: Column[Any] | Index, label: tuple[str, ...]) -> Table:
    """`event` is the audit entry that wrote a row, and `label` the columns that name it to a person."""
    number = Column("id", Integer, primary_key=True, autoincrement=False)
    return Table(name, metadata, number, *_numbers("event"), *parts, info={"label": label})


audit = Table(
    "audit",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    *_texts("at", "who", "why", "action"),
    *_keys("subject"),
    *_texts("manifest", "digest"),
    Index("audit_by_subject", "subject", "id"),
)

entries = _sealed(
    "entries",
    *_keys("kind", "key", "parent"),
    *_texts("words", "body"),
    Index("entries_by_key", "kind", "key", "id"),
    Index("entries_by_parent", "kind", "parent", "id"),
    Index("entries_by_words", "kind", "id", "words"),
    label=("kind", "key"),
)

files = _sealed(
    "files",
    *_keys("sha256"),
    *_texts("name"),
    Column("content", LargeBinary, nullable=False),
    Index("files_by_digest", "sha256", unique=True),
    label=("name",),
)

steps = _sealed(
    "steps",
    *_keys("job"),
    *_texts("state", "details"),
    Index("steps_by_job", "job", "id"),
    label=("job", "state"),
)

readings = _sealed(
    "readings",
    *_keys("job"),
    *_texts("operator", "weight", "cycle", "load", "reading_mg", "time"),
    *_texts("temperature_c", "pressure_hpa", "humidity_percent", "excluded", "adjustment"),
    *_texts("digits", "unit", "frame", "instrument", "pieces", "position"),
    *_texts("raw_temperature_c", "raw_pressure_hpa", "raw_humidity_percent", "source"),
    Index("readings_by_job", "job", "id"),
    label=("weight", "cycle", "load"),
)

uploads = _sealed(
    "uploads",
    *_keys("job"),
    *_texts("name", "sheet", "file"),
    Index("uploads_by_job", "job", "id"),
    label=("job", "name"),
)

corrections = _sealed(
    "corrections",
    *_keys("job"),
    *_texts("kind", "weight", "stage", "cycle", "old", "new", "who", "why"),
    Index("corrections_by_job", "job", "id"),
    label=("job", "kind", "weight", "cycle"),
)

certificates = _sealed(
    "certificates",
    *_keys("number", "job", "replaces"),
    *_numbers("year", "serial"),
    *_texts("issued", "client", "approver", "version", "inputs", "result", "pdf", "words"),
    Index("certificates_by_number", "number", unique=True),
    Index("certificates_by_serial", "year", "serial", unique=True),
    Index("certificates_by_job", "job"),
    Index("certificates_by_replaced", "replaces"),
    label=("number",),
)

results = _sealed(
    "results",
    *_keys("certificate", "piece"),
    *_texts("day", "error_mg", "expanded_mg", "k", "verdict", "as_found_mg", "changed"),
    Index("results_by_piece", "piece", "id"),
    label=("certificate", "piece"),
)

uses = _sealed(
    "uses",
    *_keys("certificate", "standard"),
    *_numbers("calibration"),
    Index("uses_by_calibration", "calibration", "id"),
    Index("uses_by_certificate", "certificate"),
    label=("certificate", "standard"),
)

spreads = _sealed(
    "spreads",
    *_keys("job", "comparator"),
    *_texts("day", "load_mg", "s_mg"),
    *_numbers("dof", "alarm"),
    Index("spreads_by_job", "job", "event"),
    Index("spreads_by_comparator", "comparator", "id"),
    Index("spreads_by_alarm", "alarm", "comparator"),
    label=("job", "comparator"),
)

# The one table that changes: an index of the jobs whose last step is not in CLOSED.
open_jobs = Table("open_jobs", metadata, Column("job", KEY, primary_key=True))
CLOSED = ("issued", "cancelled")

SEALED = {name: table for name, table in metadata.tables.items() if "label" in table.info}
