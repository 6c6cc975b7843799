"""The example set from cold start to PDF, beside the import of the scientific stack, and at larger sizes."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from processes import MASSCAL, best_costs

EXAMPLE = Path(__file__).parents[1] / "examples" / "weight-set"


def multiplied(folder: Path, times: int) -> Path:
    shutil.copytree(EXAMPLE, folder)
    head, mark, weights = (EXAMPLE / "job.toml").read_text(encoding="utf-8").partition("[[weights]]")
    header, *rows = (EXAMPLE / "readings.csv").read_text(encoding="utf-8").splitlines()
    copies = [re.sub('(?m)^id = "', f'id = "{n}/', mark + weights) for n in range(times)]
    (folder / "job.toml").write_text(head + "\n".join(copies), encoding="utf-8")
    readings = [header, *(f"{n}/{row}" for n in range(times) for row in rows)]
    (folder / "readings.csv").write_text("\n".join(readings), encoding="utf-8")
    return folder / "job.toml"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        commands: dict[str, list[object]] = {
            "import": [sys.executable, "-c", "import numpy, pandas, scipy.stats"]
        }
        for times in (1, 10, 100):
            job = multiplied(Path(scratch, str(times)), times)
            commands[f"{25 * times} weights"] = [*MASSCAL, "calibrate", job, "--pdf", job.with_suffix(".pdf")]
        costs = best_costs(commands, rounds=5)
    previous = None
    for name, cost in costs.items():
        ratio = f"{cost.seconds / previous.seconds:5.2f} × the line above" if previous else ""
        print(f"{name:13} {cost.seconds:6.2f} s {cost.megabytes:5.0f} MB  {ratio}")
        previous = cost


if __name__ == "__main__":
    main()
