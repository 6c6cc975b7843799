"""A balance from cold start to PDF, beside the example set of weights."""

import sys
import tempfile
from pathlib import Path

from processes import MASSCAL, best_costs

EXAMPLES = Path(__file__).parents[1] / "examples"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        pdf = ["--pdf", Path(scratch, "certificate.pdf")]
        balance = [*MASSCAL, "balance", EXAMPLES / "balances" / "invented.toml", *pdf]
        commands: dict[str, list[object]] = {
            "25 weights": [*MASSCAL, "calibrate", EXAMPLES / "weight-set" / "job.toml", *pdf],
            "balance": balance,
            "with annex": [*balance, "--annex"],
        }
        costs = best_costs(commands, rounds=int(sys.argv[1]) if sys.argv[1:] else 5)
    for name, cost in costs.items():
        ratio = cost.seconds / costs["25 weights"].seconds
        print(f"{name:11} {cost.seconds:6.2f} s {cost.megabytes:5.0f} MB  {ratio:5.2f} × the weights")


if __name__ == "__main__":
    main()
