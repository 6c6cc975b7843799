"""What the API takes and gives. The answers are the commands' JSON; these types only describe them."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from masscal.core.findings import Severity
from masscal.core.translation import Language
from masscal.record.jobs.jobs import State
from masscal.record.readings.changes import ChangeKind

Document = Annotated[
    dict[str, Any] | str, Field(description="The tables of a job file, as an object or as TOML text.")
]
Table = Annotated[str, Field(description="A table of readings, as CSV text.")]
Stage = Literal["before", "after"]


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid")


class NewJob(Asked):
    """Either `set` or `job`."""

    set: str = Field("", description="A set of the record.")
    weights: list[str] = Field([], description="Some of that set's weights; else all.", max_length=1000)
    job: Document | None = None


class NewReadings(Asked):
    readings: Table
    name: str = Field("readings.csv", description="The record keeps the table under this name.")
    why: str = Field("", description="The reason for every change to stored readings that has none yet.")


class OfCycles(Asked):
    weight: str = Field(description="A weight, a comparison or a balance's test.")
    stage: Stage = "after"
    why: str


class Void(OfCycles):
    """Either `cycle` or `all`."""

    cycle: str | int | None = None
    all: bool = Field(False, description="Every cycle of the weight in that stage.")


class Correction(OfCycles):
    cycle: str | int
    values: dict[str, str] = Field({}, description='The new ones, such as {"B1": "4.21 mg"}.')


class Calculation(Asked):
    job: Document
    readings: Table | None = None
    monte_carlo: bool = False
    seed: int = Field(1, ge=0, lt=2**63)
    language: Language | None = None


class Refusal(BaseModel):
    error: str


class Finding(BaseModel):
    code: str
    severity: Severity
    message: str


class Reported(BaseModel):
    """Rounded, as on the certificate."""

    value: str
    error: str
    U: str
    concise: str
    plus_minus: str


class Estimate(BaseModel):
    error_mg: float
    u_mg: float
    k: float
    U_mg: float
    coverage: float
    reported: Reported


class BudgetInput(BaseModel):
    name: str
    value: float
    u: float
    distribution: str
    dof: float | None
    source: str
    sensitivity: float
    u_mg: float


class BudgetLine(BaseModel):
    name: str
    u_mg: float
    share: float
    source: str
    inputs: list[BudgetInput]


class Gum(BaseModel):
    error_mg: float
    u_mg: float


class MonteCarlo(Gum):
    interval_mg: list[float]
    symmetric_interval_mg: list[float]
    agrees: bool
    adopted: bool
    draws: int
    seed: int


class Conformity(BaseModel):
    accuracy_class: str | None = Field(alias="class")
    mpe_mg: float
    conforms: bool
    reason: str
    risk: float | None
    risk_with_prior: float | None


class WeightResult(Estimate):
    id: str
    nominal_mg: float
    standards: list[str]
    comparator: str
    determinations_mg: list[float]
    air_density_kg_m3: float | None
    buoyancy_correction_mg: float | None
    buoyancy_negligible: bool | None
    dof: float | None
    accredited: bool | None
    budget: list[BudgetLine]
    gum: Gum
    monte_carlo: MonteCarlo | None
    conventional_mass: Estimate
    conformity: Conformity | None
    best_class: str | None
    before_adjustment: "WeightResult | None"
    findings: list[Finding]


class Result(BaseModel):
    """What `masscal calibrate --json` prints."""

    masscal: str
    job: str
    method: str
    measurand: str
    buoyancy: str
    blocked: bool
    findings: list[Finding]
    weights: list[WeightResult]


class AboutCycle(BaseModel):
    weight: str
    stage: Stage
    cycle: str


class Cycle(AboutCycle):
    values: dict[str, str]
    used: bool
    excluded: str


class Change(AboutCycle):
    change: ChangeKind
    old: str
    new: str
    who: str
    why: str
    awaits_reason: bool


class Cycles(BaseModel):
    job: str
    cycles: list[Cycle]
    changes: list[Change]


class WeightFinding(Finding):
    weight: str


class Difference(BaseModel):
    item: str
    figure: str
    old: str
    new: str


class Review(BaseModel):
    """What an approver is shown beside the result."""

    warnings: list[WeightFinding]
    changes: list[Change]
    replaces: str | None
    differences: list[Difference] = Field(description="From the certificate that it replaces.")


class JobResult(Result):
    review: Review
    checks: list[Finding] = Field(description="These block issue unless an approver overrides them.")
    obstacles: list[str] = Field(description="These block approval.")


class JobSummary(BaseModel):
    id: str
    state: State
    client: str
    set: str
    received: str | None
    certificates: list[str]


class Step(BaseModel):
    state: State
    at: str
    who: str
    why: str
    shown: Review | None = Field(description="Of an approval: what the approver was shown.")


class Job(JobSummary):
    steps: list[Step]
    tables: dict[str, Any]


class JobWithChanges(Job):
    changes: list[Change]


class Jobs(BaseModel):
    jobs: list[JobSummary]
    next_offset: int | None


class CertificateSummary(BaseModel):
    number: str
    job: str
    issued: str
    client: str
    approver: str
    version: str
    replaces: str | None
    replaced_by: str | None
    pdf_sha256: str


class Certificate(CertificateSummary):
    result: Result


class Certificates(BaseModel):
    certificates: list[CertificateSummary]
    next_offset: int | None
