"""The drivers and the simulator were laid out apart, so here each checks the other."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from decimal import Decimal
from itertools import product

import pytest

from comparators import InstrumentError, open_comparator, open_handler, open_station
from comparators.simulator import (
    COMPARATORS,
    HANDLERS,
    STATIONS,
    Behaviour,
    Piece,
    SimulatedComparator,
    SimulatedStation,
    serve,
)

PIECES = {"A": Piece(1000.0), "B": Piece(1000.25)}
PTY = [False] if sys.platform == "win32" else [False, True]
TIMEOUT, LATENESS = 1.0, 1.6
OF_THE_LINE = ["silent", "garbage", "partial", "late", "disconnect"]


def each(check, *choices):
    """All at once, since most of the time goes in waiting."""
    cases = list(product(*choices))
    with ThreadPoolExecutor(len(cases)) as pool:
        results = {case: pool.submit(check, *case) for case in cases}
    assert {case: result.exception() for case, result in results.items() if result.exception()} == {}


@contextmanager
def comparator(protocol, pty=False, handler=None):
    device = SimulatedComparator(protocol, PIECES, Behaviour(seed=1, lateness=LATENESS), handler)
    with (
        serve(device, pty=pty) as served,
        closing(open_comparator(protocol.removesuffix("-16"), served.url, timeout=TIMEOUT)) as driver,
    ):
        assert driver.identify().simulated
        yield device, driver


def test_every_driver_reads_the_simulator():
    def check(protocol, pty):
        with comparator(protocol, pty) as (device, driver):
            driver.announce(["B"])
            reading = driver.read()
            assert (reading.value, reading.unit, reading.stable) == (Decimal("1.000250"), "g", True)
            device.fail("unstable")
            assert not driver.read().stable
            device.fail("unit")
            assert driver.read().unit == "mg"
            device.fail("resolution")
            assert str(driver.read().value) == "1.00025"

    each(check, COMPARATORS, PTY)


def test_a_fault_gives_an_error_and_the_next_reading_is_of_the_next_load():
    def check(protocol, fault):
        with comparator(protocol) as (device, driver):
            driver.announce(["A"])
            driver.read()
            # A driver may try a second command when the first is refused. A busy Ohaus says ES too.
            device.fail(fault, 2 if fault in ("syntax", "busy") else 1)
            with pytest.raises(InstrumentError):
                driver.read()
            device.fail(fault, 0)
            if fault == "disconnect":
                driver.reconnect()
            driver.announce(["B"])
            shift = driver.read().milligrams - Decimal("1000.25")
            assert (shift != 0) == (fault == "restart")

    each(check, COMPARATORS, ["overload", "underload", "busy", "device", "syntax", "restart", *OF_THE_LINE])


def test_handlers():
    def check(model, pty):
        with comparator("mt-sics", pty, model) as (device, driver):
            handler = open_handler(driver, timeout=5, pause=0)
            handler.announce({1: ["A"], 3: ["B"]})
            handler.load(3)
            assert driver.read().milligrams == Decimal("1000.25")
            handler.unload()
            assert driver.read().milligrams == 0
            device.fail("handler")
            with pytest.raises(InstrumentError, match="light barrier"):
                handler.load(1)

    each(check, HANDLERS, PTY)


def test_stations():
    def check(protocol, pty, fault):
        device = SimulatedStation(protocol, 20.1, 998.2, 45.5, noise=False)
        device.lateness = LATENESS
        with (
            serve(device, pty=pty) as served,
            closing(open_station(protocol, served.url, timeout=TIMEOUT)) as driver,
        ):
            assert driver.identify().simulated
            climate = driver.read()
            assert (climate.temperature, climate.pressure, climate.humidity) == (20.1, 998.2, 45.5)
            device.fail(fault)
            with pytest.raises(InstrumentError):
                driver.read()

    each(check, STATIONS, PTY, ["device", *OF_THE_LINE])
