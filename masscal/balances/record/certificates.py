"""Certificates of balances in the record, as a KindCertificates."""

from collections.abc import Iterator

from masscal.balances.calculation.result import BalanceResult
from masscal.core.rounding import exact, round_to, significant
from masscal.core.units import MASS
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.inputs.schema import JobTable, StandardTable
from masscal.metrology import indications
from masscal.metrology.indications import to_digits, written
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.certificates.printed import Item, Value, decisions, estimate
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.protocols import CertifiedValue, Equipment, Usage
from masscal.record.register.equipment import only
from masscal.record.store import Reader, Writer
from masscal.record.store.revisions import Body


def on_issue(writer: Writer, job: StoredJob, result: BalanceResult) -> None:
    """The register keeps no history of balances, so nothing follows."""


def printed(figures: Body) -> Iterator[Item]:
    """The balance as left and as found, then each body that was weighed on it."""
    unit = figures["balance"]["unit"]
    for stage, own in (("", figures), (" (as found)", figures.get("as_found"))):
        for key, name, found in _of_stage(own, unit) if own else ():
            yield (stage, *key), name + stage, found
    yield from (_of_body(body, unit) for body in figures.get("bodies", ()))


def estimates(figures: Body) -> dict[str, Body]:
    """The error of indication at each load, those as found first."""
    found = (figures.get("as_found") or {}).get("loads", ())
    return {f"{each['id']} (before)": each for each in found} | {
        each["id"]: each for each in figures["loads"]
    }


@plausible.lifted()
def usage(inputs: Inputs) -> Usage:
    """The balance is the one item. Test weights that are known only by their class trace to nothing."""
    certified = (each for each in inputs.document["standards"] if "error" in each)
    standards = [check(StandardTable, only(StandardTable, each)) for each in certified]
    item = check(JobTable, inputs.document["job"]).item or "balance"
    return Usage(standards, {item: Equipment([standard.id for standard in standards])})


def certified_values(result: BalanceResult) -> dict[str, CertifiedValue]:
    """None, since a balance is never used as a standard."""
    return {}


def weighed_items(reader: Reader, inputs: Inputs) -> None:
    """A balance's certificate gives the mass of nothing."""


def upgraded(reader: Reader, certificate: IssuedCertificate, inputs: Inputs) -> Inputs:
    """Every version has frozen all that a balance needs."""
    return inputs


def _of_stage(stage: Body, unit: str) -> Iterator[Item]:
    """A load's id is a label, so loads are matched by their order."""
    for n, load in enumerate(stage["loads"]):
        yield ("load", n), load["id"], estimate(load) | decisions(load)
    for test, key, name in (("repeatability", "s_mg", "s"), ("eccentricity", "largest_mg", "largest")):
        for n, each in enumerate(stage[test]):
            yield (test, n), f"{test} at {written(each['load_mg'], unit)}", {name: to_digits(each[key], unit)}
    for curve in stage["curves"]:
        factor = float(MASS.factors[unit])
        terms: dict[str, Value] = {
            f"coefficient of R^{power}": significant(a * factor ** (power - 1), 4)
            for power, a in enumerate(curve["coefficients"])
            if a
        }
        yield ("curve", curve["range"]), f"curve of range {curve['range'] or 1}", terms
    for corrected, title in ((True, "uncertainty in use"), (False, "global uncertainty in use")):
        for n, use in enumerate(each for each in stage["in_use"] if each["corrected"] == corrected):
            for m, line in enumerate(use["lines"]):
                figures: dict[str, Value] = {
                    "U": to_digits(line["U_low_mg"], unit, 3),
                    "slope": significant(line["slope"], 4),
                    "k": round_to(exact(use["k"]), -2),
                }
                yield (title, n, m), f"{title} ({use['name']}) from {written(line['low_mg'], unit)}", figures
    least, verdict = stage["minimum_weight_mg"], stage["verification"]
    whole: dict[str, Value] = {
        "minimum weight": least and to_digits(least, unit, 3, up=True),
        "verdict": verdict and ("conforms" if verdict["conforms"] else "does not conform"),
    }
    yield ("balance",), "balance", whole


def _of_body(body: Body, unit: str) -> Item:
    found: dict[str, Value] = {}
    for prefix in ("", "conventional_"):
        shown = indications.printed(body[f"{prefix}mass_mg"], 0.0, body[f"{prefix}U_mg"], unit)
        name = prefix.replace("_", " ")
        found |= {f"{name}mass": shown.indication, f"{name}U": shown.U}
    return ("body", body["id"]), body["id"], found
