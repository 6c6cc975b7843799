"""Do pages slow down as the record grows, and does the server bear 20 clients at once?

`masscal serve` runs on loopback, on the demo and on copies of two large records. The demo's lists fill less
than a page, so the smaller record tells growth from the cost of a full page.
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
from datetime import date
from http.client import HTTPConnection
from pathlib import Path
from statistics import median, quantiles

import large_record
from processes import MASSCAL

from masscal import demo
from masscal.demo import story
from masscal.demo.staff import APPROVER, Staff
from masscal.record import accounts
from masscal.record.jobs import reception
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record
from masscal.ui.pages.rendering import url

SIZES = (10_000, 100_000)
ROUNDS, CLIENTS, LIMIT = 9, 20, 1.5
NEW_SET = 999_999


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
    (number, job), set_id = add_like_jobs(path), large_record.set_id(NEW_SET)
    digest = accounts.hash_password("only for this copy")
    with Record(path) as record, record.write(AuditContext(APPROVER), "sign in") as writer:
        accounts.set_password(writer, APPROVER, digest)
        headers = {
            "cookie": f"masscal-session={accounts.open_session(writer, APPROVER)}",
            "authorization": f"Bearer {accounts.make_token(writer, APPROVER, 'benchmark')}",
            "content-type": "application/json",
        }
    pages = {
        "Today": "/",
        "Jobs": "/jobs",
        "Certificates": "/certificates",
        "Clients": "/register?kind=client",
        "Weights": "/register?kind=weight",
        "Audit trail": "/audit",
        "New job": "/jobs/new",
        "A job": url("/job", id=job),
        "Its results": url("/job/results", id=job),
        "A certificate": url("/certificate", number=number),
        "A set": url("/entry", kind="set", key=set_id),
        "A search of jobs": url("/jobs", search=set_id),
        "`/api/jobs`": "/api/jobs",
    }
    command = [*MASSCAL, "serve", "--lab", str(path), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert process.stdout
            address = re.search(r":(\d+)/", process.stdout.readline())
            assert address, "the server did not start"
            yield Server(int(address[1]), headers, pages, set_id)
        finally:
            process.terminate()


def compare(servers: list[Server]) -> bool:
    print("| Page | Demo | 10 000 weights | 100 000 | Against the demo | Against 10 000 |")
    print("|---" * 6 + "|")
    within = True
    for name in servers[0].pages:
        rounds = [[each.seconds(each.pages[name]) for each in servers] for _ in range(ROUNDS)]
        small, middle, large = best = [min(times) for times in zip(*rounds, strict=True)]
        within &= large / small <= LIMIT
        cells = " | ".join(f"{each * 1000:.1f} ms" for each in best)
        print(f"| {name} | {cells} | {large / small:.2f} | {large / middle:.2f} |", flush=True)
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


def add_like_jobs(path: Path) -> tuple[str, str]:
    """Of 25 weights, since the demo's own are small. Gives a certificate and an open job."""
    with Record(path) as record:
        staff = Staff(record, date.today())
        staff.at(8, 8)
        client = entry_kinds.CLIENT, {"id": large_record.client_id(NEW_SET), "address": "Exampleton"}
        staff.enter([client, *large_record.invent_pieces(staff, NEW_SET)], "A new client")

        def weighed() -> str:
            job = staff.receive(large_record.set_id(NEW_SET))
            staff.do(AuditContext(APPROVER), "edit", job, reception.revise, {"cycles": 3}, story.FULL_SET)
            return staff.weigh(job)

        return staff.finish(weighed(), override="for the benchmark"), weighed()


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        paths = [Path(folder, f"{name}.db") for name in ("demo", *SIZES)]
        demo.build(str(paths[0]))
        for size, path in zip(SIZES, paths[1:], strict=True):
            shutil.copy(large_record.large_record(size), path)
        servers = [stack.enter_context(serving(path)) for path in paths]
        within = compare(servers)
        crowd(servers[-1])
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
