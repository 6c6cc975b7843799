"""Do pages slow down as the record grows, and does the server bear 20 clients at once?

`masscal serve` runs on loopback, on the demo and on a copy of the 100 000-weight record.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from statistics import median, quantiles

import large_record
from processes import MASSCAL

from masscal.lab import accounts, certificates, demo, jobs
from masscal.lab.demo.staff import APPROVER
from masscal.lab.store import Act, Record
from masscal.web.rendering import url

WEIGHTS, ROUNDS, CLIENTS, LIMIT = 100_000, 7, 20, 1.5


@dataclass(frozen=True)
class Server:
    port: int
    headers: dict[str, str]
    pages: dict[str, str]
    set_id: str

    def seconds(self, path: str, body: str | None = None) -> float:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as link:
            start = time.perf_counter()
            link.request("POST" if body else "GET", path, body, self.headers)
            answer = link.getresponse()
            answer.read()
            if answer.status not in (200, 201):
                raise RuntimeError(f"{path} answered {answer.status}")
            return time.perf_counter() - start


@contextmanager
def serving(path: Path) -> Iterator[Server]:
    digest = accounts.hashed("only for this copy")
    with Record(path) as record, record.write(Act(APPROVER), "sign in") as writer:
        accounts.set_password(writer, APPROVER, digest)
        headers = {
            "cookie": f"masscal-session={accounts.open_session(writer, APPROVER)}",
            "authorization": f"Bearer {accounts.make_token(writer, APPROVER, 'benchmark')}",
            "content-type": "application/json",
        }
        issued = [jobs.get(writer, each.job) for each in certificates.listed(writer, limit=100)]
    job = next(each for each in issued if each.state == "issued" and len(each.form.weights) == 25)
    table = job.form.job
    pages = {
        "Today": "/",
        "Jobs": "/jobs",
        "Certificates": "/certificates",
        "Clients": "/register?kind=client",
        "Weights": "/register?kind=weight",
        "Audit trail": "/audit",
        "New job": "/jobs/new",
        "A job": url("/job", id=job.id),
        "Its results": url("/job/results", id=job.id),
        "Its certificate": url("/certificate", number=job.certificates[-1]),
        "Its set": url("/entry", kind="set", key=table.set),
        "A search of jobs": url("/jobs", search=table.set),
        "`/api/jobs`": "/api/jobs",
    }
    command = [*MASSCAL, "serve", "--lab", str(path), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert process.stdout
            address = re.search(r":(\d+)/", process.stdout.readline())
            assert address, "the server did not start"
            yield Server(int(address[1]), headers, pages, table.set)
        finally:
            process.terminate()


def compare(small: Server, large: Server) -> bool:
    print(f"| Page | Demo | {WEIGHTS} weights | Ratio |\n|---|---|---|---|")
    within = True
    for name in small.pages:
        rounds = [[each.seconds(each.pages[name]) for each in (small, large)] for _ in range(ROUNDS)]
        one, other = map(min, zip(*rounds, strict=True))
        within &= other / one <= LIMIT
        print(f"| {name} | {one * 1000:.1f} ms | {other * 1000:.1f} ms | {other / one:.2f} |", flush=True)
    return within


def crowd(server: Server) -> None:
    """Each client receives a set and opens every page. Any error ends the run."""

    def client(_: int) -> list[float]:
        return [
            server.seconds("/api/jobs", f'{{"set": "{server.set_id}"}}'),
            *map(server.seconds, server.pages.values()),
        ]

    with ThreadPoolExecutor(CLIENTS) as pool:
        times = [each for own in pool.map(client, range(CLIENTS)) for each in own]
    print(
        f"\n{CLIENTS} clients at once: {len(times)} requests and no error; "
        f"median {median(times):.2f} s, 95 % within {quantiles(times, n=20)[-1]:.2f} s"
    )


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        paths = Path(folder, "demo.db"), Path(folder, "large.db")
        demo.build(str(paths[0]))
        shutil.copy(large_record.large_record(WEIGHTS), paths[1])
        small, large = (stack.enter_context(serving(path)) for path in paths)
        within = compare(small, large)
        crowd(large)
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
