"""The statement of conformity (LAB GTA 22 §8.6.2, ISO/IEC 17025 §7.8.6)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from masscal.core.rounding import in_unit
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording, listed
from masscal.metrology.classes import in_table_1
from masscal.metrology.conformity import Conformity
from masscal.metrology.densities import known_density
from masscal.weights.calculation.result import WeightResult
from masscal.weights.calculation.review_conditions import density_fails
from masscal.weights.documents.stages import Stage
from reports.document import Block, Column, Text

# Findings without which a verdict could be misread.
_QUALIFYING = ("no-mpe", "rounding-hides-verdict", "density-outside-class", "prior-ignored")
_SMALLEST_RISK = 0.001  # further out, the tail of the distribution is not known well enough to quote


def conformity_summary(stages: Sequence[Stage], say: Wording) -> str:
    """The count of verdicts for the first page, so that a weight that fails is not missed."""
    judged = [(s.label, s.result.conformity.conforms) for s in stages if s.final and s.result.conformity]
    if not judged:
        return ""
    failing = [label for label, conforms in judged if not conforms]
    causes = [
        (s.label, _by_density(s.result, say)) for s in stages if s.final and density_fails(s.result.weight)
    ]
    summary = "conformity.summary-with-density" if causes else "conformity.summary"
    lines = [say(summary, n=len(judged) - len(failing), judged=len(judged))]
    if failing:
        lines.append(say("conformity.failing", weights=listed(failing)))
    return "\n".join([*lines, *say.by_subject(causes)])


def _by_density(result: WeightResult, say: Wording) -> str:
    density, name = known_density(result.weight), result.weight.accuracy_class
    assert density is not None
    return say("conformity.by-density", density=say.figure(density.value), name=name)


def conformity_section(stages: Sequence[Stage], say: Wording) -> list[Block]:
    """The decision rule, and the verdict and risk of each stage that has an MPE."""
    judged = [(stage, stage.result.conformity) for stage in stages if stage.result.conformity]
    remarks = say.by_subject((s.label, remark) for s in stages for remark in _remarks(s.result, say))
    if not judged:
        return section(say("conformity.title"), [Text(say("conformity.none")), *map(Text, remarks)])

    failing = [index for index, (_, verdict) in enumerate(judged) if not verdict.conforms]
    notes = [say("conformity.risk-note")]
    if any(verdict.risk_with_prior is not None for _, verdict in judged):
        notes.append(say("conformity.prior-note"))
    reasons = dict.fromkeys(verdict.reason for _, verdict in judged if not verdict.conforms)
    notes += [say(f"conformity.{reason}-note") for reason in reasons]
    blocks: list[Block] = [
        *map(Text, _rules([stage.result for stage, _ in judged], say)),
        filled_table([_row(stage, verdict, say) for stage, verdict in judged], failing),
        Text(" ".join(notes), "small"),
        *map(Text, remarks),
    ]
    return section(say("conformity.title"), blocks)


def _rules(results: Sequence[WeightResult], say: Wording) -> Iterator[str]:
    names: dict[tuple[str, float], dict[str, None]] = defaultdict(dict)
    for result in results:
        if tolerance := result.weight.tolerance:
            source = tolerance.source or (say("conformity.own-table") if tolerance.name else "")
            names[source, tolerance.uncertainty_ratio][tolerance.name] = None
    for (source, ratio), classes in names.items():
        subject = "conformity.for-class" if source else "conformity.for-own-mpe"
        yield say(
            "conformity.rule",
            subject=say(subject, classes=", ".join(classes), source=source),
            limit=say("conformity.mpe") + ("" if ratio == 1 else f"/{say.figure(ratio)}"),
        )
    yield say("conformity.extent")


def _row(stage: Stage, verdict: Conformity, say: Wording) -> dict[Column, str]:
    weight, reported = stage.result.weight, stage.result.conventional.reported
    assert weight.mpe is not None and weight.tolerance is not None
    return {
        Column(say("common.weight")): stage.label,
        Column(say("common.class"), "center"): weight.tolerance.name,
        Column(say("conformity.mpe"), "decimal"): say.quantity(in_unit(weight.mpe, reported.U.unit)),
        Column(say("conformity.error"), "decimal"): say.quantity(reported.error, signed=True),
        Column("U", "decimal"): say.quantity(reported.U),
        Column(say("conformity.risk"), "right"): _risk(verdict.risk, say),
        Column(say("conformity.risk-with-prior"), "right"): _risk(verdict.risk_with_prior, say),
        Column(say("conformity.verdict")): say(f"conformity.{verdict.reason}"),
    }


def _risk(risk: float | None, say: Wording) -> str:
    if risk is None:
        return ""
    if risk < _SMALLEST_RISK:
        return f"< {say.percent(_SMALLEST_RISK)}"
    return f"> {say.percent(1 - _SMALLEST_RISK)}" if risk > 1 - _SMALLEST_RISK else say.percent(risk)


def _remarks(result: WeightResult, say: Wording) -> Iterator[str]:
    if not (result.conformity and result.conformity.conforms):
        if result.best_class:
            yield say("conformity.best-class", name=result.best_class)
        elif in_table_1(result.weight.nominal.base):
            yield say("conformity.no-class")
    yield from (say.finding(f) for f in result.findings if f.code in _QUALIFYING and not f.before_adjustment)
