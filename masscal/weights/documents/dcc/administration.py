"""Who calibrated what for whom, and the certificate's statements."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from masscal.core.errors import InputError
from masscal.core.rounding import exact, significant
from masscal.core.translation import gettext, msg
from masscal.documents.wording import Wording
from masscal.metrology import classes
from masscal.metrology.densities import known_density
from masscal.version import __version__
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import JobResult
from masscal.weights.documents.dcc.elements import (
    Child,
    filled,
    identification,
    leaf,
    node,
    prose,
    quantity,
    real,
    text,
)
from masscal.weights.documents.draft import draft_reasons
from masscal.weights.documents.items import history_section, items_section
from masscal.weights.documents.method import deviations_section
from masscal.weights.documents.stages import Stage
from masscal.weights.documents.verdicts import conformity_section

_UNKNOWN_COUNTRY = "ZZ"  # ISO 3166-1 gives it to no country; a job's addresses are free text


def item_ids(job: Job) -> dict[str, str]:
    """The XML id of each weight, since its own id need not be an XML name."""
    return {weight.id: f"weight{number}" for number, weight in enumerate(job.weights, 1)}


def administrative_data(result: JobResult, stages: Sequence[Stage], say: Wording) -> Element:
    """The dcc:administrativeData element. Refuses a job with no date of calibration."""
    job, stated = result.job, result.job.particulars
    laboratory = _contact(
        "contact", stated.laboratory, say, stated.laboratory_address, stated.laboratory_contact
    )
    approver = node(
        "respPerson",
        node("person", _name(stated.approver, say)),
        leaf("role", stated.approver_role),
        leaf("mainSigner", "true" if stated.approver.strip() else None),
    )
    operator = filled("person", text("name", stated.operator))
    return node(
        "administrativeData",
        node("dccSoftware", node("software", text("name", "masscal"), leaf("release", __version__))),
        _core_data(job, stages, say),
        _items(job, say),
        node("calibrationLaboratory", laboratory),
        node(
            "respPersons",
            approver,
            None if operator is None else node("respPerson", operator, leaf("role", say("front.operator"))),
        ),
        _contact("customer", stated.client, say, stated.client_address),
        node("statements", *_statements(result, stages, say)),
    )


def _name(name: str, say: Wording) -> Child:
    given = text("name", name)
    return text("name", say("dcc.not-stated")) if given is None else given


def _contact(tag: str, name: str, say: Wording, *address: str) -> Element:
    further = text("further", *address)
    location = node("location", text("further", say("dcc.not-stated")) if further is None else further)
    return node(tag, _name(name, say), location)


def _core_data(job: Job, stages: Sequence[Stage], say: Wording) -> Element:
    stated = job.particulars
    days = sorted(day for stage in stages for day in job.days_of(stage.result.weight))
    if not days:
        raise InputError(
            msg("a DCC must state the date of calibration"),
            msg("Add `date` under [job]"),
            code="dcc-needs-date",
        )
    replaced = leaf("replacedUniqueIdentifier", stated.replaces)
    number = leaf("uniqueIdentifier", stated.number)
    return node(
        "coreData",
        leaf("countryCodeISO3166_1", _UNKNOWN_COUNTRY),
        leaf("usedLangCodeISO639_1", say.language),
        leaf("mandatoryLangCodeISO639_1", say.language),
        leaf("uniqueIdentifier", say("draft.watermark")) if number is None else number,
        filled("identifications", identification("calibrationLaboratory", job.id, say("front.job"))),
        leaf("receiptDate", stated.received),
        leaf("beginPerformanceDate", days[0]),
        leaf("endPerformanceDate", days[-1]),
        # As on paper, no place means the laboratory. A named one is free text, given in a statement.
        leaf("performanceLocation", "other" if stated.place.strip() else "laboratory"),
        leaf("issueDate", stated.issued),
        None
        if replaced is None
        else node("reportAmendedSubstituted", leaf("typeOfChange", "substituted"), replaced),
    )


def _items(job: Job, say: Wording) -> Element:
    stated, ids = job.particulars, item_ids(job)
    serial = identification("manufacturer", stated.serial, say("front.serial"), "basic_serialNo")
    return node(
        "items",
        text("name", stated.item),
        text("description", *prose(items_section(job, say))),
        filled("manufacturer", text("name", stated.manufacturer)),
        filled("identifications", serial),
        *(_item(job, weight, ids[weight.id], say) for weight in job.weights),
    )


def _item(job: Job, weight: Weight, id: str, say: Wording) -> Element:
    alloy, name = classes.find_alloy(weight.material), weight.accuracy_class
    source = weight.tolerance.source if weight.tolerance else ""
    reference = leaf("reference", source.strip() or say("conformity.own-table"))
    return node(
        "item",
        _name(weight.id, say),
        node("equipmentClass", reference, leaf("classID", name)) if name else None,
        text("description", gettext(say.language, alloy.name, "material") if alloy else weight.material),
        node("identifications", identification("other", weight.id, say("common.weight"), "masscal_weightId")),
        node(
            "itemQuantities",
            quantity(say("common.nominal"), weight.nominal, "basic_nominalValue", "itemQuantity"),
            _density(job, weight, say),
        ),
        id=id,
    )


def _density(job: Job, weight: Weight, say: Wording) -> Child:
    """Only one that the calculation used. The items' description says what was assumed instead."""
    if job.procedure.buoyancy == "none" or not (density := known_density(weight)):
        return None
    standard = node(
        "si:standardMU",
        leaf("si:valueStandardMU", significant(density.u, 3)),
        leaf("si:distribution", density.distribution),
    )
    value = real(exact(density.value), "kg/m³", standard if density.u else None)
    name = f"{say('dcc.density')}, {say('items.stated' if weight.density else 'items.from-material')}"
    return quantity(name, value, "mass_density", "itemQuantity")


def _statements(result: JobResult, stages: Sequence[Stage], say: Wording) -> Iterator[Element]:
    job, stated = result.job, result.job.particulars
    beyond_scope = [weight.id for weight in result.weights if weight.accredited is False]
    # A document with no accredited result must not refer to the accreditation (ILAC P8).
    accredited = stated.accreditation and len(beyond_scope) < len(result.weights)
    draft = draft_reasons(result, say.language)
    statements = {
        "draft": [say("draft.notice"), *draft] if draft else [],
        "training": [say("training.mark")] if stated.training else [],
        "amendment": [
            stated.replaces and say("letterhead.replaces", number=stated.replaces),
            stated.amendment and say("letterhead.amendment", reason=stated.amendment),
        ],
        "accreditation": [stated.accreditation] if accredited else [],
        "notAccredited": [say("front.not-accredited")] if beyond_scope else [],
        "place": [stated.place and f"{say('front.place')}: {stated.place}"],
        "traceability": [say("traceability.statement")],
        "uncertainty": [say("results.definitions")],
        "correlation": [say("design.correlated")] if job.design and len(job.weights) > 1 else [],
        "conformity": [*prose(conformity_section(stages, say))],
        "history": [*prose(history_section(job, say))],
        "deviations": [*prose(deviations_section(job, stages, say))],
        "remarks": [stated.remarks],
        "use": [say("letterhead.footer")],
        "country": [say("dcc.country")],
    }
    for kind, lines in statements.items():
        if (declaration := text("declaration", *lines)) is not None:
            valid = leaf("valid", "false" if kind in ("draft", "training") else None)
            yield node("statement", declaration, valid, refType=f"masscal_{kind}")
