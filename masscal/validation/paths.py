"""The way to one figure in a command's JSON, such as weights[100 g].budget[standard].u_mg."""

import re
from dataclasses import dataclass
from typing import Any

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg

_STEP = re.compile(r'(?:^|\.)(?P<key>\w+)|\[(?:(?P<index>[0-9]{1,9})|"(?P<quoted>[^"]+)"|(?P<name>[^]"]+))\]')
_NAMING_KEYS = ("id", "name", "laboratory", "group", "date", "weight")


@dataclass(frozen=True)
class ListItem:
    """One of a list, by its place from 0 or by its name."""

    which: int | str


@dataclass(frozen=True)
class JsonPath:
    text: str
    steps: tuple[str | ListItem, ...]

    @classmethod
    def parse(cls, text: str) -> "JsonPath":
        matches = list(_STEP.finditer(text))
        if not matches or not matches[0]["key"] or "".join(each[0] for each in matches) != text:
            raise InputError(
                msg("{text} is not a path", text=quoted(text)),
                msg('Write it like "weights[0].error_mg"'),
                code="not-path",
            )
        steps = (
            m["key"] or ListItem(int(m["index"]) if m["index"] else m["quoted"] or m["name"]) for m in matches
        )
        return cls(text, tuple(steps))

    @property
    def key(self) -> str:
        """The last one, which ends in the figure's unit."""
        return next(step for step in reversed(self.steps) if isinstance(step, str))

    def find(self, result: Any) -> bool | int | float | str:
        here, name = result, "the result"
        for step in self.steps:
            if isinstance(step, ListItem):
                here = _entry(here, step.which, name)
            else:
                here, name = _member(here, step, name), quoted(step)
            if here is None:
                raise InputError(
                    msg("{name} has no value in this result", name=name),
                    msg("Check the job and the options"),
                    code="no-value-result",
                )
        if not isinstance(here, bool | int | float | str):
            raise InputError(
                msg("{name} holds several figures", name=name),
                msg("Lengthen the path to one of them"),
                code="holds-several-figures",
            )
        return here


def _member(here: object, key: str, name: str) -> object:
    if not isinstance(here, dict):
        mend = msg("Choose an entry first, as in [0]") if isinstance(here, list) else msg("Shorten the path")
        raise InputError(msg("{name} has no keys", name=name), mend, code="no-keys")
    if key not in here:
        raise InputError(
            msg("{name} has no key {key}", name=name, key=quoted(key)), suggest(key, here), code="no-key"
        )
    return here[key]


def _entry(here: object, which: int | str, name: str) -> object:
    if not isinstance(here, list):
        raise InputError(
            msg("{name} is not a list", name=name), msg("Leave the brackets out"), code="not-list"
        )
    if isinstance(which, int):
        if which >= len(here):
            mend = msg('Count from 0, and put a name made of digits in quotes, as in ["100"]')
            raise InputError(
                msg(
                    "{name} has no entry {which}, as it holds {count}",
                    name=name,
                    which=which,
                    count=len(here),
                ),
                mend,
                code="no-entry-holds",
            )
        return here[which]
    names = [_name(each) for each in here]
    if names.count(which) > 1:
        raise InputError(
            msg("{name} has several entries {which}", name=name, which=quoted(which)),
            msg("Give the place of one, as in [0]"),
            code="several-entries",
        )
    if which not in names:
        mend = suggest(which, filter(None, names)) if any(names) else msg("Give its place, as in [0]")
        raise InputError(
            msg("{name} has no entry {which}", name=name, which=quoted(which)), mend, code="no-entry"
        )
    return here[names.index(which)]


def _name(entry: object) -> str:
    return next((str(entry[k]) for k in _NAMING_KEYS if k in entry), "") if isinstance(entry, dict) else ""
