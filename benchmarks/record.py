"""Does the record slow down as it grows? SQLite, at two sizes. The larger needs 3 GB of temporary space."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import large_record
from processes import MASSCAL, cost

from masscal.demo.staff import APPROVER, Staff
from masscal.record.certificates import certificates, history, issuing, trace
from masscal.record.jobs import approval, jobs
from masscal.record.store import AuditContext, Record

SIZES = (10_000, 100_000)
ROUNDS = 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Bench:
    """Each method gives the time of one piece of work, on a set from the middle of the record."""

    def __init__(self, record: Record, weights: int) -> None:
        self.record, self.staff = record, Staff(record, large_record.TODAY)
        index = weights // large_record.WEIGHTS_A_SET // 2
        self.set, self.ago = large_record.set_id(index), 18
        self.staff.at(self.ago, 8)
        large_record.invent_pieces(self.staff, index)
        with record.read() as reader:
            job = jobs.of_set(reader, self.set)[2]
            assert not trace.recompute(reader, certificates.get(reader, job.certificates[0])).differences
            assert len(history.of_weight(reader, self.set, "100 g")) == len(large_record.VISITS)
        self.job = job.id

    def _reading(self, question: Callable[..., object], times: int) -> float:
        def ask() -> None:
            with self.record.read() as reader:
                question(reader)

        return min(seconds(ask) for _ in range(times))

    def open_job(self) -> float:
        return self._reading(lambda reader: jobs.get(reader, self.job).form, 30)

    def open_result(self) -> float:
        return self._reading(lambda reader: approval.preview(reader, jobs.get(reader, self.job)), 2)

    def history(self) -> float:
        return self._reading(lambda reader: history.of_weight(reader, self.set, "100 g"), 30)

    def issue(self) -> float:
        staff, act = self.staff, AuditContext(APPROVER)
        self.ago -= 2
        staff.at(self.ago, 8)
        job = staff.calculate(staff.weigh(staff.receive(self.set)))
        staff.do(act, "approve", job, approval.approve)
        return seconds(partial(staff.do, act, "issue", job, issuing.issue))


def main() -> None:
    # A child's peak memory starts at its parent's, so the records are built in other processes.
    for size in SIZES:
        subprocess.run(
            [sys.executable, large_record.__file__, str(size)], check=True, stdout=subprocess.DEVNULL
        )
    paths = [large_record.large_record(size) for size in SIZES]
    print(f"{'Calibrated weights':28}{SIZES[0]:>18}{SIZES[1]:>18}   Ratio")
    print(f"{'File':28}" + "".join(f"{path.stat().st_size / 1e6:15.0f} MB" for path in paths))
    for command in ("verify", "export"):
        with tempfile.TemporaryDirectory() as folder:
            small, large = (
                cost(
                    [
                        *MASSCAL,
                        "lab",
                        command,
                        *[Path(folder, path.stem)][: command == "export"],
                        "--lab",
                        path,
                    ]
                )
                for path in paths
            )
        cells = "".join(f"{each.seconds:8.1f} s {each.megabytes:4.0f} MB" for each in (small, large))
        print(f"{command:28}{cells}{large.seconds / small.seconds:8.2f}", flush=True)

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        benches = [
            Bench(stack.enter_context(Record(shutil.copy(path, folder))), size)
            for path, size in zip(paths, SIZES, strict=True)
        ]
        for name, work in {
            "Open a job": Bench.open_job,
            "Open it with its result": Bench.open_result,
            "A weight's history": Bench.history,
            "Issue 25 weights": Bench.issue,
        }.items():
            rounds = [[work(bench) for bench in benches] for _ in range(ROUNDS)]
            few, many = map(min, zip(*rounds, strict=True))
            print(f"{name:28}{few * 1e3:15.2f} ms{many * 1e3:15.2f} ms{many / few:8.2f}", flush=True)


if __name__ == "__main__":
    main()
