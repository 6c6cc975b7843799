"""Runs the installed command in a fork of a process that has already made its imports.

They take most of a command's time, and the tests run it hundreds of times. A cold start is still tested
wherever a test gives the process a terminal or another environment.
"""

import atexit
import ctypes
import gc
import inspect
import json
import os
import pkgutil
import re
import runpy
import socket
import subprocess
import sys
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
_ASKING = threading.Lock()
_PR_SET_CHILD_SUBREAPER = 36


def _read_at_start():
    return {name: value for name, value in os.environ.items() if name.startswith(("PYTHON", "LC_", "LANG"))}


_AT_START = _read_at_start()


@cache
def _parent():
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        command = [sys.executable, __file__, str(theirs.fileno())]
        # Its forks inherit its stream objects, which must not take themselves for files or terminals.
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(command, pass_fds=[theirs.fileno()], **pipes)
    atexit.register(process.communicate)
    atexit.register(ours.close)
    return process, ours


class _Forked(subprocess.Popen):
    """The fork is orphaned at once and adopted by this process, so waiting and signals work as usual."""

    def _execute_child(self, *arguments):
        given = inspect.signature(super()._execute_child).bind(*arguments).arguments
        ends = [given[name] for name in ("p2cread", "p2cwrite", "c2pread", "c2pwrite", "errread", "errwrite")]
        streams = [number if end < 0 else end for number, end in enumerate((ends[0], ends[3], ends[5]))]
        request = json.dumps([self.args, given["cwd"] or Path.cwd(), dict(os.environ)], default=str)
        with _ASKING:
            process, link = _parent()
            prctl = ctypes.CDLL(None).prctl
            assert prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0
            try:
                socket.send_fds(link, [request.encode()], streams)
                self.pid = int(link.recv(32))
                link.recv(32)  # it has been orphaned
            except (ConnectionError, ValueError):
                raise AssertionError(process.stderr.read().decode()) from None
            finally:
                prctl(_PR_SET_CHILD_SUBREAPER, 0, 0, 0, 0)
        self._child_created = True
        self._close_pipe_fds(*ends)


def start(command, **options):
    """As `subprocess.Popen` with text, which is used where a fork would not behave the same."""
    plain = all(name == "cwd" or value == subprocess.PIPE for name, value in options.items())
    same = sys.platform == "linux" and plain and _read_at_start() == _AT_START
    return (_Forked if same else subprocess.Popen)(command, encoding="utf-8", **options)


def run(command, timeout, input=None, **options):
    """As `subprocess.run` with captured text."""
    with start(command, **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | options) as process:
        try:
            printed = process.communicate(input, timeout)
        finally:
            process.kill()
    return subprocess.CompletedProcess(command, process.returncode, *printed)


def _child(streams, command, folder, environment):
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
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
    translation = import_module("masscal.core.translation")
    for language in translation.languages():
        translation.language_name(language)  # reads its catalogue
    gc.freeze()
    link = socket.socket(fileno=int(sys.argv[1]))
    while True:
        request, streams, *_ = socket.recv_fds(link, 1 << 18, 3)
        if not request:
            return
        if not (between := os.fork()):
            if child := os.fork():
                link.send(b"%d" % child)
                os._exit(0)
            link.close()
            status = _child(streams, *json.loads(request))
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)
        for stream in streams:
            os.close(stream)
        os.waitpid(between, 0)
        link.send(b"orphaned")


if __name__ == "__main__":
    _serve()
