"""The one family of errors that a user is meant to read."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from masscal.core.translation import Language, Message, joined, msg, translate


class MasscalError(Exception):
    """Anything that stops a command for a reason that the user can act on.

    Attributes:
        code: Which error it is, whatever the language or the wording.
    """

    def __init__(self, *texts: str, code: str = "") -> None:
        super().__init__(*texts)
        self.code = code

    @property
    def parameters(self) -> dict[str, object]:
        """The values in its message, by the names of their placeholders."""
        return _parameters(self.args)

    def text(self, language: Language = "en") -> str:
        """The whole message, in an installed language; any other gives English."""
        return " ".join(str(translate(text, language)) for text in self.args)

    def __str__(self) -> str:
        return self.text()


class InputError(MasscalError):
    """Bad input.

    Attributes:
        problem: What is wrong, in English.
        mend: How to correct it, in English.
        file: The file that it is in, or "".
        place: The keys, row or cell where it is, or "".
    """

    def __init__(self, problem: str, mend: str, *, file: str = "", place: str = "", code: str = "") -> None:
        super().__init__(problem, mend, code=code)
        self.problem = problem
        self.mend = mend
        self.file = file
        self.place = place

    @property
    def parameters(self) -> dict[str, object]:
        """The values in its problem and its correction. A name that both use has the problem's value."""
        return _parameters((self.mend, self.problem))

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys and entry numbers in its place, outermost first, such as ("ranges", "2", "up_to")."""
        return tuple(_keys(self.place))

    def advice(self, language: Language = "en") -> str:
        """The problem and its correction, without the file and place."""
        parts = (translate(part, language) for part in (self.problem, self.mend))
        return " ".join(part if part.endswith(".") else f"{part}." for part in parts if part)

    def text(self, language: Language = "en") -> str:
        """The file and place, the problem, and its correction."""
        advice = self.advice(language)
        where = joined(", ", (self.file, self.place))
        return translate(msg("{where}: {text}", where=where, text=advice), language) if where else advice


def _parameters(texts: Iterable[object]) -> dict[str, object]:
    return {name: value for text in texts for name, value in getattr(text, "parameters", {}).items()}


def _keys(place: object) -> Iterator[str]:
    """A `msg()` gives only its parameters, so that its wording never matters. A quoted id is not a key."""
    if isinstance(place, Message):
        for value in place.parameters.values():
            yield from _keys(value)
    else:
        yield from filter(None, (key.strip(" []") for key in re.sub(r'"[^"]*"', "", str(place)).split(",")))


@contextmanager
def located(*, file: str = "", place: str = "") -> Iterator[None]:
    """Add to an InputError the file and place that the code which raised it could not know."""
    try:
        yield
    except InputError as error:
        if not error.file:
            error.place = joined(", ", (place, error.place))
            error.file = file
        raise


def quoted(text: object) -> str:
    """A user's text, short and printable enough for a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def suggest(word: str, known: Iterable[str]) -> str:
    """The correction for an unknown name: the nearest known one, or else a list of them."""
    names = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold()[:100], names, n=1):
        return msg("Write {name} if that is what you mean", name=quoted(names[nearest[0]]))
    shown = ", ".join(quoted(name) for name in list(names.values())[:15])
    return msg("Use one of {names}", names=shown + ", ..." * (len(names) > 15))
