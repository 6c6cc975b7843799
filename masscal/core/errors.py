"""The one family of errors that a user is meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from masscal.core.translation import Language, joined, msg, translate


class MasscalError(Exception):
    """Anything that stops a command for a reason that the user can act on.

    `code` says which error it is, in any language; `parameters` are the values in its message.
    """

    def __init__(self, *texts: str, code: str = "") -> None:
        super().__init__(*texts)
        self.code = code

    @property
    def parameters(self) -> dict[str, object]:
        """The values that its texts name, by the names of their placeholders."""
        return {name: value for text in self.args for name, value in getattr(text, "parameters", {}).items()}

    def text(self, language: Language = "en") -> str:
        """The whole message, in one of the installed languages."""
        return " ".join(
            translate(str(text) if not isinstance(text, str) else text, language) for text in self.args
        )

    def __str__(self) -> str:
        return self.text()


class InputError(MasscalError):
    """Bad input: the `problem`, how to `mend` it, and the `file` and `place` where it is."""

    def __init__(self, problem: str, mend: str, *, file: str = "", place: str = "", code: str = "") -> None:
        super().__init__(problem, mend, code=code)
        self.problem = problem
        self.mend = mend
        self.file = file
        self.place = place

    def text(self, language: Language = "en") -> str:
        """The file and place, the problem, and the correction."""
        sentences = joined(". ", (self.problem, self.mend))
        where = joined(", ", (self.file, self.place))
        whole = msg("{where}: {text}", where=where, text=sentences) if where else sentences
        return f"{translate(whole, language)}."


@contextmanager
def located(*, file: str = "", place: str = "") -> Iterator[None]:
    """Give an InputError the file and place that the code which raised it could not know."""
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
    """A mend for an unknown name: the nearest known one, or else the choice."""
    names = {name.casefold(): name for name in known}
    if nearest := get_close_matches(word.casefold()[:100], names, n=1):
        return msg("Write {name} if that is what you mean", name=quoted(names[nearest[0]]))
    shown = ", ".join(quoted(name) for name in list(names.values())[:15])
    return msg("Use one of {names}", names=shown + ", ..." * (len(names) > 15))
