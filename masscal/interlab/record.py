"""Comparisons and studies in the record: keeping a table under an id, and the report of a kept one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.interlab.calculation.round import Participant, Round
from masscal.interlab.documents.comparison import ComparisonReport
from masscal.interlab.documents.report import Remark
from masscal.interlab.documents.study import StudyReport
from masscal.interlab.reports import Files, comparison_report, report_of_groups
from masscal.interlab.rules import Options
from masscal.interlab.tables import Groups, read_study
from masscal.record.certificates import certificates
from masscal.record.jobs.protocols import WeighedItems
from masscal.record.register import entering, entry_kinds, register
from masscal.record.register.equipment import letterhead
from masscal.record.store import Reader, Writer


def comparison_of_table(
    reader: Reader, file: str, content: bytes, options: Options, sheet: str | None = None, dccs: Files = ()
) -> ComparisonReport:
    """On the letterhead. The option "certificate" adds the laboratory's own issued result."""
    if not options.get("certificate"):
        report = comparison_report(file, options, sheet=sheet, content=content, dccs=dccs)
        return replace(report, particulars=letterhead(reader))
    certificate = certificates.get(reader, options["certificate"])
    inputs = certificate.frozen_inputs(reader)
    if (weighed := inputs.kind.record().CERTIFICATES.weighed_items(reader, inputs)) is None:
        raise InputError(
            msg("certificate {number} gives the mass of no weight", number=quoted(certificate.number)),
            msg("Name a certificate of weights"),
            code="certificate-not-of-weights",
        )
    join = partial(_with_own_results, reader, certificate, weighed)
    report = comparison_report(file, options, sheet=sheet, content=content, join=join, dccs=dccs)
    doubts = {
        "certificate-replaced": certificate.replaced_by,
        "certificate-mass": weighed.true_mass,
    }
    return replace(
        report,
        particulars=letterhead(reader),
        about={**report.about, "certificate": "" if report.codes else certificate.number},
        remarks=(*report.remarks, *(Remark("warning", code) for code, found in doubts.items() if found)),
    )


def keep_comparison(
    writer: Writer,
    id: str,
    file: str,
    content: bytes,
    options: Options,
    *,
    sheet: str | None = None,
    day: date | None = None,
    name: str = "",
    dccs: Files = (),
) -> ComparisonReport:
    """A table that cannot be calculated is not kept. Replacing a kept one takes a reason."""
    comparison_of_table(writer, file, content, options, sheet, dccs)
    before = register.find(writer, entry_kinds.COMPARISON, values.name(id))
    body = {
        "id": id,
        "date": str(day or (before.form.day if before else writer.today)),
        "name": name or (before.body.get("name") if before else None),
        "file": entering.keep_file(writer, file, content),
        "sheet": sheet,
        "options": {key: text for key, text in options.items() if text},
        "dccs": [entering.keep_file(writer, *each) for each in dccs] or None,
    }
    entry, _ = register.put(writer, entry_kinds.COMPARISON, register.merged({}, body), revise=True)
    return kept_comparison(writer, entry.key)


def kept_comparison(reader: Reader, id: str, *, codes: bool | None = None) -> ComparisonReport:
    """With its kept options. Only `codes` may differ, since it changes no figure."""
    form = register.get(reader, entry_kinds.COMPARISON, id).form
    options = {**form.options, **({} if codes is None else {"codes": "yes" if codes else "no"})}
    dccs = [(f"DCC {number}", reader.file(digest)) for number, digest in enumerate(form.dccs, 1)]
    report = comparison_of_table(
        reader, f"comparison {quoted(form.id)}", reader.file(form.file), options, form.sheet or None, dccs
    )
    about = {"name": form.name, "date": str(form.day), **report.about, "table": ""}
    return replace(report, about=about, particulars=replace(report.particulars, number=form.id))


def keep_study(
    writer: Writer,
    id: str,
    file: str,
    content: bytes,
    *,
    comparator: str,
    load: str,
    sheet: str | None = None,
    day: date | None = None,
) -> StudyReport:
    """A table that cannot be calculated is not kept. Replacing a kept one takes a reason."""
    table = read_study(file, sheet, content)
    with located(file=file):
        remarks = report_of_groups(table).remarks
    before = register.find(writer, entry_kinds.STUDY, values.name(id))
    body = {
        "id": id,
        "date": str(day or (before.form.day if before else writer.today)),
        "comparator": comparator,
        "load": load,
        "groups": {name: [*map(str, own)] for name, own in table.groups.items()},
        "file": entering.keep_file(writer, file, content),
    }
    entry, _ = register.put(writer, entry_kinds.STUDY, body, revise=True)
    return replace(kept_study(writer, entry.key), remarks=remarks)


def kept_study(reader: Reader, id: str) -> StudyReport:
    entry = register.get(reader, entry_kinds.STUDY, id)
    groups = {name: [*map(values.quantity, own)] for name, own in entry.body["groups"].items()}
    table = Groups(groups)
    if digest := entry.body.get("file"):
        # The kept values count. The findings on their table apply as long as it still reads the same.
        with suppress(InputError):
            again = read_study(entry.key, content=reader.file(digest))
            table = replace(table, findings=again.findings) if again.groups == groups else table
    with located(place=msg("study {entry}", entry=quoted(entry.key))):
        report = report_of_groups(table)
    about = {key: str(entry.body[key]) for key in ("date", "comparator", "load")}
    return replace(report, about=about, particulars=letterhead(reader, entry.key))


def _with_own_results(
    reader: Reader,
    certificate: certificates.IssuedCertificate,
    weighed: WeighedItems,
    rounds: Sequence[Round],
) -> list[Round]:
    """As printed, since that is what the laboratory claimed."""
    name, source = weighed.laboratory, f"certificate {quoted(certificate.number)}"
    printed = {each["id"]: each for each in certificate.figures(reader)["weights"]}
    joined = []
    for round in rounds:
        if any(each.laboratory.casefold() == name.casefold() for each in round.participants):
            problem = msg("the table has a result of {name} already", name=quoted(name))
            raise InputError(
                problem,
                msg("Delete its rows, or leave out {option}", option="--certificate"),
                code="table-result-already",
            )
        found = [each for each in weighed.days if each.casefold() == round.weight.casefold()]
        if not round.weight:
            found = [each for each in weighed.days if round.nominal_mg in (None, printed[each]["nominal_mg"])]
        if len(found) != 1:
            ids = ", ".join(map(quoted, printed))
            problem = msg(
                "{source} has {ids}, and no one result for {weight}",
                source=source,
                ids=ids,
                weight=quoted(round.weight or "the table"),
            )
            raise InputError(
                problem,
                msg('Give the certificate\'s id of the weight in a column "weight"'),
                code="record-no-result",
            )
        own = printed[found[0]]
        if round.nominal_mg not in (None, own["nominal_mg"]):
            raise InputError(
                msg("{source} has another nominal value for {own}", source=source, own=quoted(own["id"])),
                msg("Check both"),
                code="record-another-nominal-value",
            )
        whole = replace(round, nominal_mg=own["nominal_mg"])
        error, U = (float(values.quantity(own["reported"][key]).base) for key in ("error", "U"))
        value = error + whole.offset_mg(round.participants[0].value_mg)
        result = Participant(name, (value,), U / own["k"], own["k"], days=tuple(weighed.days[found[0]][-1:]))
        joined.append(replace(whole, participants=(*round.participants, result)))
    return joined
