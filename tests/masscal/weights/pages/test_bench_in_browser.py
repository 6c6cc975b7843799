from laboratory import Laboratory
from web import browser, give_passwords, server, sign_in

from masscal.record.readings import readings
from masscal.record.register import entry_kinds, register
from masscal.record.store import Record
from masscal.weights.record import planning


def test_the_keyboard_alone_through_a_double_press_a_reload_and_a_kill(tmp_path):
    path = tmp_path / "lab.db"
    with Record.create(path) as record, browser() as page:
        lab = Laboratory(record, training=True)
        give_passwords(record)
        lab.do(planning.adopt, job := lab.receive())

        def at(step):
            page.wait_for_selector(f'#bench[data-step="{step}"][data-state=ready]')

        def begin():
            page.wait_for_selector("[value=simulator]:focus")
            page.keyboard.press("Enter")
            at(1)

        def loads():
            return " ".join(row["cycle"] + row["load"] for row in lab.ask(readings.raw, job).rows())

        with server("--lab", path) as first:
            sign_in(page, first.address, "Anna")
            page.goto(f"{first.address}/bench?job={job}")
            begin()
            page.keyboard.press("Space")
            page.keyboard.press("Enter")
            at(2)
            page.keyboard.down("Space")
            at(3)
            page.keyboard.down("Space")  # still held, so this is a repeat
            page.keyboard.up("Space")
            page.reload()
            at(3)
            assert loads() == "1A 1B"
            assert "100 g" in page.inner_text(".load.side-B")
            assert page.evaluate("document.documentElement.scrollHeight") == 800
            for step in (4, 5, 6):
                page.keyboard.press("Enter")
                at(step)
            first.kill()
            page.wait_for_selector("#offline:visible")
        with server("--lab", path, "--port", first.address.rpartition(":")[2]):
            begin()
            assert "Cycle 2 of 3" in page.inner_text("#bench")
            page.keyboard.press("Space")
            at(2)
            assert loads() == "1A 1B 1B 1A 2A 3A"
            page.keyboard.press("r")
            page.keyboard.press("Tab")
            page.keyboard.type("door left open")
            page.keyboard.press("Enter")
            at(3)
            assert lab.ask(readings.raw, job).rows()[-1]["excluded"] == "repeated: door left open"


def test_a_handler_finishes_a_repeatability_test_after_the_operator_has_left(tmp_path):
    path = tmp_path / "lab.db"
    with Record.create(path) as record, browser() as page:
        lab = Laboratory(record, training=True)
        give_passwords(record)
        lab.change(entry_kinds.COMPARATOR, "C", protocol="mt-sics", handler={"centring": 0, "pre_runs": 0})
        lab.do(planning.adopt, job := lab.receive())
        with server("--lab", path) as running:
            sign_in(page, running.address, "Anna")
            page.goto(f"{running.address}/bench?job={job}")
            page.click("summary")
            page.check("[name=repeatability]")
            for name, text in (("cycles", "5"), ("settle", "0 s"), ("delay", "1 h")):
                page.fill(f"[name={name}]", text)
            page.click("[value=simulator]")
            page.wait_for_selector("[data-state=fill]")
            page.keyboard.press("Space")
            page.wait_for_selector("text=This filling should end at")
            assert page.locator(".positions .good").count() == 2
            page.click("#stop")
            page.wait_for_selector("text=The load is lifted")
            page.click("#release button")
            page.click("summary")
            page.check("[name=repeatability]")
            page.fill("[name=cycles]", "5")
            page.fill("[name=settle]", "0 s")
            page.click("[value=simulator]")
            page.wait_for_selector("[data-state=fill]")
            with page.expect_response("**/bench/press?*"):
                page.keyboard.press("Space")
            page.goto("about:blank")
            page.context.clear_cookies()
            sign_in(page, running.address, "Anna")
            page.goto(f"{running.address}/bench?job={job}")
            page.wait_for_selector("text=The repeatability test is saved")
        (test,) = lab.ask(register.in_use, entry_kinds.REPEATABILITY)
        assert test.form.n == 5 and lab.ask(readings.raw, job).rows() == []
