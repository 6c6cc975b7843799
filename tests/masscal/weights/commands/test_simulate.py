import signal
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from decimal import Decimal

import pytest
from jobs import COMMAND, EXAMPLES, run
from typer.testing import CliRunner

from comparators import InstrumentError, open_comparator, open_station
from masscal.cli import app
from masscal.core.errors import InputError

SET = EXAMPLES / "weight-set" / "job.toml"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and pseudo-terminals")


@contextmanager
def simulating(*arguments, stop=signal.SIGTERM):
    command = [COMMAND, "simulate", *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            yield process.stdout.readline().strip(), process.stdout
            process.send_signal(stop)
            assert (process.wait(30), process.stderr.read()) == (0, "")
        finally:
            process.kill()


@posix
def test_a_job_sets_the_masses_and_the_resolution_of_each_load():
    options = ["--noise", "0 mg", "--drift", "0 mg", "--mass", "1 kg=1000.0012 g", "--fault", "busy@3x*"]
    with simulating(SET, *options) as (url, output), closing(open_comparator("mt-sics", url)) as driver:
        row = next(line for line in output if line.startswith("1 kg"))
        assert row.split()[2:] == ["1000001.200000", "+1.200000", "7950"]
        assert driver.identify().simulated
        for piece, value in (("E2-1g", "0.9999933"), ("1 kg", "1000.00120")):
            driver.announce([piece])
            assert str(driver.read().value) == value
        with pytest.raises(InstrumentError) as caught:
            driver.read()
        assert caught.value.kind == "busy"


@posix
def test_a_pseudo_terminal_without_a_job():
    options = ["--protocol", "sbi", "--pty", "--mass", "B=5.00013 g", "--resolution", "0.05 mg"]
    with (
        simulating(*options, stop=signal.SIGINT) as (path, _),
        closing(open_comparator("sbi", path)) as driver,
    ):
        driver.identify()
        driver.announce(["B"])
        assert driver.read().value == Decimal("5.00015")


@posix
def test_a_station():
    options = ["--protocol", "vaisala", "--pressure", "95 kPa", "--seed", 1]
    with simulating(*options) as (url, _), closing(open_station("vaisala", url)) as driver:
        assert driver.read().pressure == pytest.approx(950, abs=0.2)


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("simulate", "--port", taken.getsockname()[1])
    assert (done.returncode, done.stdout) == (2, "")
    assert "cannot be opened" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--protocol", "mtsics"], 'Write "mt-sics"'),
        (["--pty", "--port", "0"], "both given"),
        (["--port", "70000"], "no port 70000"),
        (["--protocol", "sbi", "--handler", "ax1006"], "--handler does not apply to sbi"),
        (["--handler", "ax106"], 'Write "ax1006"'),
        (["--noise", "3"], '--noise: "3" has no unit'),
        (["--noise", "-3 mg"], "out of range"),
        (["--settling", "nan"], "not a number"),
        (["--air-density", "1.2 g/cm3"], "out of range"),
        (["--resolution", "0 mg"], "out of range"),
        (["--resolution", "3 mg"], "1, 2 or 5"),
        (["--mass", "1 g"], "names no piece"),
        ([str(SET), "--mass", "1kg=1 kg"], 'Write "1 kg"'),
        (["--fault", "busy@0"], "is not a fault"),
        (["--fault", "syntaxx2", "--fault", "buzy"], 'Write "busy"'),
        (["--fault", "handler"], "handler fault needs a weight handler"),
        (["--protocol", "vaisala", "--fault", "overload"], "cannot be simulated here"),
        (["--protocol", "vaisala", "--noise", "0 mg"], "--noise does not apply"),
        (["--humidity", "40 %"], "--humidity does not apply"),
        (["absent.toml"], "absent.toml"),
    ],
)
def test_bad_options(arguments, message):
    error = CliRunner().invoke(app, ["simulate", *arguments]).exception
    assert isinstance(error, InputError)
    assert message in str(error)
