"""Jobs and entries that are each valid, but that must not give a clean certificate. All data is invented."""

from dataclasses import replace

import pytest
from laboratory import ANNA, calibration
from pytest import approx
from typer.testing import CliRunner

from masscal.cli import app
from masscal.core.errors import InputError
from masscal.inputs import plausible
from masscal.record.jobs import approval, jobs
from masscal.record.register import entry_kinds, register
from masscal.weights.record import sources


def stored(lab, weight, **job):
    table = {"id": "J1", "date": lab.day, "client": "Acme", "operator": "Anna", **job}
    with lab.record.write(ANNA, "store") as writer:
        jobs.save(writer, {"job": table, "weights": [{"id": "B", "nominal": "100 g", **weight}]})
    return lab.do(approval.calculate, "J1")


def failed(calculation):
    return [check.code for check in calculation.checks]


@pytest.mark.parametrize(("altitude", "buoyancy"), [("1600 m", "apply"), ("150 m", "bound")])
def test_the_altitude_of_the_site_counts_and_no_air_is_a_failed_check(lab, altitude, buoyancy):
    lab.put(entry_kinds.SITE, {"id": "laboratory", "altitude": altitude})
    brass = {"class": "F1", "material": "brass", "determinations": ["0.38 mg", "0.39 mg", "0.37 mg"]}
    calculation = stored(lab, brass)
    # At 1600 m the air is 1.2 exp(−1.2 × 9.81 × 1600/101325) = 0.9964 kg/m3.
    correction = 1e5 * (0.9964 - 1.2) * (1 / 8400 - 1 / 8000) if buoyancy == "apply" else 0
    assert calculation.result.job.procedure.buoyancy == buoyancy
    assert calculation.result.weights[0].error_mg == approx(0.43 + correction, abs=1e-3)
    assert failed(calculation) == ["air-not-recorded"]
    certificate = lab.finish("J1", override="The barometer was away")
    assert not lab.ask(certificate.figures)["blocked"]


@pytest.mark.parametrize(("mpe", "qualified"), [("0.16 mg", False), ("4.9 mg", False), ("5 mg", True)])
def test_an_operator_is_ranked_by_the_mpe(lab, mpe, qualified):
    """100 g has an MPE of 0.16 mg in class E2, and 5 mg in M1."""
    lab.change(entry_kinds.PERSON, "Anna", best_class="M1")
    lab.put(entry_kinds.TOLERANCE, {"name": "Own", "mpe": {"100 g": mpe}})
    weight = {"class": "Own", "material": "inox", "determinations": ["0.01 mg", "0.02 mg"]}
    assert ("operator-not-qualified" not in failed(stored(lab, weight))) == qualified


def test_a_standard_entered_in_grams_needs_a_reason(lab):
    lab.put(entry_kinds.CALIBRATION, calibration("W100", "2024-02-01", "0.00012", "0.00005"))
    job = lab.weighed(0.2)
    with pytest.raises(InputError, match="not plausible for class E2"):
        lab.finish(job)
    (overridden,) = [
        f for f in lab.ask(lab.finish(job, override="Checked").figures)["findings"] if "U =" in f["message"]
    ]
    assert overridden["severity"] == "warning" and "Accepted by Boris: Checked" in overridden["message"]


def test_readings_from_before_receipt_are_a_failed_check(lab):
    job = lab.receive()
    lab.weigh(job, 0.2, time="2024-02-01T14:00:00")
    assert failed(lab.do(approval.calculate, job)) == ["weighed-before-receipt"]


def test_the_approver_sees_a_class_that_differs_from_the_register(lab):
    weight = {"id": "100 g", "class": "F2", "material": "inox", "determinations": ["0.01 mg", "0.02 mg"]}
    (shown,) = [f for _, f in stored(lab, weight, set="S1").review.warnings if f.code.startswith("class")]
    assert "against F2, but the register has F1" in shown.message


def test_text_that_cannot_be_printed_stops_approval(lab):
    calculation = lab.do(approval.calculate, lab.weighed(0.2, item="砝码"))
    assert "cannot be printed" in calculation.obstacles[0]


def test_what_is_stored_loads_under_tighter_limits(lab, database, monkeypatch):
    certificate, job = lab.certify(0.2), lab.weighed(0.3)
    lab.confirm_the_real_clock()
    check = plausible.Range.check
    monkeypatch.setattr(plausible.Range, "check", lambda self, value: check(replace(self, high=-1), value))
    register._parsed.cache_clear()
    sources._RECENT.clear()

    def run(*words):
        return CliRunner().invoke(app, ["lab", *words, "--lab", database], catch_exceptions=False)

    by = ("--by", "Boris", "--why", "test")
    for words in (
        ("list", "standards"),
        ("due",),
        ("scope",),
        ("history", "S1", "100 g"),
        ("trace", certificate.number),
        ("recompute", "--all"),
        ("revise", "standard", "W100", "serial=7", *by),
        ("edit", job, "job.item=Set", *by),
        ("cycles", job),
        ("calculate", job),
    ):
        done = run(*words)
        assert done.exit_code == 0, (words, done.output)
    with pytest.raises(InputError, match="7990 kg/m3 is not a plausible density"):
        run("revise", "standard", "W100", "density.value=7990 kg/m3", *by)


def test_the_air_of_a_stored_job_changes_only_with_a_reason(lab):
    def store(pressure, act=ANNA):
        air = {"temperature": {"value": "20 °C", "u": "1 K"}, "humidity": {"value": "50 %", "u": "5 %"}}
        weight = {
            "id": "B",
            "nominal": "100 g",
            "material": "brass",
            "determinations": ["0.38 mg", "0.39 mg"],
        }
        job = {"id": "J1", "date": lab.day, "client": "Acme", "operator": "Anna"}
        air["pressure"] = {"value": pressure, "u": "1 hPa"}
        with lab.record.write(act, "store") as writer:
            jobs.save(writer, {"job": job, "air": air, "weights": [weight]})
        return lab.do(approval.calculate, "J1")

    assert store("983 hPa").review.changes == store("98.3 kPa").review.changes == ()
    changed = store("1013 hPa")
    assert [change.texts() for change in changed.review.changes] == [("98.3 kPa", "1013 hPa")]
    assert "change-without-reason" in failed(changed)
    findings = lab.ask(lab.finish("J1", override="Misread").figures)["findings"]
    assert "[air], pressure: 98.3 kPa was corrected to 1013 hPa. Reason: Misread" in [
        f["message"] for f in findings
    ]
