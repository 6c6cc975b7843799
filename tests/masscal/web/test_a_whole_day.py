"""The installed server and a real browser, from an empty laboratory to an issued certificate."""

import csv
import math
import re
from datetime import date, timedelta
from decimal import Decimal

from bench import comparator
from pypdf import PdfReader
from web import PASSWORD, browser, server


def submit(page, button, **fields):
    for name, value in fields.items():
        field = page.locator(f'[name="{name}"]').first
        field.select_option(value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(value)
    press(page, page.get_by_role("button", name=button, exact=True).first)


def follow(page, link):
    press(page, page.get_by_role("link", name=link).first)


def press(page, target):
    with page.expect_navigation() as arrived:
        target.press("Enter")
    assert arrived.value.ok, page.inner_text("main")


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value.path()


def equip(page):
    """Each step leads to the next."""
    last_week = str(date.today() - timedelta(7))
    above = {
        "set": "W",
        "certificate": "N-17",
        "date": last_week,
        "class": "E2",
        "material": "stainless steel",
    }
    submit(
        page, "Check the table", **above, **{"row.nominal": "100 g", "row.value": "+0,05", "row.U": "0,06"}
    )
    submit(page, "Save")
    with comparator() as device:
        page.get_by_label("Make").select_option(label="Mettler-Toledo (MT-SICS)")
        page.get_by_label("Port", exact=True).fill(device.options[3].removeprefix("socket://"))
        page.get_by_role("button", name="Test connection").click()
        assert "answered" in page.locator("#connection-result .message:is(.good, .bad)").inner_text()
    submit(page, "Save", id="C", capacity="200 g", resolution="1 µg", repeatability="30 µg")
    submit(page, "Save", maximum="1 kg")
    submit(page, "Adopt the draft")


def test_from_an_empty_laboratory_to_an_issued_certificate(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with server(cold=True) as running, browser() as page:
        assert f"The record is {tmp_path / 'masscal' / 'lab.db'}." in running.printed
        shown = []  # every page that loads, also one that a form brings back
        page.on("domcontentloaded", lambda _: shown.append(page.url))
        page.goto(re.search(r"Set it up at (\S+)", running.printed)[1])
        for box in page.get_by_role("checkbox").all():
            box.check()
        laboratory = {"name": "Test <i>Laboratory", "address": "1 Test Street", "accreditation": "0-0000"}
        submit(page, "Set up", **laboratory, altitude="0 m", person="Zoé", password=PASSWORD)
        equip(page)

        submit(page, "Go on", client="Acme & Co", describe="100 g, F1")
        submit(page, "Receive and plan", **{"set.id": "A-1", "inspection.surface": "clean"})
        job = page.url
        # Repeatability, resolution, the standard twice, and steel of 7950 ± 140 kg/m3 in air within 5 %.
        buoyancy = 1e5 * 0.06 * (1 / 7810 - 1 / 8090) / math.sqrt(3)
        U = 2 * math.hypot(0.03 / math.sqrt(3), 0.001 / math.sqrt(3), 0.03, 0.03, buoyancy)
        assert f"{U:.3f} mg" in " ".join(page.inner_text("main").split())

        follow(page, "Go to the bench")
        submit(page, "Use the simulator")
        for step in range(1, 13):
            page.wait_for_selector(f'#bench[data-step="{step}"][data-state=ready]')
            page.keyboard.press("Space")
        page.wait_for_selector("#bench[data-state=done]")
        page.keyboard.press("Space")
        page.wait_for_url("**/job/results?*")
        submit(page, "Approve")
        submit(page, "Issue the certificate")
        pages = PdfReader(downloaded(page, "Download the PDF")).pages
        assert len(shown) <= 15, shown
        page.goto(job)
        rows = list(
            csv.DictReader(downloaded(page, "Readings from the bench").read_text("utf-8").splitlines())
        )

    assert "".join(row["load"] for row in rows) == "ABBA" * 3
    mean = sum(Decimal(row["reading [mg]"]) * (1 if row["load"] == "B" else -1) for row in rows) / 6
    value = (100_000 + Decimal("0.05") + mean).quantize(Decimal("0.001"), "ROUND_HALF_UP") / 1000
    printed = "".join("".join(each.extract_text() for each in pages).split())
    expected = (
        f"{value:.6f}g",
        f"{1000 * U:.0f}µg",
        f"C-{date.today().year}-0001",
        "Test<i>Laboratory",
        "Acme&Co",
        "N-17",
        "DRAFT",
    )
    assert [part for part in expected if part not in printed] == []
