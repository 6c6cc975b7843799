import hashlib
import json
import tomllib

import pytest
from jobs import ANNEX_3, DETERMINATIONS, EXAMPLES
from served import served

import masscal
from masscal.record import accounts
from masscal.record.jobs import uploaded_jobs
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext
from masscal.web.api import shapes
from masscal.weights.jobfile.schema import JobFile

READINGS = "weight,cycle,load,reading [mg]\n" + "".join(
    f"100 g,{n},{load},{difference if load == 'B' else 0}\n"
    for n, difference in enumerate((-0.55, -0.57, -0.56), 1)
    for load in "ABBA"
)
OWN = ANNEX_3.replace("W100", "X100")  # the record has a W100


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as found:
        yield found


@pytest.fixture
def api(lab):
    return lab.program("technician")


def described(shape, answer):
    """The type has exactly the keys of the answer."""
    assert answer.is_success, answer.text
    assert shape.model_validate_json(answer.text, strict=True).model_dump(by_alias=True) == answer.json()
    return answer.json()


def test_the_calculation_gives_the_guides_figures_and_the_commands_json(lab, api):
    before, document = lab.last_write, json.loads(json.dumps(tomllib.loads(ANNEX_3), default=str))
    for job in (ANNEX_3, document):
        found = described(shapes.Result, api.post("/api/calculate", json={"job": job}))
        assert found == masscal.calibrate(EXAMPLES / "gta22-annex-3.toml").as_dict()
    asked = {"job": ANNEX_3.replace(DETERMINATIONS, ""), "readings": READINGS, "monte_carlo": True}
    (weight,) = described(shapes.Result, api.post("/api/calculate", json=asked))["weights"]
    assert weight["error_mg"] == pytest.approx(0.29 - 0.56, abs=0.001)
    assert weight["U_mg"] == pytest.approx(0.38, abs=0.01)  # LAB GTA 22, annex 3
    assert weight["monte_carlo"]["seed"] == 1
    assert lab.last_write == before


def test_a_set_is_received_weighed_and_its_certificate_fetched(lab, api):
    answer = api.post("/api/jobs", json={"set": "S1"})
    job, place = described(shapes.Job, answer), answer.headers["location"]
    assert (answer.status_code, job["client"], job["steps"][0]["who"]) == (201, "Acme", "Anna")
    assert api.get(f"{place}/result").status_code == 422
    assert api.post(f"{place}/readings", json={"readings": READINGS}).json()["state"] == "weighing"
    found = described(shapes.JobResult, api.get(f"{place}/result"))
    assert found["weights"][0]["error_mg"] == pytest.approx(0.05 - 0.56)

    number = lab.certify(0.2).number
    assert described(shapes.Certificates, api.get("/api/certificates"))["certificates"][0]["number"] == number
    issued = described(shapes.Certificate, api.get(f"/api/certificates/{number}"))
    assert issued["result"]["weights"][0]["error_mg"] == pytest.approx(0.05 + 0.2)
    assert (
        hashlib.sha256(api.get(f"/api/certificates/{number}/pdf").content).hexdigest() == issued["pdf_sha256"]
    )
    dcc = api.get(f"/api/certificates/{number}/dcc")
    assert dcc.headers["content-type"] == "application/xml"
    assert f"<dcc:uniqueIdentifier>{number}<" in dcc.text
    assert api.post(f"/api/jobs/{issued['job']}/readings", json={"readings": READINGS}).status_code == 422


@pytest.mark.parametrize("name", ["24/7/readings", "24/7/result", "é ?#%"])
def test_a_written_job_keeps_its_id_and_never_replaces_another(api, name):
    asked = {"job": OWN.replace("GTA22-A3", name)}
    place = api.post("/api/jobs", json=asked).headers["location"]
    assert api.get(place).json()["id"] == name
    assert api.get(f"{place}/result").json()["weights"][0]["error_mg"] == pytest.approx(-0.27)
    assert "already" in api.post("/api/jobs", json=asked).json()["error"]


def test_jobs_are_numbered_paged_and_searched(api):
    for client in ("Ab", "Cd", "Ef"):
        api.post("/api/jobs", json={"job": OWN.replace('id = "GTA22-A3"', "").replace("Example", client)})
    first = described(shapes.Jobs, api.get("/api/jobs?limit=2"))
    assert ([job["id"] for job in first["jobs"]], first["next_offset"]) == (["2024-0003", "2024-0002"], 2)
    assert api.get("/api/jobs?limit=2&offset=2").json()["next_offset"] is None
    assert [job["id"] for job in api.get("/api/jobs?search=cd").json()["jobs"]] == ["2024-0002"]


OUTSIDE = [
    "job.readings", "laboratory.logo", "tolerances.table", "air.protocol", "air.port", "air.line",
    "comparators.protocol", "comparators.port", "comparators.line", "comparators.handler",
    "job.layout", "air.stations", "air.log", "air.stored_logs",
]  # fmt: skip
INSIDE_THOSE = ["air.stations.protocol", "air.stations.port", "air.stations.line", "air.stored_logs.file"]


def test_a_job_names_no_file_or_port(lab, api, tmp_path):
    assert sorted(uploaded_jobs.outside_keys(JobFile)) == sorted([*OUTSIDE, *INSIDE_THOSE, "protocols"])
    before = lab.last_write
    for name in OUTSIDE:
        table, key = name.split(".")
        body = {key: str(tmp_path / "mine.csv")}
        header = f"[[{table}]]" if table.endswith("s") else f"[{table}]"
        for job in ({table: [body] if table.endswith("s") else body}, f"{header}\n{key} = 'mine.csv'"):
            for path in ("/api/jobs", "/api/calculate"):
                assert f"cannot have {name}" in api.post(path, json={"job": job}).json()["error"]
    refusal = api.post("/api/jobs", json={"job": {"protocols": [{"name": "own"}]}}).json()["error"]
    assert "cannot have protocols" in refusal
    assert lab.last_write == before


def test_bad_input_is_refused_in_json_and_writes_nothing(lab, api):
    job = lab.receive()
    before, weight = lab.last_write, {"id": "a", "nominal": "1 g"}
    jobs = [
        "", "[", "\ud800", {}, {"job": 1}, {"job": None}, {"\ud800": 1}, {"weights": [None]}, {"weights": []},
        {"weights": [weight] * 251}, {"weights": [{**weight, "cycles": float("nan")}]},
        ANNEX_3.replace("F2", "Z"),
        {"job": {"client": "\0"}, "weights": [weight]}, {"job": {"set": "none"}, "weights": [weight]},
    ]  # fmt: skip
    bodies = [
        b"",
        b"{",
        b"\xff",
        b"[]",
        b"{}",
        b"[" * 100_000,
        b'{"set": "S1", "job": ""}',
        b'{"\\ud800": 1}',
    ]
    bodies += [json.dumps({"job": each}) for each in jobs]
    bodies += [json.dumps({"readings": each}) for each in ("", "a,b\n1,2", READINGS.replace("100 g", "2 g"))]
    for path in ("/api/jobs", "/api/calculate", f"/api/jobs/{job}/readings"):
        for body in bodies:
            answer = api.post(path, content=body, headers={"content-type": "application/json"})
            assert answer.status_code in (400, 404, 422), (path, body[:80])
            assert [*answer.json()] == ["error"]
    for path in ("/api/jobs/none", "/api/jobs/%00", "/api/certificates/none/pdf", "/api/none"):
        assert (api.get(path).status_code, [*api.get(path).json()]) == (404, ["error"])
    assert api.get("/api/jobs?limit=0").status_code == 422
    assert lab.last_write == before


def test_the_work_of_a_calculation_is_bounded(api):
    job = json.loads(json.dumps(tomllib.loads(ANNEX_3), default=str))
    many = {**job, "weights": [{**job["weights"][0], "id": str(n)} for n in range(31)]}
    assert "up to 30" in api.post("/api/calculate", json={"job": many, "monte_carlo": True}).json()["error"]
    job["weights"][0]["determinations"] = ["1 mg"] * 20_001
    assert "20000 cycles" in api.post("/api/calculate", json={"job": job}).json()["error"]


def test_without_a_token_everything_is_401_even_with_a_session(lab):
    for client in (lab.browser(), lab.browser("approver")):
        for path in ("/api", "/api/", "/api/none", "/api/jobs", "/api/calculate"):
            for method in ("GET", "POST", "DELETE"):
                for given in ("", "Bearer wrong", f"Bearer {client.cookies.get('masscal-session')}"):
                    headers = {"authorization": given, "content-type": "application/json"}
                    answer = client.request(method, path, content="{", headers=headers)
                    assert (answer.status_code, answer.headers["www-authenticate"]) == (401, "Bearer")


def test_a_token_ends_when_it_is_revoked_or_its_person_retires(lab, api):
    other = lab.program("approver")
    assert api.get("/api/jobs").status_code == other.get("/api/jobs").status_code == 200
    with lab.record.write(AuditContext("test"), "revoke") as writer:
        accounts.revoke_token(writer, next(t.key for t in accounts.tokens(writer) if t.person == "Boris"))
    lab.change(entry_kinds.PERSON, "Anna", retired=True)
    assert api.get("/api/jobs").status_code == other.get("/api/jobs").status_code == 401


def test_the_description_is_public_typed_and_of_the_api_alone(lab):
    client = lab.browser()
    document = client.get("/api/openapi.json").json()
    assert document == client.get("/openapi.json").json()
    assert {"/api/jobs", "/api/certificates/{number}", "/api/calculate"} <= document["paths"].keys()
    for path, operations in document["paths"].items():
        assert path.startswith("/api/")
        for operation in operations.values():
            assert operation["security"] == [{"token": []}]
            assert all(
                kind["schema"] for r in operation["responses"].values() for kind in r["content"].values()
            )
