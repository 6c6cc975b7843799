"""Puts a simulated instrument on a loopback socket or a pseudo-terminal."""

import os
import select
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Self

from comparators.faults import InstrumentError
from comparators.messages import msg
from comparators.simulator.device import Device

_LOOPBACK = "127.0.0.1"
_CHUNK = 4096


class Served:
    """A running simulator. `url` is what a driver opens."""

    def __init__(self, device: Device, port: int, pty: bool) -> None:
        self._device = device
        with ExitStack() as resources:
            # Closing one end wakes the thread from any wait, on every system.
            self._stop, self._stopped = (resources.enter_context(end) for end in socket.socketpair())
            self.url, work = self._open_terminal(resources) if pty else self._listen(resources, port)
            self._resources = resources.pop_all()
        self._thread = threading.Thread(target=work, name=f"simulator at {self.url}", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop the background thread and release the port."""
        self._stop.close()
        self._thread.join()
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _listen(self, resources: ExitStack, port: int) -> tuple[str, Callable[[], None]]:
        try:
            listener = resources.enter_context(socket.create_server((_LOOPBACK, port)))
        except (OSError, OverflowError) as error:
            message = msg(
                "Port {port} cannot be opened: {cause}. Choose another, or 0 for any free one.",
                port=port,
                cause=str(error),
            )
            raise InstrumentError("port", message) from error

        def work() -> None:
            while self._stopped not in select.select([listener, self._stopped], [], [])[0]:
                with suppress(OSError), listener.accept()[0] as client:
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    client.setblocking(False)
                    self._converse(client.fileno(), client.recv, client.send)
                    if self._device.half_open:
                        self._ignore(client)
                self._device.hang_up()

        return f"socket://{_LOOPBACK}:{listener.getsockname()[1]}", work

    def _ignore(self, client: socket.socket) -> None:
        """Answer nothing, until the client closes the connection or the simulator is closed."""
        while self._stopped not in select.select([client, self._stopped], [], [])[0] and client.recv(_CHUNK):
            pass

    def _open_terminal(self, resources: ExitStack) -> tuple[str, Callable[[], None]]:
        if sys.platform == "win32":
            raise InstrumentError("port", msg("Windows has no pseudo-terminals. Use a socket instead."))
        import tty

        try:
            ours, theirs = os.openpty()
        except OSError as error:
            message = msg(
                "No pseudo-terminal can be opened: {cause}. Use a socket instead.", cause=str(error)
            )
            raise InstrumentError("port", message) from error
        # Their end stays open here too, so that the terminal outlives each client.
        for end in (ours, theirs):
            resources.callback(os.close, end)
        tty.setraw(theirs)
        os.set_blocking(ours, False)

        def work() -> None:
            while self._converse(ours, lambda size: os.read(ours, size), lambda data: os.write(ours, data)):
                self._device.hang_up()

        return os.ttyname(theirs), work

    def _converse(self, line: int, read: Callable[[int], bytes], write: Callable[[bytes], int]) -> bool:
        """Until the line drops (True) or the simulator is closed (False)."""
        stopped = self._stopped.fileno()
        while stopped not in (ready := select.select([line, stopped], [], [], self._device.idle_for())[0]):
            # As on a serial line, what the host leaves unread for too long is lost.
            with suppress(BlockingIOError):
                if ready:
                    if not (received := read(_CHUNK)):
                        return True
                    self._device.receive(received)
                data, dropped = self._device.transmit()
                if data:
                    write(data)
                if dropped:
                    return True
        return False


def serve(device: Device, *, port: int = 0, pty: bool = False) -> Served:
    """Serve one client at a time, in the background. Raises InstrumentError if the port cannot be opened.

    Args:
        device: A `SimulatedComparator` or `SimulatedStation`.
        port: The TCP port on 127.0.0.1; 0 takes any free one.
        pty: Use a pseudo-terminal instead of a socket.

    Returns:
        The running simulator: a context manager with `url` and `close()`.
    """
    return Served(device, port, pty)
