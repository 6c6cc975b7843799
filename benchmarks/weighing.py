"""Our own time for a reading, and the memory of a long run: `python benchmarks/weighing.py`.

The peer is the least that any program must do: ask over the same socket, write a line and sync it.
"""

import os
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from processes import MASSCAL

from comparators.simulator import Behaviour, Piece, SimulatedComparator, serve
from masscal.core import resources

READINGS = 10_000


def bare(url: str, folder: Path) -> float:
    host, port = url.removeprefix("socket://").split(":")
    with socket.create_connection((host, int(port))) as link, (folder / "bare").open("ab", 0) as file:
        lines, start = link.makefile("rb"), time.perf_counter()
        for _ in range(READINGS):
            link.sendall(b"SI\r\n")
            file.write(lines.readline())
            os.fsync(file.fileno())
        lines.close()
    return (time.perf_counter() - start) / READINGS


def ours(url: str, folder: Path) -> tuple[float, dict[int, float]]:
    (folder / "job.toml").write_text(resources.text("trial_job.toml"), encoding="utf-8")
    options = ["--port", url, "--settle", "0", "--cycles", str(READINGS // 4), "--temperature", "20"]
    memory, prompts, start = {}, 0, 0.0
    command = [*MASSCAL, "weigh", str(folder / "job.toml"), *options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=-1) as process:
        for line in process.stdout:
            if line.startswith(b"Place"):
                prompts, start, end = prompts + 1, start or time.perf_counter(), time.perf_counter()
                if prompts in (1000, READINGS):
                    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
                    memory[prompts] = pages * os.sysconf("SC_PAGE_SIZE") / 1e6
                process.stdin.write(b"\n")
                process.stdin.flush()
    assert (process.returncode, prompts) == (0, READINGS)
    return (end - start) / (READINGS - 1), memory


def main() -> None:
    pieces = {"S100": Piece(100_000.06), "100 g": Piece(100_000.2)}
    device = SimulatedComparator("mt-sics", pieces, Behaviour(noise=0.02, seed=1))
    with tempfile.TemporaryDirectory() as folder, serve(device) as served:
        least = bare(served.url, Path(folder))
        each, memory = ours(served.url, Path(folder))
    print(f"bare request and sync  {least * 1e3:.2f} ms")
    print(f"masscal weigh          {each * 1e3:.2f} ms a reading, {each / least:.1f} × the bare loop")
    for count, size in memory.items():
        print(f"memory at reading {count}: {size:.1f} MB")


if __name__ == "__main__":
    main()
