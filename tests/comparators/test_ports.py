"""Every driver through pyserial, on real sockets and pseudo-terminals."""

import errno
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest
import serial
from serial.rfc2217 import PortManager

from comparators import Identity, InstrumentError, LineSettings, factory_line, list_ports, open_comparator

SERIAL = "B123456789"
IDENTITIES = {
    "mt-sics": Identity("AX1006 1011.000000 g", SERIAL, "2.10"),
    "kcp": Identity("AX1006 1011.000000 g", SERIAL, "2.10"),
    "sbi": Identity("MCM1005-100-DR", SERIAL, "00-39-21"),
    "and": Identity("MC-1000", SERIAL),
    "radwag": Identity("WAY 5Y", SERIAL, "1.1.1"),
    "mt-at": Identity("", SERIAL),
    "ohaus": Identity("", SERIAL, "Sr 2.01"),
}
transports = pytest.mark.parametrize("transport", ["socket", "pty"])


def failure(call, *arguments, **options):
    with pytest.raises(InstrumentError) as caught:
        call(*arguments, **options)
    return f"{caught.value.kind}: {caught.value}"


@transports
@pytest.mark.parametrize("protocol", IDENTITIES)
def test_a_comparator(wired, protocol, transport):
    instrument, connect = wired(protocol, transport)
    connect().close()  # a second open is where Linux refuses parity on a pseudo-terminal
    comparator = connect()
    assert comparator.identify() == IDENTITIES[protocol]
    for _ in range(2):
        result = comparator.read()
        assert (str(result.value), result.unit, result.stable) == ("-0.0153", "mg", True)
        assert result.frame == instrument.frame


@transports
@pytest.mark.parametrize(
    ("protocol", "identity", "sent"),
    [
        ("vaisala", Identity("PTU300", SERIAL, "5.16"), b"S\r?\rSEND\rSEND\r"),
        ("radwag-thb", Identity("THB_SENSOR", SERIAL), b"RMX.WHOIS\r\nTHB.CURR\r\nTHB.CURR\r\n"),
    ],
)
def test_a_station(wired, protocol, identity, sent, transport):
    instrument, connect = wired(protocol, transport)
    station = connect()
    assert station.identify() == identity
    for _ in range(2):
        air = station.read()
        assert (air.temperature, air.pressure, air.humidity) == (20.1, 998.2, 45.5)
    assert instrument.received == sent


@transports
def test_a_reading_takes_under_10_ms(wired, transport):
    comparator = wired("mt-sics", transport)[1]()
    times = []
    for _ in range(50):
        began = time.perf_counter()
        comparator.read()
        times.append(time.perf_counter() - began)
    assert sorted(times)[25] < 0.01


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rfc2217_carries_the_line_settings_and_the_readings(wired, outcome):
    instrument, connect = wired("and", "rfc2217")
    remote = serial.serial_for_url("loop://")

    def adopt(peer):
        manager = PortManager(remote, SimpleNamespace(write=peer.sendall))
        instrument.decode = lambda data: b"".join(manager.filter(data))
        instrument.encode = lambda data: b"".join(manager.escape(data))

    instrument.adopt = adopt
    comparator = connect(line=LineSettings(baud=4800))
    assert (remote.baudrate, remote.bytesize, remote.parity) == (4800, 7, "E")
    assert (comparator.identify().serial, outcome(comparator)) == (SERIAL, "-0.0153")
    instrument.unplug()
    assert outcome(comparator) == "disconnected"


@transports
def test_a_late_reply_in_real_time(wired, outcome, transport):
    instrument, connect = wired("mt-sics", transport)
    comparator = connect(timeout=0.2)
    comparator.identify()
    instrument.replies[b"SI"] = [lambda: time.sleep(0.5) or b"S S     99.999 g\r\n", instrument.frame]
    results = [outcome(comparator) for _ in range(5)]
    assert (set(results), results[-1]) == ({"silent", "-0.0153"}, "-0.0153")


def test_a_dropped_connection_can_be_made_again(wired, outcome):
    instrument, connect = wired("mt-sics")
    comparator = connect()
    comparator.read()
    instrument.replies[b"SI"] = [lambda: instrument.hang_up() or b"", instrument.frame]
    assert [outcome(comparator), outcome(comparator)] == ["disconnected"] * 2
    comparator.reconnect()
    assert outcome(comparator) == "-0.0153"
    instrument.unplug()
    assert outcome(comparator) == "disconnected"
    assert failure(comparator.reconnect).startswith("disconnected: ")


def test_a_pulled_adapter_can_be_plugged_back_in(wired, outcome, tmp_path):
    first, _ = wired("sbi", "pty")
    second, _ = wired("sbi", "pty")
    device = tmp_path / "adapter"
    device.symlink_to(first.port)
    comparator = open_comparator("sbi", str(device))
    comparator.read()
    first.unplug()
    device.unlink()
    assert outcome(comparator) == "disconnected"
    assert "There is no port" in failure(comparator.reconnect)
    device.symlink_to(second.port)
    comparator.reconnect()
    assert outcome(comparator) == "-0.0153"
    comparator.close()


@transports
@pytest.mark.parametrize("garbage", ["parity", "baud"])
def test_wrong_line_settings_are_named(wired, transport, garbage):
    instrument, connect = wired("sbi", transport)
    odd_parity = bytes(byte | (0 if byte.bit_count() % 2 else 0x80) for byte in instrument.frame)
    reply = odd_parity if garbage == "parity" else b"\x00\xf8\x80\x78"
    instrument.replies = dict.fromkeys(instrument.replies, reply)
    comparator = connect(line=LineSettings(9600, 8, "none"), timeout=0.2)
    text = failure(comparator.read)
    assert text.startswith("line-settings: ") and "9600 8N1" in text


def test_a_busy_port(wired):
    _, connect = wired("mt-sics", "pty")
    first = connect()
    assert "is busy" in failure(connect)
    first.read()


def test_a_refused_connection():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        port = f"socket://127.0.0.1:{unheard.getsockname()[1]}"
        assert "refused the connection" in failure(open_comparator, "sbi", port)


@pytest.mark.parametrize(
    ("error", "hint"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "no permission"),
        (serial.SerialException("could not open port 'COM3': PermissionError(13, 'Zugriff')"), "is busy"),
        (serial.SerialException("could not open port 'COM3': FileNotFoundError(2, '')"), "There is no port"),
    ],
)
def test_what_the_system_says_becomes_a_hint(monkeypatch, error, hint):
    def refuse(*_, **__):
        raise error

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    assert hint in failure(open_comparator, "sbi", "COM3")


def test_bad_ports_and_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    absent, plain, log = (tmp_path / name for name in ("absent", "plain", "log"))
    plain.write_bytes(b"kept")
    for port, options, hint in [
        ("absent", {}, "There is no port absent"),
        ("127.0.0.1:port", {}, "network address as host:port"),
        ("127.0.0.1:99999", {}, "is not a port"),
        (str(plain), {}, "Check that it is a serial port"),
        (f"spy://{absent}?file={log}", {}, "is not a port"),
        ("socket://127.0.0.1", {}, "is not a port"),
        ("socket://127.0.0.1:port", {}, "is not a port"),
        ("", {}, "is not a port"),
        ("absent", {"line": LineSettings(parity="E")}, "none, even, odd"),
        ("absent", {"line": LineSettings(baud=0)}, "baud rate"),
        ("absent", {"timeout": float("nan")}, "timeout"),
    ]:
        text = failure(open_comparator, "mt-sics", port, **options)
        assert text.startswith("port: ") and hint in text
    assert (plain.read_bytes(), log.exists()) == (b"kept", False)


def test_factory_settings():
    assert factory_line("mt-sics") == LineSettings(9600, 8, "none", 1, "xon-xoff")
    assert factory_line("sbi") == LineSettings(1200, 7, "odd", 1, "none")
    assert factory_line("and") == LineSettings(2400, 7, "even", 1, "none")
    assert factory_line("vaisala") == LineSettings(4800, 7, "even", 1, "none")


def test_ports_are_listed_in_order(monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    ports = [ListPortInfo("COM10", skip_link_detection=True), ListPortInfo("COM3", skip_link_detection=True)]
    ports[1].description = "USB adapter"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    assert list_ports() == [("COM3", "USB adapter"), ("COM10", "")]


def test_importing_the_package_is_cheap():
    script = "import sys, comparators; sys.exit(bool({'serial', 'importlib.metadata'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
