"""Detection against the simulators, and what it sends on the way."""

import sys

import pytest
from unlisted import unlisted

from comparators import LineSettings, detection
from comparators.simulator import (
    COMPARATORS,
    STATIONS,
    Behaviour,
    SimulatedComparator,
    SimulatedStation,
    serve,
)
from comparators.tracing import traced

HARMLESS = {b"\x1bx2_\r\n", b"\x1bx1_\r\n", b"SI\r\n", b"?\r\n"}
ONLY_TO = {"ohaus": {b"IP\r\n"}, "radwag-thb": {b"RMX.WHOIS\r\n"}}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(detection, "WAIT", 0.2)
    monkeypatch.setattr(detection, "FIRST_WAIT", 0.1)


def detected(port, *arguments):
    sent = set()
    with traced(lambda passage, data: passage == "sent" and sent.add(data)):
        return detection.detect(port, *arguments), sent


@pytest.mark.parametrize("name", [*COMPARATORS, *STATIONS])
def test_each_make_is_found_with_harmless_queries(name):
    device = SimulatedStation(name) if name in STATIONS else SimulatedComparator(name, {}, Behaviour())
    with serve(device) as served:
        found, sent = detected(served.url)
    name = name.removesuffix("-16")  # a dialect
    assert name in found.protocols
    assert found.protocols[0] == name or name == "kcp"  # whose frames are those of MT-SICS
    assert sent <= HARMLESS | ONLY_TO.get(name, set())


@pytest.mark.skipif(sys.platform == "win32", reason="no pseudo-terminals")
def test_a_stream_is_found_at_its_baud_rate_and_is_asked_nothing(monkeypatch):
    import termios

    monkeypatch.setattr(detection, "FIRST_WAIT", 0.3)
    with unlisted(pty=True, request=b"", layout="+{:9.4f} g  \r\n") as device:
        garbled = b"\xf8\x80\x00\xfe\x8a"
        device.damage = lambda line, _: (
            line if termios.tcgetattr(device.terminal)[4] == termios.B1200 else garbled
        )
        found, sent = detected(device.port)
    assert (found.protocols[0], found.unasked, sent) == ("sbi", True, set())
    assert found.line == LineSettings(1200, 7, "odd", 1, "none")


def test_an_unknown_instrument_is_not_taken_for_a_known_one():
    with (
        unlisted() as silent,
        unlisted(answers=dict.fromkeys([b"SI\r", b"\x1bx2_\r", b"\x1bx1_\r"], b"UNKNOWN\r\n")) as rude,
    ):
        assert detected(silent.port)[0] is None
        found, sent = detected(rude.port)
    assert (found.protocols, found.lines) == ((), (b"UNKNOWN\r\n",))
    assert sent <= HARMLESS
