from datetime import timedelta

import pytest
from served import served
from web import PASSWORD, Client

from masscal.record import accounts
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Record
from masscal.ui.pages.attempts import MAX_PER_ADDRESS, MAX_PER_NAME, WINDOW, Attempts
from masscal.ui.pages.settings import Settings
from masscal.web.app import create_app
from masscal.web.guard import MAX_BODY


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as found:
        yield found


def is_in(client):
    return client.get("/", follow_redirects=False).status_code == 200


def sign_in(client, name="Anna", password=PASSWORD, **more):
    return client.send("/sign-in", {"name": name, "password": password, **more}, follow_redirects=False)


def test_only_its_own_names_are_served(lab):
    client = lab.browser("technician")
    for host, status in [("LOCALHOST:81", 200), ("[::1]:81", 200), ("localhost.invalid", 400), ("", 400)]:
        assert client.get("/", headers={"host": host}).status_code == status


def test_a_form_from_another_origin_or_session_is_refused(lab):
    client, other = lab.browser("technician"), lab.browser("approver")
    for origin in ("http://other.invalid", "null"):
        assert client.send("/sign-out", headers={"origin": origin}).status_code == 403
    assert client.post("/sign-out", data={"csrf": other.csrf}).status_code == 403
    assert is_in(client)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_is_bounded(lab, chunked):
    head = b'--x\r\nContent-Disposition: form-data; name="table"; filename="a.csv"\r\n\r\n'
    body = head + b"1" * MAX_BODY
    for client, path, kind in [
        (lab.browser("technician"), "/comparisons/new", "multipart/form-data; boundary=x"),
        (lab.program("technician"), "/api/calculate", "application/json"),
    ]:
        answer = client.post(path, content=iter([body]) if chunked else body, headers={"content-type": kind})
        assert ("content-length" in answer.request.headers) != chunked
        assert answer.status_code == 413
    assert "10 MB" in answer.json()["error"]


def test_attempts_are_limited_for_a_while(lab):
    now, client = [0.0], lab.browser()
    lab.app.state.settings.attempts = Attempts(lambda: now[0])
    for name in (["Anna", " ANNA"] * MAX_PER_NAME)[:MAX_PER_NAME]:
        assert sign_in(client, name, "wrong").status_code == 401
    assert sign_in(client).status_code == 429
    now[0] += WINDOW
    assert sign_in(client).status_code == 303
    assert is_in(client)


def test_one_address_cannot_try_many_names():
    attempts = Attempts()
    assert all(attempts.allow(str(n), "one") for n in range(MAX_PER_ADDRESS))
    assert not attempts.allow("more", "one")
    assert attempts.allow("more", "two")


def test_a_person_has_no_password_until_one_is_set(lab):
    lab.put(entry_kinds.PERSON, {"id": "admin", "role": "administrator"})
    assert [sign_in(lab.browser(), "admin", each).status_code for each in ("", "admin")] == [401, 401]


def test_set_up_takes_the_code_and_then_closes(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        settings = Settings(record=record)
        client = Client(create_app(settings))
        assert settings.setup_code not in client.get("/").text
        form = {"csrf": client.csrf, "name": "Lab", "address": "Here", "person": "Ida", "password": PASSWORD}
        for code in ("", "wrong"):
            assert 'id="e-code"' in client.post("/setup", data={**form, "code": code}).text
        assert not is_in(client)
        client.post("/setup", data={**form, "code": settings.setup_code})
        assert is_in(client)
        late = Client(client.app)
        assert (
            late.send("/setup", {**form, "csrf": late.csrf, "code": settings.setup_code}).url.path
            == "/sign-in"
        )
        assert not is_in(late)


@pytest.mark.parametrize("end", ["sign-out", "password", "retirement", "time"])
def test_a_session_ends_on_the_server(lab, end):
    client, copy = lab.browser("technician"), lab.browser()
    copy.cookies = client.cookies
    assert is_in(copy)
    if end == "sign-out":
        client.send("/sign-out")
    elif end == "password":
        with lab.record.write(AuditContext("Carla"), "set password") as writer:
            accounts.set_password(writer, "Anna", accounts.hash_password("another password"))
    elif end == "retirement":
        lab.change(entry_kinds.PERSON, "Anna", retired=True)
    else:
        later = lab.record.clock() + accounts.SESSION + timedelta(seconds=1)
        lab.record.clock = lambda: later
    assert not is_in(copy)


def test_signing_in_gives_a_new_cookie_that_scripts_cannot_read(lab):
    client = lab.browser()
    before = client.get("/sign-in").cookies["masscal-session"]
    cookie = sign_in(client).headers["set-cookie"]
    assert before not in cookie
    assert "HttpOnly" in cookie
    assert "SameSite=lax" in cookie
    lab.app.state.settings.secure = True
    assert "Secure" in lab.browser().get("/sign-in").headers["set-cookie"]


def test_next_stays_on_this_server(lab):
    assert sign_in(lab.browser(), next="/audit?search=a").headers["location"] == "/audit?search=a"
    assert sign_in(lab.browser(), next="//other.invalid").headers["location"] == "/"
    for wanted in (
        "https://other.invalid",
        "//other.invalid",
        "/\\other.invalid",
        "/\t/other.invalid",
        "/a\nb",
    ):
        answer = lab.browser().get("/language", params={"next": wanted}, follow_redirects=False)
        assert answer.headers["location"] == "/"
