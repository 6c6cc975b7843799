"""The templates, and the filters that format their numbers."""

from datetime import date
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import jinja2

from masscal.core.rounding import deviation, exact, mass_figure, significant
from masscal.core.translation import (
    Language,
    Message,
    decimal_mark,
    language_name,
    languages,
    msg,
    translate,
    translate_stored,
)
from masscal.core.units import Quantity
from masscal.documents.wording import Wording
from masscal.record import kinds
from masscal.version import __version__


def feature_pages() -> list[str]:
    """The modules outside `web` that have a `router`: those of each kind, and of the comparisons."""
    return [*(name for kind in reversed(kinds.every()) for name in kind.PAGES), "masscal.interlab.pages"]


def folders(name: str) -> list[Path]:
    """The folders of that name ("templates" or "static") in `web` and beside each feature's pages."""
    specs = (find_spec(module) for module in ("masscal.web", *feature_pages()))
    found = dict.fromkeys(Path(spec.origin).with_name(name) for spec in specs if spec and spec.origin)
    return [folder for folder in found if folder.is_dir()]


def url(path: str, /, **query: object) -> str:
    """Ids may hold any character, so they travel in the query."""
    given = {
        name: str(value)
        for name, value in query.items()
        if value not in (None, "") and not isinstance(value, jinja2.Undefined)
    }
    return f"{path}?{urlencode(given)}" if given else path


def translated(language: Language, english: str, /, **details: object) -> str:
    """`_()` of a template: translates a sentence and fills in its details, or translates a `msg()`."""
    if not isinstance(english, str) or hasattr(english, "template"):
        return translate(english, language)
    return translate(msg(english, **details), language)


@cache
def environment(language: Language) -> jinja2.Environment:
    """The templates of one language, with `_()` and the number filters bound to it."""
    say = Wording(language)

    def mass(mass_mg: float | None, digits: int = 2, signed: bool = False) -> str:
        return "" if mass_mg is None else say.quantity(mass_figure(mass_mg, digits), signed=signed)

    def error(error_mg: float | None, U_mg: float) -> str:
        return "" if error_mg is None else say.quantity(deviation(error_mg, U_mg), signed=True)

    def quantity(value: Quantity | None, signed: bool = False) -> str:
        return say.quantity(value, signed=signed) if value else ""

    def number(value: float | None, digits: int | None = None) -> str:
        return (
            ""
            if value is None
            else say.number(significant(value, digits) if digits else exact(value).normalize())
        )

    def moment(value: str | date | None) -> str:
        return str(value or "")[:16].replace("T", "\u00a0")

    def shown(value: object) -> object:
        """A `msg()` is translated wherever a template writes it."""
        return translate(value, language) if isinstance(value, Message) else value

    def stored(text: object, group: str) -> str:
        return translate_stored(str(text or ""), language, group)

    found = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders("templates")),
        autoescape=True,
        finalize=shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    names: dict[str, Any] = {
        "_": partial(translated, language),
        "url": url,
        "language": language,
        "languages": [(each, language_name(each)) for each in languages()],
        "decimal_mark": decimal_mark(language),
        "say": say,
        "wording": partial(Wording, language),
        "version": __version__,
    }
    found.globals.update(names)
    found.filters.update(
        stored=stored,
        mass=mass,
        error=error,
        quantity=quantity,
        number=number,
        moment=moment,
        percent=say.percent,
    )
    return found
