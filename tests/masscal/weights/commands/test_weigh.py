import json
import os
import re

import pytest
from bench import PIECES, SECOND, Technician, comparator, job, rows, weigh
from jobs import EXAMPLES, codes, figures, run
from pypdf import PdfReader

import masscal
from comparators.simulator import Fault, Piece, SimulatedStation, serve

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
AIR = '[air]\ntemperature = { u = "0.1 °C", correction = "-0.2 °C" }\npressure = { u = "0.3 hPa" }\n'
AIR += 'humidity = { u = "2 %" }\n'


@pytest.mark.parametrize("pty", [False, pytest.param(True, marks=POSIX)])
@pytest.mark.parametrize("protocol", ["mt-sics", "sbi", "and", "radwag", "kcp", "ohaus"])
def test_a_known_mass_comes_back(tmp_path, protocol, pty):
    path = job(tmp_path)
    with comparator(protocol, pty=pty, noise=0.015, drift=0.01) as device:
        done = weigh(path, *device.options)
    assert [line[:7] for line in done.stdout.splitlines() if line.startswith("Place")] == [
        f"Place {load}" for load in "ABBA" * 3
    ]
    (weight,) = masscal.calibrate(path).weights
    assert abs(weight.error_mg - 0.35) < weight.U_mg < 0.1
    assert codes(weight)[0] == "simulated-readings"


def test_each_row_keeps_what_the_instrument_sent(tmp_path):
    path = job(tmp_path)
    with comparator() as device:
        weigh(path, *device.options)
    first = rows(path)[0]
    assert first["frame"] == r"<S S  100.00010 g\r\n>"
    assert (first["digits"], first["unit"], float(first["reading [mg]"])) == ("100.00010", "g", 100_000.10)
    assert "MASSCAL-SIM" in first["instrument"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}[+-]\d\d:\d\d", first["time"])
    assert figures("calibrate", path, status=1)["findings"] == []


def test_buoyancy_is_undone_with_the_corrected_air_of_a_station(tmp_path):
    # CIPM-2007 gives 1.0636 kg/m3 at 20.0 °C, 900 hPa and 50 %: brass then seems 0.08 mg heavier.
    pieces = PIECES | {"W": Piece(100_000.35, 8400)}
    station = SimulatedStation("vaisala", 20.2, 900, 50, noise=False)
    with comparator(pieces=pieces, air_density=1.0647) as device, serve(station) as served:
        changes = {'"F1"\ndensity = { value = "8000': '"F1"\ndensity = { value = "8400'}
        path = job(tmp_path, changes, f'{AIR}protocol = "vaisala"\nport = "{served.url}"')
        weigh(path, *device.options)
    first = rows(path)[0]
    assert (float(first["raw temperature [°C]"]), float(first["temperature [°C]"])) == (20.2, 20.0)
    (weight,) = masscal.calibrate(path).weights
    assert weight.weight.cycles[0].air["temperature"] == pytest.approx(20.0)  # corrected once
    assert weight.buoyancy_correction_mg == pytest.approx(1e5 * -0.135 * (1 / 8400 - 1 / 8000), abs=0.002)
    assert weight.error_mg == pytest.approx(0.35, abs=0.011)


def test_typed_readings_and_air(tmp_path):
    path = job(tmp_path, more=AIR)
    air = ["--temperature", "20,2", "--pressure", "101.3 kPa", "--humidity", "45"]
    weigh(
        path,
        "--protocol",
        "manual",
        *air,
        answers="0,00 mg\n0.25\n0.27\n0.02\n" + "0 g\n250 ug\n0.25 mg\n0\n" * 2,
    )
    (weight,) = masscal.calibrate(path).weights
    assert weight.determinations_mg == (0.25, 0.25, 0.25)
    assert weight.weight.cycles[2].air == pytest.approx({"temperature": 20, "pressure": 1013, "humidity": 45})
    assert "simulated-readings" not in codes(weight)


@pytest.mark.parametrize(
    ("typed", "cause"), [("0.25", "has no unit"), ("", "not a number"), ("1 kPa", "not a unit")]
)
def test_a_bad_typed_reading_is_not_stored(tmp_path, typed, cause):
    path = job(tmp_path)
    assert cause in weigh(path, "--protocol", "manual", answers=f"{typed}\n", status=2).stderr
    assert rows(path) == []


@pytest.mark.parametrize("scheme", ["BAAB", "ABA", "BAB", "AB1..BnA"])
def test_schemes(tmp_path, scheme):
    path = job(tmp_path, {"cycles = 3": f'cycles = 2\nmethod = "r111"\nscheme = "{scheme}"'}, SECOND)
    with comparator(drift=0.01) as device:
        weigh(path, *device.options, answers="\n" * 5, status=2)
        weigh(path, *device.options)
    w, x = masscal.calibrate(path).weights
    # A steady drift cancels, except in a series: there, between a cycle and its reverse.
    assert (len(w.determinations_mg), len(x.determinations_mg)) == (2, 2)
    assert (w.error_mg, x.error_mg) == pytest.approx((0.35, -0.20), abs=1e-4)


def test_a_sensitivity_weight_is_asked_for(tmp_path):
    added = 'sensitivity_weight = { mass = { value = "5 mg", u = "2 µg" } }\n[[standards]]'
    path = job(tmp_path, {"cycles = 3": 'cycles = 1\nmethod = "r111"', "[[standards]]": added})
    done = weigh(path, "--protocol", "manual", answers="0 mg\n0.255\n5.355\n5.1\n")
    assert "Place B+S, the weight: W + the sensitivity weight" in done.stdout
    assert masscal.calibrate(path).weights[0].determinations_mg == pytest.approx([0.255 * 5 / 5.1])


def test_before_and_after_adjustment_share_a_file(tmp_path):
    path = job(tmp_path)
    weigh(path, "--protocol", "manual", "--before-adjustment", answers="0 mg\n-2\n-2\n0\n" * 3)
    weigh(path, "--protocol", "manual", answers="0 mg\n0.1\n0.1\n0\n" * 3)
    (weight,) = masscal.calibrate(path).weights
    assert (weight.before_adjustment.error_mg, weight.error_mg) == pytest.approx((-1.9, 0.2))


def test_the_repeatability_test(tmp_path):
    answers = "".join(f"0 mg\n{b}\n{b}\n0\n" for b in [0.1, 0.3] * 5)
    done = weigh(job(tmp_path), "--protocol", "manual", "--repeatability", answers=answers)
    assert 'repeatability = { u = "0.105 mg", dof = 9 }' in done.stdout  # √(10 × 0.1²/9)
    assert [file.name for file in tmp_path.glob("*.csv")] == ["job.repeatability.csv"]


@pytest.mark.parametrize("handler", ["ax1006", "ax10005"])
def test_a_handler_weighs_unattended_and_swaps_at_half_time(tmp_path, handler):
    path = job(tmp_path, {"[[standards]]": "handler = { swap = true }\n[[standards]]"})
    with comparator(handler=handler) as device:
        done = weigh(path, *device.options, answers="\n\n")
    assert re.findall(r"(?m)^Place (.*), then", done.stdout) == [
        "S at position 1, W at position 2",
        "W at position 1, S at position 2",
    ]
    assert "".join(row["position"] for row in rows(path)) == "1221" * 2 + "2112" * 2
    assert masscal.calibrate(path).weights[0].determinations_mg == pytest.approx([0.25] * 4)


def test_an_unattended_run_survives_and_says_why_cycles_were_left_out(tmp_path):
    path = job(tmp_path, {"[[standards]]": "handler = { retries = 2 }\n[[standards]]"})
    # Three requests check the positions. The first fault is then at a first loading, the second at a third.
    with comparator(handler="ax1006", faults=(Fault("restart", 4), Fault("overload", 11, 3))) as device:
        done = weigh(path, *device.options, answers="\n")
    assert re.search(r"you may leave; expected end \d{4}.*3 of 3 cycles done", done.stdout, re.S)
    assert [row["cycle"] for row in rows(path) if row["excluded"]] == ["1", "3"]
    assert "restarted" in rows(path)[0]["excluded"]
    assert masscal.calibrate(path).weights[0].determinations_mg == pytest.approx([0.25] * 3)


def test_an_impossible_sample_of_the_air_does_not_end_an_unattended_run(tmp_path):
    class Glitching(SimulatedStation):
        def receive(self, data):
            # Two samples running, so one of them opens a cycle.
            self.temperature = 55.0 if self.commands.count(b"SEND") in (3, 4) else 20.0
            super().receive(data)

    with comparator(handler="ax1006") as device, serve(Glitching("vaisala")) as station:
        air = f'handler = {{}}\n[air]\nprotocol = "vaisala"\nport = "{station.url}"\n[[standards]]'
        weigh(path := job(tmp_path, {"[[standards]]": air}), *device.options, answers="\n")
    assert {row["excluded"] for row in rows(path)} == {"", "repeated: the climate station gave no values"}
    assert len([row for row in rows(path) if row["load"]]) == 12


def test_a_script_is_told_of_an_empty_position_before_the_delay(tmp_path):
    path = job(tmp_path, {"[[standards]]": 'handler = { delay = "1 h" }\n[[standards]]'})
    with comparator(handler="ax1006", pieces={"S": Piece(100_000), "W": Piece(0)}) as device:
        done = weigh(path, *device.options, answers="\n", status=2)
    assert "Position 2 is empty or far too light. It should hold W." in " ".join(done.stderr.split())


def test_one_filling_of_the_turntable_serves_two_weights(tmp_path):
    path = job(tmp_path, {"[[standards]]": "handler = {}\n[[standards]]"}, SECOND)
    with comparator(handler="ax1006") as device:
        weigh(path, *device.options, "--delay", "0.1 s", answers="\n")
    assert [w.error_mg for w in masscal.calibrate(path).weights] == pytest.approx([0.35, -0.2], abs=1e-4)


@POSIX
def test_a_person_may_repeat_a_doubtful_cycle(tmp_path):
    path = job(tmp_path)
    keyboard, terminal = os.openpty()
    with Technician(path, "--protocol", "manual", stdin=terminal) as technician:

        def type_in(lines, start="Place"):
            for line in lines:
                assert technician.prompt(start)
                os.write(keyboard, f"{line}\n".encode())

        type_in(["oops", "0 mg", 0.25, 0.25, 0, 0, 0.26, 0.26, 0, 0, -0.25, -0.25, 0])
        type_in(["A and B mixed up"], "Repeat cycle 3")
        type_in([0, 0.24, 0.24, 0])
        assert technician.finish() == 0
    (weight,) = masscal.calibrate(path).weights
    assert weight.determinations_mg == (0.25, 0.26, 0.24)
    assert weight.weight.cycles[2].excluded == "repeated: A and B mixed up"
    assert len(weight.weight.cycles[2].readings) == 4


def test_a_script_is_told_of_a_doubt_but_not_asked(tmp_path):
    done = weigh(
        job(tmp_path), "--protocol", "manual", answers="0 mg\n0.25\n0.25\n0\n" * 2 + "0\n1e5\n1e5\n0\n"
    )
    assert "Check which pieces were on the pan" in done.stdout
    assert "Repeat cycle" not in done.stdout


def test_the_trial_runs_in_one_command(tmp_path):
    done = run("weigh", "--simulate", input="", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    text = PdfReader(tmp_path / "masscal-trial/certificate.pdf").pages[0].extract_text()
    assert "DRAFT" in text
    assert "come from the simulator" in " ".join(text.split())


def test_a_whole_set_on_the_simulator_leaves_the_real_readings_alone(tmp_path):
    target = tmp_path / "simulated.csv"
    path = EXAMPLES / "weight-set/job.toml"
    weigh(path, "--simulate", "--readings", target, answers="\n" * 300)
    for weight in masscal.calibrate(path, readings=target).weights:
        assert len(weight.determinations_mg) == 3
        assert abs(weight.error_mg) < weight.conformity.mpe_mg / 3 + weight.U_mg


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "the protocol is missing"),
        (["--protocol", "sics"], 'Write "mt-sics"'),
        (["--protocol", "sbi"], "the port is missing"),
        (["--protocol", "sbi", "--port", "/no/such/port"], "/no/such/port"),
        (["--protocol", "manual", "--weight", "V"], 'there is no weight "V"'),
        (["--protocol", "manual", "--humidity", "0.45"], "not a plausible relative humidity"),
    ],
)
def test_bad_options(tmp_path, options, cause):
    assert cause in weigh(job(tmp_path), *options, status=2).stderr


def test_instruments_tests_one_connection():
    with comparator("and") as device:
        device.place(["S"])
        seen = figures("instruments", *device.options[:4])
        device.fail("garbage", None)
        done = run("instruments", *device.options[:4])
    assert (seen["serial"], seen["stable"]) == ("MASSCAL-SIM", True)
    assert done.returncode == 2
    assert "parity" in done.stderr
    assert "ohaus" in json.loads(run("instruments", "--json").stdout)["protocols"]["comparators"]
