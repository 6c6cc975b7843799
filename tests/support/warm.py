"""Runs the installed command in a fork of a process that has already made its imports.

They take most of a command's time, and the tests run it hundreds of times. A cold start is still tested
wherever a test talks to the process, or gives it another environment.
"""

import atexit
import gc
import json
import os
import pkgutil
import re
import runpy
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path

import typer

LIBRARIES = (
    "alembic.command alembic.config babel.messages.pofile lxml.etree matplotlib.figure numpy openpyxl pandas "
    "psycopg pydantic.fields pydantic.main python_calamine reportlab.platypus scipy.special scipy.stats "
    "serial sqlalchemy.dialects.postgresql sqlalchemy.dialects.sqlite typer"
)
_FREE = threading.Lock()


def _read_at_start():
    return {name: value for name, value in os.environ.items() if name.startswith(("PYTHON", "LC_", "LANG"))}


_AT_START = _read_at_start()


@cache
def _parent():
    process = subprocess.Popen([sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    atexit.register(process.communicate)
    return process


def run(command, timeout, **options):
    """As `subprocess.run` with captured text, which is used where a fork would not behave the same."""
    plain = sys.platform == "linux" and set(options) <= {"input", "cwd"} and _read_at_start() == _AT_START
    if not (plain and _FREE.acquire(blocking=False)):
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", check=False, timeout=timeout, **options
        )
    try:
        with tempfile.TemporaryDirectory() as folder:
            streams = [Path(folder, name) for name in ("in", "out", "err")]
            streams[0].write_text(options.get("input") or "", encoding="utf-8")
            request = [command, options.get("cwd") or Path.cwd(), dict(os.environ), streams, timeout]
            _parent().stdin.write(json.dumps(request, default=str).encode() + b"\n")
            _parent().stdin.flush()
            status = int(_parent().stdout.readline())
            assert status != -signal.SIGALRM, f"{command} took over {timeout} s"
            return subprocess.CompletedProcess(command, status, *(f.read_text("utf-8") for f in streams[1:]))
    finally:
        _FREE.release()


def _child(command, folder, environment, streams, timeout):
    signal.alarm(timeout)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT if number else os.O_RDONLY), number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    time.tzset()
    sys.argv, sys.path[0] = command, str(Path(command[0]).parent)
    try:
        runpy.run_path(command[0], run_name="__main__")
    except SystemExit as end:
        return end.code or 0
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _subclasses(base):
    return [each for child in base.__subclasses__() for each in (child, *_subclasses(child))]


def built_once(build):
    """Typer's `get_command`, which would otherwise inspect every command's signature at each call."""
    app = import_module("masscal.cli").app
    command = build(app)
    return lambda wanted: command if wanted is app else build(wanted)


def _serve():
    for name in LIBRARIES.split():
        import_module(name)
    for module in pkgutil.walk_packages(import_module("masscal").__path__, "masscal."):
        if not re.search(r"__main__|migrations|\.web|\.pages", module.name):
            import_module(module.name)
    for form in _subclasses(import_module("masscal.inputs.forms").Form):
        form.model_rebuild()
    typer.main.get_command = built_once(typer.main.get_command)
    gc.freeze()
    with os.fdopen(os.dup(0), "rb") as requests:  # so that sys.stdin has nothing buffered in a fork
        for line in requests:
            if not (child := os.fork()):
                status = _child(*json.loads(line))
                atexit._run_exitfuncs()
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(status)
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve()
