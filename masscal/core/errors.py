"""The one family of errors that a user is meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class MasscalError(Exception):
    """Anything that stops a command for a reason that the user can act on."""


class InputError(MasscalError):
    """Bad input: what is wrong, how to mend it, and where it stands."""

    def __init__(self, problem: str, mend: str, *, file: str = "", place: str = "") -> None:
        super().__init__(problem, mend)
        self.problem = problem
        self.mend = mend
        self.file = file
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}{': ' if where else ''}{self.problem}. {self.mend}."


@contextmanager
def located(*, file: str = "", place: str = "") -> Iterator[None]:
    """Give an InputError the file and place that the code which raised it could not know."""
    try:
        yield
    except InputError as error:
        if not error.file:
            error.place = ", ".join(part for part in (place, error.place) if part)
            error.file = file
        raise


def quoted(text: object) -> str:
    """A user's text, short and printable enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def suggest(word: str, known: Iterable[str]) -> str:
    """A mend for an unknown name: the nearest known one, or else the choice."""
    names = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold()[:100], names, n=1):
        return f"Write {quoted(names[nearest[0]])} if that is what you mean"
    shown = ", ".join(quoted(name) for name in list(names.values())[:15])
    return f"Use one of {shown}{', ...' if len(names) > 15 else ''}"
