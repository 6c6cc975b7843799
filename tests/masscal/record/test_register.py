"""Entering and revising the register, on both databases. All data is invented."""

import io
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from PIL import Image

from masscal.core.errors import InputError
from masscal.inputs.forms import read_toml
from masscal.record.register import display, entering, entry_kinds, founding, register
from masscal.record.store import AuditContext, Record

ROOT = Path(__file__).parents[3]
ANNE = AuditContext("Anne", "a typing error")
ERROR = {"value": "0.29 mg", "U": "0.16 mg", "k": "2"}
W100 = {"id": "W100", "nominal": "100 g", "calibrated": "2024-08-31", "error": ERROR, "interval_months": "6"}


@pytest.fixture
def record(database):
    with founding.start(database, ANNE, {}) as opened:
        opened.clock, opened.checks_clock = lambda: datetime(2026, 3, 12, tzinfo=UTC), False
        yield opened


def test_a_start_is_refused_whole_or_finished(database):
    for act, body in ((ANNE, {"adress": "x"}), (AuditContext(" "), {}), (ANNE, {"logo": "a.png"})):
        with pytest.raises(InputError):
            founding.start(database, act, body)
    Record.create(database).close()  # possible only if nothing was created; as if killed before founding
    with founding.start(database, ANNE, {"training": "yes"}) as record, record.read() as reader:
        assert register.get(reader, entry_kinds.LABORATORY, "laboratory").body == {
            "name": "Laboratory",
            "training": True,
        }
        assert [site.key for site in register.in_use(reader, entry_kinds.SITE)] == ["laboratory"]
    with pytest.raises(InputError, match="a record here already"):
        founding.start(database, ANNE, {})


def test_a_standard_brings_its_calibration_and_keeps_its_revisions(record):
    with record.write(ANNE, "add") as writer:
        assert [each.key for each in entering.enter(writer, entry_kinds.STANDARD, W100)] == [
            "W100",
            "W100 2024-08-31",
        ]
        assert {each.outcome for each in entering.enter(writer, entry_kinds.STANDARD, W100)} == {"unchanged"}
    changes = {"error": {"value": "0.92 mg"}, "retired": "false"}
    with (
        pytest.raises(InputError, match="needs a reason"),
        record.write(AuditContext("Bob"), "revise") as writer,
    ):
        entering.revise(writer, entry_kinds.CALIBRATION, "W100 2024-08-31", changes)
    with record.write(AuditContext("Bob", "digits swapped"), "revise") as writer:
        entering.revise(writer, entry_kinds.CALIBRATION, "W100 2024-08-31", changes)
    with record.read() as reader:
        standard = register.get(reader, entry_kinds.STANDARD, "W100")
        calibration, due = display.current(reader, standard)
        assert (calibration.form.error.value, calibration.form.error.u) == (0.92, 0.16 / 2)
        assert calibration.body["retired"] is False
        assert due == date(2025, 2, 28)  # six months from 31 August
        assert display.listing(reader, entry_kinds.STANDARD, [standard]).rows[0][-1] == "overdue"
        (calibrations,) = display.listings_under(reader, standard)
        assert calibrations.rows[0][calibrations.titles.index("due")] == "2025-02-28"
        steps = display.history(reader, calibration)
    assert [(step.stamp.who, step.stamp.why) for step in steps] == [
        ("Anne", ANNE.why),
        ("Bob", "digits swapped"),
    ]
    assert "0.29 mg, U = 0.16 mg, k = 2 -> 0.92 mg, U = 0.16 mg, k = 2" in steps[1].changed


def test_a_file_of_entries_is_all_or_nothing_and_repeatable(record):
    document = dict(reversed(read_toml(ROOT / "examples/record/entries.toml").items()))
    with pytest.raises(InputError, match="no standard"), record.write(ANNE, "add") as writer:
        entering.enter_all(
            writer, {**document, "calibrations": [{"standard": "X", "date": "2025-01-01", "error": ERROR}]}
        )
    for outcome in ("added", "unchanged"):
        with record.write(ANNE, "add") as writer:
            assert [each.outcome for each in entering.enter_all(writer, document)] == [outcome] * 6


def test_a_pasted_name_with_an_invisible_character_is_entered_once(record):
    with record.write(ANNE, "add") as writer:
        twice = [
            entering.enter(writer, entry_kinds.CLIENT, {"id": "Ac\u200dme"})[0].outcome for _ in range(2)
        ]
    assert twice == ["added", "unchanged"]


def test_only_the_record_writes_an_internal_calibration(record):
    own = {"standard": "W100", "date": "2025-01-10", "error": ERROR, "certificate": "C-2025-0001"}
    with record.write(ANNE, "add") as writer:
        entering.enter(writer, entry_kinds.STANDARD, W100)
        with pytest.raises(InputError, match="only the record itself"):
            entering.enter(writer, entry_kinds.CALIBRATION, {**own, "internal": True})
        with pytest.raises(InputError, match="only the record itself"):
            entering.revise(writer, entry_kinds.CALIBRATION, "W100 2024-08-31", {"internal": "true"})
        register.put(writer, entry_kinds.CALIBRATION, {**own, "internal": True})
        with pytest.raises(InputError, match="Amend that certificate"):
            entering.revise(writer, entry_kinds.CALIBRATION, "W100 2025-01-10", {"retired": "true"})


def test_bad_entries_are_explained_in_the_terms_of_the_register(record):
    cases = [
        (entry_kinds.STANDARD, {"id": "A"}, "keys of a standard are id, nominal, class, role"),
        (entry_kinds.STANDARD, {"id": "A", "nominl": "1 g"}, 'Write "nominal"'),
        (entry_kinds.STANDARD, {"id": "A", "nominal": "1"}, 'standard, nominal: "1" has no unit'),
        (entry_kinds.STANDARD, {"id": "A", "nominal": "1 g", "error": ERROR}, 'needs "calibrated"'),
        (entry_kinds.STANDARD, {**W100, "calibrated": "2026-03-13"}, "in the future"),
        (entry_kinds.COMPARATOR, {"id": "C", "ranges": "1 g"}, "ranges: a list is needed"),
        (entry_kinds.PERSON, {"id": "P", "since": "2025-01-02", "until": "2025-01-01"}, "is before"),
        (entry_kinds.TOLERANCE, {"name": "Own"}, "has no MPE"),
    ]
    for kind, body, expected in cases:
        with pytest.raises(InputError, match=expected) as caught, record.write(ANNE, "add") as writer:
            entering.enter(writer, kind, body)
        assert not any(word in str(caught.value) for word in ("masscal new", "[[", "file.csv"))
    with record.write(ANNE, "revise") as writer:
        entering.enter(writer, entry_kinds.STANDARD, W100)
        for changes, expected in (({"due": "2027-01-01"}, "its calibrations"), ({"seral": None}, '"serial"')):
            with pytest.raises(InputError, match=expected):
                entering.revise(writer, entry_kinds.STANDARD, "W100", changes)


def test_a_logo_is_checked_and_stored(record):
    png = io.BytesIO()
    Image.new("RGB", (30, 10)).save(png, "PNG")
    with record.write(ANNE, "revise") as writer:
        with pytest.raises(InputError, match="not a readable PNG or JPEG"):
            entering.revise_laboratory(writer, {}, ("a.png", png.getvalue()[:40]))
        entering.revise_laboratory(writer, {}, ("a.png", png.getvalue()))
    with record.read() as reader:
        assert reader.file(register.laboratory(reader).logo) == png.getvalue()


@pytest.mark.parametrize(
    ("kind", "body", "advice"),
    [
        (entry_kinds.TOLERANCE, {"name": "Own"}, '"0.25 mg", … }.'),
        (
            entry_kinds.WEIGHT,
            {"set": "S", "id": "a", "nominal": "1 g", "class": "Own"},
            "(masscal lab add tolerance).",
        ),
    ],
)
def test_advice_on_a_class_is_for_the_record_and_not_for_a_job_file(record, kind, body, advice):
    with record.write(ANNE, "add") as writer:
        entering.enter(writer, entry_kinds.CLIENT, {"id": "Acme"})
        entering.enter(writer, entry_kinds.SET, {"id": "S", "client": "Acme"})
    with pytest.raises(InputError) as refused, record.write(ANNE, "add") as writer:
        entering.enter(writer, kind, body)
    assert refused.value.text("en").endswith(advice)
    assert refused.value.text("fr").endswith(advice)
