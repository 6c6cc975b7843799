"""What the register gives every kind of job: letterhead, air and standards, with the values of their day."""

import json
from collections.abc import Collection, Mapping
from datetime import date

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.documents.wording import Wording
from masscal.inputs import plausible, schema, values
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import readings
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.register.forms import CalibrationForm, SiteForm, StandardForm
from masscal.record.register.register import Entry
from masscal.record.store import Reader, seal
from masscal.record.store.revisions import Body


@plausible.lifted()
def compose(reader: Reader, job: StoredJob, seed: int | None = None) -> Inputs:
    """Freeze a job's inputs as they are now. A seed asks for Monte Carlo."""
    with located(place=msg("job {job}", job=quoted(job.id))):
        return job.kind.record().freeze(reader, job, seed)


def require_usable(reader: Reader, job: StoredJob) -> None:
    """Refuse a job that could never be calculated. Its readings may still be to come."""
    job.kind.record().check_inputs(reader, compose(reader, job))


class Composition:
    """Builds the frozen inputs of one job. A kind adds its own tables, and may override the hooks."""

    uses_geometry = False  # whether the expansion and centre height of weights count

    def __init__(self, reader: Reader, job: StoredJob, site: SiteForm | None) -> None:
        self.reader, self.job, self.form, self.site = reader, job, job.form, site
        self.laboratory = register.get(reader, entry_kinds.LABORATORY, "laboratory")
        self.raw = readings.raw(reader, job.id)
        self.day = self.form.job.day or reader.today  # the first of weighing, once the readings are known
        self.say = Wording(self._certificate()["language"].strip().casefold())
        self.calibrations: dict[str, Entry[CalibrationForm]] = {}

    def frozen(
        self, tables: Body, scope: list[Body], weighed: Collection[str], seed: int | None = None
    ) -> Inputs:
        """`tables` replace the job's own. `weighed` names what has readings."""
        own, letterhead = self.job.document, equipment.only(schema.LaboratoryTable, self.laboratory.body)
        letterhead.pop("logo", None)
        if not scope and register.in_use(self.reader, entry_kinds.SCOPE):
            letterhead.pop("accreditation", None)  # the accreditation does not reach this work, place or day
        sensors = equipment.sensor_calibrations(self.reader, self.form.job.sensors, self.day)
        air = equipment.air_table(self.reader, own.get("air", {}), sensors)
        optional = {"air": air, "scope": scope or own.get("scope", [])}  # a kind may lack them
        document = {
            **own,
            **tables,
            "job": self._job_table(weighed),
            "laboratory": letterhead,
            "certificate": self._certificate(),
            **{name: table for name, table in optional.items() if name in type(self.form).model_fields},
        }
        if self.site and self.site.altitude is not None:
            document = self.with_altitude(document, self.site.altitude)
        return Inputs(
            job=self.job.id,
            document=json.loads(seal.canonical(document)),
            readings_up_to=self.raw.last_event,
            calibrations={name: entry.revision.id for name, entry in self.calibrations.items()},
            sensors={name: entry.revision.id for name, entry in sensors.items()},
            logo=self.laboratory.form.logo,
            seed=seed,
        )

    def standards(self, first_use: Mapping[str, date]) -> list[Body]:
        """The job's own, and those of the record as they stood on the day when each was first used."""
        own = self.job.document.get("standards", [])
        names = [values.name(body["id"]) for body in own]
        for name in names:
            if register.find(self.reader, entry_kinds.STANDARD, name):
                problem = msg(
                    "the register has a standard with this id, so the job cannot give it another value"
                )
                raise InputError(
                    problem,
                    msg("Remove it from the job"),
                    place=f"[[standards]] {quoted(name)}",
                    code="record-standard-id",
                )
        return [*own, *(self._standard(name, day) for name, day in first_use.items() if name not in names)]

    def with_altitude(self, document: Body, altitude: float) -> Body:
        """The job file with its site's altitude in m, if it describes the air and states no altitude."""
        air = document.get("air")
        return {**document, "air": {"altitude": f"{altitude!r} m", **air}} if air else document

    def for_this_job(self, piece: Body) -> Body:
        """A weight's entry in the register, without the keys that this job does not use."""
        unused = {"expansion": None, "centre_height": None}
        return piece if self.uses_geometry else register.merged(piece, unused)

    def standard_table(self, standard: Entry[StandardForm], used: Entry[CalibrationForm], day: date) -> Body:
        """A standard's table for its first `day` of use. The calibration is noted for traceability."""
        self.calibrations[standard.key] = used
        return self.for_this_job(equipment.standard_table(standard, used))

    def _standard(self, name: str, day: date) -> Body:
        standard = register.get(self.reader, entry_kinds.STANDARD, name)
        calibration = equipment.calibration_on(self.reader, name, day, self.job.certificates)
        if calibration is None:
            mend = msg("Enter its certificate (masscal lab add calibration), or check the date of weighing")
            raise InputError(
                msg("standard {name} has no calibration on or before {day}", name=quoted(name), day=day),
                mend,
                code="standard-no-calibration-before",
            )
        return self.standard_table(standard, calibration, day)

    def _job_table(self, weighed: Collection[str]) -> Body:
        stated, laboratory = self.form.job, self.laboratory.form
        known: Body = {}
        if stated.own_standards:
            known |= {"client": laboratory.name, "client_address": laboratory.address}
        elif client := register.find(self.reader, entry_kinds.CLIENT, stated.client):
            known["client_address"] = client.form.address
        if self.site and self.site.address:
            known["place"] = self.site.address
        operators = {name for weight in weighed for name in self.raw.operators(weight)}
        named = ", ".join(sorted(filter(None, {*operators, stated.operator})))
        return {**known, **self.job.document["job"], "operator": named}

    def _certificate(self) -> Body:
        laboratory, own = self.laboratory.form, self.job.document.get("certificate", {})
        table: Body = {"language": laboratory.language} | own
        table["training"] = laboratory.training
        table["remarks"] = "\n".join(filter(None, (own.get("remarks"), laboratory.remarks)))
        if (amending := self.job.last("amending")) and self.job.state != "issued":
            table |= {"replaces": self.job.certificates[-1], "amendment": amending.why}
        return table
