"""Expected frames are written out from the makers' column layouts."""

from decimal import Decimal

import pytest

from comparators.simulator import COMPARATORS, Fault, Piece

NOW = {"sbi": "\x1bP", "sbi-16": "\x1bP", "and": "Q", "ohaus": "IP"}
SERIAL = {
    "mt-at": ("IDX", "MASSCAL-SIM"),
    "mt-sics": ("I4", 'I4 A "MASSCAL-SIM"'),
    "kcp": ("I4", 'I4 A "MASSCAL-SIM"'),
    "sbi": ("\x1bx2_", "SerNo.   MASSCAL-SIM"),
    "sbi-16": ("\x1bx2_", "MASSCAL-SIM   "),
    "and": ("?SN", "SN,MASSCAL-SIM"),
    "radwag": ("NB", 'NB A "MASSCAL-SIM"'),
    "ohaus": ("PSN", "MASSCAL-SIM"),
}


def nothing_waits(client, protocol):
    query, reply = SERIAL[protocol]
    return client.ask(query) == reply


@pytest.mark.parametrize(
    ("protocol", "tare", "replies", "positive", "negative"),
    [
        ("mt-sics", "T", ["T S   1.000250 g"], "S S   1.000250 g", "S S  -0.000250 g"),
        ("kcp", "Z", ["Z A"], "S S   1.000250 g", "S S  -0.000250 g"),
        ("sbi", "\x1bT", [], "N     + 1.000250 g  ", "N     - 0.000250 g  "),
        ("sbi-16", "\x1bV", [], "+ 1.000250 g  ", "- 0.000250 g  "),
        ("and", "R", ["\x06", "\x06"], "ST,+1.000250  g", "ST,-0.000250  g"),
        ("radwag", "Z", ["Z A", "Z D"], "SI     1.000250 g  ", "SI   - 0.000250 g  "),
        ("ohaus", "T", ["OK!"], "   1.000250 g", "  -0.000250 g"),
    ],
)
def test_readings_before_and_after_zeroing(comparator, protocol, tare, replies, positive, negative):
    client, now = comparator(protocol), NOW.get(protocol, "SI")
    assert client.ask(now) == positive.replace("1.000250", "0.000000")
    client.load("B")
    assert client.ask(now) == positive
    assert client.ask(tare, len(replies)) == "\r\n".join(replies)
    client.load("A")
    assert client.ask(now) == negative
    assert nothing_waits(client, protocol)


@pytest.mark.parametrize(
    ("protocol", "fault", "command", "reply"),
    [
        ("mt-sics", "overload", "SI", "S +"),
        ("mt-sics", "underload", "S", "S -"),
        ("mt-sics", "busy", "SI", "S I"),
        ("mt-sics", "unstable", "S", "S I"),
        ("mt-sics", "device", "SI", "S S  Error 10b"),
        ("mt-sics", "syntax", "SI", "ES"),
        ("mt-sics", "silent", "SI", ""),
        ("mt-sics", "unit", "SI", "S S   1000.250 mg"),
        ("mt-sics", "resolution", "SI", "S S    1.00025 g"),
        ("sbi", "overload", "\x1bP", "Stat        High    "),
        ("sbi", "busy", "\x1bP", "Stat        --      "),
        ("sbi", "device", "\x1bP", "Stat     Err 054    "),
        ("sbi", "restart", "\x1bP", ""),
        ("sbi-16", "underload", "\x1bP", "      Low     "),
        ("and", "overload", "Q", "OL,+9999999E+19"),
        ("and", "overload", "S", ""),
        ("and", "busy", "Q", "EC,E02"),
        ("and", "unstable", "S", "EC,E11"),
        ("radwag", "overload", "SI", "SI ^      0.000 g  "),
        ("radwag", "busy", "S", "S I"),
        ("radwag", "unstable", "S", "S A\r\nS E"),
        ("ohaus", "unstable", "SP", "ES"),
    ],
)
def test_faults(comparator, protocol, fault, command, reply):
    client = comparator(protocol)
    client.load("B")
    client.device.fail(fault)
    assert client.ask(command, len(reply.splitlines())) == reply
    assert nothing_waits(client, protocol)


@pytest.mark.parametrize(
    ("protocol", "frame"),
    [
        ("mt-sics", "S D   0.999800 g"),
        ("sbi", "N     + 0.999800    "),
        ("and", "US,+0.999800  g"),
        ("radwag", "SI ?   0.999800 g  "),
        ("ohaus", "   0.999800 g ?"),
    ],
)
def test_unstable_while_settling(comparator, protocol, frame):
    client = comparator(protocol, settling=3600)
    client.load("A")
    assert client.ask(NOW.get(protocol, "SI")) == frame


@pytest.mark.parametrize("protocol", COMPARATORS)
def test_unknown_command(comparator, protocol):
    reply = {"sbi": "", "sbi-16": "", "and": "EC,E01"}.get(protocol, "ES")
    client = comparator(protocol)
    assert client.ask("STATUS", bool(reply)) == reply
    assert nothing_waits(client, protocol)


@pytest.mark.parametrize("announced", ['["C"]', '["A", "C"]', '"A"', "[[]]", "[", ""])
def test_a_load_that_is_not_known_is_no_reading(comparator, announced):
    client = comparator()
    client.send(f"SIM:LOAD {announced}")
    assert client.ask("SI") == "S -"
    assert client.weigh("A") == 1000


def test_an_empty_line_repeats_the_last_at_command(comparator):
    client = comparator("mt-at")
    client.load("A")
    assert client.ask("SI") == "S   1.000000 g"
    client.load("B")
    assert client.ask("") == "S   1.000250 g"


def test_commands_in_pieces_and_without_line_end(comparator):
    client = comparator("sbi-16")
    for byte in b'SIM:LOAD ["A"]\r\n\x1bP':
        client.socket.send(bytes([byte]))
    assert client.receive() == b"+ 1.000000 g  \r\n"
    assert list(client.device.commands) == [b'SIM:LOAD ["A"]', b"\x1bP"]


def test_cancel_drops_the_wait_for_stability(comparator):
    client = comparator(settling=3600)
    client.load("A")
    client.send("S")
    assert client.ask("@") == 'I4 A "MASSCAL-SIM"'


def test_damage_on_the_line(comparator):
    faults = (Fault("garbage"), Fault("partial", at=2))
    client = comparator("sbi-16", {"A": Piece(123_560)}, resolution=Decimal(10), faults=faults)
    client.load("A")
    client.send("\x1bP")
    assert client.receive(b"\x8a") == b"\xab   12\xb3\xae\xb5\xb6 g  \r\x8a"
    client.send("\x1bP")
    assert client.ask("\x1bx2_") == "+   123.5MASSCAL-SIM   "


def test_a_late_reply_keeps_its_place_and_cannot_be_cancelled(comparator):
    client = comparator(lateness=0.1, faults=(Fault("late"),))
    client.send("SI")
    assert client.ask("@", 2) == 'S S   0.000000 g\r\nI4 A "MASSCAL-SIM"'


def test_restart_announces_itself_and_moves_the_zero(comparator):
    client = comparator(faults=(Fault("restart"),))
    notice, reading = client.ask("SI", 2).splitlines()
    assert notice == 'I4 A "MASSCAL-SIM"'
    assert client.ask("SI") == reading != "S S   0.000000 g"


def test_faults_strike_the_requests_they_name(comparator):
    client = comparator(faults=(Fault("busy", 2, 2), Fault("overload", 5, None)))
    assert "".join(client.ask("SI")[2] for _ in range(7)) == "SIIS+++"


@pytest.mark.parametrize(
    ("protocol", "light", "heavy"),
    [
        ("mt-sics", "S S -0.0000123 g", "S S  0.0004567 g"),
        ("and", "ST,-000.0123 mg", "ST,+000.4567 mg"),
    ],
)
def test_a_narrow_field_shows_the_departure_from_the_nominal_value(comparator, protocol, light, heavy):
    pieces = {"light": Piece(999_999.9877), "heavy": Piece(1_000_000.4567)}
    client = comparator(protocol, pieces, resolution=Decimal("0.0001"))
    for name, frame in (("heavy", heavy), ("light", light)):
        client.load(name)
        assert client.ask("SI") == frame
