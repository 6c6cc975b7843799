"""An instrument that only a template describes, from the port to the result."""

import json
import re
import sys
import time

import pytest
from bench import JOB, Technician, comparator, job, rows, weigh
from jobs import EXAMPLES, figures, run
from laboratory import Laboratory
from served import served
from unlisted import OWN, unlisted

from masscal.record.readings import readings
from masscal.record.register import entry_kinds, register
from masscal.record.store import Record
from masscal.weights.record import planning

NO_PTY = pytest.mark.skipif(sys.platform == "win32", reason="no pseudo-terminals")
COMPARATOR = 'id = "C"\n'


def connected(folder, device, protocol=OWN, keys="", cycles=3):
    lines = f'{COMPARATOR}protocol = "Own"\nport = "{device.port}"\nsettle = "0 s"\n{keys}'
    return job(folder, {COMPARATOR: lines, "cycles = 3": f"cycles = {cycles}"}, protocol)


def load_and_weigh(path, device, loads, *options):
    with Technician(path, *options) as technician:
        for grams in loads:
            assert technician.prompt(), technician.process.stderr.read()
            time.sleep(0.05 * (not device.request))  # so that lines of the last load wait in the port
            device.grams = grams
            technician.answer()
        assert technician.finish() == 0


@NO_PTY
def test_lost_signs_and_digits_never_reach_the_result(tmp_path):
    # B − A = −0.00025 − (−0.00050) g = 0.25 mg, and the standard has +0.10 mg.
    with unlisted(pty=True) as device:
        lost = {1: b"-", 5: b".", 9: b"-", 12: b"g"}
        device.damage = lambda line, number: line.replace(lost.get(number, b"!"), b"")
        path = connected(tmp_path, device, OWN + "timeout = 1\n", cycles=1)
        load_and_weigh(path, device, [-0.00050, -0.00025, -0.00025, -0.00050])
    assert set(device.heard.split(b"\r")) == {b"D05", b""}
    assert {row["frame"].split()[1] for row in rows(path) if row["frame"]} == {"-0.00050", "-0.00025"}
    assert figures("calibrate", path)["weights"][0]["error_mg"] == pytest.approx(0.35)


@pytest.mark.parametrize("pty", [False, pytest.param(True, marks=NO_PTY)])
def test_a_stream_without_a_status_gives_no_stale_or_half_line(tmp_path, pty):
    stream = '[[protocols]]\nname = "own"\nreply = "{value}"\nunit = "g"\nline_end = "\\u0003"\n'
    with unlisted(pty=pty, request=b"", layout="{:.5f}\x03") as device:
        device.damage = lambda line, number: line[2:] if number == 1 else line
        refused = weigh(connected(tmp_path, device, stream), status=2)
        assert "does not say when a reading is stable" in refused.stderr
        path = connected(tmp_path, device, stream, 'window = { readings = 2, band = "0.02 mg" }\n', cycles=1)
        load_and_weigh(path, device, [100.00010, 100.00035, 100.00035, 100.00010])
    assert device.heard == b""
    assert figures("calibrate", path)["weights"][0]["error_mg"] == pytest.approx(0.35)


def test_a_described_station_gives_the_air_of_a_weighing(tmp_path):
    with unlisted(request=b"A\r", layout="68,0 F;99,85 kPa;45,5\r") as station, comparator() as device:
        more = f"""
            [air]
            protocol = "room"
            port = "{station.port}"
            [[protocols]]
            name = "room"
            request = 'A\\r'
            reply = "{{temperature}} F;{{pressure}} {{unit}};{{humidity}}"
            decimal = ","
        """
        path = job(tmp_path, more=more)
        weigh(path, *device.options)
        (seen,) = figures("instruments", path)["connections"]
    assert (seen["temperature_C"], seen["pressure_hPa"], seen["humidity_percent"]) == (20, 998.5, 45.5)
    assert {float(row["pressure [hPa]"]) for row in rows(path) if row["pressure [hPa]"]} == {998.5}


def test_a_balance_is_read_by_its_own_protocol(tmp_path):
    path = tmp_path / "job.toml"
    path.write_text(JOB[: JOB.index("[procedure]")] + BALANCE + OWN, encoding="utf-8")
    with unlisted() as device:
        weigh(path, "--protocol", "own", "--port", device.port, "--settle", "0")
    assert any("W:S" in row["frame"] for row in rows(path))


def test_the_trace_shows_every_byte_and_the_serial_number(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(OWN + 'serial_request = "SN\\r"\nserial_reply = "SN: {serial}"\nlength = 18\n')
    with unlisted(answers={b"SN\r": b"SN: 0042\r\n"}) as device:
        done = run("instruments", path, "--port", device.port, "--protocol", "own", "--trace", "--json")
    seen = json.loads(done.stdout)
    assert (seen["serial"], seen["reading"], seen["stable"]) == ("0042", "100.00000 g", True)
    passed = {"sent": b"", "received": b""}
    for passage, digits in re.findall(
        r"^ +\d+\.\d{3} s  (sent|received) .*> +([0-9a-f ]+)$", done.stderr, re.M
    ):
        passed[passage] += bytes.fromhex(digits)
    assert passed == {"sent": b"SN\rD05\r", "received": b"SN: 0042\r\nW:S    100.00000 g\r\n"}


@NO_PTY
def test_the_lines_that_detection_prints_connect_a_job(tmp_path):
    with comparator("and", pty=True) as device:
        found = run("instruments", "--port", device.options[3], "--detect").stdout
        assert 'protocol = "and"' in found
        weigh(job(tmp_path, {COMPARATOR: COMPARATOR + found.partition("\n\n")[2]}), "--settle", "0")
    assert "--port" in run("instruments", "--detect").stderr


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (OWN.replace("{value}", "{valeu}"), '[[protocols]] "own", reply: there is no field {valeu}'),
        (OWN + OWN, 'there is a protocol "own" already'),
        (OWN.replace("own", "SBI"), 'there is a protocol "sbi" already'),
    ],
)
def test_a_bad_protocol_is_refused_with_its_place(tmp_path, more, words):
    assert words in weigh(job(tmp_path, more=more), status=2).stderr


def test_the_terminal_weighs_into_the_record_by_a_protocol_of_the_register(tmp_path):
    database = tmp_path / "lab.db"
    (tmp_path / "own.toml").write_text(OWN)
    with Record.create(database) as record, unlisted(layout="{:.5f} g S\r") as device:
        lab = Laboratory(record)
        lab.change(entry_kinds.COMPARATOR, "C", protocol="own", port=device.port, settle="0 s")
        name = lab.receive()
        lab.do(planning.adopt, name)
        lab.confirm_the_real_clock()
        where = ("--lab", str(database), "--by", "Anna")
        assert run("lab", "add", "--file", tmp_path / "own.toml", *where).returncode == 0
        revised = run(
            "lab", "revise", "protocol", "own", "reply={value} {unit} {status}", "--why", "x", *where
        )
        assert revised.returncode == 0, revised.stderr
        assert lab.ask(register.get, entry_kinds.PROTOCOL, "own").body["request"] == r"D05\r"
        load_and_weigh(name, device, [100.0, 100.0002, 100.0002, 100.0], *where, "--cycles", "1")
        frames = [row["frame"][:10] for row in lab.ask(readings.raw, name).rows() if row["frame"]]
    assert frames == ["<100.00000", "<100.00020", "<100.00020", "<100.00000"]


def test_an_uploaded_job_cannot_describe_a_protocol(tmp_path):
    balance = (EXAMPLES / "balances" / "invented.toml").read_text(encoding="utf-8")
    with served(tmp_path) as lab:
        browser, program = lab.browser("technician"), lab.program("technician")
        before = lab.last_write
        for text in (JOB, balance):
            sent = browser.send("/jobs/upload", files={"file": ("job.toml", text + OWN)})
            assert "cannot have protocols" in sent.text
            assert "cannot have protocols" in program.post("/api/jobs", json={"job": text + OWN}).text
        assert lab.last_write == before


BALANCE = """
[balance]
max = "200 g"
d = "0.01 mg"
[[standards]]
id = "S"
nominal = "100 g"
class = "E2"
[[repeatability]]
load = "100 g"
"""
