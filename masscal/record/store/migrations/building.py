"""What the migrations share. Released ones depend on it, so its behaviour is fixed."""

from typing import Any

import sqlalchemy as sa
from alembic import op

_TYPES: dict[str, sa.types.TypeEngine[Any]] = {
    "key": sa.Text().with_variant(sa.Text(collation="C"), "postgresql"),
    "text": sa.Text(),
    "integer": sa.Integer(),
    "bytes": sa.LargeBinary(),
}
_REFUSAL = "rows of the record are never changed or deleted"


def add_only_table(name: str, *groups: tuple[str, str]) -> None:
    """Each group is a type and its columns. The database itself refuses to change or delete a row."""
    columns = [
        sa.Column(column, _TYPES[kind], nullable=False) for kind, names in groups for column in names.split()
    ]
    op.create_table(name, sa.Column("id", sa.Integer, primary_key=True, autoincrement=False), *columns)
    if op.get_bind().dialect.name == "sqlite":
        for verb in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {name}_no_{verb} BEFORE {verb} ON {name} "
                f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION masscal_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    op.execute(
        f"CREATE TRIGGER {name}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {name} "
        "FOR EACH STATEMENT EXECUTE FUNCTION masscal_refuse()"
    )


def sealed_table(name: str, *groups: tuple[str, str]) -> None:
    add_only_table(name, ("integer", "event"), *groups)


def index(table: str, by: str, columns: str, *, unique: bool = False) -> None:
    op.create_index(f"{table}_by_{by}", table, columns.split(), unique=unique)


def key_column(name: str) -> sa.Column[Any]:
    return sa.Column(name, _TYPES["key"], primary_key=True)
