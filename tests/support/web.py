"""The application in this process, and the installed server with a real browser."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from functools import cache, partial
from html.parser import HTMLParser

import pytest
import warm
from jobs import COMMAND
from starlette.testclient import TestClient

from masscal.record import accounts
from masscal.record.register import entry_kinds, register
from masscal.record.store import AuditContext
from masscal.ui.pages.settings import Settings
from masscal.web.app import create_app

PASSWORD = "correct horse battery"
PEOPLE = {"technician": "Anna", "approver": "Boris", "administrator": "Carla"}


@cache
def _digest():
    return accounts.hash_password(PASSWORD)


def give_passwords(record, people=PEOPLE):
    with record.write(AuditContext("test"), "set password") as writer:
        for role, name in people.items():
            if not register.find(writer, entry_kinds.PERSON, name):
                register.put(writer, entry_kinds.PERSON, {"id": name, "role": role})
            accounts.set_password(writer, name, _digest())


class Client(TestClient):
    """Signed in as `name`, if one is given. `send` posts a form with its token."""

    def __init__(self, app, name=None):
        super().__init__(app, base_url="http://localhost")
        if name:
            with app.state.settings.record.write(AuditContext(name), "sign in") as writer:
                self.cookies.set("masscal-session", accounts.open_session(writer, name), "localhost.local")

    @property
    def csrf(self):
        return re.search(r'name="csrf" value="(\w+)"', self.get("/sign-in").text)[1]

    def send(self, path, data=None, **options):
        if not isinstance(path, str):  # httpx sends each request through this name
            return super().send(path, **options)
        return self.post(path, data={"csrf": self.csrf, **(data or {})}, **options)


class Fields(HTMLParser):
    """What a browser would send of a page's main part."""

    def __init__(self, html):
        super().__init__()
        self.sent, self.name, self.lines = {}, "", False
        self.feed(html.partition("<main")[2])

    def handle_starttag(self, tag, attributes):
        a = dict(attributes)
        if tag == "input" and "name" in a and a.get("type") != "file":
            if a.get("type") not in ("checkbox", "radio") or "checked" in a:
                self.sent.setdefault(a["name"], []).append(a["value"])
        elif tag in ("select", "textarea"):
            self.name, self.lines = a["name"], tag == "textarea"
            self.sent[self.name] = [""] * self.lines
        elif tag == "option" and self.name and ("selected" in a or not self.sent[self.name]):
            self.sent[self.name] = [a["value"]]

    def handle_data(self, data):
        if self.lines:
            self.sent[self.name] = [data.replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.name, self.lines = "", False


def application(record, people=PEOPLE):
    give_passwords(record, people)
    return create_app(Settings(record=record))


@contextmanager
def server(*options, cold=False):
    """`masscal serve` on loopback. Gives the process, with its `address` and what it `printed`."""
    port = () if "--port" in options else ("--port", 0)
    command = [COMMAND, "serve", *map(str, (*port, *options))]
    start = partial(subprocess.Popen, encoding="utf-8") if cold else warm.start
    with start(command, stdout=subprocess.PIPE) as process:
        try:
            process.printed = ""
            while "Ctrl-C" not in process.printed:
                line = process.stdout.readline()
                assert line, "the server ended"
                process.printed += line
            process.address = re.search(r"http://[\d.:]+", process.printed)[0]
            yield process
        finally:
            process.terminate()


@contextmanager
def browser(width=1280, height=800):
    """A page of Debian's Chromium. A script error or a breach of the content policy fails the test."""
    if not (chromium := shutil.which("chromium")):
        assert not os.environ.get("CI"), "CI must install chromium"
        pytest.skip("needs a browser: install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as program:
        page, faults = program.new_page(viewport={"width": width, "height": height}), []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
        yield page
        assert faults == []


def sign_in(page, address, name, password=PASSWORD):
    page.goto(f"{address}/sign-in")
    page.fill("[name=name]", name)
    page.fill("[name=password]", password)
    page.press("[name=password]", "Enter")
    page.wait_for_url(f"{address}/")
