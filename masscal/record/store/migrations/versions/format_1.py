"""The register, jobs, readings, certificates and the audit trail."""

from alembic import op

from masscal.record.store.migrations.building import add_only_table, index, key_column, sealed_table

revision = "1"
down_revision = None


def upgrade() -> None:
    add_only_table("audit", ("text", "at who why action"), ("key", "subject"), ("text", "manifest digest"))
    index("audit", "subject", "subject id")

    sealed_table("entries", ("key", "kind key parent"), ("text", "words body"))
    index("entries", "key", "kind key id")
    index("entries", "parent", "kind parent id")
    index("entries", "kind", "kind id")

    sealed_table("files", ("key", "sha256"), ("text", "name"), ("bytes", "content"))
    index("files", "digest", "sha256", unique=True)

    sealed_table("steps", ("key", "job"), ("text", "state details"))
    index("steps", "job", "job id")
    op.create_table("open_jobs", key_column("job"))

    sealed_table(
        "readings",
        ("key", "job"),
        ("text", "operator weight cycle load reading_mg time"),
        ("text", "temperature_c pressure_hpa humidity_percent excluded adjustment"),
        ("text", "digits unit frame instrument pieces position"),
        ("text", "raw_temperature_c raw_pressure_hpa raw_humidity_percent source"),
    )
    index("readings", "job", "job id")

    sealed_table("uploads", ("key", "job"), ("text", "name sheet file"))
    index("uploads", "job", "job id")

    sealed_table(
        "certificates",
        ("key", "number job replaces"),
        ("integer", "year serial"),
        ("text", "issued client approver version inputs result pdf words"),
    )
    index("certificates", "number", "number", unique=True)
    index("certificates", "serial", "year serial", unique=True)
    index("certificates", "job", "job")
    index("certificates", "replaced", "replaces")

    sealed_table(
        "results",
        ("key", "certificate piece"),
        ("text", "day error_mg expanded_mg k verdict as_found_mg changed"),
    )
    index("results", "piece", "piece id")

    sealed_table("uses", ("key", "certificate standard"), ("integer", "calibration"))
    index("uses", "calibration", "calibration id")
    index("uses", "certificate", "certificate")
