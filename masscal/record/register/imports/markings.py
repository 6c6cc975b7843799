"""What tells a weight from its twin: a column of markings, or a star after its nominal value."""

import re

from masscal.core.units import Quantity
from masscal.inputs.tables import Row
from masscal.inputs.tables.notation import is_marks, split_marking
from masscal.inputs.tables.words import Meaning, meaning_of, words_of

_UNMARKED = {"unmarked", "no marking", "no mark", "not marked", "plain", "sans marquage", "non marque"}


def marking(row: Row, nominal: Quantity) -> str:
    """Such as "*", from a marking "*" or "200*", or from a nominal value "200 g*". Empty if there is none."""
    text = row.text("marking")
    # Weights are engraved with their nominal value, which says nothing more.
    if repeated := re.match(rf"{re.escape(f'{nominal.number:f}')}(?![.,]?\d)( ?{nominal.unit}\b)? ?", text):
        text = text[repeated.end() :]
    if is_marks(text):
        return text.strip("()").replace(" ", "")
    return split_marking(row.text("nominal"))[1] if _is_blank(text) else text


def _is_blank(text: str) -> bool:
    return meaning_of(text) is Meaning.NOTHING or " ".join(words_of(text)) in _UNMARKED


def _joined(name: str, mark: str) -> str:
    return f"{name} {mark}" if mark[:1].isalnum() else name + mark


def given_id(row: Row, nominal: Quantity) -> str:
    """The row's id, with its marking if a twin has the same id. Empty if it has none."""
    name, own = row.text("id"), marking(row, nominal)
    twins = name and own and any(marking(other, nominal) != own for other in row.alike("id"))
    return _joined(name, own) if twins else name


def weight_id(row: Row, nominal: Quantity) -> str:
    """Its own id; else a marking that no other nominal value has; else its nominal value with its marking."""
    if name := given_id(row, nominal):
        return name
    text = row.text("marking")
    is_name = not (is_marks(text) or _is_blank(text))
    if is_name and len({other.text("nominal") for other in row.alike("marking")}) == 1:
        return text
    return _joined(str(nominal), marking(row, nominal))
