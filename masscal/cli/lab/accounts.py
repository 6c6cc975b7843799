"""masscal lab password"""

import sys
from typing import Annotated

import typer

from masscal.ui.record_options import By, Lab, Why, act, open_record
from masscal.ui.terminal import printable, say


def password(
    name: Annotated[str, typer.Argument(help="The person's name in the register.")],
    lab: Lab,
    by: By = "",
    why: Why = "",
) -> None:
    """Set a person's password for the web pages, from a hidden prompt or standard input."""
    from masscal.record import accounts
    from masscal.record.register import entry_kinds, register

    with open_record(lab) as record:
        with record.read() as reader:
            person = register.get(reader, entry_kinds.PERSON, name)
        if sys.stdin.isatty():
            typed = typer.prompt("New password", hide_input=True, confirmation_prompt=True)
        else:
            typed = sys.stdin.readline()
        digest = accounts.hash_password(typed.strip())  # as the sign-in page does
        with record.write(act(by, why), "set password") as writer:
            accounts.set_password(writer, person.key, digest)
    retired = " They are retired, so they cannot sign in." * person.retired
    say(printable(f"The password of {person.key} is set, and their sessions have ended.{retired}"))


COMMANDS = (password,)
