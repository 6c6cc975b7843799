"""masscal serve"""

import os
import secrets
import socket
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui.record_options import MaybeLab, open_record
from masscal.ui.terminal import printable

if TYPE_CHECKING:
    from masscal.record.store import Record


def serve(
    lab: MaybeLab = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Serve an invented laboratory. It is saved only with --lab.")
    ] = False,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on; 0 chooses a free one.")
    ] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    name: Annotated[
        list[str] | None, typer.Option(help="A host name by which browsers reach it; may be repeated.")
    ] = None,
    behind_tls: Annotated[bool, typer.Option("--behind-tls", help="A proxy serves it over HTTPS.")] = False,
) -> None:
    """Run the laboratory from a browser. Without --lab, its record is in your data folder."""
    import uvicorn

    from masscal.record import accounts
    from masscal.ui.pages.settings import LOOPBACK, Settings
    from masscal.web.app import create_app

    lab = lab or (None if demo else os.environ.get("MASSCAL_LAB"))
    if host not in (*LOOPBACK, "::1") and not name:
        raise InputError(
            msg("to listen on {host}, the server must know its host name", host=host),
            msg("Use --name with the host name that browsers will ask for"),
            code="host-name-missing",
        )
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        lines = []
        if not (lab or demo):
            lab = os.fspath(_default_record())
            lines.append(f"The record is {lab}. Other commands reach it with --lab or MASSCAL_LAB.")
        if not (target := lab):
            # Windows cannot delete the file while a request that outlasts the shutdown has it open.
            folder = tempfile.TemporaryDirectory(prefix="masscal-", ignore_cleanup_errors=True)
            target = os.fspath(Path(stack.enter_context(folder), "demo.db"))
        record = stack.enter_context(_open(target, demo))
        settings = Settings(record=record, hosts=(*LOOPBACK, *(name or ())), secure=behind_tls)
        here = f"{name[0] if name else f'[{host}]' if host == '::1' else host}:{listener.getsockname()[1]}"
        address = f"https://{name[0]}" if behind_tls and name else f"http://{here}"
        lines += _demo_sign_ins(record) if demo else []
        with record.read() as reader:
            if not accounts.has_administrator(reader):
                lines.append(f"Set it up at {address}/setup?code={settings.setup_code}")
        if not lab:
            settings.at_exit.callback(stack.close)  # uvicorn ends the process by raising its signal again
        print(
            *map(printable, (f"masscal is at {address}/", *lines, "Stop it with Ctrl-C.")),
            sep="\n",
            flush=True,
        )
        config = uvicorn.Config(
            create_app(settings), log_level="warning", server_header=False, timeout_graceful_shutdown=3
        )
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _data_folder(platform: str = sys.platform) -> Path:
    """On Windows it is the local one, since a roaming profile would copy the record between computers."""
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_DATA_HOME", "Library/Application Support"),
    }.get(platform, ("XDG_DATA_HOME", ".local/share"))
    chosen = Path(os.environ.get(variable, ""))
    return (chosen if chosen.is_absolute() else Path.home() / usual) / "masscal"


def _default_record() -> Path:
    try:
        folder = _data_folder()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError) as error:  # the latter if the user has no home
        raise InputError(
            msg("the record cannot be kept in your data folder ({reason})", reason=str(error)),
            msg("Use --lab lab.db, or try --demo"),
            code="no-record-to-serve",
        ) from None
    return folder / "lab.db"


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(
            msg(
                "cannot listen on {host}, port {port} ({reason})",
                host=host,
                port=port,
                reason=error.strerror,
            ),
            msg("Choose another port with --port"),
            code="cannot-listen",
        ) from None


def _open(target: str, demo: bool) -> "Record":
    from masscal import demo as invented
    from masscal.record.store import Record, formats
    from masscal.record.store.connection import address_of

    if formats.stored_format(address_of(target)):
        return open_record(target)
    if not demo:
        return Record.create(target)
    print("Building an invented laboratory with five years of history ...", flush=True)
    invented.build(target)
    return Record(target)


def _demo_sign_ins(record: "Record") -> list[str]:
    """A new password at each start, so that there is no default one."""
    from masscal.demo import staff
    from masscal.record import accounts
    from masscal.record.register import entry_kinds, register
    from masscal.record.store import AuditContext

    password = secrets.token_hex(6)
    digest = accounts.hash_password(password)
    roles = {staff.TECHNICIAN: "technician", staff.APPROVER: "approver", staff.ADMINISTRATOR: "administrator"}
    with record.write(AuditContext(staff.ADMINISTRATOR, "demo"), "set password") as writer:
        if not (
            all(register.find(writer, entry_kinds.PERSON, name) for name in roles)
            and register.laboratory(writer).training
        ):
            raise InputError(
                msg("this record is not the demo"),
                msg("Leave out --demo"),
                file=record.address.name,
                code="not-the-demo",
            )
        for name in roles:
            accounts.set_password(writer, name, digest)
    return [
        f"Sign in as {', '.join(f'{name} ({role})' for name, role in roles.items())}",
        f"Password: {password}",
    ]
