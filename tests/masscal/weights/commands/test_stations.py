"""Stations, typed values and the job's own, quantity by quantity."""

import os

import pytest
from bench import Technician, job, rows, weigh
from jobs import AIR, job_file, refusal

from comparators.simulator import SimulatedStation, serve
from masscal.balances.jobfile.build import read_balance_job
from masscal.weights.jobfile.build import read_job

TYPED = ("--protocol", "manual", "--cycles", "1")
CYCLE = "0 mg\n0.25 mg\n0.25 mg\n0 mg\n"
OPEN = '[air]\ntemperature = { u = "0.1 °C" }\npressure = { u = "0.3 hPa" }\nhumidity = { u = "2 %" }\n'


def station(port, *quantities):
    return f'[[air.stations]]\nprotocol = "vaisala"\nport = "{port}"\nquantities = {list(quantities)}\n'


def taken(path):
    return dict(read_job(path).weights[0].cycles[0].air)


@pytest.fixture
def no_barometer():
    with serve(SimulatedStation("vaisala", 21.0, None, 40.0, noise=False)) as served:
        yield f'protocol = "vaisala"\nport = "{served.url}"\n'


def test_a_typed_pressure_completes_a_station_without_a_barometer(tmp_path, no_barometer):
    path = job(tmp_path, more=AIR + no_barometer)
    done = weigh(path, *TYPED, "--pressure", "960", "--humidity", "70", answers=CYCLE)
    assert taken(path) == {"temperature": 21.0, "pressure": 960.0, "humidity": 40.0}
    assert (done.stdout + done.stderr).count("measures the humidity, so the typed value is not used") == 1


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_only_what_nothing_supplies_is_asked_for(tmp_path, no_barometer):
    path = job(tmp_path, more=OPEN + no_barometer)
    keyboard, terminal = os.openpty()
    with Technician(path, *TYPED, stdin=terminal) as technician:
        assert technician.prompt("Air").startswith("Air pressure")
        os.write(keyboard, b"960\n")
        for reading in CYCLE.splitlines(keepends=True):
            assert technician.prompt()
            os.write(keyboard, reading.encode())
        assert technician.finish() == 0
    os.close(keyboard)
    os.close(terminal)
    assert taken(path) == {"temperature": 21.0, "pressure": 960.0, "humidity": 40.0}


def test_a_job_with_a_log_is_not_asked_for_the_air(tmp_path):
    path = job(tmp_path, more=f'{OPEN}log = "later.csv"')
    assert "not recorded" not in weigh(path, *TYPED, answers=CYCLE).stderr
    assert len(rows(path)) == 4


def test_each_station_gives_its_own_quantities(tmp_path):
    one, other = (SimulatedStation("vaisala", *air, noise=False) for air in ((21, 900, 40), (25, 960, 70)))
    with serve(one) as near, serve(other) as far:
        path = job(
            tmp_path, more=OPEN + station(near.url, "temperature", "humidity") + station(far.url, "pressure")
        )
        weigh(path, *TYPED, answers=CYCLE)
    assert taken(path) == {"temperature": 21.0, "pressure": 960.0, "humidity": 40.0}


@pytest.mark.parametrize(
    ("stations", "words"),
    [
        (station("a", "pressure") + station("b", "pressure"), "two stations list pressure"),
        (station("a", "pressure") + station("b"), "does not say what to take"),
        ('port = "a"\n' + station("b"), "both here and under"),
        (station("a", "presure"), "pressure"),
    ],
)
def test_two_sources_of_one_quantity_are_refused(tmp_path, stations, words):
    assert words in refusal(job(tmp_path, more=OPEN + stations))


def test_a_balance_takes_the_air_of_its_tests(tmp_path, no_barometer):
    text = '[job]\nid = "B"\n[balance]\nmax = "220 g"\nd = "0.1 mg"\nunit = "g"\n[[errors]]\n'
    air = AIR.replace('u = "1 hPa"', 'u = "1 hPa", correction = "0.5 hPa"')
    path = job_file(tmp_path, more=air + no_barometer, text=text)
    weigh(path, "--protocol", "manual", "--pressure", "960", answers="0\n0\n")
    sensors = read_balance_job(path).air.sensors
    assert [stated.value for stated in sensors.values()] == [21.0, 960.5, 40.0]
