"""The weights themselves: what they are, and what was seen on them or done to them."""

from collections import defaultdict

from masscal.core.rounding import significant
from masscal.core.translation import gettext
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording, listed
from masscal.metrology import classes
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY
from masscal.metrology.densities import density_of, known_density
from masscal.weights.calculation.job import Job, Procedure, Weight
from reports.document import Block, Column, Table, Text


def items_section(job: Job, say: Wording) -> list[Block]:
    """The class, material and density of the weights; those that are alike share a row."""
    alike: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for weight in job.weights:
        alloy = classes.find_alloy(weight.material)
        material = gettext(say.language, alloy.name, "material") if alloy else weight.material
        alike[weight.accuracy_class or "", material, *_density(weight, job.procedure, say)].append(weight.id)
    rows = [
        {
            Column(say("common.weight")): listed(weights),
            Column(say("common.class"), "center"): accuracy_class,
            Column(say("items.material")): material,
            Column(say("items.density"), "right"): density,
            Column(say("items.origin")): origin,
        }
        for (accuracy_class, material, density, origin), weights in alike.items()
    ]
    blocks: list[Block] = [filled_table(rows)]
    if job.procedure.buoyancy != "none" and any(known_density(weight) for weight in job.weights):
        blocks.append(Text(say("items.density-note"), "small"))
    return section(say("items.title"), blocks)


def _density(weight: Weight, procedure: Procedure, say: Wording) -> tuple[str, str]:
    """The density as the calculation used it, and where it comes from."""
    if procedure.buoyancy == "none":
        return "", ""
    if stated := known_density(weight):
        origin = say("items.stated" if weight.density else "items.from-material")
        if not stated.u:
            return say.figure(stated.value), origin
        half_width = significant(stated.limits[1] - stated.value, 2)
        place = min(half_width.adjusted() - 1, 0)
        limits = say.figure(stated.limits[1] - stated.value, place)
        return f"{say.figure(stated.value, place)} ± {limits}", origin
    if procedure.buoyancy == "bound" and procedure.method == "gta22":  # (12) takes the limits alone
        low, high = density_of(weight, weight.id).limits
        return say.span(say.figure(low), say.figure(high)), say("items.class-limits")
    return say.figure(CONVENTIONAL_DENSITY), say("items.assumed")


def history_section(job: Job, say: Wording) -> list[Block]:
    """The inspection, adjustment, replacement and restoration of weights (LAB GTA 22 §8.6.2 A)."""
    blocks: list[Block] = []
    if inspected := [weight for weight in job.weights if weight.inspection]:
        aspects = [*dict.fromkeys(aspect for weight in inspected for aspect in weight.inspection)]
        titles = [say("common.weight"), *(say.term("inspection", aspect) for aspect in aspects)]
        rows = [[w.id, *(w.inspection.get(aspect, "–") for aspect in aspects)] for w in inspected]
        blocks.append(Table([Column(title) for title in titles], rows))
    events = []
    for weight in job.weights:
        if weight.before_adjustment:
            events.append((weight.id, say("items.cleaned" if weight.cleaned else "items.adjusted")))
        if weight.replaces:
            events.append((weight.id, say("items.replaces", text=weight.replaces)))
        if weight.restoration:
            events.append((weight.id, say("items.restored", text=weight.restoration)))
    return section(say("items.history"), [*blocks, *map(Text, say.by_subject(events))])
