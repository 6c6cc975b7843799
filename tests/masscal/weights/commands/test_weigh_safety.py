"""Nothing lost, nothing invented."""

import os
import random
import signal
import socket
import threading
import time
from contextlib import contextmanager

import pytest
from bench import Technician, comparator, job, rows, weigh
from jobs import codes

import masscal
from masscal.inputs.journal import Journal, rows_of
from masscal.weights.jobfile.build import read_job

TYPED = ["--protocol", "manual"]
CYCLE = "0.00 mg\n0.25\n0.25\n0.00\n"


def determinations(path):
    return masscal.calibrate(path).weights[0].determinations_mg


def test_kills_at_many_points_lose_no_acknowledged_reading(tmp_path):
    path, chance = job(tmp_path, {"cycles = 3": "cycles = 30"}), random.Random(1)
    file, before = tmp_path / "job.readings.csv", b""
    with comparator() as device:
        for loadings in range(1, 13):
            with Technician(path, *device.options) as technician:
                technician.loadings(loadings)
                time.sleep(chance.choice([0, 0.0003, 0.001, 0.003]))
                technician.process.kill()
                seen = technician.seen + technician.process.stdout.read()
            after = file.read_bytes()
            assert after.startswith(before)
            assert after.count(b"\n") - max(before.count(b"\n"), 1) >= seen.count("Place") - 1 >= loadings - 1
            before = after
        weigh(path, *device.options)
    assert determinations(path) == pytest.approx([0.25] * 30)


def test_a_power_cut_at_any_byte_never_gives_a_wrong_number(tmp_path):
    path = job(tmp_path, {'id = "W"': 'id = "Wé"'})
    file = tmp_path / "job.readings.csv"
    weigh(path, *TYPED, answers="10.00 mg\n10.25\n10.25\n10.00\n" * 2, status=2)
    whole = file.read_bytes()
    start = whole.rindex(b"\n", 0, -1) + 1
    for end in range(start, len(whole) + 1):
        for padding in (b"", b"\0" * 9):
            file.write_bytes(whole[:end] + padding)
            stored = end == len(whole) or (end == len(whole) - 1 and not padding)
            for _ in range(2):  # as the cut left it, and as a run reopened it
                cycles = read_job(path).weights[0].used_cycles
                assert [float(cycle.difference) for cycle in cycles] == [0.25] * (1 + stored)
                with Journal(file):
                    assert file.read_bytes().startswith(whole[:end])
    file.write_bytes(whole[: start + 12])
    weigh(path, *TYPED, answers=CYCLE * 2)
    assert determinations(path) == (0.25, 0.25, 0.25)


def test_a_torn_header_is_completed(tmp_path):
    (tmp_path / "job.readings.csv").write_text("weight,cyc")
    path = job(tmp_path)
    weigh(path, *TYPED, answers=CYCLE * 3)
    assert len(rows(path)) == 12


def test_the_broken_cycle_stays_and_is_weighed_again(tmp_path):
    path = job(tmp_path)
    assert "same command" in weigh(path, *TYPED, answers=CYCLE + "5 mg\n5.9\n5.9\n", status=2).stderr
    assert weigh(path, *TYPED, answers=CYCLE * 2).stdout.count("Place") == 8
    assert "".join(row["cycle"] for row in rows(path)) == "1111" + "222" + "3333" + "4444"
    assert determinations(path) == (0.25, 0.25, 0.25)
    assert "Place" not in weigh(path, *TYPED).stdout


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_and_a_second_run(tmp_path):
    path = job(tmp_path)
    with comparator() as device, Technician(path, *device.options) as technician:
        technician.loadings(5)
        technician.prompt()
        assert "another run is writing" in weigh(path, *TYPED, status=2).stderr
        technician.process.send_signal(signal.SIGINT)
        assert technician.process.wait(10) == 2
        assert "Traceback" not in technician.process.stderr.read()
    assert len(rows(path)) == 5


def test_a_file_of_someone_else_is_left_alone(tmp_path):
    file = tmp_path / "job.readings.csv"
    file.write_bytes(content := b"weight,cycle,load,reading [mg]\nW,1,A,0.1")
    assert "left unchanged" in weigh(job(tmp_path), *TYPED, status=2).stderr
    assert file.read_bytes() == content


def test_readings_stay_with_their_job_and_standard(tmp_path):
    weigh(job(tmp_path), *TYPED, answers=CYCLE * 3)
    other = job(tmp_path, {'"J1"': '"J2"'})
    assert 'readings of job "J1"' in weigh(other, *TYPED, status=2).stderr
    assert codes(masscal.calibrate(other)) == ["readings-of-another-job"]
    assert "other-standard" in codes(masscal.calibrate(job(tmp_path, {'"S"': '"T"'})).weights[0])


def test_simulated_readings_never_join_real_ones(tmp_path):
    path = job(tmp_path)
    weigh(path, *TYPED, answers=CYCLE, status=2)
    with comparator() as device:
        assert "must not be added" in weigh(path, *device.options, status=2).stderr


def test_the_mark_of_the_simulator_survives_a_spreadsheet(tmp_path):
    path = job(tmp_path)
    weigh(path, "--simulate")
    saved = tmp_path / "saved.csv"
    saved.write_bytes((tmp_path / "job.simulated.csv").read_text("utf-8").encode("cp1252"))
    assert "simulated-readings" in codes(masscal.calibrate(path, readings=saved).weights[0])


def test_names_never_become_formulas(tmp_path):
    path = job(tmp_path, {'id = "W"': 'id = "=1+1, \\"x\\""', '"S"': '"@S"'})
    weigh(path, *TYPED, answers=CYCLE * 3)
    assert (rows(path)[0]["weight"], rows(path)[0]["pieces"]) == ('\'=1+1, "x"', "'@S")
    assert not masscal.calibrate(path).blocked


@pytest.mark.parametrize("fault", ["overload", "underload", "busy", "device", "garbage", "unstable"])
def test_a_fault_that_persists_ends_the_run(tmp_path, fault):
    path = job(tmp_path, {"[[standards]]": 'timeout = "1 s"\n[[standards]]'})
    with comparator() as device:
        device.fail(fault, None)
        assert 'comparator "C"' in weigh(path, *device.options, status=2).stderr
    assert rows(path) == []


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("busy", ""),
        ("partial", ""),
        ("late", ""),
        ("unstable", ""),
        ("restart", "restarted"),
        ("restart", "may have"),  # A&D does not say so
        ("disconnect", "connection was lost"),
        ("unit", "unit changed"),
        ("resolution", "resolution changed"),
    ],
)
def test_a_passing_fault_changes_no_result(tmp_path, fault, cause):
    path = job(tmp_path)
    with (
        comparator("and" if cause == "may have" else "mt-sics") as device,
        Technician(path, *device.options) as technician,
    ):
        technician.loadings(6)
        technician.prompt()
        device.fail(fault)
        technician.answer()
        assert technician.finish() == 0, technician.process.stderr.read()
    excluded = [row["excluded"] for row in rows(path) if row["excluded"]]
    assert [cause in each for each in excluded] == [True] * bool(cause)
    assert determinations(path) == pytest.approx([0.25] * 3, abs=0.051 if fault == "resolution" else 1e-9)


@contextmanager
def plain_balance(identity):
    """MT-SICS from the manual, with no help from the simulator. Gives its port and what it was sent."""
    heard, values = [], iter(["100.00000", "100.00025", "100.00025", "100.00000"] * 3)

    def speak():
        with server.accept()[0] as link, link.makefile("rb") as lines:
            for line in lines:
                heard.append(command := line.strip().decode())
                if command in ("S", "SI"):
                    link.sendall(f"S S {next(values):>10} g\r\n".encode())
                elif identity:
                    link.sendall(f'I4 A "{identity}"\r\n'.encode() if command in ("I4", "@") else b"ES\r\n")

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=speak, daemon=True).start()
        yield ["--protocol", "mt-sics", "--port", f"socket://127.0.0.1:{server.getsockname()[1]}"], heard


@pytest.mark.parametrize(
    ("identity", "warning"), [("", "gave no serial"), ("B2", "not the job's"), ("0B1", "")]
)
def test_the_identity_is_checked_but_never_stops_a_run(tmp_path, identity, warning):
    path = job(tmp_path, {"[[standards]]": 'serial = "B1"\nsettle = "0 s"\n[[standards]]'})
    with plain_balance(identity) as (options, heard):
        errors = weigh(path, *options).stderr
    assert warning in errors if warning else not errors
    assert set(heard) <= {"", "@", "I2", "I3", "I4", "I11", "SI"}
    (weight,) = masscal.calibrate(path).weights
    assert weight.determinations_mg == (0.25, 0.25, 0.25)
    assert ("other-comparator" in codes(weight)) == (identity == "B2")
    assert {row["source"] for row in rows_of((tmp_path / "job.readings.csv").read_bytes())} == {"instrument"}
