"""The results as printed, with the method, the standards and the air that they rest on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR, Decimal
from xml.etree.ElementTree import Element

from masscal.core.rounding import exact, in_unit, round_to, significant
from masscal.core.units import Quantity
from masscal.documents.wording import Wording
from masscal.metrology.air import FORMULAS
from masscal.metrology.weighing import Measurand, Standard
from masscal.weights.calculation.climate import conditions, recorded_density
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import Estimate, WeightResult
from masscal.weights.documents.conditions import AIR_UNITS, conditions_section
from masscal.weights.documents.dcc.administration import item_ids
from masscal.weights.documents.dcc.elements import (
    Child,
    filled,
    identification,
    leaf,
    metric,
    node,
    prose,
    quantity,
    real,
    text,
)
from masscal.weights.documents.method import method_section, standard_row, traceability_section
from masscal.weights.documents.results import estimates_of, unusual_coverage
from masscal.weights.documents.stages import Stage, weighings_of

_MEASURANDS = {"conventional-mass": "mass_conventionalMass", "mass": "mass_mass"}
_AIR = {
    "temperature": "basic_temperature",
    "pressure": "basic_ambientPressure",
    "humidity": "basic_humidityRelative",
    "density": "mass_airDensity",
}
_NINETY_FIVE = Decimal("0.95")


def measurement_results(job: Job, stages: Sequence[Stage], say: Wording) -> Element:
    """The dcc:measurementResults element, with one measurementResult for each stage."""
    ids = item_ids(job)
    method = node(
        "usedMethod",
        text("name", say("method.title")),
        text("description", *prose(method_section(job, stages, say))),
    )
    standards = dict.fromkeys(standard for weight in job.weights for standard in weight.standards)
    comparators = {each.comparator.id: each.comparator for each in job.weighings if each.comparator.id}
    equipment = node(
        "measuringEquipments",
        text("description", *prose(traceability_section(job, say))),
        *(_standard(standard, say) for standard in standards),
        *(
            node(
                "measuringEquipment",
                text("name", each.id),
                text("description", each.description),
                refType="masscal_comparator",
            )
            for each in comparators.values()
        ),
    )
    return node(
        "measurementResults",
        node("usedMethods", method),
        equipment,
        node("influenceConditions", *_air(job, stages, say)),
        *(_measurement(job, stage, ids[stage.result.id], say) for stage in stages),
    )


def _standard(standard: Standard, say: Wording) -> Element:
    about = (f"{column.title}: {cell}" for column, cell in standard_row(standard, say).items() if cell)
    # Not dcc:certificate, which takes a hash of a file that the laboratory may have on paper only.
    number = identification(
        "other", standard.certificate, say("traceability.certificate"), "masscal_certificate"
    )
    nominal = quantity(
        say("common.nominal"), standard.nominal, "basic_nominalValue", "measuringEquipmentQuantity"
    )
    return node(
        "measuringEquipment",
        text("name", standard.id),
        text("description", *about),
        filled("identifications", number),
        node("measuringEquipmentQuantities", nominal),
        refType="masscal_standard",
    )


def _air(job: Job, stages: Sequence[Stage], say: Wording) -> Iterator[Element]:
    seen: dict[str, list[float]] = defaultdict(list)
    for _, weight in weighings_of(job, stages):
        for cycle in weight.used_cycles:
            for name, value in conditions(job.air, cycle).items():
                seen[name].append(value)
            if density := recorded_density(job.air, cycle, FORMULAS[job.procedure.air_formula]):
                seen["density"].append(density)
    printed = text("text", *prose(conditions_section(job, stages, say)))
    yield node("influenceCondition", text("name", say("conditions.title")), node("data", printed))
    for name in filter(seen.get, _AIR):
        ends = (
            quantity(say("dcc.minimum"), _of_air(name, min(seen[name])), "math_minimum"),
            quantity(say("dcc.maximum"), _of_air(name, max(seen[name])), "math_maximum"),
        )
        yield node(
            "influenceCondition",
            text("name", say(f"conditions.{name}")),
            node("data", *ends),
            refType=_AIR[name],
        )


def _of_air(name: str, value: float) -> Element:
    unit, place = AIR_UNITS[name]
    return real(round_to(exact(value), place).normalize(), unit)


def _measurement(job: Job, stage: Stage, item: str, say: Wording) -> Element:
    result, state = stage.result, None
    if not stage.final or result.before_adjustment:
        # The schema has no status for cleaning, and without one a reader could mix up the two results.
        work = "Repair" if result.weight.cleaned else "Adjustment"
        state = node(
            "influenceCondition",
            text("name", stage.label),
            leaf("status", ("after" if stage.final else "before") + work),
            node("data", text("text", say("items.cleaned" if result.weight.cleaned else "items.adjusted"))),
        )
    days = job.days_of(result.weight)
    day = (
        node(
            "metaData",
            text("name", say("front.calibrated")),
            leaf("date", days[-1]),
            refType="masscal_calibrated",
        )
        if days
        else None
    )
    beyond_scope = node(
        "metaData", text("declaration", say("results.not-accredited")), refType="masscal_notAccredited"
    )
    estimates = estimates_of(job, result).items()
    return node(
        "measurementResult",
        text("name", stage.label),
        filled("influenceConditions", state),
        node("results", *(_result(result, measurand, each, say) for measurand, each in estimates)),
        filled("measurementMetaData", day, beyond_scope if result.accredited is False else None),
        refId=item,
    )


def _result(result: WeightResult, measurand: Measurand, estimate: Estimate, say: Wording) -> Element:
    printed, nominal = estimate.reported, result.weight.nominal
    value = real(
        printed.value.number, printed.value.unit, _uncertainty(estimate, printed.value.unit, nominal.base)
    )
    error = real(
        printed.error.number, printed.error.unit, _uncertainty(estimate, printed.error.unit, Decimal(0))
    )
    measured = quantity(say(f"results.{measurand}"), value, "basic_measuredValue")
    if measurand == "conventional-mass" and result.conformity:
        measured.append(node("measurementMetaData", _conformity(result, say)))
    floor = say("results.scope-floor") if estimate.U_mg > estimate.k * estimate.u_mg else ""
    return node(
        "result",
        text("name", say(f"results.{measurand}")),
        text("description", unusual_coverage(estimate, say), floor),
        node(
            "data",
            quantity(say("common.nominal"), nominal, "basic_nominalValue"),
            measured,
            quantity(say("results.error"), error, "basic_measurementError"),
            quantity(say("results.uncertainty"), printed.U, "masscal_expandedUncertainty"),
        ),
        refType=_MEASURANDS[measurand],
    )


def _uncertainty(estimate: Estimate, unit: str, origin_mg: Decimal) -> Element:
    U_mg, simulated = estimate.reported.U.base, estimate.monte_carlo
    if simulated and simulated.adopted:
        # Its 95 % belongs to the interval. Nothing says what ± 2u covers.
        low, high = (origin_mg + round_to(exact(end), U_mg.adjusted() - 1) for end in simulated.interval_mg)
        return node(
            "si:coverageIntervalMU",
            leaf("si:valueStandardMU", in_unit(U_mg / 2, unit).number),
            leaf("si:intervalMin", in_unit(low, unit).number),
            leaf("si:intervalMax", in_unit(high, unit).number),
            leaf("si:coverageProbability", _NINETY_FIVE),
        )
    return node(
        "si:expandedMU",
        leaf("si:valueExpandedMU", in_unit(significant(U_mg, 2), unit).number),
        leaf("si:coverageFactor", 2 if estimate.k == 2 else significant(estimate.k, 3)),
        leaf(
            "si:coverageProbability",
            # Rounded down, so that it claims no more than is so.
            round_to(exact(estimate.coverage), -2, ROUND_FLOOR) if estimate.undercovered else _NINETY_FIVE,
        ),
    )


def _conformity(result: WeightResult, say: Wording) -> Child:
    weight, verdict = result.weight, result.conformity
    assert verdict and weight.mpe is not None
    nominal = metric(weight.nominal)

    def limit(sign: int, mpe: Decimal = weight.mpe) -> Quantity:
        return in_unit((nominal.base + sign * mpe).normalize(), nominal.unit)

    return node(
        "metaData",
        text("declaration", " ".join(say(f"conformity.{verdict.reason}").split())),
        leaf("conformity", "pass" if verdict.conforms else "fail"),
        node(
            "data",
            quantity(say("dcc.lower"), limit(-1), "basic_toleranceLimitLower"),
            quantity(say("dcc.upper"), limit(+1), "basic_toleranceLimitUpper"),
        ),
        refType="basic_conformity",
    )
