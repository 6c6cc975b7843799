import re

import pytest
from served import served

# Against A, B has En = 1/√(0.3² + 0.4²) = 2.
TABLE = b"laboratory,value [mg],U [mg]\nA,0,0.3\n<b>B</b>,1,0.4\n"
# Each operator has s = 1 mg.
STUDY = b"operator,value [mg]\nP,1\nP,2\nP,3\nQ,5\nQ,6\nQ,7\n"


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as found:
        yield found


def upload(client, path="/comparisons/new", table=TABLE, **fields):
    return client.send(path, {"id": "ILC 1/24", **fields}, files={"table": ("results.csv", table)})


def test_a_table_gives_scores_a_plot_and_a_report(lab):
    client = lab.browser("technician")
    page = upload(client, reference="laboratory", laboratory="A").text
    assert re.search(r'<tr class="failed"><td>&lt;b&gt;B&lt;/b&gt;</td>.*>2\.00<', page)
    assert "<b>B" not in page
    assert "data:image/svg+xml" in page
    assert "ILC 1/24" in client.get("/comparisons").text
    assert client.get("/comparison/pdf", params={"id": "ILC 1/24"}).content.startswith(b"%PDF")
    coded = client.get("/comparison", params={"id": "ILC 1/24", "codes": "yes"}).text
    assert "<td>L1</td>" in coded
    assert "<td>A</td>" not in coded
    assert 'id="e-why"' in upload(client, reference="mean").text
    assert upload(client, reference="mean", why="agreed later").status_code == 200


@pytest.mark.parametrize(
    ("field", "changes"),
    [
        ("table", {"table": b"a,b\n1,2\n"}),
        ("sigma", {"sigma": "much"}),
        ("value", {"reference": "given", "value": ""}),
        ("laboratory", {"reference": "mean", "laboratory": "A"}),
        ("subset", {"reference": "mean", "subset": "yes"}),
        ("date", {"date": "soon"}),
        ("value", {"reference": "mean", "value": "1 mg"}),
        ("pilot-u", {"reference": "mean", "pilot-u": "1 mg"}),
    ],
)
def test_an_error_stands_beside_its_field_and_nothing_is_kept(lab, field, changes):
    client = lab.browser("technician")
    before, answer = lab.last_write, upload(client, name="Spring round", **changes)
    assert answer.status_code == 422
    assert "--" not in re.search(f'id="e-{field}"[^>]*>([^<]+)', answer.text)[1]
    assert 'value="Spring round"' in answer.text
    assert lab.last_write == before


def test_a_name_that_looks_like_an_option_is_shown_as_typed(lab):
    answer = upload(lab.browser("technician"), reference="laboratory", laboratory="--pilot")
    assert "--pilot" in re.search(r'id="e-table"[^>]*>([^<]+)', answer.text)[1]


def test_a_study_is_kept_for_a_comparator_and_load(lab):
    client = lab.browser("approver")
    assert 'id="e-load"' in upload(client, "/comparisons/new-study", STUDY, comparator="C", load="x").text
    page = upload(client, "/comparisons/new-study", STUDY, comparator="C", load="100 g").text
    assert re.search(r"Repeatability[^<]*</dt><dd>1\.00\smg", page)
    assert ">100 g<" in client.get("/comparisons").text
    assert client.get("/comparison/pdf", params={"study": "ILC 1/24"}).content.startswith(b"%PDF")


def test_a_skipped_mean_is_named_on_the_page(lab):
    client = lab.browser("approver")
    assert "were skipped: 4." in upload(client, table=TABLE + b"Mean,0.5,\n", reference="mean").text
    page = upload(client, "/comparisons/new-study", STUDY + b"Mean,4\n", comparator="C", load="100 g").text
    assert "were skipped: 8." in page
