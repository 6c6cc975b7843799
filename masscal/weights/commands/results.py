"""The results of a calibration, for people at a terminal."""

from collections.abc import Sequence

from masscal.core.rounding import exact, format_number, format_quantity, mass_figure, round_to, significant
from masscal.metrology.budget import BudgetLine
from masscal.ui.terminal import VERDICTS, print_findings, print_table, printable, say
from masscal.weights.calculation.result import JobResult, WeightResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.documents.design import beside_u, fits_of, label_of
from masscal.weights.documents.draft import all_findings

_METHODS = {"gta22": "LAB GTA 22", "r111": "OIML R111"}
_BUOYANCY = {"apply": "applied", "bound": "bounded", "none": "ignored"}


def print_results(result: JobResult, *, budgets: bool = False) -> None:
    """Print each weight's rounded result and verdict, a design's tests, and the findings."""
    job, procedure = result.job, result.job.procedure
    title = ", ".join(filter(None, (f"Job {job.id}" if job.id else "", job.particulars.client)))
    if title:
        say(printable(title), bold=True)
    how = f"weighing design, references {procedure.references}" if job.design else procedure.scheme
    say(f"{_METHODS[procedure.method]}, {how}, buoyancy {_BUOYANCY[procedure.buoyancy]}\n")

    rows = []
    for weight in result.weights:
        if weight.before_adjustment:
            rows.append((f"{weight.id} (before)", weight.before_adjustment))
        rows.append((weight.id, weight))
    value = ">Mass" if procedure.measurand == "mass" else ">Conventional mass"
    print_table(
        ("Weight", value, ">Error", ">U", ">k", ">MPE", "Class", "Verdict"),
        [_row(name, weight) for name, weight in rows],
        marked=[i for i, (_, w) in enumerate(rows) if w.conformity and not w.conformity.conforms],
    )
    if procedure.measurand == "mass" and any(weight.conformity for weight in result.weights):
        say("Verdicts are on conventional mass.")
    if isinstance(result, DesignResult):
        _print_fit(result)
        _print_check_standards(result)
        _print_suspects(result)
    for name, weight in rows:
        if budgets:
            print_budget(name, weight.budget, weight.gum_u_mg)
        if weight.monte_carlo:
            _print_monte_carlo(name, weight)

    if findings := all_findings(result):
        say()
        print_findings(findings)


def _row(name: str, result: WeightResult) -> list[str]:
    reported, verdict = result.reported, result.conformity
    said = VERDICTS[verdict.reason] if verdict else ""
    if result.best_class and not (verdict and verdict.conforms):
        said = "; ".join(filter(None, (said, f"meets {result.best_class}")))
    return [
        name,
        format_quantity(reported.value),
        format_quantity(reported.error, signed=True),
        format_quantity(reported.U),
        "2" if result.k == 2 else str(round_to(exact(result.k), -2)),
        f"{format_number(exact(verdict.mpe_mg))} mg" if verdict else "",
        (verdict.accuracy_class if verdict else result.weight.accuracy_class) or "",
        said,
    ]


def _fixed(number: float | None, place: int = -2) -> str:
    return "" if number is None else format_number(round_to(exact(number), place))


def _print_fit(result: DesignResult) -> None:
    def deviation(mass_mg: float | None) -> str:
        return "" if mass_mg is None else format_quantity(mass_figure(mass_mg, 2))

    fits = fits_of(result)
    failed = [at for at, fit in enumerate(fits) if fit.F and fit.F_limit and fit.F_limit < fit.F]
    rows = [
        (
            fit.series or ("others" if len(fits) > 1 else "all"),
            deviation(fit.s_mg),
            str(fit.dof),
            deviation(fit.accepted_mg),
            _fixed(fit.F),
            _fixed(fit.F_limit),
            "not tested" if fit.F is None else "FAILS" if at in failed else "passes",
        )
        for at, fit in enumerate(fits)
    ]
    say()
    print_table(("Series", ">s", ">dof", ">Accepted s", ">F", ">Limit", "F test"), rows, failed)


def _signed(mass_mg: float, u_mg: float) -> str:
    return format_quantity(beside_u(mass_mg, u_mg), signed=True)


def _print_check_standards(result: DesignResult) -> None:
    rows = [
        (
            check.result.id,
            _signed(check.result.error_mg, check.sd_mg),
            _signed(check.accepted_mg, check.sd_mg),
            format_quantity(beside_u(check.sd_mg, check.sd_mg)),
            _fixed(check.t),
        )
        for check in result.checks
    ]
    if rows:
        say()
        print_table(("Check standard", ">Error", ">Accepted", ">sd", ">t"), rows)


def _print_suspects(result: DesignResult) -> None:
    rows = [
        (
            label_of(each),
            _signed(each.difference_mg, each.u_mg),
            _signed(each.residual_mg, each.u_mg),
            _fixed(each.standardised_residual, -1),
        )
        for each in result.observations
        if each.suspect
    ]
    say()
    if rows:
        print_table(("Suspect comparison", ">Difference", ">Residual", ">z"), rows, range(len(rows)))
    else:
        checked = sum(each.standardised_residual is not None for each in result.observations)
        say(f"Differences: {len(result.observations)}, of which the fit checks {checked}. None is suspect.")


def print_budget(name: str, budget: Sequence[BudgetLine], u_mg: float) -> None:
    """Print a budget in mg, to the fourth digit of the combined uncertainty `u_mg`."""
    place = significant(u_mg, 1).adjusted() - 3

    def figure(u: float) -> str:
        return format_number(round_to(exact(u), place))

    say(f"\nBudget of {printable(name)}", bold=True)
    lines = [
        (
            line.name,
            figure(line.u_mg),
            f"{100 * line.share:.1f} %",
            "#" * round(20 * min(max(line.share, 0), 1)),
            line.source,
        )
        for line in budget
    ]
    print_table(
        ("Line", ">u [mg]", ">Share", "", "Source"),
        [*lines, ("combined", figure(u_mg), "", "", "")],
    )


def _print_monte_carlo(name: str, result: WeightResult) -> None:
    simulated = result.monte_carlo
    assert simulated is not None
    place = significant(simulated.u_mg, 2).adjusted() - 1
    error, low, high = (
        format_number(round_to(exact(x), place)) for x in (simulated.error_mg, *simulated.interval_mg)
    )
    outcome = "validates the GUM" if simulated.agrees else "does not validate the GUM"
    u = format_quantity(mass_figure(simulated.u_mg, 2))
    say(printable(f"Monte Carlo, {name}: {error} mg, u = {u}, 95 % from {low} to {high} mg; {outcome}"))
