"""masscal lab"""

import typer

from masscal.cli.lab import accounts, cycles, demo, flow, questions, register, trust
from masscal.ui.terminal import summary_of

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Keep the laboratory's record: standards, jobs, certificates and their traceability.",
)
for _module in (register, accounts, flow, cycles, questions, trust, demo):
    for _command in _module.COMMANDS:
        app.command(_command.__name__.rstrip("_").replace("_", "-"), short_help=summary_of(_command))(
            _command
        )

# A kind's command is listed in the help just before the shell's command that follows it in the work.
_BEFORE = {
    "receive": "edit",
    "plan": "calculate",
    "climate": "cycles",
    **dict.fromkeys(("adjust", "clean", "weigh-again", "replace"), "approve"),
    "scope": "trace",
}
_NAMES = [command.name for command in app.registered_commands]


def position(name: str) -> tuple[int, bool]:
    """The sort key of a command in `masscal lab --help`. An unknown one comes last."""
    anchor = _BEFORE.get(name, name)
    return _NAMES.index(anchor) if anchor in _NAMES else len(_NAMES), anchor == name
