"""Make 0.1.0.zip, an invented record in which masscal 0.1.0 issued right and wrong certificates.

Run it with that release's command: python make.py PATH_TO_MASSCAL
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

REGISTER = """
sites = [{ id = "hill", altitude = "1600 m" }]
people = [{ id = "Anna", maximum = "20 kg" }, { id = "Boris", role = "approver" }]
comparators = [{ id = "C", capacity = "5 kg", resolution = "0.01 mg", repeatability = "0.03 mg" }]
"""
STANDARDS = [  # id, role, class, density, U
    ("Reference", "reference", "E1", "8000", "0.15"),
    ("Steel", "working", "E2", "8000", "0.5"),
    ("Working", "working", "F1", "8400", "1.5"),
    ("In grams", "working", "E2", "8000", "0.0005"),
]
JOBS = [  # id, site, weight, density, standard, difference
    ("right", "laboratory", "X", "8000", "Steel", 1.0),
    ("brass", "hill", "X", "8400", "Steel", 3.8),
    ("own", "hill", "Working", "8400", "Reference", 1.0),
    ("through", "laboratory", "X", "8400", "Working", 1.0),
    ("grams", "laboratory", "X", "8000", "In grams", 1.0),
]
JOB = """
[job]
id = "{id}"
date = 2026-12-0{day}
client = "Invented Client"
operator = "Anna"
site = "{site}"
own_standards = {own}
[[weights]]
id = "{weight}"
nominal = "1 kg"
class = "F1"
density = {{ value = "{density} kg/m3", u = "10 kg/m3" }}
standard = "{standard}"
determinations = {determinations}
"""


def make(command, folder):
    def run(*words):
        subprocess.run([command, *words, "--lab", "lab.db"], cwd=folder, check=True)

    run("lab", "init", "--name", "Invented Laboratory", "--address", "1 Test Street", "--by", "Boris")
    Path(folder, "register.toml").write_text(REGISTER, encoding="utf-8")
    run("lab", "add", "--file", "register.toml", "--by", "Boris")
    for name, role, grade, density, U in STANDARDS:
        keys = [f"id={name}", "nominal=1 kg", f"role={role}", f"class={grade}", "certificate=N-1"]
        keys += [f"density.value={density} kg/m3", "density.u=10 kg/m3", "calibrated=2026-06-01"]
        run(
            "lab",
            "add",
            "standard",
            *keys,
            "error.value=0 mg",
            f"error.U={U} mg",
            "error.k=2",
            "--by",
            "Boris",
        )
    for day, (job, site, weight, density, standard, difference) in enumerate(JOBS, 1):
        determinations = [f"{difference + step:.2f} mg" for step in (0, 0.02, -0.02)]
        named = {"id": job, "site": site, "weight": weight, "density": density, "standard": standard}
        own = str(job == "own").lower()
        Path(folder, "job.toml").write_text(
            JOB.format(**named, day=day, own=own, determinations=determinations), encoding="utf-8"
        )
        run("calibrate", "job.toml", "--by", "Anna")
        run("lab", "approve", job, "--by", "Boris")
        run("lab", "issue", job, "--by", "Boris")
    run("lab", "export", "export")
    shutil.make_archive(str(Path(__file__).with_name("0.1.0")), "zip", Path(folder, "export"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        make(sys.argv[1], scratch)
