"""Errors that are assembled from several texts have a code, and every part of them is translated."""

import re
import sqlite3
from datetime import UTC, datetime

import pytest

from masscal.core import translation, units
from masscal.core.errors import InputError
from masscal.inputs.tables import AmbiguousDate, Column, read_table
from masscal.record.integrity.damage import DamageError, Problem, Verification
from masscal.record.store import ClockError, RecordError
from masscal.record.store.connection import database_errors

EARLY, LATE = datetime(2025, 1, 1, tzinfo=UTC), datetime(2026, 1, 1, tzinfo=UTC)


@pytest.fixture(autouse=True)
def capitals(monkeypatch):
    """A language that is English in capitals, so that untranslated words stay in lower case."""

    def gettext(language, english, context=""):
        return re.sub(r"\{[^}]*\}|[a-z]", lambda m: m[0] if len(m[0]) > 1 else m[0].upper(), english)

    monkeypatch.setattr(translation, "gettext", gettext)


def assert_translated(error, code):
    assert error.code == code
    assert not re.search("[a-z]{2}", error.text("xx")), error.text("xx")


@pytest.mark.parametrize(("now", "last"), [(EARLY, LATE), (LATE, EARLY)])
def test_a_wrong_clock(now, last):
    assert_translated(ClockError(now, last), "clock-disagrees")


def test_damage():
    problem = Problem("altered", "T", 4, "W1", entry=2, action="A", subject="S", at="2026")
    found = Verification(3, problem_count=5, problems=[problem] * 5)
    assert_translated(DamageError("LAB", found, "X"), "record-damaged")


@pytest.mark.parametrize(("writing", "code"), [(True, "record-write-failed"), (False, "record-read-failed")])
def test_a_failing_database(writing, code):
    with pytest.raises(RecordError) as caught, database_errors("LAB", writing=writing):
        raise sqlite3.OperationalError("FULL")
    assert_translated(caught.value, code)


def first_row(text):
    columns = [Column("A", kind=units.MASS), Column("B")]
    return read_table("T", columns, [("A", "B")], content=text.encode()).rows[0]


def test_an_ambiguous_date():
    with pytest.raises(AmbiguousDate) as caught:
        first_row("A [g];B\n1;03/04/2025").time("B")
    assert_translated(caught.value, "ambiguous-date")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("A [g];B\n1.013;X\n0,55;X", "ambiguous-decimal-mark"),
        ("A [g],B\n1,X,Y", "row-too-long"),
        ("A [g];C\n1;2", "header-incomplete"),
        ("A [g];B\n1 Mg;X", "ambiguous-unit"),
    ],
)
def test_a_bad_table(text, code):
    with pytest.raises(InputError) as caught:
        first_row(text).quantity("A")
    assert_translated(caught.value, code)
