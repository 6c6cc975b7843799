"""The slips that no check of the data could see, because the slipped job is itself a plausible good job."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from masscal.inputs import values
from masscal.metrology.classes import r111_tolerances
from slips.planting import Case, Slip
from slips.running import Outcome


@dataclass(frozen=True)
class Unseen:
    kinds: tuple[str, ...]
    key: str  # a pattern for the whole of Slip.key
    control: str
    plausible: Callable[[Slip, Case, Outcome], bool] = lambda *_: True


def _entry(slip: Slip) -> dict[str, Any]:
    """The standard or weight that has the slip."""
    return slip.content[slip.path[0]][slip.path[1]]


def _mpe(piece: dict[str, Any]) -> float:
    return float(r111_tolerances()[piece["class"]].mpe[values.nominal(piece["nominal"]).base])


def _within_its_class(slip: Slip, *_: object) -> bool:
    standard = _entry(slip)
    return abs(values.uncertain(standard["error"]).value) <= _mpe(standard)


def _class_in_reach(slip: Slip, case: Case, slipped: Outcome) -> bool:
    """The register has a class to compare with, and no job is planned for a class that its U cannot meet."""
    weight = _entry(slip)
    return case.register is None and _mpe(weight) / 3 >= slipped.figures[weight["id"]].U


def _agrees_with_history(case: Case, slipped: Outcome) -> bool:
    for last in (case.register or {}).get("weight-calibrations", ()):
        name, then = last["weight"], values.uncertain(last["error"])
        now = slipped.figures.get(f"{name}, as found", slipped.figures.get(name))
        if now and abs(now.error - then.value) > now.U + 2 * then.u:
            return False
    return True


_SECOND_PERSON = "a second person checks the entry against the certificate"
_HISTORY = "the weight's history, or a check standard weighed in the same way"

UNSEEN = (
    Unseen(("sign", "decimal point"), r"\w+\.standards\.error\.value", _SECOND_PERSON, _within_its_class),
    Unseen(("u for U", "wrong k"), r"\w+\.standards\.error\.[Uk]", _SECOND_PERSON),
    Unseen(("mislabelled",), r"job\.weights\.standard", _HISTORY),
    Unseen(("A and B swapped",), r"table\.(weight|all)|job\.weights\.\w+", _HISTORY),
    Unseen(("exchanged",), r"table\.weight", _HISTORY),
    Unseen(("neighbouring class",), r"job\.weights\.class", "review against the order", _class_in_reach),
    Unseen(("decimal point", "dropped"), r"job\.balance\.mpe(\.mpe)?", "review against the order"),
)


def control_of(slip: Slip, case: Case, slipped: Outcome) -> str:
    """What must catch a slip that the data cannot show. Empty if a check of the data could see it."""
    for each in UNSEEN:
        if slip.kind in each.kinds and re.fullmatch(each.key, slip.key):
            unseen = each.plausible(slip, case, slipped) and _agrees_with_history(case, slipped)
            return each.control if unseen else ""
    return ""
