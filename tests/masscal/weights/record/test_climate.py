"""A logger's file in the record, and the sensors of a job as its stations."""

import shutil

import pytest
from databases import new_record
from jobs import EXAMPLES, figures, run
from laboratory import AIR, ANNA, Laboratory
from web import Client, application

from masscal.core.errors import InputError
from masscal.record.certificates import trace
from masscal.record.jobs import approval, job_files, uploaded_jobs
from masscal.record.readings import air_logs
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext
from masscal.weights.record import bench, planning

LOG = b"time,t [degC],p [hPa],rh [%]\n2024-03-01 13:55,20.0,1000,40\n2024-03-01 14:05,20.4,1002,44\n"
SENSOR = {"temperature": {"u": "0.1 K", "correction": "-0.1 K"}, "humidity": {"u": "2 %"}}


@pytest.fixture
def lab(tmp_path):
    with new_record(tmp_path / "lab.db") as record:
        lab = Laboratory(record)
        dates = {"date": "2024-01-10", "due": "2026-01-10", "certificate": "X", "laboratory": "Y"}
        for name, measured in (("T", SENSOR), ("P", {"pressure": {"u": "0.5 hPa"}})):
            lab.put(entry_kinds.SENSOR, {"id": name, "protocol": "vaisala", "port": f"port-{name}"})
            lab.put(entry_kinds.SENSOR_CALIBRATION, {"sensor": name, **dates, **measured})
        lab.job = lab.receive(sensors=["T", "P"])
        lab.do(planning.adopt, lab.job)
        lab.weigh(lab.job, 0.2, **dict.fromkeys(AIR, ""))
        yield lab


def test_each_sensor_is_a_station_for_what_it_is_calibrated_for(lab):
    stations = bench.ready(lab.record, ANNA, lab.job).form.air.every_station
    assert {each.port: each.quantities for each in stations} == {
        "port-T": ("temperature", "humidity"),
        "port-P": ("pressure",),
    }


def test_a_log_is_stored_frozen_and_recomputed(lab, tmp_path):
    (tmp_path / "room.csv").write_bytes(LOG)
    lab.confirm_the_real_clock()
    options = ("lab", "climate", lab.job, "--lab", tmp_path / "lab.db", "--by", "Anna")
    found = figures(*options, "--log", tmp_path / "room.csv", "--png", tmp_path / "air.png")
    assert found["ranges"]["temperature"] == pytest.approx([20.1, 20.1])  # halfway, less 0.1 K
    assert len(list(tmp_path.glob("air-*.png"))) == 3
    with pytest.raises(InputError, match="replacing the log"):
        lab.do(air_logs.add, lab.job, [("room.csv", LOG.replace(b"20.4", b"20.6"))], act=AuditContext("Anna"))
    issued = lab.finish(lab.job)
    (tmp_path / "room.csv").unlink()
    assert lab.ask(trace.recompute, issued).same_pdf
    assert "1001.00" in run(*options).stdout
    assert run(*options, "--remove", "room.csv", "--why", "late").returncode == 2


def test_a_gap_needs_an_override_which_recomputes(lab):
    lab.on("2024-03-01").weigh(lab.job, 0.2, cycles=(4,), time="2024-03-01T15:00", **dict.fromkeys(AIR, ""))
    lab.do(air_logs.add, lab.job, [("room.csv", LOG)])
    lab.do(approval.calculate, lab.job)
    with pytest.raises(Exception, match="around cycle 4"):
        lab.do(approval.approve, lab.job)
    issued = lab.finish(lab.job, override="the logger was full")
    assert lab.figures(issued)["error_mg"] == pytest.approx(0.25, abs=1e-3)  # of the first three cycles
    assert lab.ask(trace.recompute, issued).same_pdf


def test_in_the_browser(lab):
    anna, page = Client(application(lab.record), "Anna"), f"/job/climate?id={lab.job}"
    assert "No cycle has its own air" in anna.get(page).text
    in_utc = {"file": ("room.csv", LOG.replace(b"time", b"time (UTC)"))}
    assert "Set time_zone" in anna.send(page, files=in_utc).text
    assert "room.csv" not in anna.get(page).text
    assert "20.1 – 20.1 °C" in anna.send(page, {"time_zone": "UTC"}, files=in_utc).text
    picture = anna.get("/job/climate/picture", params={"id": lab.job, "quantity": "pressure"})
    assert picture.content.startswith(b"\x89PNG")
    assert (
        anna.get("/job/climate/log", params={"id": lab.job, "name": "room.csv"}).content == in_utc["file"][1]
    )
    assert "No cycle has its own air" in anna.send(page, {"remove": "room.csv", "why": "other room"}).text


def test_a_job_file_brings_its_log_once_that_exists(lab, tmp_path):
    path = shutil.copytree(EXAMPLES / "logged-air", tmp_path / "job") / "job.toml"
    (path.parent / "logger.csv").rename(tmp_path / "later.csv")

    def stored():
        with lab.record.write(ANNA, "store") as writer:
            return job_files.store_with_readings(writer, path, None, None).form.air

    assert stored().logged and not stored().stored_logs
    with pytest.raises(InputError, match="has none yet"):
        lab.do(approval.calculate, "LOG-1")
    (tmp_path / "later.csv").rename(path.parent / "logger.csv")
    assert ([log.name for log in stored().stored_logs], stored().log) == (["logger.csv"], ())


@pytest.mark.parametrize(
    "air", [{"log": "a.csv"}, {"stations": [{"port": "COM1"}]}, {"stored_logs": [{"name": "a", "file": "0"}]}]
)
def test_an_uploaded_job_names_no_log_or_station(air):
    with pytest.raises(InputError, match="may name no file or instrument"):
        uploaded_jobs.refuse_outside({"air": air})
