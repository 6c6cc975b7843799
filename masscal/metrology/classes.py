"""The accuracy classes of OIML R111-1 and their tables. Nominal values are in mg."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from masscal.core import resources
from masscal.core.translation import gettext, languages
from masscal.metrology.stated import UncertainValue

R111_CLASSES = ("E1", "E2", "F1", "F2", "M1", "M1-2", "M2", "M2-3", "M3")  # best first
DENSEST = 21_500.0  # kg/m3; used where table 5 sets no upper density limit
_PROPORTIONAL = 100_000
ALTITUDE_NEEDING_DENSITY = {"E1": 330.0, "E2": 330.0, "F1": 800.0}  # R111 10.2.2, in m


@dataclass(frozen=True)
class Tolerance:
    """The MPEs of one class by nominal value, in mg. U must not exceed MPE/`uncertainty_ratio`."""

    name: str
    mpe: Mapping[Decimal, Decimal]
    source: str = ""
    uncertainty_ratio: float = 3.0


@dataclass(frozen=True)
class Alloy:
    """A material of R111 table B7, with its density in kg/m3."""

    name: str
    density: UncertainValue


@cache
def r111_tolerances() -> dict[str, Tolerance]:
    """The MPEs of R111 table 1 by class name, from the best class to the coarsest."""
    rows = resources.table("r111_mpe.csv")
    return {
        name: Tolerance(
            name, {Decimal(row["nominal_mg"]): Decimal(row[name]) for row in rows if row[name]}, "OIML R111-1"
        )
        for name in R111_CLASSES
    }


def r111_mpe(accuracy_class: str | None, nominal: Decimal) -> float | None:
    """The MPE in mg, or None if table 1 has no such class or no such weight."""
    tolerance = r111_tolerances().get(accuracy_class or "")
    return float(tolerance.mpe[nominal]) if tolerance and nominal in tolerance.mpe else None


def class_needed(nominal: Decimal, mpe: float) -> str:
    """The coarsest class that is at least as strict as this MPE, at the nearest nominal value that it has."""
    for name in reversed(R111_CLASSES):
        table = r111_tolerances()[name].mpe
        nearest = min(table, key=lambda each: abs((each / nominal).ln()))
        # From 100 g an MPE is in proportion to the nominal value.
        limit = table[nearest] * (nominal / nearest if nominal > _PROPORTIONAL else 1)
        if float(limit) <= mpe * (1 + 1e-9) and ("-" not in name or nominal in table):
            return name
    return R111_CLASSES[0]


def in_table_1(nominal: Decimal) -> bool:
    """Whether any class of R111 table 1 has this nominal value."""
    return any(nominal in tolerance.mpe for tolerance in r111_tolerances().values())


def density_limits(accuracy_class: str | None, nominal: Decimal) -> tuple[float, float] | None:
    """Table 5. A value between two rows takes the lower one, whose limits are the wider."""
    rows = [
        row
        for row in resources.table("r111_density.csv")
        if row["class"] == accuracy_class and Decimal(row["nominal_mg"]) <= nominal
    ]
    if not rows:
        return None
    row = max(rows, key=lambda row: Decimal(row["nominal_mg"]))
    return float(row["low"]), float(row["high"] or DENSEST)


def density_is_within(density: float, limits: tuple[float, float]) -> bool:
    """Whether a density lies within `density_limits`, where DENSEST means no upper limit."""
    low, high = limits
    return low <= density and (density <= high or high == DENSEST)


def density_rules_out(accuracy_class: str | None, nominal: Decimal, density: float) -> bool:
    """Whether a density fails both table 5 and the rule of 10.1 from which that table is derived.

    Both are required because our copy of the table rests on one source.
    """
    limits, mpe = density_limits(accuracy_class, nominal), r111_mpe(accuracy_class, nominal)
    if limits is None or mpe is None or density_is_within(density, limits):
        return False
    # A change of 10 % in the air may cause at most MPE/4.
    return abs(8000 / density - 1) > 1e5 * mpe / float(nominal) / 6


@cache
def alloys() -> dict[str, Alloy]:
    """Table B7, under every name that a job may use."""
    known: dict[str, Alloy] = {}
    for row in resources.table("r111_alloys.csv"):
        alloy = Alloy(row["name"], UncertainValue(float(row["density"]), float(row["U"]) / 2))
        known |= {name: alloy for name in (row["name"], *row["other_names"].split("|")) if name}
    return known


def find_alloy(material: str) -> Alloy | None:
    """The alloy of table B7 with this name, ignoring case and hyphens; None if there is none."""
    name = _folded(material)
    return alloys().get(name) or (_translated_alloys().get(name) if name else None)


@cache
def _translated_alloys() -> dict[str, Alloy]:
    """The pages offer the materials in the user's language."""
    return {
        _folded(gettext(language, alloy.name, "material")): alloy
        for language in languages()
        for alloy in alloys().values()
    }


def _folded(material: str) -> str:
    return " ".join(material.replace("-", " ").casefold().split())


def _row(table: str, accuracy_class: str | None) -> dict[str, str]:
    return next((row for row in resources.table(table) if row["class"] == accuracy_class), {})


def least_cycles(accuracy_class: str | None, scheme: str) -> int:
    """Table C.3. A mirrored scheme counts as the one it mirrors."""
    column = {"BAAB": "ABBA", "BAB": "ABA"}.get(scheme, scheme)
    return int(_row("r111_cycles.csv", accuracy_class).get(column, 1))


def ambient_limits(accuracy_class: str | None) -> dict[str, float]:
    """Table C.1, by the column names of its data file; a limit that it does not give is absent."""
    row = _row("r111_ambient.csv", accuracy_class)
    return {name: float(cell) for name, cell in row.items() if cell and name != "class"}


def stabilisation_hours(accuracy_class: str | None, nominal: Decimal, difference: float) -> float | None:
    """Table B.2, for the next temperature difference and nominal value above, or else its largest."""
    for row in resources.table("r111_stabilisation.csv"):
        if float(row["difference_K"]) >= min(abs(difference), 20) and Decimal(row["up_to_mg"]) >= nominal:
            hours = row.get(accuracy_class or "")
            return float(hours) if hours else None
    return None
