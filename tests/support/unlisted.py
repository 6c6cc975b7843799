"""An invented instrument that speaks no known protocol, on a pseudo-terminal or a loopback socket."""

import os
import select
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress

OWN = r"""
[[protocols]]
name = "own"
request = "D05\r"
reply = "W:{status} {value} {unit}"
stable = "S"
"""


class Unlisted:
    """It answers `request` with `line()`, or sends that every 20 ms if there is no request."""

    def __init__(self, request=b"D05\r", layout="W:S {:12.5f} g\r\n", answers=None):
        self.request, self.layout, self.answers = request, layout, answers or {}
        self.grams, self.heard, self.sent = 100.0, b"", 0
        self.damage = lambda line, number: line
        self.port, self.terminal = "", None

    def line(self):
        self.sent += 1
        return self.damage(self.layout.format(self.grams).encode("latin-1"), self.sent)

    def converse(self, descriptor, stop):
        command = b""
        while not stop.is_set():
            with suppress(BlockingIOError):
                if select.select([descriptor], [], [], 0.02)[0]:
                    if not (data := os.read(descriptor, 1)):
                        return
                    self.heard, command = self.heard + data, command + data
                    if command == self.request:
                        os.write(descriptor, self.line())
                    elif command in self.answers:
                        os.write(descriptor, self.answers[command])
                    if data in b"\r\n":
                        command = b""
                elif not self.request:
                    os.write(descriptor, self.line())


@contextmanager
def unlisted(*, pty=False, **options):
    device, stop = Unlisted(**options), threading.Event()
    with ExitStack() as stack:
        if pty:
            import tty

            ours, device.terminal = os.openpty()
            for end in (ours, device.terminal):
                stack.callback(os.close, end)
            tty.setraw(device.terminal)
            os.set_blocking(ours, False)
            device.port = os.ttyname(device.terminal)
        else:
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            device.port = f"socket://127.0.0.1:{listener.getsockname()[1]}"

        def work():
            while not stop.is_set():
                if pty:
                    device.converse(ours, stop)
                elif select.select([listener], [], [], 0.02)[0]:
                    with suppress(OSError), listener.accept()[0] as client:
                        client.setblocking(False)
                        device.converse(client.fileno(), stop)

        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        yield device
