"""Write readings.csv: what the job's comparators would show for the masses in true-errors.csv."""

import csv
import math
import random
from pathlib import Path

from masscal.inputs.forms import check, read_toml
from masscal.metrology.air import cipm_2007
from masscal.weights.jobfile.build import build_job
from masscal.weights.jobfile.schema import JobFile

HERE = Path(__file__).parent
job = build_job(check(JobFile, read_toml(HERE / "job.toml")), HERE)
pieces = {p.id: p for p in (*job.weights, *(s for each in job.weighings for s in each.standards))}
with (HERE / "true-errors.csv").open(encoding="utf-8") as file:
    errors = {name: float(error) for name, error in list(csv.reader(file))[1:]}


def indicated(name, air):
    """In mg. Conventional mass is what a comparator shows in air of 1.2 kg/m3."""
    density = pieces[name].density.value
    return (float(pieces[name].nominal.base) + errors[name]) * (1 - air / density) / (1 - 1.2 / density)


chance = random.Random(1)
with (HERE / "readings.csv").open("w", encoding="utf-8", newline="") as file:
    table = csv.writer(file, lineterminator="\n")
    masses = ["A1 [mg]", "B1 [mg]", "B2 [mg]", "A2 [mg]"]
    table.writerow(["comparison", *masses, "temperature [°C]", "pressure [hPa]", "humidity [%]"])
    for number, comparison in enumerate(job.weighings):
        slow = math.sin(number / 12)
        climate = round(20.2 + 0.1 * slow, 2), round(1002 - 3 * slow, 1), round(47 + slow, 1)
        air = float(cipm_2007(*climate))
        a, b = (sum(indicated(name, air) for name in load) for load in comparison.loads)
        s, decimals = (
            comparison.comparator.repeatability.u,
            -round(math.log10(comparison.comparator.resolution)),
        )
        for _ in range(job.procedure.cycles):
            drift = chance.gauss(0, s / 2)
            shown = [x - a + at * drift + chance.gauss(0, s) for at, x in enumerate((a, b, b, a))]
            table.writerow([comparison.id, *(f"{x:z.{decimals}f}" for x in shown), *climate])
