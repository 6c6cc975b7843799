"""A logger's file, joined to the cycles. The expected values are interpolated by hand."""

import shutil
import subprocess
import sys

import pytest
from jobs import EXAMPLES, codes, refusal

import masscal
from masscal.weights.jobfile.build import read_job

EXAMPLE = EXAMPLES / "logged-air"
LOG = (EXAMPLE / "logger.csv").read_text(encoding="utf-8")
HEADER, *ROWS = LOG.splitlines()
# At 09:05, 09:18 and 09:32, with the corrections of -0.15 °C and +0.4 hPa.
TEMPERATURES = [20.27 - 0.15, 20.34 - 0.15, 20.38 - 0.15]
PRESSURES = [980.9 + 0.4, 980.72 + 0.4, 980.38 + 0.4]
TRIPLE = "time,t [°C],p [hPa],rh [%]\n"


@pytest.fixture
def job(tmp_path):
    def job(log=LOG, keys="", readings=None, changes=None):
        shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
        text = (EXAMPLE / "job.toml").read_text(encoding="utf-8").replace("[air]", f"[air]\n{keys}")
        for old, new in (changes or {}).items():
            assert old in text
            text = text.replace(old, new)
        for name, content in (("job.toml", text), ("logger.csv", log), ("readings.csv", readings)):
            if content:
                (tmp_path / name).write_text(content, encoding="utf-8")
        return tmp_path / "job.toml"

    return job


def air(path, name="temperature"):
    return [cycle.air.get(name) for cycle in read_job(path).weighings[0].cycles]


def at(*times):
    return "weight,time,difference [mg]\n" + "".join(f"1 kg,{t},2.4{n}\n" for n, t in enumerate(times))


def test_the_log_gives_the_result_of_the_same_air_typed_into_the_table(job):
    logged = masscal.calibrate(job())
    assert codes(logged) == ["air-from-log"]
    assert air(job()) == pytest.approx(TEMPERATURES)
    header, *rows = (EXAMPLE / "readings.csv").read_text().splitlines()
    shown = ("20.27,980.9,46.4", "20.34,980.72,46.68", "20.38,980.38,47.08")
    table = "\n".join([f"{header},t [°C],p [hPa],rh [%]", *map(",".join, zip(rows, shown, strict=True))])
    (typed,) = masscal.calibrate(job(readings=table, changes={'log = "logger.csv"': ""})).weights
    assert (logged.weights[0].error_mg, logged.weights[0].U_mg) == pytest.approx((typed.error_mg, typed.U_mg))


def in_other_units():
    yield "date,time,Temp (°F),Pressure (kPa),RH (%)"
    for day, time, t, p, h in (row.split(",") for row in ROWS):
        yield f"{day},{time},{float(t) * 1.8 + 32:.3f},{float(p) / 10:.2f},{h}"


@pytest.mark.parametrize(
    ("log", "keys"),
    [
        ("\n".join([HEADER, *ROWS[3:], *ROWS[::-1]]), ""),
        ("\n".join(in_other_units()), ""),
        (LOG.replace("2026-03-17", "17/03/2026").replace(",", ";").replace(".", ","), ""),
        (LOG + "2026-03-17,09:06,-999,---,0\n2026-03-17,09:19,NaN,9999,ERR\n", ""),
        (LOG + "2026-03-17,09:06,20,980,40\n2026-03-17,09:06,21,981,41\n", ""),
        (LOG.replace("temperature", "Ch1"), 'log_columns = { temperature = "Ch1 [°C]" }'),
        (LOG.replace(",08:", ",07:").replace(",09:", ",08:"), 'log_zone = "UTC"\ntime_zone = "Europe/Paris"'),
        (LOG.replace(",09:", ",10:").replace("time", "time (GMT+02:00)"), 'time_zone = "+01:00"'),
    ],
)
def test_logs_as_loggers_write_them(job, log, keys):
    assert air(job(log, keys)) == pytest.approx(TEMPERATURES)
    assert air(job(log, keys), "pressure") == pytest.approx(PRESSURES)


@pytest.mark.parametrize("written", ["04/03/2026", "03/04/2026"])
def test_the_day_of_weighing_settles_the_order_of_day_and_month(job, written):
    log = LOG.replace("2026-03-17", written)
    assert air(job(log, readings=at("2026-03-04 09:05"))) == pytest.approx(TEMPERATURES[:1])
    assert "log_date_order" in refusal(job(log))


def test_a_gap_is_a_finding_and_its_cycle_is_not_interpolated(job):
    log = "\n".join([HEADER, *ROWS[:1], *ROWS[2:]])
    result = masscal.calibrate(job(log))
    gap = result.findings[0]
    assert (gap.code, gap.severity, gap.details["cycles"]) == ("air-log-gap", "blocking", "1")
    assert [cycle.excluded for cycle in result.weights[0].weight.cycles] == ["no air in the log", "", ""]
    assert air(job(log))[0] is None
    assert air(job(log, changes={"15 min": "20 min"}))[0] == pytest.approx(20.275 - 0.15)


@pytest.mark.parametrize(
    ("log", "readings", "words"),
    [
        (LOG.replace("03-17", "03-16"), None, "It covers 2026-03-16 08:50 – 2026-03-16 09:40"),
        (LOG, at("", ""), "no certain date and time"),
        (LOG, at("2026-03-17", "2026-03-17"), "no certain date and time"),
        (LOG, at("09:05", "09:18"), "no certain date and time"),
        (LOG.replace("[hPa]", "[kPa]"), None, "no value in this column is plausible"),
        (LOG.replace(" [hPa]", ""), None, "has no unit"),
        (LOG.replace("time", "time (UTC)"), None, "Set time_zone"),
        (LOG.replace("time", "time (CET)"), None, "Set log_zone"),
        (LOG.replace("09:10", ""), None, "row 4"),
    ],
)
def test_what_cannot_be_joined_says_why(job, log, readings, words):
    assert words in refusal(job(log, readings=readings))


def test_readings_then_the_log_then_the_job_quantity_by_quantity(job):
    log = "\n".join(row.rsplit(",", 1)[0] for row in LOG.splitlines())
    table = "weight,time,difference [mg],p [hPa]\n1 kg,09:05,2.40,970\n1 kg,09:18,2.42,\n"
    changes = {'{ u = "2 %"': '{ value = "40 %", u = "2 %"', "[job]": "[job]\ndate = 2026-03-17"}
    path = job(log, readings=table, changes=changes)
    assert air(path, "pressure") == pytest.approx([970.4, PRESSURES[1]])
    assert air(path) == pytest.approx(TEMPERATURES[:2])
    assert codes(masscal.calibrate(path)) == ["air-from-log", "air-log-not-used"]
    listed = job(log, 'log_quantities = ["temperature", "pressure", "humidity"]', table, changes)
    assert "air-log-lacks-quantity" in codes(masscal.calibrate(listed))


def test_the_night_when_clocks_go_back(job):
    clock = ["01:50", *[f"02:{m}0" for m in range(6)] * 2, "03:00"]
    log = TRIPLE + "".join(f"2026-10-25 {t},{20 + n / 10:.1f},980,45\n" for n, t in enumerate(clock))
    twice = at("2026-10-25T02:15+02:00", "2026-10-25T02:15+01:00")
    assert air(job(log, 'log_zone = "Europe/Paris"', twice)) == pytest.approx([20.25 - 0.15, 20.85 - 0.15])
    assert air(job(log, readings=twice)) == [None, None]
    assert air(job(log, 'time_zone = "Europe/Paris"', at("2026-10-25 02:15"))) == [None]


def test_the_air_is_that_of_the_middle_of_a_cycle(job):
    loadings = zip("ABBA", ("09:00", "09:03", "09:07", "09:10"), (0, 2.4, 2.4, 0), strict=True)
    table = "weight,cycle,load,time,reading [mg]\n"
    table += "".join(f"1 kg,1,{load},2026-03-17T{t}+01:00,{mg}\n" for load, t, mg in loadings)
    assert air(job(readings=table)) == pytest.approx(TEMPERATURES[:1])


def test_several_files_join_unless_they_disagree(job, tmp_path):
    both = {'"logger.csv"': '["logger.csv", "more.csv"]'}
    (tmp_path / "more.csv").write_text("\n".join([HEADER, *ROWS[2:]]), encoding="utf-8")
    assert air(job("\n".join([HEADER, *ROWS[:4]]), changes=both)) == pytest.approx(TEMPERATURES)
    assert "different values of temperature" in refusal(job(LOG.replace("20.35", "21.35"), changes=both))


def test_a_design_takes_the_log_too(job):
    design = '[[comparisons]]\nid = "1 kg"\nplus = "X"\nminus = "W1000"\n[[weights]]\nid = "X"'
    (substituted,) = masscal.calibrate(job()).weights
    (solved,) = masscal.design(job(changes={'[[weights]]\nid = "1 kg"': design})).weights
    assert solved.error_mg == pytest.approx(substituted.error_mg, abs=1e-4)


def test_a_job_without_a_log_does_not_load_pandas():
    code = f"import masscal, sys; masscal.calibrate({str(EXAMPLES / 'gta22-annex-3.toml')!r})"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'pandas' not in sys.modules"], check=True)
