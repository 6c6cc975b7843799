"""Time a comparison of invented results, from the table's bytes to its JSON figures."""

import random
import time

from masscal.interlab.reports import comparison_report


def table(participants: int) -> bytes:
    """They scatter thrice as much as they claim, so the subset has to be searched for."""
    draw = random.Random(1)
    sizes = [draw.uniform(0.02, 0.2) for _ in range(participants)]
    rows = (f"Lab {number},{draw.gauss(0, 3 * u):.4f},{2 * u:.4f}" for number, u in enumerate(sizes))
    return "\n".join(["laboratory,value [mg],U [mg]", *rows]).encode()


def seconds(content: bytes, reference: str) -> float:
    start = time.perf_counter()
    comparison_report("invented.csv", {"reference": reference}, content=content).figures()
    return time.perf_counter() - start


if __name__ == "__main__":
    print("| Participants | Weighted mean, with the subset | Mean | Robust |\n|---|---|---|---|")
    for count in (15, 60, 300):
        times = (
            min(seconds(table(count), name) for _ in range(3)) for name in ("weighted-mean", "mean", "robust")
        )
        print(f"| {count} | {' | '.join(f'{1000 * each:.0f} ms' for each in times)} |")
