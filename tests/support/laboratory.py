"""A small invented laboratory whose figures can be checked by hand: no air, and equal densities."""

from datetime import datetime

from masscal.record.certificates import issuing
from masscal.record.jobs import approval, jobs
from masscal.record.readings import readings
from masscal.record.register import entry_kinds, register
from masscal.record.store import AuditContext
from masscal.weights.record import planning
from masscal.weights.record.reception import receive_set, receive_standards

STEEL = {"value": "8000 kg/m3", "u": "0 kg/m3"}
ANNA, BORIS = AuditContext("Anna"), AuditContext("Boris")  # a technician and an approver


def error(value, U):
    return {"value": f"{value} mg", "U": f"{U} mg", "k": 2}


def calibration(standard, day, value, U, **more):
    outside = {"certificate": f"N-{standard}-{day[:4]}", "laboratory": "National institute"}
    return {"standard": standard, "date": day, "error": error(value, U), **outside, **more}


AIR = {"temperature [°C]": "20.0", "pressure [hPa]": "1013.0", "humidity [%]": "50"}
ENTRIES = [
    (entry_kinds.SITE, {"id": "laboratory"}),
    (entry_kinds.PERSON, {"id": "Anna", "maximum": "1 kg"}),
    (entry_kinds.PERSON, {"id": "Boris", "role": "approver", "title": "Head", "maximum": "1 kg"}),
    (entry_kinds.CLIENT, {"id": "Acme", "address": "2 Client Road"}),
    (entry_kinds.SET, {"id": "S1", "client": "Acme", "serial": "77"}),
    (entry_kinds.WEIGHT, {"set": "S1", "id": "100 g", "nominal": "100 g", "class": "F1", "density": STEEL}),
    (
        entry_kinds.STANDARD,
        {"id": "R100", "nominal": "100 g", "class": "E1", "role": "reference", "density": STEEL},
    ),
    (entry_kinds.STANDARD, {"id": "W100", "nominal": "100 g", "class": "E2", "density": STEEL}),
    (entry_kinds.CALIBRATION, calibration("R100", "2024-01-10", 0.02, 0.016, due="2029-01-10")),
    (entry_kinds.CALIBRATION, calibration("W100", "2024-01-10", 0.05, 0.06)),
    (
        entry_kinds.COMPARATOR,
        {"id": "C", "capacity": "1 kg", "resolution": "0 mg", "repeatability": "0.03 mg"},
    ),
]


class Laboratory:
    def __init__(self, record, **settings):
        self.record = record
        record.checks_clock = False  # its days are invented, and may be years apart
        self.on("2024-03-01")
        self.put(entry_kinds.LABORATORY, {"name": "Test Laboratory", "address": "1 Test Street", **settings})
        with record.write(BORIS, "set up") as writer:
            for kind, body in ENTRIES:
                register.put(writer, kind, body)

    def on(self, day):
        self.record.clock = lambda: datetime.fromisoformat(f"{day} 12:00").astimezone()
        self.day = day
        return self

    def confirm_the_real_clock(self):
        """Call it after the last invented write, if a command or a server is to write to this record."""
        self.record.clock = lambda: datetime.now().astimezone()
        self.record.confirm_clock(BORIS)
        self.on(self.day)

    def put(self, kind, body):
        with self.record.write(AuditContext("Boris", "test"), "enter") as writer:
            register.put(writer, kind, body, revise=True)

    def change(self, kind, key, **changes):
        with self.record.write(AuditContext("Boris", "test"), "revise") as writer:
            register.change(writer, kind, key, changes)

    def do(self, step, job, *arguments, act=BORIS, **options):
        with self.record.write(act, step.__name__, job) as writer:
            return step(writer, jobs.get(writer, job), *arguments, **options)

    def ask(self, question, *arguments, **options):
        with self.record.read() as reader:
            return question(reader, *arguments, **options)

    def receive(self, standards=(), set_id="S1", **table):
        with self.record.write(ANNA, "receive") as writer:
            if standards:
                return receive_standards(writer, standards, tables={"job": table}).id
            return receive_set(writer, set_id, tables={"job": table}).id

    def weigh(self, job, difference, weight="100 g", operator="Anna", cycles=(1, 2, 3), **cells):
        """ABBA cycles whose determinations are the difference − 0.01, ± 0 and + 0.01 mg."""
        common = {"weight": weight, "time": f"{self.day}T14:00:00", "source": "manual", **AIR, **cells}
        rows = [
            {
                **common,
                "cycle": str(n),
                "load": load,
                "reading [mg]": f"{(difference + (n - 2) / 100) * (load == 'B'):.4f}",
            }
            for n in cycles
            for load in "ABBA"
        ]
        self.do(readings.append, job, rows, operator, act=ANNA)

    def weighed(self, difference, standard=None, **table):
        job = self.receive([standard] if standard else (), **table)
        self.do(planning.adopt, job)
        self.weigh(job, difference, standard or "100 g")
        return job

    def finish(self, job, **options):
        self.do(approval.calculate, job)
        self.do(approval.approve, job, **options)
        return self.do(issuing.issue, job)

    def certify(self, difference, standard=None, **table):
        return self.finish(self.weighed(difference, standard, **table))

    def figures(self, certificate):
        return self.ask(certificate.figures)["weights"][0]
