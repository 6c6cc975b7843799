"""Run a case as the commands do, and say what its certificate would state."""

import csv
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any

import masscal
from masscal.balances.calculation import verdicts
from masscal.balances.calculation.result import BalanceResult
from masscal.core.errors import MasscalError
from masscal.core.findings import Finding
from masscal.record import kinds
from masscal.record.jobs import approval, job_files
from masscal.record.register import entering, founding
from masscal.record.store import AuditContext, Record
from masscal.weights.calculation.result import JobResult
from slips.planting import Case

_TODAY = datetime(2026, 3, 12, 15).astimezone()
_OPERATOR = {"id": "Ada Example", "minimum": "1 mg", "maximum": "50 kg", "best_class": "E1", "balances": True}


@dataclass(frozen=True)
class Figure:
    """One result on the certificate, in mg."""

    nominal: float
    error: float
    U: float
    conforms: bool | None = None


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Figure] = field(default_factory=dict)
    refusal: str = ""
    blocks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class _Undo(Exception):
    """Rolls the record back, so that each case finds it as it was founded."""


class Laboratory:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.record = Record.create(folder / "lab.db")
        self.record.clock = lambda: _TODAY
        self.act = AuditContext(str(_OPERATOR["id"]))
        founding.found(self.record, self.act, {"name": "Example Laboratory", "address": "1 Balance Street"})
        with self.record.write(self.act, "add") as writer:
            entering.enter_all(writer, {"people": [_OPERATOR]})

    def close(self) -> None:
        self.record.close()

    def run(self, case: Case) -> Outcome:
        path = self.folder / "job.toml"
        path.write_text("".join(f"{key} = {_toml(v)}\n" for key, v in case.job.items()), encoding="utf-8")
        if case.table:
            with (self.folder / case.job["job"]["readings"]).open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(case.table)
        try:
            return self._through_record(path, case.register) if case.register else _from_file(path, case)
        except MasscalError as refusal:
            return Outcome(refusal=str(refusal))

    def _through_record(self, path: Path, register: dict[str, Any]) -> Outcome:
        with suppress(_Undo), self.record.write(self.act, "calculate") as writer:
            entering.enter_all(writer, register)
            job = job_files.store_with_readings(writer, path, None, None)
            calculation = approval.preview(writer, job)
            raise _Undo
        of_record = [*calculation.checks, *(found for _, found in calculation.history)]
        return _outcome(calculation.result, calculation.obstacles, of_record)


def _from_file(path: Path, case: Case) -> Outcome:
    result: JobResult | BalanceResult
    if "balance" in case.job:
        result = masscal.balance(path)
    else:
        result = masscal.design(path) if "comparisons" in case.job else masscal.calibrate(path)
    return _outcome(result, kinds.of_result(result).documents().draft_reasons(result), ())


def _outcome(result: JobResult | BalanceResult, reasons: Iterable[str], more: Iterable[Finding]) -> Outcome:
    findings = [*more, *(found for _, found in approval.findings_of(result))]
    blocks = [found for found in findings if found.severity == "blocking"]
    return Outcome(
        dict(_of_balance(result) if isinstance(result, BalanceResult) else _of_weights(result)),
        blocks=tuple(sorted({found.code for found in blocks}) or reasons),
        warnings=tuple(sorted({found.code for found in findings if found.severity == "warning"})),
    )


def _of_weights(result: JobResult) -> Iterator[tuple[str, Figure]]:
    for weight in result.weights:
        for name, each in ((weight.id, weight), (f"{weight.id}, as found", weight.before_adjustment)):
            if each:
                conforms = each.conformity.conforms if each.conformity else None
                yield name, Figure(each.nominal_mg, each.error_mg, each.U_mg, conforms)


def _of_balance(result: BalanceResult) -> Iterator[tuple[str, Figure]]:
    for stage, outcome in (("as left", result.outcome), ("as found", result.as_found)):
        if outcome:
            yield f"the balance, {stage}", Figure(0, 0, 0, verdicts.conforms(outcome))
            for n, load in enumerate(outcome.loads, 1):
                yield f"load {n}, {stage}", Figure(load.load_mg, load.error_mg, load.U_mg, load.conforms)
    for use in result.outcome.in_use:
        for end, U in (("zero", use.lines[0].U_low_mg), ("Max", use.lines[-1].at(use.lines[-1].high_mg))):
            yield f"{'corrected' if use.corrected else 'global'} U in use at {end}", Figure(0, 0, U)


def harm(good: Outcome, slipped: Outcome) -> str:
    """What the slip does to the certificate, or nothing. A result that is left out is not a wrong one."""
    for name, wrong in slipped.figures.items():
        if name.startswith("load "):
            # A load has no name on the certificate, so it is held against the nearest of its stage.
            stage = name.partition(",")[2]
            loads = [f for n, f in good.figures.items() if n.startswith("load ") and n.endswith(stage)]
            right = min(loads, key=lambda f: abs(f.nominal - wrong.nominal), default=None)
            moved = wrong.error - right.error if right else 0.0
        else:
            right = good.figures.get(name)
            moved = wrong.nominal - right.nominal + wrong.error - right.error if right else 0.0
        if right is None:
            continue
        if abs(moved) > right.U:
            return f"{name} moves by {abs(moved) / right.U:.3g} U"
        if wrong.U < 0.7 * right.U:
            return f"{name}: U falls to {wrong.U / right.U:.0%}"
        if wrong.conforms != right.conforms:
            return f"{name}: conforms becomes {wrong.conforms}"
    return ""


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value) if isinstance(value, date) else json.dumps(value, ensure_ascii=False)
