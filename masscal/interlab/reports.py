"""From a table and its options to a report. Nothing here needs a record."""

import hashlib
import os
from collections.abc import Callable, Sequence
from pathlib import PurePath

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.dcc import read_dcc
from masscal.interlab import participants
from masscal.interlab.calculation.comparison import compare
from masscal.interlab.calculation.round import Round
from masscal.interlab.documents.comparison import ComparisonReport
from masscal.interlab.documents.report import Remark
from masscal.interlab.documents.study import StudyReport
from masscal.interlab.rules import Options
from masscal.interlab.tables import Groups, read_comparison, read_study
from masscal.metrology.reproducibility import study

Files = Sequence[tuple[str, bytes]]  # each with its name


def comparison_report(
    file: str | os.PathLike[str],
    options: Options,
    *,
    sheet: str | None = None,
    content: bytes | None = None,
    join: Callable[[Sequence[Round]], Sequence[Round]] | None = None,
    dccs: Files = (),
) -> ComparisonReport:
    """With `content`, the path only names the table. `join` and `dccs` add results from elsewhere."""
    if options.get("certificate") and not join:
        raise InputError(
            msg("--certificate needs the record that issued it"),
            msg("Name the record with --lab"),
            code="certificate-needs-record",
        )
    table = read_comparison(file, options, sheet, content)
    certified = [read_dcc(name, data) for name, data in dccs]
    rounds = participants.with_dcc_results(join(table.rounds) if join else table.rounds, certified)
    doubts = participants.remarks(certified)
    comparisons = []
    for round in rounds:
        with located(
            file=os.fspath(file),
            place=msg("weight {weight}", weight=quoted(round.weight)) if round.weight else "",
        ):
            comparisons.append(compare(round))
    if table.coded:
        # Calculated again with codes: errors above used the real names, and none can remain in this result.
        codes = _codes(rounds)
        unnamed = (each for each in table.findings if "sheet" not in each.details)
        return ComparisonReport(
            comparisons=tuple(compare(each.coded(codes)) for each in rounds),
            codes=codes,
            remarks=(*unnamed, *doubts),
        )
    about = {"table": PurePath(file).name}
    return ComparisonReport(
        comparisons=tuple(comparisons),
        about=about,
        remarks=(*table.findings, *_ignored(table.ignored), *doubts),
    )


def study_report(
    file: str | os.PathLike[str], *, sheet: str | None = None, content: bytes | None = None
) -> StudyReport:
    """Read and evaluate a study's table. With `content`, the path only names the table."""
    table = read_study(file, sheet, content)
    with located(file=os.fspath(file)):
        return report_of_groups(table, PurePath(file).name)


def report_of_groups(table: Groups, name: str = "") -> StudyReport:
    """Evaluate groups that are already read (ISO 5725-2). `name` is the table's, for the report."""
    found = study({group: [float(value.base) for value in values] for group, values in table.groups.items()})
    return StudyReport(
        study=found, about={"table": name}, remarks=(*table.findings, *_ignored(table.ignored))
    )


def _codes(rounds: Sequence[Round]) -> dict[str, str]:
    """The same results always get the same codes, in an order that the names alone do not give."""
    results = sorted((p.laboratory, sorted(p.values_mg)) for each in rounds for p in each.participants)
    salt = hashlib.sha256(repr(results).encode()).digest()
    names = sorted(
        {name for name, _ in results}, key=lambda name: hashlib.sha256(salt + name.encode()).digest()
    )
    return {name: f"L{number:0{len(str(len(names)))}}" for number, name in enumerate(names, 1)}


def _ignored(headers: Sequence[str]) -> tuple[Remark, ...]:
    return (Remark("note", "columns-ignored", {"names": ", ".join(map(quoted, headers))}),) if headers else ()
