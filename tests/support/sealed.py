"""A small invented record with rows in every table, and a way to change it behind the program's back."""

from contextlib import contextmanager

import sqlalchemy as sa
from typer.testing import CliRunner

from masscal.cli import app
from masscal.record.register import register
from masscal.record.register.entry_kinds import CLIENT, LABORATORY
from masscal.record.store import AuditContext, Record, formats, tables
from masscal.record.store.connection import address_of

ACT = AuditContext("Zoé Martin", "invented for a test")
PDF = b"%PDF-1.4\n\x00\xff invented\n"
AWKWARD = "µg \"a\"\t\\N \\u0000 \u2028 \x7f 😀\r\n'%s' :x"


def row(table, **cells):
    blank = {str: "", int: 1, bytes: b""}
    return {column.name: blank[column.type.python_type] for column in list(table.columns)[2:]} | cells


def build(lab):
    """Five audit entries: the register, J1 weighed, J1 issued, J2 received, J2 weighed."""
    with Record.create(lab) as record:
        with record.write(ACT, "init", "laboratory") as writer:
            register.put(writer, LABORATORY, {"name": "Invented laboratory"})
            register.put(writer, CLIENT, {"id": "Société inventée"})
        with record.write(ACT, "weigh", "J1") as writer:
            writer.add(tables.steps, job="J1", state="weighed", details="{}")
            weigh(writer, "J1")
            sheet = writer.add_file("../../lectures é.csv", b"a,b\n")
            writer.add(tables.corrections, **row(tables.corrections, job="J1", kind="reason"))
            writer.add(tables.uploads, **row(tables.uploads, job="J1", name="r.csv", file=sheet))
        with record.write(AuditContext("Ana", "Issued on request"), "issue", "J1") as writer:
            pdf = writer.add_file("C-2026/0001.pdf", PDF)
            writer.add(tables.certificates, **row(tables.certificates, number="C-0001", job="J1", pdf=pdf))
            writer.add(tables.results, **row(tables.results, certificate="C-0001", piece="S / 1 g"))
            writer.add(tables.uses, **row(tables.uses, certificate="C-0001", standard="R1"))
            writer.add(tables.spreads, **row(tables.spreads, job="J1", comparator="C1"))
            writer.add(tables.steps, job="J1", state="issued", details="{}")
        with record.write(ACT, "receive", "J2") as writer:
            writer.add(tables.steps, job="J2", state="received", details=AWKWARD)
            writer.connection.execute(tables.open_jobs.insert(), {"job": "J2"})
        with record.write(ACT, "weigh", "J2") as writer:
            weigh(writer, "J2")
    return lab


def weigh(writer, job):
    cells = {"job": job, "weight": "W1", "cycle": "1", "reading_mg": "0.010"}
    writer.add_all(tables.readings, [row(tables.readings, **cells, load=load) for load in "ABA"])


@contextmanager
def behind_its_back(lab):
    with formats.opened(address_of(lab), writing=True) as connection:
        if connection.dialect.name == "sqlite":
            for name in connection.scalars(
                sa.text("SELECT name FROM sqlite_master WHERE type = 'trigger'")
            ).all():
                connection.exec_driver_sql(f"DROP TRIGGER {name}")
        else:
            connection.exec_driver_sql("DROP FUNCTION IF EXISTS masscal_refuse CASCADE")
        yield connection


def tamper(lab, *statements):
    with behind_its_back(lab) as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def contents(lab):
    with formats.opened(address_of(lab), writing=False) as connection:
        names = sa.inspect(connection).get_table_names()
        return {
            n: [tuple(r) for r in connection.exec_driver_sql(f"SELECT * FROM {n} ORDER BY 1")] for n in names
        }


def command(lab, *arguments, status=0):
    done = CliRunner().invoke(app, ["lab", *map(str, arguments), "--lab", str(lab)], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done
