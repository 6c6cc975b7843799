import json
import socket
from contextlib import ExitStack

import pytest

from comparators.simulator import Behaviour, Piece, SimulatedComparator, serve

PIECES = {"A": Piece(1000.0), "B": Piece(1000.25)}


class Client:
    """Bare bytes over a loopback socket, with no driver in between."""

    def __init__(self, device, served):
        self.device, self.served = device, served
        self.connect()

    def connect(self):
        host, port = self.served.url.removeprefix("socket://").split(":")
        self.socket = socket.create_connection((host, int(port)), timeout=10)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self):
        self.socket.close()

    def send(self, command):
        self.socket.sendall(command.encode() + b"\r\n")

    def receive(self, until=b"\r\n"):
        data = b""
        while not data.endswith(until) and (byte := self.socket.recv(1)):
            data += byte
        return data

    def ask(self, command, lines=1):
        self.send(command)
        return b"".join(self.receive() for _ in range(lines)).decode("latin-1").removesuffix("\r\n")

    def load(self, *pieces):
        self.send(f"SIM:LOAD {json.dumps(pieces)}")

    def weigh(self, *pieces):
        """In mg, from an MT-SICS frame in grams."""
        self.load(*pieces)
        return round(float(self.ask("S").split()[2]) * 1000, 6)


@pytest.fixture
def connect():
    with ExitStack() as stack:

        def connected(device):
            client = Client(device, stack.enter_context(serve(device)))
            stack.callback(client.close)
            return client

        yield connected


@pytest.fixture
def comparator(connect):
    def connected(protocol="mt-sics", pieces=PIECES, handler=None, **behaviour):
        return connect(SimulatedComparator(protocol, pieces, Behaviour(seed=1, **behaviour), handler))

    return connected
