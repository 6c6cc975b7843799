from dataclasses import replace
from datetime import date

import pytest
from databases import copy_record
from laboratory import Laboratory, calibration

from masscal import InputError
from masscal.core.units import parse_quantity
from masscal.record.certificates import impact, trace
from masscal.record.jobs import approval, reception
from masscal.record.register import due, entry_kinds
from masscal.record.store import AuditContext


def four_certificates(record):
    """W100 is +0.05 mg by an outside certificate, then 0.02 + 0.10 mg against R100."""
    lab = Laboratory(record)
    return {
        "early": lab.certify(0.2),
        "own": lab.on("2024-06-01").certify(0.1, "W100"),
        "safe": lab.on("2024-07-01").certify(0.0),
        "near": lab.on("2024-08-01").certify(0.2),
    }


@pytest.fixture
def issued(lab, database):
    lab.on("2024-08-01").record.close()
    return dict(copy_record(database, four_certificates))


def shifts(found):
    return {
        a.certificate.number: round(a.changes[0].new_error_mg - a.changes[0].error_mg, 9)
        for a in found.certificates
    }


def test_the_chain_ends_at_an_outside_certificate(lab, issued):
    (working,) = lab.ask(trace.chain, issued["near"])
    (reference,) = working.rests_on
    assert (working.standard.id, working.standard.certificate) == ("W100", issued["own"].number)
    assert (reference.standard.certificate, reference.rests_on) == ("N-R100-2024", ())
    assert lab.ask(trace.chain, issued["early"])[0].standard.certificate == "N-W100-2024"


def test_a_changed_reference_reaches_clients_through_the_working_standard(lab, issued):
    lab.on("2025-01-20").put(entry_kinds.CALIBRATION, calibration("R100", "2025-01-15", 0.07, 0.016))
    found = lab.ask(impact.impact, "R100")
    assert shifts(found) == {issued[name].number: 0.05 for name in ("own", "safe", "near")}
    # With an instability of 0.07 mg, U is 0.15 mg and F1 accepts up to 0.35 mg: 0.32 passes, 0.37 does not.
    flipped = [(a.certificate, c.new_verdict) for a in found.certificates[1:] for c in a.changes if c.flips]
    assert flipped == [(issued["near"], "zone-of-doubt")]


def test_a_value_can_be_tried_before_it_is_entered(lab, issued):
    tried = {"error": parse_quantity("0.15 mg")}
    recent = {issued["safe"].number: 0.03, issued["near"].number: 0.03}
    assert shifts(lab.ask(impact.impact, "W100", **tried)) == recent
    assert shifts(lab.ask(impact.impact, "W100", **tried, since=date(2024, 2, 1))) == recent | {
        issued["early"].number: 0.1
    }


def test_an_adjusted_standard_counts_as_found(lab, issued):
    found = {"adjusted": True, "as_found": {"value": "-0.01 mg", "u": "0.008 mg"}}
    lab.put(entry_kinds.CALIBRATION, calibration("R100", "2024-08-01", 0.0, 0.016, **found))
    assert set(shifts(lab.ask(impact.impact, "R100")).values()) == {-0.03}


def test_an_amended_working_standard_shows_on_those_that_used_it(lab, issued):
    why = AuditContext("Boris", "wrong sign")
    lab.change(entry_kinds.CALIBRATION, "R100 2024-01-10", error={"value": "-0.02 mg"})
    with lab.record.write(why, "amend") as writer:
        job = approval.amend(writer, issued["own"].number).id
    lab.finish(job)
    assert lab.figures(lab.certify(0.0))["error_mg"] == pytest.approx(0.08)
    assert lab.ask(trace.chain, issued["near"])[0].corrected_since
    for standard in ("R100", "W100"):
        assert shifts(lab.ask(impact.impact, standard))[issued["near"].number] == -0.04


def test_a_certificate_is_reproduced_whatever_was_changed_since(lab, issued):
    lab.change(entry_kinds.COMPARATOR, "C", repeatability="0.3 mg")
    lab.change(entry_kinds.CALIBRATION, "W100 2024-01-10", error={"value": "1 mg"})
    lab.change(entry_kinds.LABORATORY, "laboratory", name="Renamed")
    why = AuditContext("Boris", "one more cycle")
    with lab.record.write(why, "amend") as writer:
        job = approval.amend(writer, issued["early"].number).id
    lab.weigh(job, 0.25, cycles=[4])
    assert lab.do(reception.cancel, job, act=why).state == "issued"
    again = lab.ask(trace.recompute, issued["early"])
    assert (again.differences, again.same_pdf) == ((), True)


def test_recomputing_notices_other_figures(lab, issued):
    mixed = replace(issued["safe"], result=issued["near"].result)
    assert any(line.startswith("100 g, error: +0.3") for line in lab.ask(trace.recompute, mixed).differences)


def test_what_falls_due(lab):
    lab.put(entry_kinds.STANDARD, {"id": "New", "nominal": "1 g"})
    lab.change(entry_kinds.PERSON, "Anna", until="2024-12-31")
    found = lab.on("2024-11-11").ask(due.falling_due, 60)
    assert [(d.id, d.day) for d in found] == [
        ("New", None),
        ("Anna", date(2024, 12, 31)),
        ("W100", date(2025, 1, 10)),
    ]
    assert len(lab.ask(due.falling_due, 59)) == 2


def test_doubt_does_not_cross_an_adjustment(lab, issued):
    lab.on("2024-09-01").put(
        entry_kinds.CALIBRATION, calibration("W100", "2024-09-01", 0.0, 0.06, adjusted=True)
    )
    lab.on("2024-10-01").certify(0.0)
    asked = {"error": parse_quantity("0.15 mg"), "since": date(2024, 6, 1)}
    assert shifts(lab.ask(impact.impact, "W100", **asked)) == {
        issued[n].number: 0.03 for n in ("safe", "near")
    }
    lab.on("2024-11-01").put(entry_kinds.CALIBRATION, calibration("W100", "2024-11-01", 0.01, 0.06))
    with pytest.raises(InputError, match="--since 2024-09-01"):
        lab.ask(impact.impact, "W100", since=date(2024, 6, 1))


def test_a_replaced_certificate_gives_no_standard_its_value(lab, issued):
    why = AuditContext("Boris", "it was a client's weight")
    with lab.record.write(why, "amend") as writer:
        job = approval.amend(writer, issued["own"].number).id
    client = {"own_standards": None, "client": "Acme"}
    lab.do(reception.revise, job, {"job": client}, act=why)
    lab.finish(job, override="a reference was used")
    assert lab.figures(lab.certify(0.0))["error_mg"] == pytest.approx(0.05)
