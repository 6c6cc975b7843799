"""What a certificate says of a weighing design: its method, and in the annex its fit and correlations."""

import math
from collections.abc import Sequence

from masscal.core.rounding import exact, in_unit, mass_figure, round_to, significant
from masscal.core.units import Quantity
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording, listed, unbroken
from masscal.weights.calculation.job import Design, Procedure
from masscal.weights.designs.result import DesignResult, Fit, Observation
from reports.document import Block, Column, Table, Text, Together

_CORRELATIONS_ACROSS = 13


def design_rows(design: Design, procedure: Procedure, say: Wording) -> dict[str, str]:
    """The lines of the method section that differ from a substitution's, by their keys in [method]."""
    ways: dict[str, None] = {}
    for comparison in design.comparisons:
        for cycle in comparison.used_cycles:
            if comparison.circular:
                ways[say("design.circular")] = None
            elif (added := comparison.comparator.sensitivity_weight) and not added.response:
                ways[say("design.double-substitution")] = None
            elif cycle.loads:
                ways[cycle.loads] = None
    extent = say("design.extent", n=len(design.comparisons))
    references = listed(standard.id for standard in design.references)
    return {
        "procedure": say(f"design.{procedure.method}"),
        "cycles": f"{extent} {say('design.ways', ways=', '.join(ways))}" if ways else extent,
        "references": say(f"design.{procedure.references}", references=references),
        "indication": say(f"design.{procedure.indication}"),
    }


def beside_u(mass_mg: float, u_mg: float) -> Quantity:
    """A mass rounded to the second digit of its uncertainty, in a unit that suits the uncertainty."""
    place = significant(u_mg, 2).adjusted() - 1 if u_mg else significant(mass_mg, 4).adjusted() - 3
    return in_unit(round_to(exact(mass_mg), place), "µg" if u_mg < 0.1 else "mg" if u_mg < 1000 else "g")


def label_of(observation: Observation) -> str:
    """The comparison's id, with its two sides where the id alone does not identify the difference."""
    comparison = observation.comparison
    sides = f"{'+'.join(observation.plus)} vs {'+'.join(observation.minus)}"
    if comparison.id.startswith(sides) and not comparison.circular:
        return comparison.id
    return f"{comparison.id}: {sides}"


def fits_of(result: DesignResult) -> Sequence[Fit]:
    """The fit of each series, or else of the whole design.

    One statistic for series of different loads and comparators would mean little.
    """
    return result.series or [result.fit]


def design_blocks(result: DesignResult, say: Wording) -> list[Block]:
    """The F and t tests, then a table of differences and residuals for each series."""
    blocks: list[Block] = [Together(section(say("design.tests"), _tests(result, say), 2))]
    series = dict.fromkeys(each.comparison.series for each in result.observations)
    for at, name in enumerate(series):
        rows = [each for each in result.observations if each.comparison.series == name]
        title = say("design.series-title", series=name) if name else say("design.comparisons")
        key = [] if at else [Text(say("design.key"), "small")]
        blocks.append(Together(section(title, [*key, _observations(rows, say)], 2)))
    return blocks


def _fixed(number: float | None, say: Wording, place: int = -2) -> str:
    return "" if number is None else say.number(round_to(exact(number), place))


def _tests(result: DesignResult, say: Wording) -> list[Block]:
    def deviation(mass_mg: float | None) -> str:
        return "" if mass_mg is None else say.quantity(mass_figure(mass_mg, 2))

    fits = [
        {
            Column(say("design.series")): fit.series,
            Column(say("design.s"), "right"): deviation(fit.s_mg),
            Column(say("design.dof"), "right"): str(fit.dof),
            Column(say("design.accepted-s"), "right"): deviation(fit.accepted_mg),
            Column("F", "decimal"): _fixed(fit.F, say),
            Column(say("design.F-limit"), "decimal"): _fixed(fit.F_limit, say),
        }
        for fit in fits_of(result)
    ]
    checks = [
        {
            Column(say("design.check")): check.result.id,
            Column(say("design.found"), "decimal"): _mass(check.result.error_mg, check.sd_mg, say),
            Column(say("design.accepted"), "decimal"): _mass(check.accepted_mg, check.sd_mg, say),
            Column(say("design.sd"), "decimal"): say.quantity(beside_u(check.sd_mg, check.sd_mg)),
            Column("t", "decimal"): _fixed(check.t, say),
        }
        for check in result.checks
    ]
    blocks: list[Block] = [filled_table(fits)]
    if any(fit.F is not None for fit in fits_of(result)):
        blocks.append(Text(say("design.F-note"), "small"))
    return [*blocks, filled_table(checks), Text(say("design.t-note"), "small")] if checks else blocks


def _mass(mass_mg: float, u_mg: float, say: Wording) -> str:
    return say.quantity(beside_u(mass_mg, u_mg), signed=True)


def _observations(observations: Sequence[Observation], say: Wording) -> Table:
    corrected = any(each.correction_mg for each in observations)
    rows = [
        {
            Column("B"): " + ".join(map(unbroken, each.plus)),
            Column("A"): " + ".join(map(unbroken, each.minus)),
            Column("B − A", "decimal"): _mass(each.difference_mg, each.u_mg, say),
            Column("u", "decimal"): say.quantity(beside_u(each.u_mg, each.u_mg)),
            Column(say("design.correction"), "decimal"): (
                _mass(each.correction_mg, each.u_mg, say) if corrected else ""
            ),
            Column(say("design.residual"), "decimal"): _mass(each.residual_mg, each.u_mg, say),
            Column("z", "decimal"): _fixed(each.standardised_residual, say, -1),
            Column(say("results.notes")): say("design.suspect") if each.suspect else "",
        }
        for each in observations
    ]
    return filled_table(rows, [at for at, each in enumerate(observations) if each.suspect])


def correlation_blocks(result: DesignResult, say: Wording) -> list[Block]:
    """The lower triangle of the weights' correlation matrix, in strips that fit the page."""
    covariance, count = result.covariance_mg2, len(result.weights)

    def r(i: int, j: int) -> str:
        scale = math.sqrt(covariance[i][i] * covariance[j][j])
        return _fixed(covariance[i][j] / scale, say) if j <= i and scale else ""

    if count < 2:
        return []
    strips: list[Block] = []
    for first in range(0, count, _CORRELATIONS_ACROSS):
        across = range(first, min(first + _CORRELATIONS_ACROSS, count))
        columns = [Column(say("common.weight")), *(Column(f"({j + 1})", "right") for j in across)]
        rows = [
            [unbroken(f"({i + 1})\u00a0{result.weights[i].id}"), *(r(i, j) for j in across)]
            for i in range(first, count)
        ]
        strips.append(Table(columns, rows))
    opening = section(say("design.correlations"), [Text(say("design.correlations-note"), "small")], 2)
    return [Together([*opening, strips[0]]), *(Together([strip]) for strip in strips[1:])]
