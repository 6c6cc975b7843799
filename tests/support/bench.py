"""A job on a simulated comparator whose true masses are known."""

import csv
import subprocess
from contextlib import contextmanager
from decimal import Decimal

import warm
from jobs import COMMAND, job_file, run

from comparators.simulator import Behaviour, Piece, SimulatedComparator, serve

JOB = """
[job]
id = "J1"
[procedure]
cycles = 3
[[comparators]]
id = "C"
resolution = "0.01 mg"
repeatability = "0.02 mg"
[[standards]]
id = "S"
nominal = "100 g"
error = { value = "+0.10 mg", U = "0.05 mg", k = 2 }
density = { value = "8000 kg/m3", u = "5 kg/m3" }
[[weights]]
id = "W"
nominal = "100 g"
class = "F1"
density = { value = "8000 kg/m3", u = "5 kg/m3" }
"""
PIECES = {"S": Piece(100_000.10), "W": Piece(100_000.35), "X": Piece(99_999.80)}  # W − S = 0.25 mg
SECOND = '[[weights]]\nid = "X"\nnominal = "100 g"\ndensity = { value = "8000 kg/m3", u = "5 kg/m3" }\n'
ENTER = "\n" * 200


@contextmanager
def comparator(protocol="mt-sics", *, pty=False, pieces=PIECES, handler=None, **behaviour):
    device = SimulatedComparator(protocol, pieces, Behaviour(Decimal("0.01"), seed=1, **behaviour), handler)
    with serve(device, pty=pty) as served:
        device.options = ["--protocol", protocol, "--port", served.url, "--settle", "0"]
        yield device


def job(folder, changes=None, more=""):
    return job_file(folder, changes, more, text=JOB)


def weigh(path, *options, answers=ENTER, status=0):
    done = run("weigh", path, *options, input=answers)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def rows(path):
    with path.with_name("job.readings.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


class Technician:
    """Answers the prompts of a running `weigh`, one at a time."""

    def __init__(self, path, *options, **streams):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
        self.process = warm.start([COMMAND, "weigh", str(path), *options], **pipes)
        self.seen = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def prompt(self, start="Place"):
        for line in self.process.stdout:
            self.seen += line
            if line.startswith(start):
                return line
        return None

    def answer(self, text=""):
        self.process.stdin.write(f"{text}\n")
        self.process.stdin.flush()

    def loadings(self, count):
        for _ in range(count):
            assert self.prompt(), self.process.stderr.read()
            self.answer()

    def finish(self):
        while self.prompt():
            self.answer()
        return self.process.wait(30)
