"""The results of the three tests, and the verdict against the MPE (cg-18 8.3)."""

import math
from collections.abc import Sequence

from masscal.balances.calculation.job import Balance, BalanceJob, Eccentricity, Repeatability
from masscal.balances.calculation.result import LoadResult
from masscal.balances.calculation.terms import largest_difference, standard_deviation
from masscal.balances.calculation.verdicts import conforms
from masscal.balances.documents.rows import BalanceStage, LoadRow, loading_notes, round_like_display
from masscal.core.rounding import exact
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording
from masscal.metrology.indications import to_digits, written
from reports.document import Block, Column, Text, Together

_USUAL_POSITIONS = 4  # off centre, cg-18 5.3
_FEW_DOF = 9  # ten loadings make k = 2 reliable (cg-18 B2)


def stage_blocks(job: BalanceJob, stage: BalanceStage, say: Wording) -> list[Block]:
    """The tables of errors, repeatability and eccentricity of one stage."""
    balance, tests = job.balance, stage.tests
    parts: dict[str, list[Block]] = {
        "errors": [filled_table([_error_row(job, row, say) for row in stage.rows])]
    }
    if tests.zero_return_mg is not None:
        shown = round_like_display(balance, tests.zero_return_mg, exact(0), None)
        parts["errors"].append(Text(say("errors.zero-return", zero=say.quantity(shown, signed=True))))
    if tests.repeatability:
        parts["repeatability"] = [
            filled_table([_repeatability_row(balance, t, say) for t in tests.repeatability])
        ]
    parts["eccentricity"] = [
        filled_table([_eccentricity_row(balance, test, say)]) for test in tests.eccentricity
    ]
    return [Together(section(say(f"{key}.title"), blocks, 2)) for key, blocks in parts.items() if blocks]


def _error_row(job: BalanceJob, row: LoadRow, say: Wording) -> dict[Column, str]:
    balance, load, printed, coverage = job.balance, row.load, row.printed, _coverage(job, row.load)
    notes = loading_notes(balance, load, say)
    if row.nominal_mg != sum(weight.nominal.base for weight in load.loading.weights):
        notes.append(say("errors.ballast"))
    if len(load.loading.indications) > 1:
        notes.append(say("errors.mean", n=len(load.loading.indications)))
    if load.accredited is False:
        notes.append("†")
    return {
        Column(say("errors.load"), "decimal"): say.quantity(printed.load),
        Column(say("errors.indication"), "decimal"): say.quantity(printed.indication),
        Column(say("errors.error"), "decimal"): say.quantity(printed.error, signed=True),
        Column("U(E)", "decimal"): say.quantity(printed.U),
        Column("k", "decimal"): say.figure(load.k, -2),
        Column(say("errors.dof"), "right"): _dof(load.dof) if coverage in ("student", "few-dof") else "",
        Column(say("conformity.mpe"), "decimal"): say.quantity(written(load.mpe_mg, balance.unit))
        if load.mpe_mg
        else "",
        Column(say("conformity.verdict")): say(f"verification.{row.reason}") if row.reason else "",
        Column(say("results.notes")): ", ".join(notes),
    }


def _coverage(job: BalanceJob, load: LoadResult) -> str:
    """Why k is what it is (cg-18 8.3)."""
    if round(load.k, 2) == 2:
        return "few-dof" if load.dof < _FEW_DOF else "usual"
    return "stated" if job.method == "nistir" else "student" if load.k > 2 else "dominant"


def _dof(dof: float) -> str:
    return str(max(1, math.floor(dof + 1e-6))) if dof < 1000 else "> 999"


def _test_load(balance: Balance, test: Repeatability | Eccentricity, say: Wording) -> dict[Column, str]:
    index = balance.interval_of(test.load_mg, test.range_index)
    return {
        Column(say("errors.load"), "decimal"): say.quantity(written(test.load_mg, balance.unit)),
        Column(say("instrument.range-column"), "center"): str(index + 1) if balance.multiple_range else "",
    }


def _repeatability_row(balance: Balance, test: Repeatability, say: Wording) -> dict[Column, str]:
    s = standard_deviation(test)
    return {
        **_test_load(balance, test, say),
        Column(say("repeatability.n"), "right"): str(len(test.indications)),
        Column(say("repeatability.s"), "decimal"): say.quantity(to_digits(s, balance.unit)),
        Column(say("results.notes")): "" if s else say("repeatability.identical"),
    }


def _eccentricity_row(balance: Balance, test: Eccentricity, say: Wording) -> dict[Column, str]:
    usual = len(test.differences) == _USUAL_POSITIONS
    row = _test_load(balance, test, say)
    for n, difference in enumerate(test.differences, 2):
        title = say(f"eccentricity.position-{n}") if usual else say("eccentricity.position", n=n)
        shown = round_like_display(balance, difference, test.load_mg, test.range_index)
        row[Column(title, "decimal")] = say.quantity(shown, signed=True)
    largest = round_like_display(balance, exact(largest_difference(test)), test.load_mg, test.range_index)
    return {**row, Column(say("eccentricity.largest"), "decimal"): say.quantity(largest)}


def notes(job: BalanceJob, stages: Sequence[BalanceStage], say: Wording) -> list[Block]:
    """The notes under the results that apply: definitions, coverage, service mode and scope."""
    loads = [row.load for stage in stages for row in stage.rows]
    found = job.as_found
    said = {
        "definitions": True,
        **dict.fromkeys((_coverage(job, load) for load in loads), True),
        "service-d": job.balance.service_d_mg,
        "borrowed": found
        and not (found.repeatability and (found.eccentricity or not job.tests.eccentricity)),
        "floor": any(load.U_mg > load.k * load.u_mg * (1 + 1e-9) and load.accredited for load in loads),
        "not-accredited": any(load.accredited is False for load in loads),
    }
    reason = getattr(job.options.get(job.method), "k_reason", "")
    return [Text(say(f"notes.{key}", reason=reason), "small") for key, applies in said.items() if applies]


def verdicts(stages: Sequence[BalanceStage], say: Wording) -> list[str]:
    """A sentence on conformity for each stage; none without an MPE."""
    lines = []
    for stage in stages:
        if (verdict := conforms(stage.outcome)) is not None:
            failing = sum(row.load.conforms is False for row in stage.rows)
            text = say(f"verification.{'passes' if verdict else 'fails'}", n=failing, all=len(stage.rows))
            lines.append(say(f"verification.{stage.name}", text=text) if len(stages) > 1 else text)
    return lines
