"""The results of a balance, for people at a terminal."""

from collections.abc import Sequence

from masscal.balances.calculation.compare import Attempt
from masscal.balances.calculation.job import BalanceJob
from masscal.balances.calculation.result import BalanceResult
from masscal.balances.calculation.terms import largest_difference, standard_deviation
from masscal.balances.documents import rows
from masscal.core.rounding import format_quantity
from masscal.metrology.indications import to_digits, written
from masscal.ui.terminal import VERDICTS, print_findings, print_table, printable, say
from masscal.weights.commands.results import print_budget

_METHODS = {"cg18": "EURAMET cg-18", "cofrac": "Cofrac 2089", "nistir": "NISTIR 6919", "dkd": "Former DKD"}
_WORDS = rows.wording("en")
# A console may lack these signs.
_PLAIN = str.maketrans("−×⁻⁰¹²³⁴⁵⁶⁷⁸⁹\u00a0", "-*-0123456789 ")


def print_balance(result: BalanceResult, *, budgets: bool = False) -> None:
    """Print the errors as found and as left, the uncertainty in use, and the findings."""
    job, stages = result.job, rows.stages_of(result)
    if title := ", ".join(filter(None, (f"Job {job.id}" if job.id else "", job.particulars.client))):
        say(printable(title), bold=True)
    say(f"{_METHODS[job.method]}, Max {format_quantity(written(job.balance.max_mg, job.balance.unit))}")
    for stage in stages:
        say()
        if len(stages) > 1:
            say(stage.name.replace("-", " ").capitalize(), bold=True)
        _print_stage(job, stage)
        for row in stage.rows if budgets else ():
            print_budget(row.id, row.load.budget, row.load.u_mg)
    _print_use(result)
    if result.findings:
        say()
        print_findings(("", each) for each in result.findings)


def _print_stage(job: BalanceJob, stage: rows.BalanceStage) -> None:
    unit = job.balance.unit
    titles = (
        "Load",
        ">Reference",
        ">Indication",
        ">Error",
        ">U",
        ">k",
        *((">MPE", "Verdict") if job.balance.mpe else ()),
    )
    lines = [
        [
            row.id,
            format_quantity(row.printed.load),
            format_quantity(row.printed.indication),
            format_quantity(row.printed.error, signed=True),
            format_quantity(row.printed.U),
            f"{row.load.k:.2f}",
            *(
                [format_quantity(written(row.load.mpe_mg or 0, unit)), VERDICTS[row.reason]]
                if row.reason
                else []
            ),
        ]
        for row in stage.rows
    ]
    print_table(titles, lines, [at for at, row in enumerate(stage.rows) if row.load.conforms is False])
    for test in stage.tests.repeatability:
        s, load = to_digits(standard_deviation(test), unit), written(test.load_mg, unit)
        say(
            f"Repeatability at {format_quantity(load)}: s = {format_quantity(s)}, n = {len(test.indications)}"
        )
    for moved in stage.tests.eccentricity:
        largest, load = written(largest_difference(moved), unit), written(moved.load_mg, unit)
        say(f"Eccentricity at {format_quantity(load)}: at most {format_quantity(largest)} from the centre")


def _formula(text: str) -> str:
    return (
        text.replace(" × 10", "e")
        .replace("R²", "R^2")
        .replace("R³", "R^3")
        .replace("R⁴", "R^4")
        .translate(_PLAIN)
    )


def _print_use(result: BalanceResult) -> None:
    outcome, unit = result.outcome, result.job.balance.unit
    if outcome.in_use:
        say("\nIn use (not results of the calibration)", bold=True)
        for curve in outcome.curves:
            where = "" if curve.range_index is None else f", range {curve.range_index + 1}"
            say(f"{_formula(rows.curve_formula(curve, unit, _WORDS))}, in {unit}{where}")
        lines = [
            (
                use.name,
                "corrected" if use.corrected else "uncorrected",
                format_quantity(written(line.high_mg, unit)),
                _formula(rows.line_formula(line, unit, _WORDS)),
            )
            for use in outcome.in_use
            for line in use.lines
        ]
        print_table(("Method", "Reading R", ">Up to", "U"), lines)
    if least := rows.minimum_weight(outcome, unit):
        say(f"Minimum weight: {format_quantity(least)}")
    if result.bodies:
        say()
        bodies = [
            [
                each.body.id,
                *(format_quantity(q) for m in rows.body_masses(each, unit) for q in (m.indication, m.U)),
            ]
            for each in result.bodies
        ]
        print_table(("Body", ">Mass", ">U", ">Conventional mass", ">U"), bodies)


def print_comparison(attempts: Sequence[Attempt]) -> None:
    """Print one column for each method. At least one attempt must have a result."""
    results = [each.result for each in attempts if each.result]
    unit = results[0].job.balance.unit
    columns = [_column(result, unit) for result in results]
    names = dict.fromkeys(name for column in columns for name in column)
    print_table(
        ("E ± U at", *(f">{_METHODS[result.job.method]}" for result in results)),
        [(name, *(column.get(name, "") for column in columns)) for name in names],
    )
    for each in attempts:
        if each.lacks:
            what = "gives no uncertainty in use" if each.result else "cannot run"
            say(f"\n{_METHODS[each.method]} {what}: {printable(each.lacks)}")
    if findings := [(result.job.method, each) for result in results for each in result.findings]:
        say()
        print_findings(findings)


def _column(result: BalanceResult, unit: str) -> dict[str, str]:
    column = {
        row.id: f"{format_quantity(row.printed.error, signed=True)} ± {format_quantity(row.printed.U)}"
        for row in rows.rows_of(result.job, result.outcome)
    }
    for use in result.outcome.in_use:
        for line in use.lines:
            top = format_quantity(written(line.high_mg, unit))
            name = f"U in use at {top}, {'corrected' if use.corrected else 'uncorrected'}"
            column.setdefault(name, format_quantity(to_digits(line.at(line.high_mg), unit)))
    if least := rows.minimum_weight(result.outcome, unit):
        column["Minimum weight"] = format_quantity(least)
    return column
