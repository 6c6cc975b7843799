"""The report of a study between operators or comparators."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from masscal.core.translation import Language, decimal_mark
from masscal.documents.layout import filled_table
from masscal.interlab.documents.report import (
    Remark,
    Report,
    Scale,
    Section,
    remark_figures,
    score_text,
    wording,
)
from masscal.metrology.reproducibility import OutlierTest, Study
from masscal.version import __version__
from reports.document import Column
from reports.plot import Level, Plot, Points


@dataclass(frozen=True, kw_only=True)
class StudyReport(Report):
    """The repeatability and reproducibility found in one study (ISO 5725-2)."""

    study: Study

    def title(self, language: Language = "en") -> str:
        """The heading, without the study's id."""
        return wording(language)("heading.study")

    def figures(self, language: Language = "en") -> dict[str, Any]:
        """The JSON object of `masscal reproducibility --json`."""
        findings = remark_figures([*self.remarks, *study_remarks(self.study)], language)
        return {"masscal": __version__, **study_figures(self.study), "findings": findings}

    def sections(self, language: Language = "en") -> list[Section]:
        """A single untitled section, with the determinations as its annex."""
        say, study = wording(language), self.study
        # Three digits, since a budget calculates further with these values.
        scale = Scale(say, (study.repeatability_mg or study.between_mg or 0.1) / 10)
        groups = [
            {
                Column(say("column.group")): group.name,
                Column("n", "right"): str(group.n),
                Column(scale.titled("column.mean"), "right"): scale.number(group.mean_mg),
                Column(f"s ({scale.unit})", "right"): scale.number(group.s_mg),
                Column(f"s/√n ({scale.unit})", "right"): scale.number(
                    group.s_mg and group.s_mg / math.sqrt(group.n)
                ),
            }
            for group in study.groups
        ]
        tests = [
            {
                Column(say("column.test")): say(f"test.{name}"),
                Column(say("column.group")): test.group,
                Column(say("column.statistic"), "right"): score_text(say, test.statistic, place=-4),
                Column(say("column.critical", level=5), "right"): score_text(say, test.critical_5, place=-4),
                Column(say("column.critical", level=1), "right"): score_text(say, test.critical_1, place=-4),
                Column(say("column.flag")): say(f"flag.{test.flag}"),
            }
            for name, test in _tests(study).items()
            if test
        ]
        tables = [(say("heading.groups"), filled_table(groups))]
        tables += [(say("heading.tests"), filled_table(tests))] if tests else []
        summary = [(say("summary.mean"), scale.mass(study.mean_mg)), *study_summary(study, scale)]
        values = [
            {
                Column(say("column.group")): group.name,
                Column(say("column.values")): self._values(index, language),
            }
            for index, group in enumerate(study.groups)
        ]
        method = [say("method.study"), say("method.tests")]
        annexes = [(say("heading.determinations"), filled_table(values))]
        return [Section("", summary, tables, _plot(study, scale), study_remarks(study), method, annexes)]

    def _values(self, index: int, language: Language) -> str:
        return "; ".join(map(wording(language).figure, self.study.groups[index].values_mg))


def study_summary(study: Study, scale: Scale) -> list[tuple[str, str]]:
    """Labelled standard deviations, starting with repeatability, between groups and reproducibility."""
    return [(scale.say(f"summary.{name}"), scale.mass(size)) for name, size in _deviations(study).items()]


def study_figures(study: Study) -> dict[str, Any]:
    """A study as JSON: standard deviations, groups, and the Cochran and Grubbs tests."""
    return {
        **{f"{name}_mg": size for name, size in _deviations(study).items()},
        "mean_mg": study.mean_mg,
        "repeatability_dof": study.repeatability_dof,
        "groups": [{"group": g.name, "n": g.n, "mean_mg": g.mean_mg, "s_mg": g.s_mg} for g in study.groups],
        **{name: test and asdict(test) | {"flag": test.flag} for name, test in _tests(study).items()},
    }


def study_remarks(study: Study) -> list[Remark]:
    """Remarks on stragglers and outliers, zero scatter, and a negative variance between groups."""
    remarks = [
        Remark("warning", f"{name}-{test.flag}", {"name": test.group})
        for name, test in _tests(study).items()
        if test and test.flag != "none"
    ]
    if not study.repeatability_mg:
        remarks.append(Remark("warning", "no-scatter"))
    if study.between_variance_mg2 < 0:
        remarks.append(Remark("note", "negative-between-variance"))
    return remarks


def _deviations(study: Study) -> dict[str, float]:
    return {
        "repeatability": study.repeatability_mg,
        "between": study.between_mg,
        "reproducibility": study.reproducibility_mg,
        "root_mean_square_between": study.root_mean_square_between_mg,
    }


def _tests(study: Study) -> dict[str, OutlierTest | None]:
    return {"cochran": study.cochran, "grubbs": study.grubbs}


def _plot(study: Study, scale: Scale) -> Plot:
    say, y, groups = scale.say, scale.plotted, study.groups
    singles = [(index - 0.1, y(value)) for index, group in enumerate(groups) for value in group.values_mg]
    mean, between = y(study.mean_mg), y(study.between_mg)
    layers: list[Points | Level] = [
        Level(mean - between, say("plot.between"), up_to=mean + between),
        Level(mean, say("summary.mean")),
        Points(
            [x for x, _ in singles], [value for _, value in singles], say("heading.determinations"), "muted"
        ),
        Points(
            range(len(groups)),
            [y(g.mean_mg) for g in groups],
            say("plot.means"),
            bars=[y(g.s_mg or 0) for g in groups],
        ),
    ]
    names = [group.name for group in groups]
    return Plot(
        layers,
        y_label=scale.titled("column.value"),
        names=names,
        decimal_comma=decimal_mark(say.language) == ",",
    )
