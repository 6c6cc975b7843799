"""An invented kind of calibration, to show that the record knows none: this module is its `kind`.

It finds the tare of a container from a file with one reading in mg on each line.
"""

import json
import math
import sys
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from statistics import fmean, stdev
from types import SimpleNamespace
from typing import ClassVar

import pytest
from laboratory import ANNA

from masscal.core.errors import InputError
from masscal.core.units import parse_quantity
from masscal.inputs.forms import check
from masscal.inputs.jobfile import particulars_of
from masscal.inputs.schema import AnyJobFile
from masscal.metrology.weighing import Cycle
from masscal.record import kinds
from masscal.record.certificates import exports, issuing, recomputing, trace
from masscal.record.jobs import approval, jobs, uploaded_jobs
from masscal.record.jobs.composition import Composition
from masscal.record.jobs.protocols import Assessment, Equipment, UploadedTable, Usage
from masscal.record.readings import corrections, readings, replay
from masscal.record.readings.changes import CycleKey
from masscal.record.store import AuditContext

NAME, COMMANDS, PAGES = "tare", (), ()
TARE = CycleKey("tare")


class TareFile(AnyJobFile):
    container: str


@dataclass(frozen=True)
class TareResult:
    kind: ClassVar[str] = NAME
    job: SimpleNamespace
    mean_mg: float
    U_mg: float
    findings: tuple = ()
    blocked: bool = False


def recognises(document):
    return "container" in document


def cycles_of(content):
    lines = enumerate(content.decode().split(), 1)
    return {TARE: tuple(Cycle(label=str(n), difference=Decimal(line)) for n, line in lines)}


def cycle_reader(reader, document):
    return lambda stored, _: cycles_of(reader.file(stored.uploads[-1].file)) if stored.uploads else {}


def evaluate(reader, inputs):
    ledger = replay.of_job(reader, readings.raw(reader, inputs.job, inputs.readings_up_to), inputs.document)
    values = [float(cycle.difference) for cycle in ledger.cycles()[TARE] if cycle.used]
    job = SimpleNamespace(id=inputs.job, particulars=particulars_of(inputs.form, Path()))
    return TareResult(job, fmean(values), 2 * stdev(values) / math.sqrt(len(values)))


def figures(result, language="en"):
    reported = {"value": f"{result.mean_mg:.2f} mg", "U": f"{result.U_mg:.2f} mg"}
    return {"id": "tare", "reported": reported, "conformity": None}


def documents():
    return SimpleNamespace(
        figures=figures,
        all_findings=lambda result: [],
        missing_keys=lambda result: [],
        pdf=lambda result: json.dumps([result.job.particulars.number, figures(result)["reported"]]).encode(),
        workbook=lambda result: f"{result.mean_mg:.2f}".encode(),
    )


def record():
    return SimpleNamespace(
        SCHEMA=TareFile,
        ITEMS="",
        READINGS=SimpleNamespace(
            READING_KEYS={},
            SINGLE_READINGS=(),
            cycle_reader=cycle_reader,
            read_table=lambda reader, job, name, content, sheet, layout: UploadedTable(cycles_of(content)),
            check_change=lambda job, key, entries, value: None,
        ),
        CERTIFICATES=SimpleNamespace(
            on_issue=lambda writer, job, result: None,
            printed=lambda own: [((), "tare", {k: parse_quantity(v) for k, v in own["reported"].items()})],
            estimates=lambda own: {"tare": own},
            usage=lambda inputs: Usage((), {"tare": Equipment(())}),
            certified_values=lambda result: {},
            upgraded=lambda reader, certificate, inputs: inputs,
        ),
        parse=lambda document: check(TareFile, document),
        freeze=lambda reader, job, seed: Composition(reader, job, None).frozen({}, [], ()),
        check_inputs=lambda reader, inputs: None,
        evaluate=evaluate,
        assess=lambda reader, job, inputs, result, ledger: Assessment(),
    )


@pytest.fixture
def job(lab, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", [__name__, *kinds.KINDS])
    with lab.record.write(ANNA, "receive") as writer:
        name = uploaded_jobs.store(writer, {"job": {"client": "Acme"}, "container": "Flask 7"}).id
    lab.do(readings.take_file, name, "tare.txt", b"10.0\n10.2\n10.4\n", act=ANNA)
    return name


def test_a_new_kind_is_approved_issued_and_recomputed(lab, job, monkeypatch):
    certificate = lab.finish(job)
    # The mean is 10.2 mg and s = 0.2 mg, so U = 2 × 0.2 / √3 = 0.23 mg.
    printed = json.loads(lab.ask(lambda reader: reader.file(certificate.pdf)))
    assert printed == ["C-2024-0001", {"value": "10.20 mg", "U": "0.23 mg"}]
    assert (certificate.client, lab.ask(jobs.get, job).state) == ("Acme", "issued")
    assert lab.ask(trace.chain, certificate) == ()
    assert lab.ask(exports.issued_workbook, certificate) == b"10.20"
    again = lab.ask(recomputing.recompute, certificate)
    assert (again.error, again.affected, again.same_pdf) == ("", False, True)

    monkeypatch.setattr(sys.modules[__name__], "fmean", max)  # a later release that calculates otherwise
    again = lab.ask(recomputing.recompute, certificate)
    assert again.differences == ("tare, value: 10.20 mg issued, 10.40 mg now",)


def test_a_voided_reading_ends_its_approval(lab, job):
    lab.do(approval.calculate, job)
    lab.do(approval.approve, job)
    lab.do(corrections.void, job, "tare", "3", act=AuditContext("Anna", "a draught"))
    with pytest.raises(InputError) as refused:
        lab.do(issuing.issue, job)
    assert refused.value.code == "job-not-approved"
    # 10.0 and 10.2 mg are left: s = 0.1 √2 mg, so U = 0.2 mg.
    assert lab.ask(lab.finish(job).figures)["reported"] == {"value": "10.10 mg", "U": "0.20 mg"}
