import re
import tomllib
from collections import Counter
from importlib.resources import files

from masscal.ui.pages.language import french

WORDED = re.compile(r"""(?:\b_\(|\.say\(|notice=)\s*(?:"((?:[^"\\]|\\.)+)"|'([^']+)')""")


def test_every_sentence_of_the_pages_is_in_french_too():
    sources = [path for path in files("masscal.web").rglob("*") if path.suffix in (".html", ".py")]
    used = {one or other for path in sources for one, other in WORDED.findall(path.read_text("utf-8"))}
    assert len(used) > 50
    assert sorted({text.replace('\\"', '"') for text in used} - french().keys()) == []


def test_both_languages_show_the_same_details():
    for english, text in french().items():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", text)), english


def test_a_sentence_has_one_translation():
    catalogues = [
        tomllib.loads(file.read_text("utf-8")) for file in (files("masscal.web") / "french").iterdir()
    ]
    assert [text for text, n in Counter(key for each in catalogues for key in each).items() if n > 1] == []
