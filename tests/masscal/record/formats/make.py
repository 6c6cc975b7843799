"""Write the fixture of today's format, once, when that format is released. All its data are invented.

PYTHONPATH=tests/support python tests/masscal/record/formats/make.py
"""

import shutil
import tempfile
from pathlib import Path

from laboratory import ANNA, Laboratory

from masscal.record.integrity.exporting import export
from masscal.record.jobs import approval, reception, uploaded_jobs
from masscal.record.readings import corrections, readings
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record, revisions, tables
from masscal.weights.record import planning

AIR = {
    "temperature": {"U": "0.2 °C", "k": 2, "correction": "-0.1 °C"},
    "pressure": {"U": "0.5 hPa", "k": 2},
    "humidity": {"U": "2 %", "k": 2},
}
NO_AIR = "The air was within the room's limits"
PAST = {"value": "0.1 mg", "U": "0.15 mg", "k": 2}
TABLE = "weight,cycle,load,reading [mg]\n" + "".join(
    f"100 g,{n},{load},{(0.1 + n / 100) * (load == 'B'):.2f}\n" for n in (1, 2, 3) for load in "ABBA"
)


def design_and_balance(lab):
    job = {
        "date": lab.day,
        "operator": "Anna",
        "client": "Acme",
        "item": "Invented",
        "serial": "1",
        "place": "Room 4",
    }
    design = {
        "procedure": {"buoyancy": "none"},
        "weights": [{"id": name, "nominal": "50 g"} for name in "ab"],
        "comparisons": [
            {"plus": ["a", "b"], "minus": "W100", "difference": "0.1 mg"},
            {"plus": "a", "minus": "b", "difference": "0.02 mg"},
        ],
    }
    balance = {
        "balance": {"max": "220 g", "d": "0.1 mg"},
        "repeatability": [{"load": "100 g", "readings": ["100.0001 g", "100.0002 g"] * 3}],
        "errors": [{"weights": "W100", "reading": "100.0002 g"}],
    }
    lab.change(entry_kinds.PERSON, "Anna", balances=True)
    for document in (design, balance):
        with lab.record.write(ANNA, "store job file") as writer:
            stored = uploaded_jobs.store(writer, {"job": job, **document})
        lab.finish(stored.id, override=NO_AIR)


def fill(lab):
    lab.put(entry_kinds.SCOPE, {"nominal": "100 g", "U": "0.03 mg"})
    lab.put(entry_kinds.TOLERANCE, {"name": "House", "mpe": {"100 g": "1 mg"}})
    lab.put(
        entry_kinds.WEIGHT_CALIBRATION, {"set": "S1", "weight": "100 g", "date": "2023-03-01", "error": PAST}
    )
    lab.put(entry_kinds.QUALIFICATION, {"comparator": "C", "site": "laboratory", "date": "2024-02-01"})
    lab.put(
        entry_kinds.REPEATABILITY,
        {"comparator": "C", "date": "2024-02-01", "load": "1 kg", "s": "0.04 mg", "n": 10},
    )
    lab.put(entry_kinds.ACTION, {"comparator": "C", "date": "2024-02-02", "action": "Cleaned"})
    groups = {"Anna": ["0.10 mg", "0.11 mg"], "Boris": ["0.12 mg", "0.13 mg"]}
    lab.put(
        entry_kinds.STUDY,
        {"id": "S", "date": "2024-02-03", "comparator": "C", "load": "1 kg", "groups": groups},
    )
    with lab.record.write(ANNA, "keep") as writer:
        table = writer.add_file("ilc.csv", b"laboratory,value [mg],U [mg]\nA,0.1,0.2\nB,0.2,0.2\n")
    lab.put(
        entry_kinds.COMPARISON,
        {"id": "ILC", "date": "2024-02-04", "file": table, "options": {"reference": "mean"}},
    )
    lab.on("2024-04-02").certify(0.03, "W100")

    job = lab.on("2024-05-02").receive(date="2024-05-02", operator="Anna")
    lab.do(planning.adopt, job)
    lab.do(readings.take_file, job, "readings.csv", TABLE.encode(), act=ANNA)
    number, act = (
        lab.finish(job, override=NO_AIR).number,
        AuditContext("Boris", "The serial number was mistyped"),
    )
    with lab.on("2024-05-06").record.write(act, "amend") as writer:
        approval.amend(writer, number)
    lab.do(reception.revise, job, {"job": {"serial": "78"}}, act=act)
    lab.finish(job, override=NO_AIR)

    lab.put(entry_kinds.SENSOR, {"id": "T1"})
    lab.put(
        entry_kinds.SENSOR_CALIBRATION, {"sensor": "T1", "date": "2023-05-10", "due": "2024-05-10", **AIR}
    )
    job = lab.on("2024-06-03").receive()
    lab.do(planning.adopt, job)
    air = {"temperature [°C]": "20.1", "raw temperature [°C]": "20.2", "pressure [hPa]": "990"}
    lab.weigh(job, 0.12, **air, **{"humidity [%]": "48"})
    lab.finish(job, override="The sensor agreed with a calibrated one")
    job, act = (
        lab.on("2024-06-04").receive(date="2024-06-04", operator="Anna"),
        AuditContext("Anna", "Misread"),
    )
    for differences in ("0.11 0.12 0.10 0.13 0.14", "0.11 0.10 0.12 0.14"):
        rows = "".join(f"100 g,{each}\n" for each in differences.split())
        lab.do(readings.take_file, job, "r.csv", f"weight,difference [mg]\n{rows}".encode(), act=act)
    lab.do(corrections.void, job, "100 g", "5", act=act)
    lab.do(corrections.correct, job, "100 g", "1", {"difference": "0.12 mg"}, act=act)
    lab.finish(job, override=NO_AIR)
    design_and_balance(lab.on("2024-06-05"))
    lab.on("2024-06-10").receive()
    lab.put(entry_kinds.PROTOCOL, {"name": "own", "reply": "{value} {unit}"})
    field = {"meaning": "difference", "column": "A"}
    lab.put(entry_kinds.LAYOUT, {"name": "own", "header": ["Result"], "fields": [field]})
    assert all(lab.ask(revisions.listed, name) for name in entry_kinds.KINDS)


if __name__ == "__main__":
    target = Path(__file__).with_name(f"format-{tables.FORMAT}")
    if target.with_suffix(".zip").exists():
        raise SystemExit(f"{target}.zip exists, and a released format's fixture never changes.")
    with tempfile.TemporaryDirectory() as folder:
        with Record.create(f"{folder}/lab.db") as record:
            fill(Laboratory(record, remarks="All data are invented."))
        export(f"{folder}/lab.db", Path(folder, "export"))
        shutil.make_archive(str(target), "zip", Path(folder, "export"))
