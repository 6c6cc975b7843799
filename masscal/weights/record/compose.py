"""From a job of weights and the register to a whole job file, with the values of the days of weighing."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cached_property

from masscal.charts import budgets
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg, translate
from masscal.inputs import schema
from masscal.inputs.air import LOG_KEYS
from masscal.inputs.connections import Driven
from masscal.inputs.forms import check
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, at_altitude
from masscal.metrology.stated import NIL
from masscal.metrology.weighing import Cycle, Standard
from masscal.record.certificates import history
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, forms, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions
from masscal.record.store.revisions import Body
from masscal.weights.jobfile.build import air_band_of
from masscal.weights.jobfile.design import WeighedTable
from masscal.weights.jobfile.equipment import Standards, comparator_of
from masscal.weights.jobfile.schema import JobFile, ProcedureTable
from masscal.weights.record import designs, readings, sources
from masscal.weights.record.forms import own_form
from masscal.weights.record.treatments import FOUND_ALREADY


def freeze(reader: Reader, job: StoredJob, seed: int | None) -> Inputs:
    """The job with its standards, comparators, tolerances and scope from the register."""
    return _OfWeights(reader, job).inputs(seed)


def with_altitude(document: Body, altitude: float) -> Body:
    """A job file with its site's altitude in m, unless it states its own.

    A job that says nothing of the air keeps its bounded buoyancy while the site's air is within the band.
    """
    air, procedure = document.get("air", {}), document.get("procedure", {})
    placed = {**document, "air": {"altitude": f"{altitude!r} m", **air}}
    stated = check(ProcedureTable, procedure)
    within = abs(at_altitude(altitude) / CONVENTIONAL_AIR_DENSITY - 1) <= air_band_of(stated)
    if within and air.keys() <= LOG_KEYS and stated.buoyancy is None and stated.measurand != "mass":
        placed["procedure"] = {**procedure, "buoyancy": "bound"}
    return placed


def role_needed(reader: Reader, job: JobFile) -> forms.StandardRole:
    """GTA 22 §7: references serve the working standards alone. A check standard is weighed as a client's."""
    own = (
        register.get(reader, entry_kinds.STANDARD, w.id).form for w in job.weights if job.job.own_standards
    )
    return "reference" if any(standard.role != "check" for standard in own) else "working"


class _OfWeights(budgets.ChartedComposition):
    form: JobFile

    def __init__(self, reader: Reader, job: StoredJob) -> None:
        super().__init__(reader, job, equipment.site_of(reader, job.form.job))
        self.form = own_form(job)
        self.uses_geometry = self.form.is_design
        self.weighings = sources.weighed(reader, self.form).weights
        found = readings.cycles(reader, self.raw, self.form)
        self.cycles: dict[str, Sequence[Cycle]] = {
            w.id: [c for s in (found.before_adjustment, found.cycles) for c in s.get(w.id, ()) if c.used]
            for w in self.weighings
        }
        self._as_found = {name for name, own in found.before_adjustment.items() if any(c.used for c in own)}
        self.day = min(
            (self._first_day(name) for name, used in self.cycles.items() if used), default=self.day
        )

    def inputs(self, seed: int | None) -> Inputs:
        own, laboratory = self.job.document, self.laboratory.form
        scope = equipment.scope_lines(self.reader, self.site.place if self.site else "laboratory", self.day)
        weights = [
            self._weight(body, table) for body, table in zip(own["weights"], self.form.weights, strict=True)
        ]
        uses = (
            self._uses_of_design()
            if self.form.is_design
            else {w["id"]: (w["standard"], w["comparator"]) for w in weights}
        )
        first_use: dict[str, date] = {}
        for (names, _), day in zip(uses.values(), map(self._first_day, self.cycles), strict=True):
            first_use |= {name: min(day, first_use.get(name, day)) for name in names}
        tables = {
            "procedure": {"method": laboratory.method, **own.get("procedure", {})},
            "tolerances": self._tolerances(),
            "weights": weights,
            "standards": self.standards(first_use),
            "comparators": [
                c for c in self._comparators.values() if c["id"] in {name for _, name in uses.values()}
            ],
        }
        if self.form.is_design or laboratory.true_correlation:
            recorded = designs.correlations(
                self.reader, {name: e.form for name, e in self.calibrations.items()}
            )
            tables["correlations"] = [*own.get("correlations", []), *recorded]
        # The scope is the best U for a client. As a floor under the standards, it could never be reached.
        return self.frozen(tables, [] if self.form.job.own_standards else scope, self.cycles, seed)

    def with_altitude(self, document: Body, altitude: float) -> Body:
        return with_altitude(document, altitude)

    def standard_table(
        self, standard: Entry[forms.StandardForm], used: Entry[forms.CalibrationForm], day: date
    ) -> Body:
        if self.form.is_design and standard.form.role == "check":  # it gives no weight its value
            accepted = designs.as_check(self.reader, standard.form, used.form.day)
            return equipment.standard_table(standard, used) | accepted
        return super().standard_table(standard, used, day)

    @cached_property
    def _begun(self) -> int | None:
        """The audit entry at which the record first had a reading of this job."""
        if any(weight.determinations for weight in self.weighings) or any(
            c.readings for c in self.form.comparisons
        ):
            return min(
                (each.event for each in revisions.every(self.reader, "job", self.job.id)), default=None
            )
        return self.raw.first_event

    def _first_day(self, weight: str) -> date:
        unstated = self.form.job.day or self.reader.today
        return min((cycle.day or unstated for cycle in self._cycles_of(weight)), default=unstated)

    def _cycles_of(self, name: str) -> Sequence[Cycle]:
        """Of a weight or a comparison. A weight of a design has those of its comparisons."""
        if name in self.cycles:
            return self.cycles[name]
        own = (
            w.id
            for w in self.weighings
            if isinstance(w, WeighedTable) and any(name in g for g in w.comparison.groups)
        )
        return [cycle for each in own for cycle in self.cycles[each]]

    def _uses_of_design(self) -> dict[str, tuple[list[str], str]]:
        """The standards and the comparator of each comparison."""
        unknown, uses = {weight.id for weight in self.form.weights}, {}
        for table in self.weighings:
            assert isinstance(table, WeighedTable)
            with located(place=msg("comparison {table}", table=quoted(table.id))):
                standards = [
                    piece for group in table.comparison.groups for piece in group if piece not in unknown
                ]
                uses[table.id] = (standards, self._comparator_of(table))
        return uses

    def _comparator_of(self, table: schema.WeightTable) -> str:
        if table.comparator and table.comparator not in self._comparators:
            self._comparators[table.comparator] = self._of_the_record(table.comparator)
        return table.comparator or comparator_of(table, self._comparator_forms).id

    def _tolerances(self) -> list[Body]:
        named = {"".join(str(w.accuracy_class).split()).casefold() for w in self.form.weights}
        kept = [
            e
            for e in register.in_use(self.reader, entry_kinds.TOLERANCE)
            if "".join(e.key.split()).casefold() in named
        ]
        return [
            *self.job.document.get("tolerances", []),
            *(equipment.only(schema.ToleranceTable, e.body) for e in kept),
        ]

    def _weight(self, body: Body, table: schema.WeightTable) -> Body:
        """With its standards and comparator named, since the register may hold other ones later."""
        stated = self.form.job
        with located(place=f"[[weights]] {quoted(table.id)}"):
            self._require_same_piece(table)
            weight = self.for_this_job(dict(body)) | self._treated(table)
            if not self.form.is_design:
                weight["standard"] = list(table.standard) or [s.id for s in self._candidates.of(table)]
                weight["comparator"] = self._comparator_of(table)
            if stated.own_standards and table.id in weight.get("standard", ()):
                raise InputError(
                    msg("a standard cannot be calibrated against itself"),
                    msg("Name a reference standard"),
                    code="standard-cannot-calibrated",
                )
        times = [
            cycle.time
            for cycle in self._cycles_of(table.id)
            if cycle.time and cycle.day and cycle.time.time() != datetime.min.time()
        ]
        if stated.arrived and times:
            weight.setdefault(
                "stabilisation", f"{max((min(times) - stated.arrived).total_seconds(), 0):.0f} s"
            )
        if stated.use_history and stated.set and "prior" not in weight:
            past = history.of_weight(self.reader, stated.set, table.id)
            earlier = [
                p
                for p in past
                if p.day < self._first_day(table.id) and p.certificate not in self.job.certificates
            ]
            if prior := history.prior(earlier):
                weight["prior"] = {"value": f"{prior.value!r} mg", "u": f"{prior.u!r} mg"}
        return weight

    def _treated(self, table: schema.WeightTable) -> Body:
        """What the certificate says of a replacement or a cleaning. Cycles as found tell of an adjustment."""
        keys: dict[str, object] = {}
        adjusted = False
        for row in self.raw.treatments(table.id):
            adjusted = row.kind == "adjust" or (adjusted and row.kind != "replace")
            if row.kind == "replace":
                keys = {"replaces": table.replaces or row.why}
            elif row.kind == "clean" and (
                row.stage == "before" or row.new == FOUND_ALREADY or keys.get("cleaned")
            ):
                keys["cleaned"] = True
            elif row.kind == "clean" or keys.pop("cleaned", False):
                keys["restoration"] = "; ".join(filter(None, (table.restoration, self.say("items.cleaning"))))
            if row.kind == "adjust" and table.cleaned:
                keys["cleaned"] = False
        if (adjusted or keys.get("cleaned")) and not (table.id in self._as_found or table.before_adjustment):
            # Its cycles as found were voided, but the certificate and its history must still show the work.
            adjustment = translate(msg("Adjustment"), self.form.certificate.language).lower()
            work = adjustment if adjusted else self.say("items.cleaning")
            keys["restoration"] = "; ".join(
                filter(None, (str(keys.get("restoration", table.restoration or "")), work))
            )
        return keys

    def _require_same_piece(self, table: schema.WeightTable) -> None:
        stated = self.form.job
        known: schema.PieceTable
        if stated.own_standards:
            known = register.get(self.reader, entry_kinds.STANDARD, table.id).form
        elif stated.set and (
            found := register.find(
                self.reader, entry_kinds.WEIGHT, entry_kinds.piece_key(stated.set, table.id)
            )
        ):
            known = found.form
        else:
            return
        if known.nominal.base != table.nominal.base:
            raise InputError(
                msg("its nominal value in the register is {nominal}", nominal=known.nominal),
                msg("Check its id"),
                code="record-nominal-value",
            )

    @cached_property
    def _candidates(self) -> Standards:
        """Where a weight names no standard: the job's own, or else those kept for this work (GTA 22 §7)."""
        role = role_needed(self.reader, self.form)
        pieces: Sequence[schema.PieceTable] = self.form.standards or [
            entry.form
            for entry in register.in_use(self.reader, entry_kinds.STANDARD)
            if entry.form.role == role
        ]
        return Standards({p.id: Standard(id=p.id, nominal=p.nominal, error=NIL) for p in pieces})

    @cached_property
    def _comparators(self) -> dict[str, Body]:
        """The job's own, or else those of its site. A job may say how one of the record's is connected."""
        if not self.form.comparators:
            here = equipment.comparators_at(self.reader, self.site, self.day)
            return {entry.key: self._of_the_record(entry.key) for entry in here}
        tables = {}
        for body, table in zip(self.job.document["comparators"], self.form.comparators, strict=True):
            tables[table.id] = body
            if register.find(self.reader, entry_kinds.COMPARATOR, table.id):
                if figures := body.keys() - {"id", "samples", *Driven.model_fields}:
                    problem = msg(
                        "the record has this comparator, so its {figures} comes from there",
                        figures=min(figures),
                    )
                    raise InputError(
                        problem,
                        msg("Remove it from the job"),
                        place=f"[[comparators]] {quoted(table.id)}",
                        code="record-comparator-comes",
                    )
                tables[table.id] = {**self._of_the_record(table.id), **body}
        return tables

    @cached_property
    def _comparator_forms(self) -> Mapping[str, schema.ComparatorTable]:
        return {name: check(schema.ComparatorTable, body) for name, body in self._comparators.items()}

    def _of_the_record(self, name: str) -> Body:
        newest = register.get(self.reader, entry_kinds.COMPARATOR, name)
        entry = register.as_of(self.reader, entry_kinds.COMPARATOR, name, self.day)
        if entry is None:
            problem = msg(
                "the data of comparator {name} are valid from {since}, not on {day}",
                name=quoted(name),
                since=newest.form.since,
                day=self.day,
            )
            raise InputError(problem, msg("Check both dates"), code="figures-comparator-hold")
        return budgets.comparator_table(self.reader, entry, self.day, self.say, self._begun)
