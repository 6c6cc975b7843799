"""Every route of the application, with every role and with none."""

import inspect
import re

import pytest
from fastapi.routing import iter_route_contexts
from served import served

from masscal.interlab import record as comparisons
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext
from masscal.web.register.layouts import LAYOUTS

ROLES = (None, "technician", "approver", "administrator")
PUBLIC, ANYONE = set(ROLES), set(ROLES[1:])
STAFF, MANAGER = {"technician", "approver"}, {"approver", "administrator"}
APPROVER, ADMINISTRATOR = {"approver"}, {"administrator"}

ACCESS = {
    "GET /static": PUBLIC,
    "GET /openapi.json": PUBLIC,
    "GET /api/openapi.json": PUBLIC,
    "GET /sign-in": PUBLIC,
    "POST /sign-in": PUBLIC,
    "GET /setup": PUBLIC,
    "POST /setup": PUBLIC,
    "GET /setup/laboratory": ADMINISTRATOR,
    "POST /setup/laboratory": ADMINISTRATOR,
    "GET /setup/operator": ADMINISTRATOR,
    "POST /setup/operator": ADMINISTRATOR,
    "GET /setup/scope": MANAGER,
    "POST /scope/adopt": MANAGER,
    "POST /connection/test": ADMINISTRATOR,
    "GET /language": PUBLIC,
    "POST /sign-out": ANYONE,
    "GET /": ANYONE,
    "GET /search": ANYONE,
    "GET /api/jobs": ANYONE,
    "POST /api/jobs": STAFF,
    "GET /api/jobs/{id:path}": ANYONE,
    "GET /api/jobs/{id:path}/result": ANYONE,
    "POST /api/jobs/{id:path}/readings": STAFF,
    "GET /api/jobs/{id:path}/cycles": ANYONE,
    "POST /api/jobs/{id:path}/void": STAFF,
    "POST /api/jobs/{id:path}/correct": STAFF,
    "GET /api/certificates": ANYONE,
    "GET /api/certificates/{number:path}": ANYONE,
    "GET /api/certificates/{number:path}/pdf": ANYONE,
    "GET /api/certificates/{number:path}/dcc": ANYONE,
    "POST /api/calculate": ANYONE,
    "GET /numbering": ANYONE,
    "POST /numbering": MANAGER,
    "POST /clock": ANYONE,
    "GET /audit": ANYONE,
    "POST /audit/verify": ANYONE,
    "GET /comparisons": ANYONE,
    "GET /comparison": ANYONE,
    "GET /comparison/pdf": ANYONE,
    "GET /comparisons/new": STAFF,
    "POST /comparisons/new": STAFF,
    "GET /comparisons/new-study": STAFF,
    "POST /comparisons/new-study": STAFF,
    "GET /jobs": ANYONE,
    "GET /balance": STAFF,
    "POST /balance": STAFF,
    "GET /jobs/new": STAFF,
    "POST /jobs/new": STAFF,
    "POST /jobs/upload": STAFF,
    "GET /job": ANYONE,
    "GET /job/readings": ANYONE,
    "POST /job/plan": STAFF,
    "POST /job/upload": STAFF,
    "POST /job/table": STAFF,
    "POST /job/map": STAFF,
    "GET /layout/file": ANYONE,
    "POST /job/edit": STAFF,
    "POST /job/weight": STAFF,
    "POST /job/action": STAFF,
    "POST /job/send-back": APPROVER,
    "POST /job/cancel": STAFF,
    "GET /job/cycles": ANYONE,
    "POST /job/cycle": STAFF,
    "POST /job/explain": STAFF,
    "GET /job/results": ANYONE,
    "GET /calculation/state": ANYONE,
    "GET /job/draft": ANYONE,
    "GET /job/dcc": ANYONE,
    "GET /job/xlsx": ANYONE,
    "GET /budget": ANYONE,
    "POST /job/calculate": STAFF,
    "POST /job/approve": APPROVER,
    "POST /job/issue": APPROVER,
    "GET /certificates": ANYONE,
    "GET /certificate": ANYONE,
    "GET /certificate/pdf": ANYONE,
    "GET /certificate/dcc": ANYONE,
    "GET /certificate/xlsx": ANYONE,
    "POST /certificate/amend": APPROVER,
    "GET /bench": STAFF,
    "GET /bench/state": STAFF,
    "POST /bench/start": STAFF,
    "POST /bench/press": STAFF,
    "POST /bench/repeat": STAFF,
    "POST /bench/stop": STAFF,
    "POST /bench/undo": STAFF,
    "POST /bench/decide": STAFF,
    "GET /job/climate": ANYONE,
    "GET /job/climate/picture": ANYONE,
    "GET /job/climate/log": ANYONE,
    "POST /job/climate": STAFF,
    "POST /bench/release": STAFF,
    "POST /bench/take-over": APPROVER,
    "GET /register": ANYONE,
    "GET /entry": ANYONE,
    "GET /laboratory": ANYONE,
    "GET /laboratory/logo": ANYONE,
    "GET /chart/picture": ANYONE,
    "GET /chart/pdf": ANYONE,
    "GET /impact": ANYONE,
    "GET /account": ANYONE,
    "POST /account": ANYONE,
    "GET /standard-sets": ANYONE,
    "GET /standard-set": ANYONE,
    "GET /standard-set/certificate": MANAGER,
    "POST /standard-set/certificate": MANAGER,
    "GET /import": ANYONE,
    "GET /import/template": ANYONE,
    "POST /import": MANAGER,  # and a technician, for a client's weights
    "GET /entry/new": ANYONE,
    "POST /entry/new": ANYONE,
    "GET /entry/revise": ANYONE,
    "POST /entry/revise": ANYONE,
    "POST /entry/retire": ANYONE,
    "POST /person/password": ADMINISTRATOR,
    "POST /person/token": ADMINISTRATOR,
    "POST /person/revoke": ADMINISTRATOR,
}
# The /entry routes that write admit by the kind of entry.
WRITERS = {
    kind: allowed
    for names, allowed in [
        ("client set weight weight-calibration qualification repeatability-test layout", ANYONE),
        ("scope tolerance standard calibration comparator sensor sensor-calibration action", MANAGER),
        ("laboratory site person protocol", ADMINISTRATOR),
    ]
    for kind in names.split()
}
MARKUP = "<b>odd</b>"
ODD = (MARKUP, "\0'\"%{0}", "-1", "9" * 400)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """With markup wherever a user may write."""
    with served(tmp_path_factory.mktemp("access")) as lab:
        lab.put(entry_kinds.CLIENT, {"id": MARKUP, "address": MARKUP})
        lab.change(entry_kinds.SET, "S1", client=MARKUP, serial=MARKUP, item=MARKUP)
        number, job = lab.certify(0.2).number, lab.weighed(0.1)
        with lab.record.write(AuditContext("Anna", MARKUP), "keep comparison", MARKUP) as writer:
            table = f"laboratory,value [mg],U [mg]\nA,0,1\n{MARKUP},1,1\n".encode()
            comparisons.keep_comparison(writer, job, "table.csv", table, {}, name=MARKUP)
        lab.real = {"id": job, "job": job, "number": number, "weight": "100 g", "standard": "W100"}
        lab.real |= {"kind": "set", "key": "S1"}
        lab.programs = {role: lab.program(role) if role else lab.browser() for role in ROLES}
        lab.signed_in = {}
        yield lab


def routes(app):
    """Each with the module that serves it."""
    return {
        f"{method} {route.path}": inspect.getmodule(getattr(route, "endpoint", None))
        for route in iter_route_contexts(app.routes)
        for method in getattr(route, "methods", None) or ["GET"]
    }


def ask(lab, route, role, fields=None, *, token=True):
    method, path = route.split()
    fields = fields or {}
    path = re.sub(
        r"{(\w+):path}", lambda found: lab.real[found[1]], path.replace("/static", "/static/icon.svg")
    )
    if path.startswith("/api/"):
        client, options = lab.programs[role], {"json": fields} if method == "POST" else {}
    else:
        if role not in lab.signed_in:
            lab.signed_in[role] = (client := lab.browser(role)), client.csrf
        client, secret = lab.signed_in.pop(role) if path == "/sign-out" else lab.signed_in[role]
        csrf = {"csrf": secret} if token else {}
        options = {"data": fields | csrf} if method == "POST" else {}
    query = fields if method == "GET" else {key: fields[key] for key in lab.real.keys() & fields.keys()}
    before = lab.last_write
    answer = client.request(method, path, params=query, follow_redirects=False, **options)
    answer.wrote = lab.last_write != before
    assert answer.status_code < 500
    assert not (method == "GET" and answer.wrote)
    policy = answer.headers["content-security-policy"]
    assert policy.startswith("default-src 'none'")
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert answer.headers["x-content-type-options"] == "nosniff"
    if answer.headers.get("content-type", "").startswith("text/html"):
        assert "<b>odd" not in answer.text
        assert not re.search(r"<style|<script>|<[^<>]* (style|on[a-z]+)=", answer.text)
    return answer


def test_the_table_has_every_route(lab):
    assert routes(lab.app).keys() ^ ACCESS.keys() == set()


@pytest.mark.parametrize("route", sorted(ACCESS))
def test_a_route_admits_its_roles_and_survives_odd_input(lab, route, monkeypatch):
    allowed, of_api = ACCESS[route], " /api/" in route
    if route.startswith("POST"):  # it may cancel or close its job
        monkeypatch.setattr(lab, "real", lab.real | dict.fromkeys(("id", "job"), lab.weighed(0.1)))
    for role in ROLES:
        answer = ask(lab, route, role, None if role in allowed else lab.real)
        if role in allowed:
            assert answer.status_code != 403, role
            assert "www-authenticate" not in answer.headers
            assert not answer.headers.get("location", "").startswith("/sign-in?")
            continue
        assert answer.status_code == (403 if role else 401 if of_api else 303), role
        assert role or of_api or answer.headers["location"].startswith("/sign-in")
        assert not answer.wrote

    role = "approver" if "approver" in allowed else "administrator"
    if route.startswith("POST") and not of_api:
        answer = ask(lab, route, role, {**lab.real, "why": "test"}, token=False)
        assert (answer.status_code, answer.wrote) == (403, False)
    module = routes(lab.app)[route]
    read = re.findall(r'\.(?:texts?|count)\("([\w.-]+)"', inspect.getsource(module)) if module else []
    names = {*read, *lab.real, "search", "offset", "why"}
    ask(lab, route, role, lab.real)
    for odd in ODD[:1] if route == "POST /sign-in" else ODD:
        ask(lab, route, role, dict.fromkeys(names, odd))
    for odd in ODD[:2] if read and route != "POST /sign-in" else ():
        ask(lab, route, role, dict.fromkeys(names, odd) | lab.real)


def test_each_kind_of_entry_admits_its_writers(lab):
    assert WRITERS.keys() == LAYOUTS.keys()
    for kind, allowed in WRITERS.items():
        steps = ["revise"] if kind == "laboratory" else ["new", "revise", "retire"]
        for role in ROLES[1:]:
            for route in (f"POST /entry/{step}" for step in steps):
                answer = ask(lab, route, role, {"kind": kind})
                assert (answer.status_code == 403) == (role not in allowed), (kind, role, route)
    assert ask(lab, "POST /import", "technician", {"what": "weights"}).status_code == 422


def test_markup_in_the_record_is_shown_as_text(lab):
    for route in ("GET /jobs", "GET /job", "GET /certificate", "GET /comparison", "GET /comparisons"):
        assert "&lt;b&gt;odd&lt;/b&gt;" in ask(lab, route, "approver", lab.real).text, route
