"""The air that was read or typed while a balance was tested."""

from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import Any

from masscal.core import units
from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.inputs.air import AirTable
from masscal.metrology.weighing import SENSORS


def with_bench_air(document: Mapping[str, Any], rows: Iterable[Mapping[str, str]]) -> dict[str, Any]:
    """The job with the mean that its rows indicate as the value of each quantity of [air].

    A quantity that the rows lack keeps its value, and so does one that the job states as limits.
    """
    rows = list(rows)
    excluded = {row["cycle"] for row in rows if row["excluded"]}
    air = dict(document.get("air", {}))
    for name in (each for each in SENSORS if each in air and "limits" not in air[each]):
        unit = plausible.AIR[name].kind.base
        column = f"raw {name} [{unit}]"  # [air] adds the sensor's correction to its value
        with located(place=column):
            seen = [units.parse_number(r[column]) for r in rows if r[column] and r["cycle"] not in excluded]
        if seen:
            air[name] = {**air[name], "value": f"{fmean(map(float, seen)):.4f} {unit}"}
    return {**document, "air": air} if air else dict(document)


def refuse_log(air: AirTable) -> None:
    """Raise InputError if the job has a log: a balance has one air for all its tests."""
    if air.logged:
        raise InputError(
            msg("a balance does not take its air from a log"),
            msg("State the values in [air], or connect a station"),
            place="[air]",
            code="key-not-applicable",
        )
