import io
import math

import pytest
import warm
from jobs import COMMAND
from laboratory import ANNA, STEEL, Laboratory, calibration
from pypdf import PdfReader

from masscal import InputError
from masscal.record.certificates import certificates, history, issuing
from masscal.record.jobs import approval, jobs, reception
from masscal.record.readings import readings
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record
from masscal.weights.record import planning, scope

# Three cycles at s = 0.03 mg, and W100 with u = 0.03 mg for its certificate and again for its instability.
U = 2 * math.sqrt(0.03**2 / 3 + 2 * 0.03**2)
SENSOR = {
    "sensor": "PTU",
    "date": "2024-01-05",
    "due": "2024-06-01",
    "temperature": {"U": "0.2 K", "k": 2, "correction": "0.5 K"},
    "pressure": {"U": "0.4 hPa", "k": 2, "correction": "-1 hPa"},
    "humidity": {"U": "3 %", "k": 2},
}
AIR = {"raw temperature [°C]": "19.5", "raw pressure [hPa]": "1014.25", "raw humidity [%]": "50"}


def text(lab, certificate):
    pages = PdfReader(io.BytesIO(lab.ask(lambda reader: reader.file(certificate.pdf)))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def failed(lab, job):
    return [check.code for check in lab.do(approval.calculate, job).checks]


def test_a_set_goes_from_arrival_to_a_numbered_certificate(lab):
    job = lab.receive()
    (line,) = lab.do(planning.adopt, job).weights
    assert (line.standards, line.comparator, line.cycles) == (("W100",), "C", 3)
    assert (line.prediction.U_mg, line.prediction.limit_mg) == pytest.approx((U, 0.5 / 3))
    lab.weigh(job, 0.2)
    issued = lab.finish(job)
    assert (lab.figures(issued)["error_mg"], lab.figures(issued)["U_mg"]) == pytest.approx((0.05 + 0.2, U))
    printed = text(lab, issued)
    assert all(
        part in printed
        for part in ("C-2024-0001", "100.000 250 g", "2 Client Road", "Anna", "Boris", "N-W100-2024")
    )
    assert "DRAFT" not in printed
    assert lab.ask(jobs.under_way) == []
    assert lab.on("2025-01-02").certify(0.2).number == "C-2025-0001"
    with pytest.raises(InputError, match="closed"):
        lab.weigh(job, 0.3, cycles=[4])


def test_the_plan_adds_cycles_and_then_names_the_line_to_blame(lab):
    def predicted():
        return lab.do(planning.adopt, lab.receive()).weights[0].prediction

    # (0.5/6)² − 2 × 0.03² leaves 0.005144 mg² for s²/n, so s = 0.17 mg needs 5.6 cycles.
    lab.change(entry_kinds.COMPARATOR, "C", repeatability="0.17 mg")
    assert (predicted().cycles, predicted().reached) == (6, True)
    lab.change(entry_kinds.COMPARATOR, "C", repeatability="0.3 mg")
    assert (predicted().reached, predicted().largest) == (False, "repeatability")
    lab.put(
        entry_kinds.COMPARATOR,
        {"id": "D", "capacity": "200 g", "resolution": "0 mg", "repeatability": "0.03 mg"},
    )
    assert lab.do(planning.adopt, lab.receive()).weights[0].comparator == "D"
    lab.put(entry_kinds.SCOPE, {"nominal": "100 g", "U": "0.2 mg"})
    assert (predicted().U_mg, predicted().largest) == (0.2, "scope")


def test_the_plan_combines_standards_and_says_what_it_lacks(lab):
    for name, nominal in (("W50", "50 g"), ("W20", "20 g"), ("W20*", "20 g"), ("W10", "10 g")):
        lab.put(entry_kinds.STANDARD, {"id": name, "nominal": nominal, "class": "E2", "density": STEEL})
        lab.put(entry_kinds.CALIBRATION, calibration(name, "2024-01-10", 0, 0.02))
    for nominal in ("140 g", "5 g"):
        lab.put(entry_kinds.WEIGHT, {"set": "S1", "id": nominal, "nominal": nominal, "density": STEEL})
    job = lab.receive()
    plan = {line.id: line for line in lab.do(planning.adopt, job).weights}
    assert plan["140 g"].standards == ("W100", "W20", "W20*")
    assert "no standard" in plan["5 g"].obstacle
    assert lab.ask(jobs.get, job).state == "received"


def test_the_scope_is_drafted_by_the_plan_and_rounded_up(lab):
    (line,) = lab.ask(scope.draft)
    # Stainless steel of 7950 ± 140 kg/m3 against 8000, in air within 5 % of 1.2 kg/m3.
    buoyancy = 1e5 * 0.06 * (1 / 7810 - 1 / 8000) / math.sqrt(3)
    assert math.hypot(U, 2 * buoyancy) == pytest.approx(0.09404, abs=1e-5)
    assert (str(line.U), line.best_class) == ("95 µg", "F1")


def test_a_working_standard_has_its_new_value_from_that_day_on(lab):
    earlier = lab.on("2024-05-30").weighed(0.2)
    own = lab.on("2024-06-01").certify(0.1, "W100")
    assert lab.figures(own)["error_mg"] == pytest.approx(0.02 + 0.1)
    assert lab.figures(lab.certify(0.2))["error_mg"] == pytest.approx(0.12 + 0.2)
    assert lab.figures(lab.finish(earlier))["error_mg"] == pytest.approx(0.05 + 0.2)


def test_an_overdue_standard_blocks_until_an_approver_gives_a_reason(lab):
    assert failed(lab, lab.on("2025-01-10").weighed(0.2)) == []
    job = lab.on("2025-01-11").weighed(0.2)
    assert failed(lab, job) == ["standard-expired"]
    with pytest.raises(InputError, match="due for calibration on 2025-01-10"):
        lab.do(approval.approve, job)
    with pytest.raises(InputError, match="not approved"):
        lab.do(issuing.issue, job)
    with pytest.raises(InputError, match="not an approver"):
        lab.do(approval.approve, job, act=ANNA, override="one day")
    issued = lab.finish(job, override="checked {against} R100")
    assert "Accepted by Boris: checked {against} R100" in text(lab, issued)
    assert "DRAFT" not in text(lab, issued)
    assert "override: checked" in lab.ask(jobs.get, job).last("approved").why


@pytest.mark.parametrize(
    "limits",
    [
        {"maximum": "50 g"},
        {"minimum": "200 g"},
        {"best_class": "F2"},
        {"until": "2024-02-29"},
        {"maximum": None},
    ],
)
def test_an_operator_outside_the_qualification_blocks(lab, limits):
    job = lab.weighed(0.2)
    lab.change(entry_kinds.PERSON, "Anna", **limits)
    assert failed(lab, job) == ["operator-not-qualified"]


def test_a_sensor_corrects_the_air_and_blocks_when_overdue(lab):
    lab.put(entry_kinds.SENSOR, {"id": "PTU"})
    lab.put(entry_kinds.SENSOR_CALIBRATION, SENSOR)
    for day, expected in (("2024-06-01", []), ("2024-06-02", ["sensor-overdue"])):
        job = lab.on(day).receive()
        lab.do(planning.adopt, job)
        lab.weigh(job, 0.2, **AIR)
        assert failed(lab, job) == expected
    # CIPM-2007 at 20 °C, 1013.25 hPa and 50 %.
    assert lab.do(approval.calculate, job).result.weights[0].air_density_kg_m3 == pytest.approx(
        1.1993139, abs=1e-7
    )


def test_new_values_between_two_days_of_weighing_are_noticed(lab):
    lab.put(entry_kinds.SENSOR, {"id": "PTU"})
    lab.put(entry_kinds.SENSOR_CALIBRATION, SENSOR)
    lab.weigh(job := lab.receive(sensors="PTU"), 0.2, cycles=[1, 2], **AIR)
    lab.on("2024-03-05").put(entry_kinds.SENSOR_CALIBRATION, {**SENSOR, "date": "2024-03-04"})
    lab.put(entry_kinds.CALIBRATION, calibration("W100", "2024-03-04", 0.06, 0.06))
    lab.weigh(job, 0.2, cycles=[3], **AIR)
    assert failed(lab, job) == ["standard-changed-during-job", "sensor-changed-during-job"]


def test_a_comparator_is_requalified_on_site_and_again_at_home(lab):
    lab.put(entry_kinds.SITE, {"id": "Acme works", "place": "site"})
    lab.put(entry_kinds.QUALIFICATION, {"comparator": "C", "site": "Acme works", "date": "2024-02-01"})
    away = lab.weighed(0.2, site="Acme works")
    assert failed(lab, away) == ["comparator-not-requalified"]
    lab.put(entry_kinds.QUALIFICATION, {"comparator": "C", "site": "Acme works", "date": "2024-03-01"})
    assert failed(lab, away) == []
    assert failed(lab, lab.on("2024-03-04").weighed(0.2)) == ["comparator-not-requalified"]


def test_an_approval_lapses_when_anything_under_it_changes(lab):
    job = lab.weighed(0.2)
    lab.do(approval.calculate, job)
    lab.do(approval.approve, job)
    lab.change(entry_kinds.CALIBRATION, "W100 2024-01-10", error={"value": "0.08 mg"})
    with pytest.raises(InputError, match="changed since it was approved"):
        lab.do(issuing.issue, job)
    with pytest.raises(InputError, match="changed since it was calculated"):
        lab.do(approval.approve, job)
    assert lab.figures(lab.finish(job))["error_mg"] == pytest.approx(0.28)


def test_nobody_overrides_a_fault_in_the_readings(lab):
    job = lab.weighed(0.2)
    lab.weigh(job, 20, cycles=[4])
    with pytest.raises(InputError, match="cannot be approved"):
        lab.finish(job, override="hurry")


@pytest.mark.parametrize("training", [False, True])
def test_simulated_readings_never_give_a_valid_certificate(tmp_path, training):
    with Record.create(tmp_path / "lab.db") as record:
        lab = Laboratory(record, training=training)
        lab.weigh(job := lab.receive(), 0.2, source="simulator")
        if training:
            assert "DRAFT" in text(lab, lab.finish(job))
        else:
            with pytest.raises(InputError, match="simulator"):
                lab.finish(job, override="hurry")


def test_the_approver_may_have_to_differ_from_the_operator(lab):
    lab.change(entry_kinds.LABORATORY, "laboratory", separate_approver=True)
    lab.weigh(job := lab.receive(), 0.2, operator="Boris")
    with pytest.raises(InputError, match="may not approve"):
        lab.finish(job)


def test_an_amendment_is_a_new_certificate_that_names_the_old(lab):
    first = lab.certify(0.2)
    before = text(lab, first)
    why = AuditContext("Boris", "wrong serial number")
    with lab.on("2024-04-01").record.write(why, "amend") as writer:
        job = approval.amend(writer, first.number).id
    lab.do(reception.revise, job, {"job": {"serial": "78"}}, act=why)
    second = lab.finish(job)
    assert (second.number, second.replaces) == ("C-2024-0002", "C-2024-0001")
    assert "replaces certificate No. C-2024-0001" in text(lab, second)
    assert "wrong serial number" in text(lab, second)
    assert lab.ask(certificates.get, first.number).replaced_by == second.number
    assert text(lab, first) == before
    assert [past.certificate for past in lab.ask(history.of_weight, "S1", "100 g")] == [second.number]


def test_a_returning_weight_has_its_history_as_a_prior(lab):
    for day, difference in (("2024-03-01", 0.30), ("2024-06-01", 0.34)):
        lab.on(day).certify(difference)
    verdict = lab.figures(lab.on("2024-09-01").certify(0.36, use_history=True))["conformity"]
    # The prior is 0.37 mg with a variance of 0.0008 × 1.5 + u²; the result is 0.41 mg with u².
    u2 = (U / 2) ** 2
    variance = 1 / (1 / (0.0012 + u2) + 1 / u2)
    mean = variance * (0.37 / (0.0012 + u2) + 0.41 / u2)
    assert verdict["risk_with_prior"] == pytest.approx(math.erfc((0.5 - mean) / math.sqrt(2 * variance)) / 2)


def test_a_second_table_replaces_the_first_and_says_so(lab):
    job = lab.receive(operator="Anna", date="2024-03-01")
    for value in ("0.2", "0.2", "0.3"):
        lab.do(readings.take_file, job, "r.csv", f"weight,difference [mg]\n100 g,{value}\n".encode())
    result = lab.do(approval.calculate, job).result
    assert result.weights[0].error_mg == pytest.approx(0.35)
    assert [finding.code for finding in result.findings] == ["readings-replaced"]
    assert len(lab.ask(readings.raw, job).uploads) == 2


def test_eight_processes_issue_at_once_with_no_gap_or_duplicate(lab, database):
    waiting = [lab.weighed(0.2) for _ in range(7)]
    for job in waiting:
        lab.do(approval.calculate, job)
        lab.do(approval.approve, job)
    lab.confirm_the_real_clock()
    options = ["--lab", database, "--by", "Boris"]
    running = [warm.start([COMMAND, "lab", "issue", job, *options]) for job in (*waiting, waiting[0])]
    assert sorted(process.wait(120) for process in running) == [0] * 7 + [2]
    issued = lab.ask(certificates.listed)
    assert [int(each.number[-4:]) for each in issued] == [7, 6, 5, 4, 3, 2, 1]
    assert sorted(each.job for each in issued) == waiting
    assert warm.run([COMMAND, "lab", "verify", "--lab", database], 120).returncode == 0
