"""masscal lab: init, add and revise. COMMANDS lists every command on the register."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.cli.lab.entries import KindArgument, list_, print_warnings, show
from masscal.cli.lab.imports import import_
from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.ui.key_values import parse_settings
from masscal.ui.record_options import By, Lab, Why, act, open_record
from masscal.ui.terminal import printable, say

if TYPE_CHECKING:
    from masscal.record.register.entering import EntryChange

Settings = Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", show_default=False)]


def init(
    lab: Lab,
    settings: Settings = None,
    name: Annotated[str, typer.Option(help="The laboratory's name, as printed on certificates.")] = "",
    address: Annotated[str, typer.Option(help="Its address.")] = "",
    training: Annotated[
        bool, typer.Option("--training", help="A record to practise on: it accepts simulated readings.")
    ] = False,
    by: By = "",
    why: Why = "",
) -> None:
    """Start a record, with the laboratory and its own site."""
    from masscal.record.register import entry_kinds, entry_warnings, founding, register

    body = parse_settings(settings or [])
    for key, value in {"name": name, "address": address, "training": training}.items():
        if value and body.setdefault(key, value) != value:
            raise InputError(
                msg("--{key} and {key}= are both given", key=key),
                msg("Remove one"),
                code="option-and-key-given",
            )
    with founding.start(lab, act(by, why), body) as record:
        say(
            printable(
                f"Started the record {record.address.name}. Fill it with `masscal lab add` or `import`."
            )
        )
        with record.read() as reader:
            laboratory = register.get(reader, entry_kinds.LABORATORY, "laboratory")
            print_warnings(entry_warnings.of_entries(reader, [laboratory]))


def add(
    lab: Lab,
    kind: Annotated[
        str, typer.Argument(metavar="[KIND]", help="Such as standard, comparator or person.")
    ] = "",
    settings: Settings = None,
    file: Annotated[
        Path | None, typer.Option(help="A TOML file of entries, such as [[standards]]; or one layout.")
    ] = None,
    by: By = "",
    why: Why = "",
) -> None:
    """Enter a standard, a comparator, a person or any other entry.

    Example: masscal lab add standard id=W100 nominal="100 g" class=F1 calibrated=2026-03-12
    error.value="0.29 mg" error.U="0.16 mg" error.k=2
    """
    from masscal.inputs.forms import read_toml
    from masscal.record.register import entering, entry_warnings
    from masscal.record.register.entry_kinds import KINDS, LAYOUT, kind_named

    if file and kind and kind_named(kind) is LAYOUT and not settings:
        _save_layout(lab, file, "", by, why)
        return
    if bool(file) == bool(kind):
        mend = msg("Use --file, or write KEY=VALUE after one of {kinds}", kinds=", ".join(KINDS))
        raise InputError(
            msg("a kind and a file are both given") if file else msg("there is nothing to add"),
            mend,
            code="kind-and-file-given" if file else "nothing-to-add",
        )
    with open_record(lab) as record:
        if file:
            document = read_toml(file)
            with (
                record.write(act(by, why), "add", entering.file_name(file.name)) as writer,
                located(file=str(file)),
            ):
                changes = entering.enter_all(writer, document)
                warnings = entry_warnings.of_write(writer)
        else:
            named, body = kind_named(kind), parse_settings(settings or [])
            with record.write(act(by, why), f"add {named.name}") as writer:
                changes = entering.enter(writer, named, body)
                writer.subject = changes[0].key
                warnings = entry_warnings.of_write(writer)
    _print(changes)
    print_warnings(warnings)


def revise(
    lab: Lab,
    kind: KindArgument,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="ENTRY [KEY=VALUE]...", show_default=False)
    ] = None,
    logo: Annotated[Path | None, typer.Option(help="For the laboratory: a PNG or JPEG file.")] = None,
    file: Annotated[Path | None, typer.Option(help="For a layout: a TOML file that replaces it.")] = None,
    by: By = "",
    why: Why = "",
) -> None:
    """Change an entry, with a reason. The old revision stays.

    KEY= removes a key, and retired=true takes the entry out of use. The laboratory needs no ENTRY.
    """
    from masscal.inputs.jobfile import MAX_LOGO_BYTES
    from masscal.inputs.text import read_bytes
    from masscal.record.register import entering, entry_warnings
    from masscal.record.register.entry_kinds import LABORATORY, LAYOUT, kind_named

    named, given = kind_named(kind), list(words or [])
    if file:
        if named is not LAYOUT or len(given) != 1 or logo:
            mend = msg("Write: masscal lab revise layout NAME --file FILE")
            raise InputError(msg("only a layout is revised from a file"), mend, code="file-for-other-kind")
        _save_layout(lab, file, given[0], by, why)
        return
    if named is LABORATORY and given[:1] != ["laboratory"]:
        given.insert(0, "laboratory")
    if logo and named is not LABORATORY:
        raise InputError(
            msg("only the laboratory has a logo"), msg("Leave out --logo"), code="logo-for-other-kind"
        )
    if len(given) < 2 and not logo:
        raise InputError(
            msg("there is nothing to change"),
            msg("Name the entry, then write each change as KEY=VALUE"),
            code="nothing-to-change",
        )
    key, changes = given[0], parse_settings(given[1:])
    picture = (str(logo), read_bytes(logo, MAX_LOGO_BYTES)) if logo else None
    with open_record(lab) as record, record.write(act(by, why), f"revise {named.name}") as writer:
        if picture:
            change = entering.revise_laboratory(writer, changes, picture)
        else:
            change = entering.revise(writer, named, key, changes)
        writer.subject = change.key
        warnings = entry_warnings.of_write(writer)
    _print([change])
    print_warnings(warnings)


def _save_layout(lab: Lab, file: Path, revised: str, by: str, why: str) -> None:
    """Add the layout of a file under its own name or the file's, or put it in the place of `revised`."""
    from masscal.inputs.layouts import read_layout
    from masscal.record.register import entering, register
    from masscal.record.register.entry_kinds import LAYOUT

    layout, action = read_layout(file), "revise layout" if revised else "add layout"
    with open_record(lab) as record, record.write(act(by, why), action) as writer:
        name = register.get(writer, LAYOUT, revised).key if revised else layout.name or file.stem
        entry, outcome = register.put(writer, LAYOUT, layout.body() | {"name": name}, revise=bool(revised))
        writer.subject = entry.key
    _print([entering.EntryChange(LAYOUT.name, entry.key, outcome)])


def _print(changes: Iterable["EntryChange"]) -> None:
    for change in changes:
        say(printable(f'{change.outcome:<9}  {change.kind} "{change.key}"'))


COMMANDS: tuple[Callable[..., None], ...] = (init, add, revise, list_, show, import_)
