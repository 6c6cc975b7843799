"""Certificates of weights in the record, as a KindCertificates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sqlalchemy as sa

from masscal.core.errors import InputError, quoted
from masscal.core.rounding import deviation
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.certificates.printed import Item, Value, decisions, estimate
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.protocols import CertifiedValue, Equipment, Usage, WeighedItems
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, Writer, revisions, tables
from masscal.record.store.revisions import Body
from masscal.weights.calculation.result import JobResult, WeightResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.record.compose import with_altitude
from masscal.weights.record.evaluation import job_of
from masscal.weights.record.forms import frozen_form


def on_issue(writer: Writer, job: StoredJob, result: JobResult) -> None:
    """Own standards and check standards get a new calibration; a client's weights extend their history."""
    if job.form.job.own_standards:
        _give_new_values(writer, result, result.weights)
    elif job.form.job.set:
        writer.add_all(tables.results, (_history_row(job.form.job.set, result, w) for w in result.weights))
    if isinstance(result, DesignResult):
        _give_new_values(writer, result, _new_points(writer, result))


def printed(figures: Body) -> Iterator[Item]:
    """Each weight in each stage, then each check standard."""
    for weight in figures["weights"]:
        for stage, own in (("", weight), (" (before adjustment)", weight.get("before_adjustment"))):
            if own:
                yield (stage, weight["id"]), weight["id"] + stage, _of_weight(own, figures["measurand"])
    for check in figures.get("check_standards", ()):
        error = deviation(check["error_mg"], 2 * check["u_mg"])
        yield ("check", check["id"]), f"check standard {check['id']}", {"error": error}


def estimates(figures: Body) -> dict[str, Body]:
    """Each weight, preceded by its result before adjustment if it has one."""
    found = {}
    for each in figures["weights"]:
        if before := each.get("before_adjustment"):
            found[f"{each['id']} (before)"] = before
        found[each["id"]] = each
    return found


def usage(inputs: Inputs) -> Usage:
    """Every weight of a design rests on all its references and comparators."""
    form = frozen_form(inputs)
    whole = Equipment([s.id for s in form.standards if not s.check], [c.id for c in form.comparators])
    items = {
        w.id: whole if form.is_design else Equipment(w.standard, [w.comparator or ""]) for w in form.weights
    }
    return Usage(form.standards, items)


def certified_values(result: JobResult) -> dict[str, CertifiedValue]:
    """Of every weight, after any adjustment."""
    return {
        each.id: CertifiedValue(_certified_error(each), max(result.job.days_of(each.weight), default=None))
        for each in result.weights
    }


def weighed_items(reader: Reader, inputs: Inputs) -> WeighedItems:
    """The days come from the stored readings, so nothing is calculated again."""
    job = job_of(reader, inputs)
    days = {weight.id: job.days_of(weight) for weight in job.weights}
    return WeighedItems(job.particulars.laboratory, days, job.procedure.measurand == "mass")


def upgraded(reader: Reader, certificate: IssuedCertificate, inputs: Inputs) -> Inputs:
    """Version 0.1.0 froze no altitude for a job without [air]."""
    altitude = _altitude(reader, certificate, values.text(inputs.document["job"].get("site", "")))
    return inputs if altitude is None else replace(inputs, document=with_altitude(inputs.document, altitude))


def _altitude(reader: Reader, certificate: IssuedCertificate, named: str) -> float | None:
    """Of the job's site when the certificate was issued, or as it has been entered since."""
    table, kind = tables.certificates, entry_kinds.SITE
    issued_at = reader.first(sa.select(table.c.event).where(table.c.id == certificate.id)).event
    for site in revisions.listed(reader, kind.name):
        history = [register.Entry(kind, each) for each in revisions.every(reader, kind.name, site.key)]
        then = next((each for each in history if each.revision.event < issued_at), None)
        if then and (then.key == named if named else then.form.place == "laboratory" and not then.retired):
            return history[0].form.altitude if then.form.altitude is None else then.form.altitude
    return None


def _certified_error(result: WeightResult) -> Body:
    """As printed, so that an assessor finds in a later budget the figures of the certificate."""
    return {"value": str(result.reported.error), "U": str(result.reported.U), "k": round(result.k, 2)}


def _history_row(set_id: str, result: JobResult, each: WeightResult) -> Body:
    weight, claimed, before = each.weight, each.conventional, each.before_adjustment
    return {
        "certificate": result.job.particulars.number,
        "piece": entry_kinds.piece_key(set_id, each.id),
        "day": str(result.job.days_of(weight)[-1]),
        "error_mg": repr(float(claimed.error_mg)),
        "expanded_mg": repr(float(claimed.U_mg)),
        "k": repr(float(claimed.k)),
        "verdict": each.conformity.reason if each.conformity else "",
        "as_found_mg": repr(float(before.conventional.error_mg)) if before else "",
        "changed": "yes" if before or weight.replaces or weight.restoration else "",
    }


def _new_points(writer: Writer, result: DesignResult) -> list[WeightResult]:
    """The record's check standards, unless their charts have a point for that day already."""
    points = []
    for each in (check.result for check in result.checks):
        taken = register.find(
            writer, entry_kinds.CALIBRATION, f"{each.id} {result.job.days_of(each.weight)[-1]}"
        )
        if register.find(writer, entry_kinds.STANDARD, each.id) and (taken is None or taken.retired):
            points.append(each)
    return points


def _give_new_values(writer: Writer, result: JobResult, standards: Sequence[WeightResult]) -> None:
    stated = result.job.particulars
    writer.act = replace(writer.act, why=writer.act.why or f"certificate {stated.number}")
    for each in standards:
        before, air = each.before_adjustment, each.air_density_kg_m3
        body = {
            "standard": each.id,
            "date": str(result.job.days_of(each.weight)[-1]),
            "error": _certified_error(each),
            "basis": result.job.procedure.measurand,
            "certificate": stated.number,
            "laboratory": stated.laboratory,
            "internal": True,
            "adjusted": bool(before or each.weight.restoration) or None,
            "as_found": _certified_error(before) if before else None,
            "calibration_air_density": f"{air:.4f} kg/m3"
            if air and result.job.procedure.buoyancy == "apply"
            else None,
        }
        taken = register.find(writer, entry_kinds.CALIBRATION, f"{each.id} {body['date']}")
        if taken and not taken.retired:
            problem = msg(
                "standard {each} has a calibration of {body} already", each=quoted(each.id), body=body["date"]
            )
            raise InputError(
                problem,
                msg(
                    "Amend or retire that one ({certificate}), or cancel this job",
                    certificate=taken.form.certificate,
                ),
                code="standard-calibration-already",
            )
        register.put(writer, entry_kinds.CALIBRATION, register.merged({}, body), revise=True)


def _of_weight(weight: Body, measurand: str) -> dict[str, Value]:
    found = estimate(weight)
    if measurand != "conventional-mass":
        found |= estimate(weight["conventional_mass"], "conventional ")
    if (simulated := weight["monte_carlo"]) and simulated["adopted"]:
        for name, end in zip(("lowest error", "highest error"), simulated["interval_mg"], strict=True):
            found[name] = deviation(end, weight["U_mg"])
    return found | decisions(weight) | {"best class": weight["best_class"]}
