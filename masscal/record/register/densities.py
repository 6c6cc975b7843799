"""A density that is entered with no uncertainty takes one from the weight's material or class."""

from collections.abc import Mapping
from typing import Any

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.metrology.densities import ASSUMED, assumed_uncertainty
from masscal.record.store.revisions import Body

_UNCERTAINTIES = {"u", "U", "half_width", "limits"}


def is_assumed(density: object) -> bool:
    """Whether a stored density's uncertainty came from here."""
    return isinstance(density, Mapping) and density.get("source") in ASSUMED.values()


def completed(body: Body) -> Body:
    """The entry of a standard or a weight, with an uncertainty for its density if it states none."""
    density = body.get("density")
    density = {"value": density} if isinstance(density, str) else density
    if not isinstance(density, Mapping) or density.keys() - {"k"} != {"value"} or "nominal" not in body:
        return body
    with located(place="nominal"):
        nominal = values.nominal(body["nominal"]).base
    with located(place="density"):
        value = values.within(plausible.BODY_DENSITY)(density["value"])
    name = str(body.get("class", "")).strip().upper()
    if not (assumed := assumed_uncertainty(value, nominal, name, str(body.get("material", "")))):
        raise InputError(
            msg("it has no uncertainty, and neither a class nor a material of OIML R111 gives one"),
            msg("State its uncertainty, the class or the material"),
            place="density",
            code="density-without-uncertainty",
        )
    width = f"{assumed.limits[1]:.0f} kg/m3"
    spread = {"U": width, "k": 2} if assumed.distribution == "normal" else {"half_width": width}
    return body | {"density": {"value": density["value"], **spread, "source": assumed.source}}


def revised(before: Body, after: Body, changes: Mapping[str, Any]) -> Body:
    """As `completed`. An assumed uncertainty follows the class and material, and yields to a stated one."""
    density, given = after.get("density"), changes.get("density")
    if isinstance(density, Mapping) and is_assumed(before.get("density")):
        stated = {key: value for key, value in (given or {}).items() if value is not None}
        if stated.keys() & _UNCERTAINTIES:
            kept = {"value", "k"} if "U" in stated else set() if "limits" in stated else {"value"}
            return after | {"density": {key: density[key] for key in kept & density.keys()} | stated}
        after = after | {"density": {"value": density["value"]} if "value" in density else None}
    return completed({key: value for key, value in after.items() if value is not None})
