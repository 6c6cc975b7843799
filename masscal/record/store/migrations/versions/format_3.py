"""Voided and corrected cycles, and the reasons for which a job's readings changed."""

from masscal.record.store.migrations.building import index, sealed_table

revision = "3"
down_revision = "2"


def upgrade() -> None:
    sealed_table("corrections", ("key", "job"), ("text", "kind weight stage cycle old new who why"))
    index("corrections", "job", "job id")
