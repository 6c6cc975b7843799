"""Held replies, spoilt commands and connections that fail, after which the readings go on and are right."""

import itertools
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from decimal import Decimal

import pytest

from comparators import InstrumentError, open_comparator, open_station
from comparators.drivers import loading_reader
from comparators.simulator import Behaviour, Piece, SimulatedComparator, SimulatedStation, serve
from comparators.simulator.device import IDLE_LIMIT
from schemes.air import ConnectedStation
from schemes.bench import Bench, Timing, Window

MAKES = ["mt-sics", "sbi", "and", "radwag", "kcp", "ohaus", "mt-at"]
VALUE = "-0.0153"


def weigh(driver, timeout=120):
    try:
        return str(loading_reader(driver, timeout, lambda: None)().value)
    except InstrumentError as error:
        return error.kind


def frame_of(instrument, load):
    return instrument.frame.replace(b"0153", b"%04d" % load)


@pytest.mark.parametrize("protocol", MAKES)
@pytest.mark.parametrize("identity", [True, False])
@pytest.mark.parametrize("hold", [3.5, 8, 15])
def test_a_held_reply_is_read_and_belongs_to_its_own_load(virtual, protocol, identity, hold):
    with virtual(protocol) as (instrument, driver):
        if not identity:
            instrument.replies = {instrument.request: instrument.frame}
        driver.identify()
        driver.read()
        instrument.replies[instrument.request] = lambda: (hold, frame_of(instrument, load))
        for load in range(1, 4):
            assert weigh(driver) == f"-0.{load:04d}"


@pytest.mark.parametrize("kind", ["answers each", "answers once", "ignores"])
def test_a_sartorius_that_answers_other_queries_while_unstable(virtual, kind):
    with virtual("sbi") as (instrument, driver):
        driver.identify()
        pending = []

        def request():
            if kind == "answers each":
                pending.append((instrument.now + 8, frame_of(instrument, load)))
            elif instrument.now >= stable:
                return frame_of(instrument, load)
            elif kind == "answers once":
                pending[:] = [(stable, frame_of(instrument, load))]
            return b""

        instrument.replies[b"\x1bP"] = request
        instrument.stream = lambda: pending.pop(0)[1:] if pending and pending[0][0] <= instrument.now else ()
        for load in range(1, 4):
            stable = instrument.now + 8
            assert weigh(driver) == f"-0.{load:04d}"


@pytest.mark.parametrize("protocol", MAKES)
def test_a_reply_held_beyond_the_timeout_is_not_taken_for_the_next_load(virtual, protocol):
    with virtual(protocol) as (instrument, driver):
        driver.identify()
        instrument.replies[instrument.request] = [(20, frame_of(instrument, 1)), frame_of(instrument, 2)]
        results = [weigh(driver, timeout=10) for _ in range(5)]
        assert (results[0], results[-1], set(results)) == ("silent", "-0.0002", {"silent", "-0.0002"})


def test_silence_is_told_apart(virtual):
    with virtual("sbi") as (instrument, driver):
        driver.identify()
        instrument.replies[b"\x1bP"] = b""
        assert weigh(driver, timeout=30) == "unstable"
    with virtual("sbi") as (instrument, driver):
        driver.identify()
        on = instrument.now + 8
        for command, reply in instrument.replies.items():
            instrument.replies[command] = lambda reply=reply: reply * (instrument.now > on)
        assert weigh(driver) == "restart"
    with virtual("and") as (instrument, driver):
        driver.identify()
        instrument.replies[b"Q"] = [b"", instrument.frame]
        assert [weigh(driver), weigh(driver)] == ["silent", VALUE]
        assert instrument.now < 5  # virtual seconds: a lost request does not cost the whole timeout


@pytest.mark.parametrize("protocol", MAKES)
def test_a_spoilt_first_command_is_repeated(virtual, outcome, protocol):
    refusal = {"sbi": b"", "and": b"EC,E01\r\n"}.get(protocol, b"ES\r\n")
    with virtual(protocol) as (instrument, driver):
        query = list(instrument.replies)[1]
        instrument.replies[query] = [refusal, instrument.replies[query]]
        assert driver.identify().serial == "B123456789"
    with virtual(protocol) as (instrument, driver):
        instrument.replies[instrument.request] = [refusal, instrument.frame]
        assert weigh(driver) == VALUE


@pytest.mark.parametrize("protocol", MAKES)
def test_nul_between_frames_is_skipped_but_not_within_one(virtual, outcome, protocol):
    with virtual(protocol) as (instrument, driver):
        instrument.replies = {key: b"\0" + reply + b"\0\0" for key, reply in instrument.replies.items()}
        assert (driver.identify().serial, outcome(driver), outcome(driver)) == ("B123456789", VALUE, VALUE)
        instrument.replies[instrument.request] = instrument.frame.replace(b"1", b"\0")
        assert outcome(driver) == "malformed"


def test_an_a_and_d_frame_widens_with_its_value(virtual, outcome):
    with virtual("and") as (instrument, driver):
        values = ["9999.998", "10000.003", "10000.002", "9999.997", "10000.001"]
        # The last value has lost a digit on the way, which gives it the other legal width.
        sent = [*values, "1000.001", "10000.001"]
        instrument.replies[b"Q"] = [f"ST,+{value}  g\r\n".encode() for value in sent]
        assert [outcome(driver) for _ in range(6)] == [*values, "10000.001"]


@pytest.mark.parametrize("digits", [(1, 2), (1, 2, 3), (1, 3, 2, 0)])
def test_a_wide_field_with_a_flickering_digit_fills_a_window(virtual, digits):
    with virtual("mt-sics") as (instrument, driver):
        flicker = itertools.cycle(digits)
        instrument.replies[b"SI"] = lambda: b"S D   100.00002%d g\r\n" % next(flicker)
        bench = Bench(comparator=driver, timing=Timing(window=Window(3, Decimal("0.003"))))
        assert Decimal("100000.020") <= bench.stable_reading().milligrams <= Decimal("100000.023")


def test_a_damaged_frame_among_moving_digits_is_outvoted(virtual, outcome):
    for place in range(3):
        with virtual("mt-sics") as (instrument, driver):
            frames = [b"S S   100.000021 g\r\n", b"S S   100.000023 g\r\n"]
            frames.insert(place, b"S S   100.700022 g\r\n")
            instrument.replies[b"SI"] = frames
            assert outcome(driver) == "100.000023"


def test_another_instrument_behind_a_reopened_connection_is_not_read(wired, outcome):
    instrument, connect = wired("mt-sics")
    comparator = connect()
    comparator.identify()
    instrument.replies[b"I4"] = b'I4 A "B000000002"\r\n'
    instrument.hang_up()
    assert [outcome(comparator), outcome(comparator)] == ["disconnected"] * 2


@contextmanager
def simulated(protocol, pty=False, timeout=5.0, **behaviour):
    pieces = {"A": Piece(1000.0), "B": Piece(1000.25)}
    device = SimulatedComparator(protocol, pieces, Behaviour(seed=1, **behaviour))
    with (
        serve(device, pty=pty) as served,
        closing(open_comparator(protocol, served.url, timeout=0.5)) as driver,
    ):
        yield device, Bench(comparator=driver, identity=driver.identify(), timing=Timing(timeout=timeout))


def masses(bench, pause=0.0):
    for load in "AB":
        time.sleep(pause)
        bench.comparator.announce([load])
        yield bench.stable_reading().milligrams


def held(protocol):
    with simulated(protocol, settling=1.3) as (device, bench):
        bench.silences_of_a_restart = 1
        device.fail("held", None)
        assert list(masses(bench)) == [1000, Decimal("1000.25")]


def idle(protocol):
    with simulated(protocol) as (device, bench):
        device.fail("idle", None)
        assert list(masses(bench, 2 * IDLE_LIMIT)) == [1000, Decimal("1000.25")]
        assert sum(command == device.commands[0] for command in device.commands) > 1  # identified anew


def half_open(protocol):
    with simulated(protocol, timeout=1.5) as (device, bench):
        device.fail("half-open")
        with pytest.raises(InstrumentError) as caught:
            bench.stable_reading()
        assert caught.value.kind == "disconnected"
        bench.reconnect(caught.value)
        assert list(masses(bench)) == [1000, Decimal("1000.25")]


def xoff(protocol):
    with simulated(protocol, pty=sys.platform != "win32") as (device, bench):
        device.fail("xoff")
        assert list(masses(bench)) == [1000, Decimal("1000.25")]


def station(protocol, fault):
    device = SimulatedStation(protocol, 20.1, noise=False)
    with serve(device) as served, closing(open_station(protocol, served.url, timeout=0.5)) as driver:
        bench, connected = Bench(), ConnectedStation(driver=driver, identity=driver.identify())
        device.fail(fault)
        for _ in range(2):
            assert bench.read_station(connected).temperature == 20.1
            time.sleep(2 * IDLE_LIMIT)


def test_the_bench_goes_on_through_real_ports():
    """All at once, since most of the time goes in waiting."""
    cases = [
        *itertools.product([held, idle, half_open], MAKES),
        *itertools.product([station], ["vaisala", "radwag-thb"], ["idle", "half-open"]),
        (xoff, "mt-sics"),
    ]
    with ThreadPoolExecutor(len(cases)) as pool:
        results = {case: pool.submit(*case) for case in cases}
    assert {case: result.exception() for case, result in results.items() if result.exception()} == {}
