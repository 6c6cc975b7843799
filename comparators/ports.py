"""Finds, opens and closes ports with pyserial, and says why one will not open."""

import errno
import os
import re
import socket
import sys
from contextlib import suppress
from dataclasses import asdict, replace
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from comparators.faults import InstrumentError
from comparators.instruments import LineSettings
from comparators.messages import msg

if TYPE_CHECKING:
    from serial import Serial

# The longest that one read blocks. It is set once: a change renegotiates an RFC 2217 port.
POLL = 0.02
WRITE_TIMEOUT = 2.0
_HOST_AND_PORT = re.compile(r"(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):[0-9]+")
PLAIN = LineSettings(9600, 8, "none", 1, "none")
CHOICES: dict[str, tuple[object, ...]] = {
    "bits": (7, 8),
    "parity": ("none", "even", "odd"),
    "stop_bits": (1, 1.5, 2),
    "handshake": ("none", "xon-xoff", "rts-cts", "dsr-dtr"),
}


def list_ports() -> list[tuple[str, str]]:
    """List this computer's serial ports.

    Returns:
        For each port, its device name and a description, which may be empty.
    """
    from serial.tools.list_ports import comports

    return [
        (port.device, "" if port.description == "n/a" else port.description) for port in sorted(comports())
    ]


def merge_settings(factory: LineSettings, given: LineSettings) -> LineSettings:
    """Complete settings: the user's, else the factory's, else 9600 8N1. Invalid ones are refused."""
    line = PLAIN
    for settings in (factory, given):
        line = replace(line, **{key: value for key, value in asdict(settings).items() if value is not None})
    for key, choices in CHOICES.items():
        if (value := getattr(line, key)) not in choices:
            known = ", ".join(map(str, choices))
            raise InstrumentError(
                "port",
                msg(
                    "The line setting {key} cannot be {value}. Choose one of {known}.",
                    key=key,
                    value=repr(value),
                    known=known,
                ),
            )
    if not isinstance(line.baud, int) or line.baud <= 0:
        raise InstrumentError(
            "port", msg("The baud rate cannot be {baud}. Use a rate such as 9600.", baud=repr(line.baud))
        )
    return line


def format_settings(line: LineSettings) -> str:
    """The usual short form, such as "9600 8N1"."""
    return f"{line.baud} {line.bits}{str(line.parity)[0].upper()}{line.stop_bits:g}"


def scheme_of(name: str) -> str:
    """The scheme of a network address in lower case; empty for a serial device."""
    url = _url_of(name)
    return url.partition("://")[0].lower() if "://" in url else ""


def _url_of(name: str) -> str:
    """A plain host:port is raw TCP."""
    return f"socket://{name}" if _HOST_AND_PORT.fullmatch(name) else name


def open_port(name: str, line: LineSettings) -> "Serial":
    """Open a port for exclusive use. Any failure is an InstrumentError of kind "port"."""
    import serial

    check_name(name)
    scheme = scheme_of(name)
    try:
        # On Windows, resolving a name such as COM3 would open the device.
        if not scheme and sys.platform != "win32" and os.path.realpath(name).startswith("/dev/pts/"):
            # A pseudo-terminal carries whole bytes, and Linux may refuse any other setting on it.
            line = replace(line, bits=8, parity="none")
        port = serial.serial_for_url(
            _url_of(name),
            do_not_open=True,
            baudrate=line.baud or 9600,
            bytesize=line.bits or 8,
            parity=str(line.parity)[0].upper(),
            stopbits=line.stop_bits or 1,
            xonxoff=line.handshake == "xon-xoff",
            rtscts=line.handshake == "rts-cts",
            dsrdtr=line.handshake == "dsr-dtr",
            timeout=POLL,
            write_timeout=None if scheme == "rfc2217" else WRITE_TIMEOUT,
            exclusive=True,
        )
        if scheme == "socket":
            # pyserial's purge would hide a restart notice, and never ends if the peer never stops.
            vars(port)["reset_input_buffer"] = lambda: None
        port.open()
        if raw := socket_of(port):
            raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    except Exception as error:  # pyserial lets ValueError and termios.error through
        raise InstrumentError("port", explain_open_failure(name, line, error)) from error
    return port


def close_port(port: "Serial") -> None:
    """Close a port at once, ignoring any error."""
    scheme = scheme_of(str(port.port))
    raw = socket_of(port)
    if raw and scheme == "socket":
        port.is_open = False  # spares the 0.3 s that pyserial sleeps
    with suppress(Exception):
        if not scheme and port.out_waiting:
            port.reset_output_buffer()  # closing would wait for a handshake that may never come
    with suppress(Exception):
        port.close()
    if raw:
        with suppress(OSError):
            raw.close()


def socket_of(port: "Serial") -> socket.socket | None:
    """The TCP socket under a network port; None for a serial device."""
    raw = getattr(port, "_socket", None)
    return raw if isinstance(raw, socket.socket) else None


def check_name(name: str) -> None:
    """Refuse anything but a device name, host:port, socket://host:port or rfc2217://host:port."""
    if "://" in _url_of(name):
        # Other schemes are refused because some of pyserial's, such as spy://, write files.
        with suppress(ValueError):
            parts = urlsplit(_url_of(name))
            if scheme_of(name) in ("socket", "rfc2217") and parts.hostname and parts.port:
                return
    elif name.strip():
        return
    raise InstrumentError(
        "port",
        msg(
            "{name} is not a port. Use a serial device such as COM3 or /dev/ttyUSB0, or a network address "
            "as host:port.",
            name=repr(name),
        ),
    )


def explain_open_failure(name: str, line: LineSettings, error: Exception) -> str:
    """The likely reason why a port did not open, and what to check."""
    cause = error.__context__ or error
    if scheme_of(name):
        if isinstance(cause, ConnectionRefusedError):
            return msg(
                "{port} refused the connection. Check the port number, and that the instrument is on and no "
                "other program is connected.",
                port=name,
            )
        if isinstance(cause, socket.gaierror):
            return msg("The host in {port} is not known. Check its spelling.", port=name)
        if "RFC2217" in str(error):
            return msg(
                "{port} did not accept RFC 2217. Check the device server's mode, or try host:port alone.",
                port=name,
            )
        return msg(
            "{port} cannot be reached ({cause}). Check the address and the network cable.",
            port=name,
            cause=str(cause),
        )
    # On Windows pyserial gives only text, and "access denied" there means that the port is in use.
    code = getattr(cause, "errno", None)
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return msg("The port {port} is busy. Close the other program or run that is using it.", port=name)
    if code in (errno.EACCES, errno.EPERM):
        return msg(
            "You have no permission to use {port}. Check that you are in its group, usually dialout.",
            port=name,
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in str(error):
        if name.partition(":")[2].strip("/ "):
            return msg("There is no port {port}. Write a network address as host:port.", port=name)
        present = ", ".join(device for device, _ in list_ports()) or msg("none")
        return msg(
            "There is no port {port}. Check its spelling and the cable (ports found: {found}).",
            port=name,
            found=present,
        )
    return msg(
        "{port} could not be opened at {settings} ({cause}). Check that it is a serial port and supports "
        "these settings.",
        port=name,
        settings=format_settings(line),
        cause=str(cause),
    )
