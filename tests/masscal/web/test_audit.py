import re
import sqlite3
from contextlib import closing
from html import unescape

import pytest
from served import served

from masscal.record.register import entry_kinds


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as found:
        yield found


def test_the_trail_is_paged_and_searched(lab):
    for number in range(55):
        lab.put(entry_kinds.CLIENT, {"id": f"Client {number}"})
    client = lab.browser("technician")
    first = client.get("/audit").text
    second = client.get(unescape(re.search(r'href="([^"]+)">Older', first)[1])).text
    shown = [int(n) for n in re.findall(r'<td class="figure">(\d+)', first + second)]
    assert shown == list(range(lab.last_write.entry, 0, -1))
    assert client.get("/audit?search=anna+SIGN").text.count("<time") == 1
    assert "No entry" in client.get("/audit?search=nobody").text


def test_verifying_shows_the_digest_and_checks_a_kept_one(lab):
    client = lab.browser("approver")
    digest = f"{lab.last_write.entry}:{lab.last_write.digest}"
    assert digest in client.send("/audit/verify").text
    assert "is intact" in client.send("/audit/verify", {"kept": digest}).text
    assert "does not verify" in client.send("/audit/verify", {"kept": "1:" + "a" * 64}).text
    assert 'id="e-kept"' in client.send("/audit/verify", {"kept": "nonsense"}).text


def test_an_altered_reading_is_named(lab):
    lab.weighed(0.2)
    with closing(sqlite3.connect(lab.record.address.path)) as link, link:
        for (name,) in link.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            link.execute(f'DROP TRIGGER "{name}"')
        link.execute("UPDATE readings SET reading_mg = '9' WHERE id = 2")
    client = lab.browser("approver")
    text = client.send("/audit/verify").text
    assert "altered: readings row 2" in text
    client.cookies.set("masscal-language", "fr", "localhost.local")
    assert re.search(r"modifié\s?: readings ligne 2", client.send("/audit/verify").text)
    assert 'id="digest"' not in text
