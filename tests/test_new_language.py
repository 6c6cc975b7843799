"""A language is one file. A copy of the package gets one in Cyrillic letters, so that English stands out.

Languages are listed on import, so this file also runs as a script, on that copy.
"""

import html
import io
import json
import os
import re
import shutil
import string
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from jobs import EXAMPLES, ROOT

_CYRILLIC = "абцдефгхижклмнопщрстувшюыз"
_LETTERS = str.maketrans(string.ascii_letters, _CYRILLIC + _CYRILLIC.upper())
JOBS = {
    "calibrate": "weight-set/job.toml",
    "design": "designs/set/job.toml",
    "balance": "balances/invented.toml",
}

# The same in every language.
SYMBOLS = "masscal hPa OIML LAB GTA JCGM CIPM EURAMET ABBA BAAB ABA BAB PDF DCC XML XLSX Max Cofrac NISTIR"
# What the test laboratory enters: its names, its site's id, and its own audit actions and reason.
ENTERED = """Acme Anna Boris Carla Test Laboratory Street Client Road Head National institute
    laboratory adopt append enter revise test"""
# Keys and digests, the names of languages and of serial handshakes, scripts, and a protocol's fields.
UNTRANSLATED = (
    r"(?s)<(script|code)\b.*?</\1>"
    r"|\{(?:value|unit|status|sign|skip|temperature|pressure|humidity)\}"
    r'|<(\w+) [^>]*(?:translate="no"|lang="(?!xx)|value="(?:[a-z]{2}|xon-xoff|rts-cts|dsr-dtr)").*?</\2>'
)
# Files and data, not pages.
NOT_PAGES = re.compile(
    r"/(api/.*|openapi.json|language|.*/(pdf|dcc|xlsx|picture|logo|draft|readings|state|log|template|file))"
)


def pseudo(english):
    """Placeholders stay as they are."""
    pieces = re.split(r"(\{\w+[^{}]*\})", english)
    return "".join(piece if i % 2 else piece.translate(_LETTERS) for i, piece in enumerate(pieces))


def words(text):
    return set(re.findall(r"(?<![^\W\d])[A-Za-z]{3,}(?![^\W\d])", text))


def texts_in(value):
    if isinstance(value, dict | list):
        return " ".join(map(texts_in, value.values() if isinstance(value, dict) else value))
    return str(value)


def shown_in_a_new_language(folder):
    """The text of each certificate and page."""
    import translations  # not needed, and so not on the path, when this runs as a script

    shutil.copytree(ROOT / "masscal", folder / "masscal")
    texts = translations.extract()
    translations.write(folder / "masscal/locale/xx.po", texts, {key: pseudo(key[1]) for key in texts})
    paths = os.pathsep.join(map(str, (folder, ROOT, ROOT / "tests/support")))
    subprocess.run([sys.executable, __file__], cwd=folder, env=os.environ | {"PYTHONPATH": paths}, check=True)
    return json.loads((folder / "shown.json").read_text("utf-8"))


def test_no_english_is_left_on_a_certificate_or_a_page(tmp_path):
    left = {}
    for name, text in shown_in_a_new_language(tmp_path).items():
        assert len(re.findall("[а-я]+", text)) > 5, name
        job = tomllib.loads((EXAMPLES / JOBS[name]).read_text("utf-8")) if name in JOBS else {}
        entered = texts_in({**job, "procedure": ""}) if job else ENTERED
        if english := words(text) - words(f"{SYMBOLS} {entered}"):
            left[name] = sorted(english)
    assert left == {}


def certificates():
    from pypdf import PdfReader
    from typer.testing import CliRunner

    from masscal.cli import app

    for command, job in JOBS.items():
        options = ["--language", "xx", "--annex", "--pdf", f"{command}.pdf"]
        done = CliRunner().invoke(app, [command, str(EXAMPLES / job), *options], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        pdf = PdfReader(io.BytesIO(Path(f"{command}.pdf").read_bytes()))
        yield command, "\n".join(page.extract_text() for page in pdf.pages)


BALANCE = {
    "job.client": "Acme", "job.item": "B1", "job.date": "2025-01-02", "job.place": "R4",
    "job.operator": "Anna",
    "procedure.method": "cg18", "balance.unit": "g", "balance.adjusted": "true", "balance.mpe": "0.6 mg",
    "i0.max": "220", "i0.d": "0.0001", "e0.weights": "0", "e0.readings": "0.0000",
    "repeatability.load": "100", "repeatability.readings": "100.0001;100.0002;100.0001;100.0001;100.0002",
    "eccentricity.load": "100", "eccentricity.readings": "100.0001;100.0002;100.0001;100.0001;100.0001",
    "e1.weights": "W100", "e1.readings": "100.0002",
}  # fmt: skip


def pages():
    """Follows every link, through a laboratory with a job in each state, a balance and two comparisons."""
    from laboratory import Laboratory, calibration
    from web import Client, application

    from masscal.record.jobs import approval
    from masscal.record.register import entry_kinds
    from masscal.record.store import Record
    from masscal.ui.pages.settings import Settings
    from masscal.web.app import create_app, routers

    def seen(response):
        """The text, and the attributes that a person sees or hears."""
        page = re.sub(UNTRANSLATED, "", response.text)
        attributes = re.findall(r' (?:aria-label|placeholder|title|alt)="([^"]*)"', page)
        return html.unescape(" ".join([re.sub("<[^>]*>", " ", page), *attributes]))

    with Record.create("lab.db") as record:
        stranger = Client(create_app(Settings(record=record)))
        yield "/setup", seen(stranger.get("/setup", headers={"accept-language": "xx"}))
        lab = Laboratory(record, language="xx", accreditation="0-0000")
        lab.certify(0.2)
        lab.on("2025-01-02").put(entry_kinds.CALIBRATION, calibration("W100", "2025-01-02", 0.05, 0.06))
        lab.do(approval.calculate, lab.weighed(0.2))
        lab.do(approval.calculate, approved := lab.weighed(0.2))
        lab.do(approval.approve, approved)
        lab.weighed(0.2)
        lab.receive()
        lab.change(entry_kinds.STANDARD, "W100", set="S9")
        lab.change(entry_kinds.PERSON, "Boris", role=["technician", "approver", "administrator"])
        client = Client(application(record), "Boris")
        client.get("/language?to=xx")
        yield "/sign-in", seen(stranger.get("/sign-in"))

        results = {"table": ("r.csv", b"laboratory,value [mg],U [mg]\nA,0,0.3\nB,1,0.4\n")}
        study = {"table": ("s.csv", b"operator,value [mg]\nP,1\nP,2\nP,3\nQ,5\nQ,6\nQ,7\n")}
        for path, form, files, status in (
            ("/balance", BALANCE, None, 200),
            ("/comparisons/new", {"id": "C1", "reference": "mean"}, results, 200),
            ("/comparisons/new-study", {"id": "C2", "comparator": "C", "load": "100 g"}, study, 200),
            ("/audit/verify", {}, None, 200),
            ("/balance?", {**BALANCE, "i0.d": "1 m"}, None, 422),
            ("/entry/new?kind=standard", {"id": "W1", "nominal": "1"}, None, 422),
            ("/account?", {"old": "?"}, None, 422),
            ("/job/issue?id=0", {}, None, 404),
            ("/nowhere", {}, None, 404),
        ):
            response = client.send(path, form, files=files)
            assert response.status_code == status, (path, seen(response))
            yield f"POST {path}", seen(response)

        # Of the pages that differ only in which entry they show, one of each kind is enough.
        waiting, visited = ["/", "/search?q=1"], set()
        while waiting:
            address = urlsplit(link := waiting.pop())
            query = dict(parse_qsl(address.query))
            kind = (address.path, query.get("kind"), query.get("id"), *sorted(query))
            if kind not in visited and not NOT_PAGES.fullmatch(address.path):
                visited.add(kind)
                response = client.get(link)
                assert response.status_code < 500, link
                yield link, seen(response)
                waiting += map(html.unescape, re.findall(r'<a [^>]*href="(/[^"#]*)', response.text))
    paths = {route.path for router in routers() for route in router.routes if "GET" in route.methods}
    missed = paths - {path for path, *_ in visited} - {"/setup", "/sign-in"}
    assert not (unseen := [path for path in missed if not NOT_PAGES.fullmatch(path)]), unseen


if __name__ == "__main__":
    Path("shown.json").write_text(json.dumps(dict([*certificates(), *pages()])), "utf-8")
