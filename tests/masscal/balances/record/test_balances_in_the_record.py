import io
import re

import pytest
from databases import new_record
from jobs import figures
from laboratory import STEEL, Laboratory, calibration
from pypdf import PdfReader
from web import Client, application

from masscal.core.units import parse_quantity
from masscal.record.certificates import certificates, impact, trace
from masscal.record.jobs import approval, jobs
from masscal.record.register import entry_kinds

FORM = {
    "job.client": "Acme",
    "job.item": "Balance <1>",
    "job.date": "2024-03-01",
    "job.place": "Room 4",
    "job.operator": "Anna",
    "procedure.method": "cg18",
    "balance.unit": "g",
    "balance.adjusted": "true",
    "balance.mpe": "0,6 mg",
    "i0.max": "220",
    "i0.d": "0,0001",
    "repeatability.load": "100",
    "repeatability.readings": "100,0001; 100,0002\r\n100,0001;100,0001;100,0002",
    "eccentricity.load": "100",
    "eccentricity.readings": "100,0001;100,0002;100,0001;100,0001;100,0001",
    "e0.weights": "0",
    "e0.readings": "0,0000",
    "e1.weights": "W50",
    "e1.readings": "50,0000",
    "e2.weights": "W100 + W50",
    "e2.readings": "150,0002",
}


@pytest.fixture
def lab(tmp_path):
    with new_record(tmp_path / "lab.db") as record:
        lab = Laboratory(record)
        lab.put(entry_kinds.STANDARD, {"id": "W50", "nominal": "50 g", "class": "E2", "density": STEEL})
        lab.put(entry_kinds.CALIBRATION, calibration("W50", "2024-01-10", -0.02, 0.03))
        lab.change(entry_kinds.PERSON, "Anna", balances=True)
        lab.boris = Client(application(record), "Boris")
        yield lab


def test_a_balance_goes_from_its_form_to_a_traced_certificate(lab):
    page = lab.boris.send("/balance", FORM)
    assert page.status_code == 200, page.text
    lab.boris.send(
        "/job/approve?id=2024-0001", {"seen": re.search(r'name="seen" value="(\w+)"', page.text)[1]}
    )
    assert "N-W50-2024" in lab.boris.send("/job/issue?id=2024-0001").text
    issued = lab.ask(certificates.get, "C-2024-0001")
    # 0.2 mg shown, less the +0.05 and −0.02 mg of the two weights.
    assert [load["error_mg"] for load in lab.ask(issued.figures)["loads"]] == pytest.approx(
        [0, 0.02, 0.17], abs=1e-6
    )
    text = "".join(
        p.extract_text()
        for p in PdfReader(io.BytesIO(lab.boris.get("/certificate/pdf?number=C-2024-0001").content)).pages
    )
    assert "Balance <1>" in text and "DRAFT" not in text
    assert {link.standard.id for link in lab.ask(trace.chain, issued)} == {"W50", "W100"}
    assert lab.ask(trace.recompute, issued).same_pdf

    (affected,) = lab.ask(impact.impact, "W100", error=parse_quantity("-0.4 mg")).certificates
    (change,) = affected.changes
    assert (change.new_error_mg, change.flips) == (pytest.approx(0.62), True)


def test_a_slip_is_marked_and_a_correction_keeps_the_rest(lab):
    page = lab.boris.send("/balance", {**FORM, "e1.readings": "50,0x"})
    assert re.search(r'name="e1.readings" aria-invalid="true"[^>]*value="50,0x"', page.text)
    assert lab.ask(jobs.listed) == []
    lab.boris.send("/balance", FORM)
    assert 'value="150,0002 g"' in lab.boris.get("/balance?id=2024-0001").text
    assert "Balance &lt;1&gt;" in lab.boris.get("/job?id=2024-0001").text
    assert "needs a reason" in lab.boris.send("/balance?id=2024-0001", {**FORM, "job.serial": "9"}).text
    lab.boris.send("/balance?id=2024-0001", {**FORM, "job.serial": "9", "why": "forgotten"})
    assert lab.ask(jobs.get, "2024-0001").form.job.serial == "9"


def test_overdue_weights_and_an_unqualified_operator_block_until_overridden(lab):
    lab.on("2025-02-01")
    boris = Client(lab.boris.app, "Boris")
    boris.send("/balance", {**FORM, "job.date": "2025-02-01", "job.operator": "Boris"})
    codes = [check.code for check in lab.do(approval.calculate, "2025-0001").checks]
    assert codes == ["standard-expired", "standard-expired", "operator-not-for-balances"]
    issued = lab.finish("2025-0001", override="checked since")
    text = "".join(
        p.extract_text() for p in PdfReader(io.BytesIO(lab.ask(lambda r: r.file(issued.pdf)))).pages
    )
    assert "checked since" in " ".join(text.split()) and "DRAFT" not in text


def test_an_outlying_repeat_waits_for_an_approver_and_stands_on_the_certificate(lab):
    lab.boris.send("/balance", {**FORM, "repeatability.readings": "100,0002;" * 4 + "100,002"})
    assert [check.code for check in lab.do(approval.calculate, "2024-0001").checks] == ["repeat-outlying"]
    issued = lab.finish("2024-0001", override="seen on the display")
    pages = PdfReader(io.BytesIO(lab.ask(lambda r: r.file(issued.pdf)))).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "reading 5 at 100 g is 1.80 mg from" in text and "seen on the display" in text
    assert "DRAFT" not in text


def test_a_job_file_takes_its_weights_from_the_record(lab, tmp_path):
    (tmp_path / "b.toml").write_text(
        '[job]\nid = "B"\ndate = 2024-03-01\nreadings = "b.csv"\n[balance]\nmax = "220 g"\nd = "0.1 mg"\n'
        '[[repeatability]]\nload = "100 g"\n[[errors]]\nweights = ["W100"]\n',
        encoding="utf-8",
    )
    rows = ["repeatability 1,100.0001"] * 5 + ["errors 1,100.0003"]
    (tmp_path / "b.csv").write_text("\n".join(["test,reading [g]", *rows]), encoding="utf-8")
    lab.confirm_the_real_clock()
    (load,) = figures("balance", tmp_path / "b.toml", "--lab", tmp_path / "lab.db")["loads"]
    assert load["error_mg"] == pytest.approx(0.3 - 0.05)


def test_typed_air_takes_its_correction_from_a_sensor_that_is_in_use(lab):
    air = {
        "temperature": {"u": "0.1 K", "correction": "0.5 K"},
        "pressure": {"u": "1 hPa"},
        "humidity": {"u": "2 %"},
    }
    lab.on("2024-02-01").put(entry_kinds.SENSOR, {"id": "PTU"})
    lab.put(
        entry_kinds.SENSOR_CALIBRATION, {"sensor": "PTU", "date": "2024-01-05", "due": "2025-01-05", **air}
    )
    typed = {"air.temperature.value": "19,5", "air.pressure.value": "1000", "air.humidity.value": "50"}
    lab.change(entry_kinds.SENSOR, "PTU", retired=True)
    lab.on("2024-03-01").boris.send("/balance", {**FORM, **typed, "job.sensors": "PTU"})
    calculation = lab.do(approval.calculate, "2024-0001")
    temperature = calculation.result.job.air.sensors["temperature"]
    assert (temperature.value, temperature.u) == (20, 0.1)
    assert [check.code for check in calculation.checks] == ["sensor-not-in-record"]
