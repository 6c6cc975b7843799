"""LAB GTA 22 annex 3 as a job to vary, and its certificate as read back from the PDF."""

import io
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from masscal.core.units import Quantity
from masscal.metrology.classes import r111_tolerances
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import ComparatorData, Cycle, Particulars, Standard
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.job import Job, Procedure, Weight
from masscal.weights.documents.certificate import certificate
from reports.pdf import render

HUNDRED_GRAMS = Quantity(Decimal(100), "g")


class Annex3:
    standard = Standard(
        id="W100",
        nominal=HUNDRED_GRAMS,
        accuracy_class="F1",
        error=UncertainValue(0.29, 0.08),
        density=UncertainValue.within(7900, 140),
        certificate="R-77",
        laboratory="National Institute",
        calibrated=date(2025, 6, 2),
        due=date(2027, 6, 2),
    )
    comparator = ComparatorData(
        id="C200",
        resolution=0.01,
        resolution_rule="triangular",
        repeatability=UncertainValue(0, 0.12),
        reproducibility=UncertainValue(0, 0.06),
    )
    particulars = Particulars(
        laboratory="Mass Laboratory",
        laboratory_address="1 Balance Street",
        accreditation="2-1234",
        client="Example Ltd",
        number="C-0142",
        issued=date(2026, 3, 16),
        approver="A. Martin",
    )

    def cycles(self, *differences, **shared):
        return tuple(
            Cycle(label=str(n), difference=Decimal(x), **shared) for n, x in enumerate(differences, 1)
        )

    def weight(self, *differences, **changes):
        weight = Weight(
            id="P1",
            nominal=HUNDRED_GRAMS,
            accuracy_class="F2",
            tolerance=r111_tolerances()["F2"],
            standards=(self.standard,),
            comparator=self.comparator,
            cycles=self.cycles(*(differences or ("-0.55", "-0.57", "-0.56"))),
        )
        return replace(weight, **changes)

    def job(self, *weights, **changes):
        job = Job(
            day=date(2026, 3, 12),
            weights=weights or (self.weight(),),
            particulars=self.particulars,
            procedure=Procedure(air_band_stated=True),
        )
        return replace(job, **changes)


class Printed:
    """`text` is the whole certificate on one line; `lines` keeps the breaks of the page."""

    def __init__(self, job, language="en", annex=False, sampling=None):
        content = render(certificate(calibrate_job(job, sampling), language=language, annex=annex))
        pages = [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]
        self.pages = [" ".join(page.split()) for page in pages]
        self.lines = "\n".join(pages)
        self.text = " ".join(self.pages)


@pytest.fixture
def annex3():
    return Annex3()


@pytest.fixture
def printed():
    return Printed
