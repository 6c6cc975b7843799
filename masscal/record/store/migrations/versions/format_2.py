"""The points that jobs add to the charts of their comparators, and an index for searches."""

from alembic import op

from masscal.record.store.migrations.building import index, sealed_table

revision = "2"
down_revision = "1"


def upgrade() -> None:
    sealed_table("spreads", ("key", "job comparator"), ("text", "day load_mg s_mg"), ("integer", "dof alarm"))
    index("spreads", "job", "job event")
    index("spreads", "comparator", "comparator id")
    index("spreads", "alarm", "alarm comparator")
    op.drop_index("entries_by_kind", "entries")
    index("entries", "words", "kind id words")
