import sys

import pytest
import serial

from comparators.faults import InstrumentError
from comparators.simulator import Piece, SimulatedComparator, serve


def test_the_next_client_finds_the_load_but_no_old_bytes(comparator):
    client = comparator()
    assert client.served.url.startswith("socket://127.0.0.1:")
    client.load("A")
    client.device.fail("late")
    client.socket.sendall(b"SI\r\nI")
    client.close()
    client.connect()
    assert client.ask("SI") == "S S   1.000000 g"


def test_disconnect(comparator):
    client = comparator()
    client.device.fail("disconnect")
    client.send("SI")
    assert client.receive() == b""
    client.close()
    client.connect()
    assert client.weigh("A") == 1000


def test_closing_ends_the_connection_and_frees_the_port(comparator):
    client = comparator()
    client.ask("SI")
    port = int(client.served.url.rpartition(":")[2])
    with pytest.raises(InstrumentError, match=f"Port {port} cannot be opened"):
        serve(client.device, port=port)
    client.served.close()
    assert client.receive() == b""
    serve(client.device, port=port).close()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_pseudo_terminal_outlives_its_clients():
    with serve(SimulatedComparator("mt-sics", {"A": Piece(1000)}), pty=True) as served:
        for _ in range(2):
            with serial.Serial(served.url, timeout=10) as port:
                port.write(b'SIM:LOAD ["A"]\r\nSI\r\n')
                assert port.readline() == b"S S   1.000000 g\r\n"


def test_no_pseudo_terminal_on_windows(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(InstrumentError, match="Use a socket"):
        patch.setattr(sys, "platform", "win32")
        serve(SimulatedComparator("mt-sics", {}), pty=True)
