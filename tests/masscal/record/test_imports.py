"""Imports, on both databases. All data is invented."""

import hashlib
from datetime import UTC, date, datetime

import pytest
import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.record.register import entry_kinds, founding, register
from masscal.record.register.imports import BadRows, import_table
from masscal.record.store import AuditContext, tables

STANDARDS = "id,nominal,date,error [mg],U [mg],Shelf\nW100,100 g,2025-06-24,0.29,0.16,3\n"


@pytest.fixture
def record(database):
    with founding.start(database, AuditContext("Anne"), {}) as opened:
        opened.clock, opened.checks_clock = lambda: datetime(2026, 3, 12, tzinfo=UTC), False
        yield opened


def take(record, what, text, why="", **options):
    return import_table(record, AuditContext("Anne", why), what, "t.csv", content=text.encode(), **options)


def sizes(record):
    with record.read() as reader:
        counts = (
            sa.select(sa.func.count()).select_from(t) for t in (tables.audit, tables.entries, tables.files)
        )
        return [reader.first(count)[0] for count in counts]


def form(record, kind, key):
    with record.read() as reader:
        return register.get(reader, kind, key).form


def test_dry_run_then_once_only(record):
    empty = sizes(record)
    dry = take(record, "standards", STANDARDS, dry_run=True)
    assert sizes(record) == empty
    real = take(record, "standards", STANDARDS)
    assert (real.lines, real.count("added"), real.ignored) == (dry.lines, 2, ("Shelf",))
    assert "k = 2" in real.notes[0]
    full = sizes(record)
    other_units = "id,nominal,date,error [µg],u [µg]\nW100,0.1 kg,24/06/2025,290,80\n"
    for text in (STANDARDS, other_units):
        assert take(record, "standards", text).count("unchanged") == 2
    assert sizes(record) == full
    with record.read() as reader:
        assert reader.file(hashlib.sha256(STANDARDS.encode()).hexdigest()) == STANDARDS.encode()


def test_a_french_table_with_full_values(record):
    text = (
        "Repère;Valeur nominale;Classe;Rôle;Masse volumique (g/cm3);U MASSE VOLUMIQUE (kg/m3);"
        "Date d'étalonnage;Masse conventionnelle (g);U (k=2) [µg];N° de certificat;Échéance\n"
        "É1;1 kg;OIML e2;Référence;7,95;12;18/03/2025;999,99959;500;0042;18/03/2027\n"
    )
    assert take(record, "standards", text).ignored == ()
    standard, calibration = (
        form(record, entry_kinds.STANDARD, "É1"),
        form(record, entry_kinds.CALIBRATION, "É1 2025-03-18"),
    )
    assert (standard.accuracy_class, standard.role) == ("E2", "reference")
    assert (standard.density.value, standard.density.u) == (7950, 12 / 2)
    assert (calibration.error.value, calibration.error.u) == (-0.41, 0.5 / 2)  # 999.999 59 g − 1 kg
    assert (calibration.certificate, calibration.due) == ("0042", date(2027, 3, 18))


def test_a_disagreement_takes_revise_and_a_reason(record):
    take(record, "standards", STANDARDS)
    changed = STANDARDS.replace("0.29", "0.92")
    with pytest.raises(BadRows, match=r'row 2, column "error \[mg\]": the record has "0.29 mg'):
        take(record, "standards", changed)
    with pytest.raises(InputError, match="needs a reason"):
        take(record, "standards", changed, revise=True)
    assert take(record, "standards", changed, "digits swapped", revise=True).count("revised") == 1
    calibration = form(record, entry_kinds.CALIBRATION, "W100 2025-06-24")
    assert calibration.error.value == 0.92
    with record.write(AuditContext("Anne", "issue"), "issue") as writer:
        register.change(writer, entry_kinds.CALIBRATION, "W100 2025-06-24", {"internal": True})
    with pytest.raises(BadRows, match="Amend that certificate"):
        take(record, "standards", STANDARDS, "back again", revise=True)


def test_weights_and_their_past_calibrations(record):
    take(record, "standards", STANDARDS)
    take(record, "weights", "client,set,nominal,class\nAcme,S1,100 g,F2\n,S1,200 g,F2\n")
    assert form(record, entry_kinds.SET, "S1").client == "Acme"
    text = "set,weight,standard,date,error [mg],U [mg],k\nS1,100 g,W100,03/04/2025,-0.3,0.6,3\n"
    with pytest.raises(BadRows, match="could be 2025-04-03 or 2025-03-04"):
        take(record, "calibrations", text)
    assert take(record, "calibrations", text, day_first=False).ignored == ("standard",)
    assert form(record, entry_kinds.WEIGHT_CALIBRATION, "S1 / 100 g 2025-03-04").error.u == pytest.approx(0.2)
    with pytest.raises(InputError, match="of standards or of weights"):
        take(record, "calibrations", text.replace("set,", "box,"))


def test_what_could_mislead_is_refused_and_nothing_is_written(record):
    take(record, "standards", STANDARDS)
    before = sizes(record)
    start = "standard,date,error [mg],{}\nW100,2024-01-05,0.2,{}\n".format
    cases = [
        ("calibrations", start("uncertainty [mg]", "0.1"), "expanded or standard"),
        ("calibrations", start("U [mg],k", "0.1,"), 'column "k": the cell is empty'),
        ("calibrations", start("U [mg],u [mg]", "0.1,0.1"), "not U/k"),
        ("calibrations", start("U [mg]", "0"), "above zero"),
        ("calibrations", start("U [mg],conventional mass [g]", "0.1,99.9998"), "gives an error of -0.2"),
        ("calibrations", start("U [mg],nominal", "0.1,200 g"), "the record has 100 g"),
        ("calibrations", start("U [mg],due", "0.1,2023-01-05"), 'column "due": it is due on'),
        (
            "calibrations",
            "standard,date,error [g],U [mg]\nW100,2024-01-05,100.0002,0.1\n",
            r'"error \[g\]": it is more',
        ),
        ("standards", "id,nominal,density [kg/m3]\nA,1 g,7950\n", "no uncertainty"),
        ("weights", "client,set,nominal\nA,S,200 g\nA,S,200 g\n", "row 2 has the weight"),
        ("weights", "client,set,nominal\nA,S,200 g\nB,S,100 g\n", "an earlier row gives"),
        ("weights", "client,set,nominal,class\nA,S,200 g,F9\n", 'column "class": there is no class'),
    ]
    for what, text, expected in cases:
        with pytest.raises(BadRows, match=expected):
            take(record, what, text, "a reason", revise=True)
    with pytest.raises(BadRows, match="more than 20 rows") as caught:
        take(record, "standards", "id,nominal\nGood,1 g\n" + "".join(f"S{n},5\n" for n in range(30)))
    assert [error.place for error in caught.value.errors] == [
        f'row {n}, column "nominal"' for n in range(3, 23)
    ]
    assert sizes(record) == before


def test_notes_on_the_table_reach_the_report(record):
    table = STANDARDS.replace("U [mg]", "u [mg]") + "W200,200 g,2025-06-24,0.11,0.2,3\nTotal,300 g,,,,\n"
    report = take(record, "standards", table)
    assert report.count("added") == 4
    assert "were skipped: 4" in report.notes[0] and "with k = 1" in report.notes[1]


def test_adjusted_takes_the_shared_words(record):
    table = STANDARDS.replace("Shelf", "adjusted")
    with pytest.raises(BadRows, match="could mean yes or no"):
        take(record, "standards", table.replace(",3", ",OK"))
    assert take(record, "standards", table.replace(",3", ",R.A.S.")).lines[1].body["adjusted"] is False
