"""Between a balance's job and the fields of its form."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from masscal.core import units
from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.record.store.revisions import Body

ROWS, INTERVALS = 15, 3
_AS_FOUND = "as-found"
# Each field that is one key, and the unit that a bare number has there. None is that of the display.
_PLAIN: dict[str, str | None] = {
    **dict.fromkeys(("job.client", "job.client_address", "job.item", "job.manufacturer", "job.serial"), ""),
    **dict.fromkeys(("job.place", "job.date", "job.operator", "job.sensors", "certificate.language"), ""),
    **dict.fromkeys(("procedure.method", "balance.unit", "balance.adjustment", "use.safety_factor"), ""),
    **dict.fromkeys(("balance.temperature_coefficient", "balance.adjusted"), ""),
    **dict.fromkeys(("procedure.temperature_range", "use.temperature_range"), "K"),
    **{"air.temperature.value": "°C", "air.pressure.value": "hPa", "air.humidity.value": "%"},
    "use.required_accuracy": "%",
    "balance.mpe": None,
}


def document_of(typed: Callable[[str], str]) -> Body:
    """The job's tables, from the text that `typed` returns for each field. Bare numbers get a unit."""

    def with_unit(text: str, unit: str | None = None) -> str:
        number, written = units.split_quantity(text)
        return f"{text} {unit or typed('balance.unit')}" if number and not written else text

    def mass(name: str, text: str = "") -> str:
        with located(place=name.replace(".", ", ")):
            units.parse_quantity(quantity := with_unit(text or typed(name)))
        return quantity

    document: Body = {"job": {}, "balance": {}}
    for name, unit in _PLAIN.items():
        if text := typed(name):
            *path, key = name.split(".")
            table = document
            for step in path:
                table = table.setdefault(step, {})
            table[key] = text if unit == "" else with_unit(text, unit)
    rows = [n for n in range(INTERVALS) if n == 0 or typed(f"i{n}.max") or typed(f"i{n}.d")]
    intervals = [{key: mass(f"i{n}.{key}") for key in ("max", "d")} for n in rows]
    document["balance"] |= (
        intervals[0] if len(rows) == 1 else {"ranges" if typed("ranges") else "intervals": intervals}
    )
    for field, stage in (("found", {"stage": _AS_FOUND}), ("readings", {})):
        for test in ("repeatability", "eccentricity"):
            if listed := [
                each.strip() for each in re.split(r"[;\n]", typed(f"{test}.{field}")) if each.strip()
            ]:
                seen = [mass(f"{test}.{field}", each) for each in listed]
                document.setdefault(test, []).append(
                    {"load": mass(f"{test}.load"), "readings": seen, **stage}
                )
        for n in range(ROWS):
            pieces = [each.strip() for each in typed(f"e{n}.weights").split(" + ") if each.strip()]
            if typed(f"e{n}.{field}") or (pieces and not stage):
                if not pieces:
                    raise InputError(
                        msg("the load is not named"),
                        msg("Name its weights, or write 0"),
                        place=f"e{n}, weights",
                        code="load-not-named",
                    )
                loading = {"weights": [] if pieces == ["0"] else pieces, "reading": mass(f"e{n}.{field}")}
                document.setdefault("errors", []).append({**loading, **stage})
    return document


def fields_of(document: Mapping[str, Any]) -> dict[str, str] | None:
    """None if the form cannot show the whole job, and so would lose a part of it; otherwise its fields."""
    fields = {}
    for name in _PLAIN:
        value: Any = document
        for step in name.split("."):
            value = value.get(step) if isinstance(value, Mapping) else None
        fields[name] = "" if value is None else str(value)
    balance = document["balance"]
    fields["ranges"] = "true" if "ranges" in balance else ""
    for n, interval in enumerate(balance.get("ranges") or balance.get("intervals") or [balance]):
        fields |= {f"i{n}.{key}": str(interval.get(key, "")) for key in ("max", "d")}
    left = [each.get("weights", []) for each in document.get("errors", ()) if "stage" not in each]
    for test in ("repeatability", "eccentricity"):
        for each in document.get(test, ()):
            field = "found" if "stage" in each else "readings"
            fields |= {
                f"{test}.load": str(each.get("load", "")),
                f"{test}.{field}": "\n".join(each.get("readings", ())),
            }
    for each in (each for each in document.get("errors", ()) if each.get("weights", []) in left):
        field = "found" if "stage" in each else "readings"
        rows = (n for n, weights in enumerate(left) if weights == each.get("weights", []))
        n = next((n for n in rows if f"e{n}.{field}" not in fields), ROWS)
        fields |= {
            f"e{n}.weights": " + ".join(each.get("weights", ())) or "0",
            f"e{n}.{field}": str(each.get("reading", "")),
        }
    try:
        again = document_of(lambda name: fields.get(name, ""))
    except InputError:
        return None
    return fields if {**again, "job": {**again["job"], "id": document["job"]["id"]}} == document else None
