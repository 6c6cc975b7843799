"""The report of an interlaboratory comparison."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from masscal.core.rounding import mass_figure
from masscal.core.translation import Language, decimal_mark
from masscal.documents.layout import filled_table
from masscal.documents.wording import Wording
from masscal.interlab.calculation.comparison import ComparisonResult, Score, signal
from masscal.interlab.calculation.round import K
from masscal.interlab.documents.report import Report, Scale, Section, remark_figures, score_text, wording
from masscal.interlab.documents.serializers import epoch_of, overall_figures, remarks_on, weight_figures
from masscal.interlab.documents.study import study_summary
from masscal.version import __version__
from reports.document import Column, Table
from reports.plot import Level, Plot, Points, Tone

_ALL_PAIRS = 12  # laboratories, up to which every pair is printed
_MOST_PAIRS = 66


@dataclass(frozen=True, kw_only=True)
class ComparisonReport(Report):
    """The results of a comparison, one for each travelling weight."""

    comparisons: tuple[ComparisonResult, ...]
    codes: Mapping[str, str] = field(default_factory=dict)  # by name: for the organiser, and in no output

    def title(self, language: Language = "en") -> str:
        """The heading, without the comparison's id or name."""
        return wording(language)("heading.comparison")

    def figures(self, language: Language = "en") -> dict[str, Any]:
        """The JSON object of `masscal compare --json`."""
        weights = [weight_figures(comparison, language) for comparison in self.comparisons]
        findings = remark_figures(self.remarks, language)
        findings += [
            found | {"weight": weight["weight"]} for weight in weights for found in weight["findings"]
        ]
        return {"masscal": __version__, **overall_figures(weights), "findings": findings, "weights": weights}

    def sections(self, language: Language = "en") -> list[Section]:
        """One section a weight, in the order of the table."""
        return [_section(comparison, wording(language)) for comparison in self.comparisons]


def _section(comparison: ComparisonResult, say: Wording) -> Section:
    sizes = (comparison.U_mg, *(score.result.U_mg for score in comparison.scores))
    scale, weight = Scale(say, min(filter(None, sizes))), comparison.round.weight
    failed = [index for index, score in enumerate(comparison.scores) if not score.satisfactory]
    tables = [(say("heading.results"), filled_table([_result(s, scale) for s in comparison.scores], failed))]
    if others := [_other_scores(score, say) for score in comparison.scores if not score.is_reference]:
        tables.append((say("heading.scores"), filled_table(others)))
    return Section(
        say("heading.weight", weight=weight) if weight else "",
        _summary(comparison, scale),
        tables,
        _plot(comparison, scale),
        remarks_on(comparison),
        _method(comparison, say),
        _pairs(comparison, scale),
    )


def _summary(comparison: ComparisonResult, scale: Scale) -> list[tuple[str, str]]:
    say, reference, round, drift = scale.say, comparison.reference, comparison.round, comparison.drift
    judged = [score for score in comparison.scores if not score.is_reference]
    rows = {
        "reference": say(
            f"reference.{round.rules.method}", name=round.rules.laboratory, n=len(reference.members)
        ),
        "value": say("text.value", value=scale.mass(reference.value_mg), U=scale.mass(comparison.U_mg)),
        "satisfactory": say("text.count", n=sum(score.satisfactory for score in judged), total=len(judged)),
    }
    if test := reference.test:
        rows["test"] = say(
            "text.consistent" if test.consistent else "text.inconsistent",
            value=score_text(say, test.value),
            dof=test.dof,
            probability=score_text(say, test.probability, place=-4),
        )
        if not test.consistent or round.rules.subset:
            rows["subset"] = ", ".join(reference.subset or ()) or say("text.no-subset")
    if drift:
        rate, U = scale.mass(drift.mg_per_year), scale.mass(K * drift.u_mg_per_year)
        rows["drift"] = say("text.drift", rate=rate, U=U, date=epoch_of(drift))
    if comparison.sigma_mg:
        rows["sigma" if round.sigma_mg else "robust-sigma"] = say.quantity(mass_figure(comparison.sigma_mg))
    if round.mpe_mg and comparison.criterion_mg is not None:
        mpe = f"{say.figure(round.mpe_mg)}\u00a0mg"
        rows["criterion"] = say("text.criterion", criterion=scale.mass(comparison.criterion_mg), mpe=mpe)
    spread = study_summary(comparison.study, scale)[:3] if comparison.study else []
    return [*((say(f"summary.{key}"), text) for key, text in rows.items()), *spread]


def _result(score: Score, scale: Scale) -> dict[Column, str]:
    say, result, own = scale.say, score.result, score.is_reference
    verdict = "reference" if own else "satisfactory" if score.satisfactory else "unsatisfactory"
    return {
        Column(say("column.laboratory")): result.laboratory,
        Column(scale.titled("column.value"), "right"): scale.number(result.value_mg),
        Column(scale.titled("column.correction"), "right"): scale.number(result.correction_mg or None),
        Column(f"U ({scale.unit})", "right"): scale.number(result.U_mg),
        Column(f"d ({scale.unit})", "right"): "" if own else scale.number(score.d_mg),
        Column(f"U(d) ({scale.unit})", "right"): "" if own else scale.number(score.U_mg),
        Column("En", "right"): "" if own else score_text(say, score.En, [1]),
        Column(say("column.verdict")): say(f"verdict.{verdict}"),
    }


def _other_scores(score: Score, say: Wording) -> dict[Column, str]:
    z, within = score.z if score.z_prime is None else score.z_prime, score.within_criterion
    judged = "z" if score.z_prime is None else "z′"
    return {
        Column(say("column.laboratory")): score.result.laboratory,
        Column("ζ", "right"): score_text(say, score.zeta, [2, 3]),
        Column(say("column.signal", score="ζ")): say(f"verdict.{signal(score.zeta)}"),
        Column("z", "right"): score_text(say, score.z, [2, 3]),
        Column("z′", "right"): score_text(say, score.z_prime, [2, 3]),
        Column(say("column.signal", score=judged)): "" if z is None else say(f"verdict.{signal(z)}"),
        Column(say("summary.criterion")): ""
        if within is None
        else say("verdict.met" if within else "verdict.not-met"),
    }


def _pairs(comparison: ComparisonResult, scale: Scale) -> list[tuple[str, Table]]:
    say, pairs = scale.say, [*comparison.pairs.items()]
    title = say("heading.pairs")
    if len(comparison.scores) > _ALL_PAIRS:
        title = say("heading.worst-pairs", n=_MOST_PAIRS, total=len(pairs))
        pairs = sorted(pairs, key=lambda item: -abs(item[1].En))[:_MOST_PAIRS]
    rows = [
        {
            Column(f"{say('column.laboratory')} i"): first,
            Column(f"{say('column.laboratory')} j"): second,
            Column(f"xi − xj ({scale.unit})", "right"): scale.number(pair.d_mg),
            Column(f"U ({scale.unit})", "right"): scale.number(pair.U_mg),
            Column("En", "right"): score_text(say, pair.En, [1]),
        }
        for (first, second), pair in pairs
    ]
    failed = [index for index, (_, pair) in enumerate(pairs) if not pair.satisfactory]
    return [(title, filled_table(rows, failed))] if rows else []


def _method(comparison: ComparisonResult, say: Wording) -> list[str]:
    rules, drift = comparison.round.rules, comparison.drift
    used = {
        rules.method: True,
        "mean-pooled" if comparison.reference.pooled else "mean-plain": rules.method == "mean",
        "subset": rules.subset,
        "dependent": rules.method not in ("laboratory", "given"),
        "drift": drift,
        "scores": True,
        "z": comparison.sigma_mg,
        "criterion": comparison.criterion_mg is not None,
    }
    details = {"name": rules.laboratory, "pilot": rules.pilot, "repeats": drift.repeats if drift else 0}
    return [say(f"method.{key}", **details) for key, applies in used.items() if applies]


def _plot(comparison: ComparisonResult, scale: Scale) -> Plot:
    say, round, scores = scale.say, comparison.round, comparison.scores
    offset = round.offset_mg(comparison.reference.value_mg)

    def y(value_mg: float) -> float:
        return scale.plotted(value_mg - offset)

    middle, band = y(comparison.reference.value_mg), scale.plotted(comparison.U_mg)
    layers: list[Points | Level] = [
        Level(middle - band, say("plot.band"), up_to=middle + band),
        Level(middle, say("summary.value")),
    ]
    # A distant limit would squeeze the results into a line.
    reach = 3 * max(abs(score.d_mg) + score.result.U_mg for score in scores)
    for limit in (offset - round.mpe_mg, offset + round.mpe_mg) if round.mpe_mg else ():
        if abs(limit - comparison.reference.value_mg) <= reach:
            layers.append(Level(y(limit), say("plot.limit"), "alert", dashed=True))
    kinds: tuple[tuple[bool, str, Tone], ...] = (
        (True, "plot.results", "plain"),
        (False, "plot.failed", "out"),
    )
    for satisfactory, key, tone in kinds:
        if chosen := {
            x: score.result for x, score in enumerate(scores) if score.satisfactory == satisfactory
        }:
            bars = [scale.plotted(result.U_mg) for result in chosen.values()]
            layers.append(Points([*chosen], [y(r.value_mg) for r in chosen.values()], say(key), tone, bars))
    return Plot(
        layers,
        y_label=scale.titled("plot.error" if offset else "column.value"),
        names=[score.result.laboratory for score in scores],
        decimal_comma=decimal_mark(say.language) == ",",
    )
