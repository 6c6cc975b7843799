"""Do pages slow down as the record grows, and does the server bear 20 clients at once?

`masscal serve` runs on loopback, on the demo and on copies of two large records. The demo's lists fill less
than a page, so the smaller record tells growth from the cost of a full page.

With --shared, the demo alone: 20 clients at once, and a bench while a colleague issues a Monte Carlo job.
It is built in a temporary SQLite file, or in the empty PostgreSQL database whose URL follows.
"""

import argparse
import hmac
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path
from statistics import median, quantiles
from typing import Any
from urllib.parse import urlencode

import large_record
import sqlalchemy as sa
from processes import MASSCAL

from masscal import demo
from masscal.demo import story
from masscal.demo.staff import APPROVER, Staff
from masscal.record import accounts
from masscal.record.jobs import approval, reception
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record, tables
from masscal.ui.pages.rendering import url
from masscal.weights.record import planning
from masscal.weights.record.reception import receive_set

SIZES = (10_000, 100_000)
ROUNDS, CLIENTS, LIMIT = 9, 20, 1.5
IDLE_PRESSES, PRESS_LIMIT, TAIL_LIMIT = 12, 2, 4
NEW_SET = 999_999


@dataclass(frozen=True)
class Server:
    port: int
    headers: dict[str, str]
    pages: dict[str, str]
    set_id: str
    job: str

    def ask(self, path: str, form: dict[str, str] | None = None) -> tuple[int, str]:
        """As a browser does; with a `form`, by POST."""
        secret = self.headers["cookie"].partition("=")[2]
        headers = self.headers | {
            "content-type": "application/x-www-form-urlencoded",
            "x-csrf-token": hmac.new(secret.encode(), b"csrf", "sha256").hexdigest(),
        }
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as link:
            link.request("GET" if form is None else "POST", path, urlencode(form or {}), headers)
            answer = link.getresponse()
            text = answer.read().decode()
        if answer.status >= 400:
            raise RuntimeError(f"{path} answered {answer.status}: {text.partition('<main')[2][:900] or text}")
        return answer.status, text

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
def serving(path: Path | str) -> Iterator[Server]:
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
            yield Server(int(address[1]), headers, pages, set_id, job)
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


def crowd(server: Server) -> bool:
    """Each client receives a set and opens every page. Any error ends the run."""

    def client(_: int) -> list[float]:
        return [
            server.seconds("/api/jobs", f'{{"set": "{server.set_id}"}}'),
            *map(server.seconds, server.pages.values()),
        ]

    with ThreadPoolExecutor(CLIENTS) as pool:
        times = [each for own in pool.map(client, range(CLIENTS)) for each in own]
    middle, tail = median(times), quantiles(times, n=20)[-1]
    print(
        f"\n{CLIENTS} clients at once: {len(times)} requests and no error; "
        f"median {middle:.2f} s, 95 % within {tail:.2f} s, a ratio of {tail / middle:.1f}",
        flush=True,
    )
    return tail < TAIL_LIMIT * middle


def bench_during_issue(server: Server, record: Record) -> bool:
    """The server has not seen the job's Monte Carlo, as after a restart, so the issue must run it."""
    staff = Staff(record, date.today())
    staff.now = datetime.now() - timedelta(minutes=30)
    approver = AuditContext(APPROVER)
    staff.do(approver, "calculate", server.job, approval.calculate, 1)
    staff.do(approver, "approve", server.job, approval.approve, override="for the benchmark")
    with record.write(approver, "receive") as writer:
        job = receive_set(writer, server.set_id, weights=story.FULL_SET[:1]).id
    plan = staff.do(approver, "plan", job, planning.adopt)
    press = typist(server, record, {"job": job, "comparator": plan.weights[0].comparator})
    idle = [press() for _ in range(IDLE_PRESSES)]

    def issue() -> float:
        start = time.perf_counter()
        while (page := server.ask("/job/issue", {"id": server.job}))[0] == 202:
            state = re.findall(r'data-state="([^"]+)"', page[1])[0]
            while json.loads(server.ask(state)[1])["running"]:
                time.sleep(0.5)
        return time.perf_counter() - start

    with ThreadPoolExecutor(1) as pool:
        issuing, busy = pool.submit(issue), [press()]
        while not issuing.done():
            busy.append(press())
    for name, times in (("idle", idle), (f"during an issue of {issuing.result():.1f} s", busy)):
        print(
            f"{len(times)} presses {name}: median {median(times) * 1000:.0f} ms, "
            f"longest {max(times) * 1000:.0f} ms"
        )
    print(f"The medians have a ratio of {median(busy) / median(idle):.1f}")
    return median(busy) <= PRESS_LIMIT * median(idle)


def typist(server: Server, record: Record, where: dict[str, str]) -> Callable[[], float]:
    """Takes the comparator. Each call then types a reading, and gives the seconds until it is stored."""
    server.ask("/bench/start", {**where, "source": "typed", "unit": "mg", "cycles": "100", "settle": "0 s"})
    noise = random.Random(1)

    def stored() -> Any:
        with record.read() as reader:
            return reader.first(sa.select(sa.func.max(tables.readings.c.id)))[0]

    def press() -> float:
        while (now := json.loads(server.ask(url("/bench/state", **where))[1]))["state"] != "ready":
            if now["state"] == "air":
                air = {"temperature": "20.1", "pressure": "1003", "humidity": "45"}
                server.ask("/bench/press", {**where, **air, "token": now["token"]})
            elif now["state"] != "busy":
                raise RuntimeError(f"the bench has stopped: {now}")
            time.sleep(0.1)
        before, start = stored(), time.perf_counter()
        server.ask(
            "/bench/press", {**where, "token": now["token"], "reading": f"{noise.gauss(0, 0.001):.4f}"}
        )
        while stored() == before:
            if time.perf_counter() - start > 120:
                raise RuntimeError("the reading was not stored")
            time.sleep(0.002)
        return time.perf_counter() - start

    return press


def shared(address: str) -> bool:
    demo.build(address)
    with serving(address) as server, Record(address) as record:
        for page in server.pages.values():  # a template is compiled when it is first used
            server.seconds(page)
        return all([crowd(server), bench_during_issue(server, record)])


def add_like_jobs(path: Path | str) -> tuple[str, str]:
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", nargs="?", const="", metavar="URL")
    address = parser.parse_args().shared
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        if address is not None:
            return 0 if shared(address or str(Path(folder, "demo.db"))) else 1
        paths = [Path(folder, f"{name}.db") for name in ("demo", *SIZES)]
        demo.build(str(paths[0]))
        for size, path in zip(SIZES, paths[1:], strict=True):
            shutil.copy(large_record.large_record(size), path)
        servers = [stack.enter_context(serving(path)) for path in paths]
        within = compare(servers)
        within &= crowd(servers[-1])
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
