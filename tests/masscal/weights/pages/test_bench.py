"""The rules of the bench, through its routes."""

import re
import time
from contextlib import ExitStack
from datetime import date

import pytest
from databases import new_record
from designed import CIRCULAR, COMPARATOR, DECADE
from jobs import job_file
from laboratory import ANNA, STEEL, Laboratory
from unlisted import unlisted
from web import Client, application, give_passwords

from comparators.simulator import Behaviour, Piece, SimulatedComparator, SimulatedStation, serve
from comparators.simulator.schedule import Fault
from masscal.core.errors import InputError
from masscal.inputs import journal
from masscal.record.jobs import approval, job_files, jobs
from masscal.record.readings import readings
from masscal.record.register import entry_kinds, register
from masscal.weights.pages.sessions.registry import SessionRegistry
from masscal.weights.pages.sessions.session import Timeouts
from masscal.weights.record import bench, planning
from masscal.weights.record.reception import receive_set

PIECES = {"W100": Piece(100_000.05), "100 g": Piece(100_000.25)}
CYCLE = ("0", "0,20", "0,22", "0,02")  # B − A = (0.20 + 0.22 − 0 − 0.02)/2 = 0.20


class Desk:
    """Anna at comparator C."""

    def __init__(self, lab, stack):
        self.lab, self.stack = lab, stack
        self.app = application(lab.record)
        self.registry = self.app.state.settings.service(SessionRegistry)
        self.registry.timeouts = Timeouts(rebound=0, simulated_settling=0)
        stack.enter_context(self.app.state.settings.at_exit)
        self.on(lab.day)
        self.receive()

    def on(self, day):
        self.lab.on(day)
        self.anna = Client(self.app, "Anna")
        self.csrf = self.anna.csrf

    def receive(self, **table):
        self.job = self.lab.receive(**table)
        self.lab.do(planning.adopt, self.job)

    @property
    def where(self):
        return {"job": self.job, "comparator": "C"}

    def post(self, action, **fields):
        data, headers = self.where | fields, {"x-csrf-token": self.csrf}
        return self.anna.post(f"/bench/{action}", data=data, headers=headers, follow_redirects=False)

    def start(self, source="typed", **fields):
        assert self.post("start", source=source, **{"unit": "mg"} | fields).status_code == 303
        return self.state()

    def state(self, passing=("busy", "running")):
        for _ in range(2000):
            if (now := self.anna.get("/bench/state", params=self.where).json()).get("state") not in passing:
                return now
            time.sleep(0.01)
        raise AssertionError("the bench stays busy")

    def press(self, reading="", action="press", **fields):
        assert self.post(action, token=self.state()["token"], reading=reading, **fields).json()["accepted"]
        return self.state()

    def type(self, texts):
        return [self.press(text) for text in texts][-1]

    def decide(self, decision, why=""):
        return self.press(action="decide", decision=decision, why=why)

    def result(self):
        return self.lab.ask(lambda reader: approval.preview(reader, jobs.get(reader, self.job))).result

    def rows(self):
        return self.lab.ask(readings.raw, self.job).rows()

    def tests(self):
        return [each.body for each in self.lab.ask(register.in_use, entry_kinds.REPEATABILITY)]

    def connect(self, *faults, **settings):
        device = SimulatedComparator("mt-sics", PIECES, Behaviour(faults=faults))
        port = self.stack.enter_context(serve(device)).url
        self.lab.change(
            entry_kinds.COMPARATOR, "C", protocol="mt-sics", port=port, **{"settle": "0 s"} | settings
        )

    def connect_handler(self, restarts=(), pieces=PIECES, **handler):
        """The comparator restarts whenever the number of stored rows is in `restarts`."""
        self.device = SimulatedComparator("mt-sics", pieces, handler="ax1006")
        failing = Behaviour(faults=(Fault("restart", times=None),))
        self.device.behaviour_for = lambda _: failing if len(self.rows()) in restarts else Behaviour()
        port = self.stack.enter_context(serve(self.device)).url
        handler = {"centring": 0, "pre_runs": 0, **handler}
        self.lab.change(
            entry_kinds.COMPARATOR, "C", protocol="mt-sics", port=port, settle="0 s", handler=handler
        )

    def lifted(self):
        return self.device._turntable.on_pan is None

    def offers(self):
        return Client(self.app, "Boris").get("/bench", params={"job": self.job}).text

    def need_air(self, **connection):
        self.lab.put(entry_kinds.SENSOR, {"id": "T", **connection})
        air = {"temperature": {"u": "0.1 K"}, "pressure": {"u": "0.5 hPa"}, "humidity": {"u": "2 %"}}
        dates = {"date": "2024-01-10", "due": "2026-01-10", "certificate": "X", "laboratory": "Y"}
        self.lab.put(entry_kinds.SENSOR_CALIBRATION, {"sensor": "T", **dates, **air})
        self.receive(sensors=["T"])


@pytest.fixture
def desk(tmp_path, request):
    with new_record(tmp_path / "lab.db") as record, ExitStack() as stack:
        yield Desk(Laboratory(record, **getattr(request, "param", {})), stack)


training = pytest.mark.parametrize("desk", [{"training": True}], indirect=True)


def test_a_job_that_says_nothing_of_the_air_offers_to_type_it(desk):
    assert re.search(
        r'name="typed_air" value="true" checked', desk.anna.get("/bench", params={"job": desk.job}).text
    )
    assert desk.start(typed_air="true")["state"] == "air"
    desk.press(temperature="20,1", pressure="1009", humidity="45")
    desk.type(CYCLE)
    assert {float(row["pressure [hPa]"]) for row in desk.rows() if row["pressure [hPa]"]} == {1009}


def test_typed_readings_with_commas_become_a_result(desk):
    assert "W100" in desk.start()["html"]
    end = desk.type(CYCLE * 3)
    assert end["state"] == "done" and "+0.2" in end["html"]
    assert desk.post("release").headers["location"] == f"/job/results?id={desk.job}"
    weight = desk.lab.do(approval.calculate, desk.job).result.weights[0]
    assert weight.error_mg == pytest.approx(0.05 + 0.20)


@pytest.mark.parametrize("text", ["", "abc", "1 hPa", "1,2,3", "nan"])
def test_a_bad_reading_is_refused_beside_its_field(desk, text):
    before = desk.start()
    answer = desk.post("press", token=before["token"], reading=text)
    assert (answer.status_code, answer.json()["field"]) == (422, "reading")
    assert desk.state()["token"] == before["token"] and desk.rows() == []


def test_a_prompt_takes_one_answer_and_the_next_is_not_open_at_once(desk):
    desk.registry.timeouts = Timeouts(rebound=60)
    token = desk.start()["token"]
    assert desk.post("press", token=token, reading="1").json()["accepted"]
    while not desk.rows():
        time.sleep(0.01)
    for each in (token, token[:-1] + "2"):
        assert not desk.post("press", token=each, reading="1").json()["accepted"]
    desk.post("release")
    assert [row["load"] for row in desk.rows()] == ["A", ""]
    assert desk.rows()[1]["excluded"] == "repeated: Anna released the comparator"
    desk.start()
    assert not desk.post("press", token=token, reading="1").json()["accepted"]  # a tab of the old session


def test_a_doubtful_cycle_is_repeated_only_with_a_reason(desk):
    desk.start()
    end = desk.type([*CYCLE, *CYCLE, "0", "900", "900", "0"])
    assert "doubtful" in end["html"]
    for field, cycle, why in (("why", "3:100 g", " "), ("cycle", "9:100 g", "door")):
        assert desk.post("repeat", token=end["token"], cycle=cycle, why=why).json()["field"] == field
    assert desk.press(action="repeat", cycle="3:100 g", why="door open")["state"] == "ready"
    assert desk.type(CYCLE)["state"] == "done"
    assert [(r["cycle"], r["excluded"]) for r in desk.rows() if r["excluded"]] == [
        ("3", "repeated: door open")
    ]


def test_one_holder_whom_only_an_approver_can_replace(desk):
    desk.start()
    give_passwords(desk.lab.record, {"technician": "Dora"})
    dora, boris = Client(desk.app, "Dora"), Client(desk.app, "Boris")
    assert "Anna holds this comparator" in dora.get("/bench", params=desk.where).text
    assert dora.send("/bench/start", desk.where | {"source": "typed"}).status_code == 422
    press = desk.where | {"token": desk.state()["token"], "reading": "1"}
    assert not dora.send("/bench/press", press).json()["accepted"]
    taking = desk.where | {"sitting": desk.registry.sessions()["C"].id}
    assert [dora.send(f"/bench/{step}", taking).status_code for step in ("release", "take-over")] == [
        403,
        403,
    ]
    with pytest.raises(InputError, match="another bench"), desk.lab.record.hold("comparator C"):
        pass
    desk.press("0")
    boris.send("/bench/take-over", taking)
    assert "ended" in desk.state() and "Boris took the comparator over" in desk.rows()[-1]["excluded"]
    assert 'id="bench"' in boris.send("/bench/start", desk.where | {"source": "typed"}).text


def test_a_terminal_keeps_the_page_out(desk):
    with desk.lab.record.hold("comparator C"):
        assert "in use at another bench" in desk.post("start", source="typed").text


def test_an_idle_hold_lapses_though_the_page_polls(desk):
    desk.registry.timeouts = Timeouts(idle=0.05)
    desk.start()
    assert any("ended" in desk.state() for _ in range(2000))
    with desk.lab.record.hold("comparator C"):
        assert desk.registry.sessions() == {}


def test_no_simulator_in_a_real_record_and_no_address_but_the_register(desk):
    with serve(SimulatedComparator("mt-sics", PIECES)) as own:
        connection = {"protocol": "mt-sics", "port": own.url}
        with desk.lab.record.write(ANNA, "receive") as writer:
            tables = {"comparators": [{"id": "C", **connection}]}
            desk.job = receive_set(writer, "S1", tables=tables).id
        for source in ("simulator", "instrument", ""):
            assert "cannot be read in that way" in desk.post("start", source=source, **connection).text


@training
def test_the_simulator_brings_its_air_and_never_mixes_with_typing(desk):
    desk.need_air()
    desk.start("simulator")
    assert "hPa" in desk.type([""] * 4)["html"]
    desk.post("release")
    assert {row["source"] for row in desk.rows()} == {"simulator"}
    assert "has simulated readings" in desk.post("start", source="typed").text


def test_no_cycle_without_the_air_that_the_job_needs(desk):
    desk.need_air()
    asked = desk.start()
    assert asked["state"] == "air"
    air = {"temperature": "20,5", "pressure": "1001,5", "humidity": "45"}
    for field, text in (("humidity", ""), ("pressure", "10")):
        assert desk.post("press", token=asked["token"], **air | {field: text}).json()["field"] == field
    desk.press(**air)
    desk.press("0")
    assert [float(v) for name, v in desk.rows()[0].items() if name.startswith("raw ")] == [20.5, 1001.5, 45]


@training
def test_typed_readings_take_the_air_from_the_station(desk):
    station = desk.stack.enter_context(serve(SimulatedStation("vaisala", 21.0, 990.0, 40.0, 1)))
    desk.need_air(protocol="vaisala", port=station.url)
    assert desk.start()["state"] == "ready"
    desk.press("0")
    assert float(desk.rows()[0]["raw pressure [hPa]"]) == pytest.approx(990, abs=0.5)


@training
def test_a_fault_shows_and_the_cycle_goes_on_after_it(desk):
    desk.connect(Fault("overload", at=2, times=3))
    desk.start("instrument")
    stopped = desk.type(["", ""])
    assert stopped["state"] == "fault" and "Tried 3 times" in stopped["html"] and len(desk.rows()) == 1
    assert "+0.2" in desk.type([""] * 4)["html"]
    assert [row["cycle"] + row["load"] for row in desk.rows()] == ["1A", "1B", "1B", "1A"]


@training
def test_a_restart_that_only_the_live_display_saw_still_ends_the_cycle(desk, monkeypatch):
    desk.connect(Fault("restart", at=3), settle="0.1 s")  # each loading has one glance and one reading
    monkeypatch.setattr("masscal.weights.pages.sessions.attended._LAST_GLANCE", 0)
    desk.start("instrument")
    assert "may have restarted" in desk.type(["", ""])["html"]


def test_extra_cycles_and_the_state_as_found(desk):
    desk.lab.weigh(desk.job, 0.2)
    assert "Cycle 4 of 5" in desk.start(extra="2", weight="100 g")["html"]
    desk.post("release")
    assert "Cycle 1 of 3" in desk.start(before="true")["html"]
    desk.press("0")
    assert desk.rows()[-1]["adjustment"] == "before"


def design_at(desk, folder, text):
    registered = {COMPARATOR: '[[comparators]]\nid = "C"'}
    with desk.lab.record.write(ANNA, "store job file") as writer:
        desk.job = job_files.store(writer, job_file(folder, registered, text=text)).id


def test_a_design_names_each_piece_and_each_move(desk, tmp_path):
    design_at(desk, tmp_path, DECADE)
    assert "whatever is on the pan" in desk.start(weight="R")["html"]
    html = desk.press("0")["html"]
    assert "load B, 5 pieces" in html and "<dt>Take off</dt><dd>R</dd>" in html
    assert "<dd>W50 + W20 + W10 + X10 + K10</dd>" in html
    assert "the standard" not in html and "test weight" not in html
    assert "Lift and put back" in desk.press("0.2")["html"]
    assert desk.type([*CYCLE[2:], *CYCLE * 5])["state"] == "done"
    assert {row["weight"] for row in desk.rows()} == {"c1", "c2"}


def test_a_circular_weighing_goes_round_and_is_never_pieced_together(desk, tmp_path):
    design_at(desk, tmp_path, CIRCULAR)
    desk.start(weight="ring")
    assert 'class="load side-D"' in desk.type(["0", "0.1", "0.2"])["html"]
    html = desk.press("0.3")["html"]
    assert "Round 2 of 3" in html and "D − A" in html and "+0.3" in html
    desk.post("release")
    html = desk.start(weight="ring")["html"]
    assert "Round 1 of 3" in html and "was interrupted" in html
    assert desk.type(["0", "0.1", "0.2", "0.3"] * 3)["state"] == "done"
    assert [row["cycle"] for row in desk.rows() if row["excluded"]] == ["1"]


def cycles(*differences):
    return [text for each in differences for text in ("0", each, each, "0")]


FIVE = cycles("0.18", "0.22", "0.20", "0.18", "0.22")  # s = √(4 × 0.02² / 4) = 0.02


def test_a_repeatability_test_resumes_and_ends_in_the_register_not_in_the_job(desk):
    desk.lab.weigh(desk.job, 0.2)
    desk.on(date.today())  # the readings have the real date
    before = desk.rows()
    assert "Cycle 1 of 10" in desk.start(repeatability="true")["html"]
    desk.type(FIVE[:9])
    assert "unfinished" in desk.post("release").headers["location"] and desk.tests() == []
    assert "Cycle 3 of 5" in desk.start(repeatability="true", cycles="5")["html"]
    assert "test is saved" in desk.type(FIVE[8:])["html"]
    assert desk.post("release").headers["location"] == "/entry?kind=comparator&key=C"
    (test,) = desk.tests()
    assert (test["load"], test["s"], test["n"]) == ("100 g", "0.02 mg", 5)
    kept = list(journal.rows_of(desk.lab.ask(lambda reader: reader.file(test["file"]))))
    assert [row["cycle"] for row in kept if row["excluded"]] == ["3"] and len(kept) == 20 + 2
    assert desk.rows() == before


def test_a_doubtful_test_waits_and_a_second_of_the_day_needs_a_reason(desk):
    desk.on(date.today())
    desk.start(repeatability="true", cycles="5")
    assert desk.type([*FIVE[:16], *cycles("9")])["state"] == "review" and desk.tests() == []
    desk.press(action="repeat", cycle="5:100 g", why="door open")
    assert desk.type(FIVE[16:])["state"] == "done"
    desk.post("release")
    desk.start(repeatability="true", cycles="5")
    asked = desk.type(cycles("0.17", "0.23", "0.20", "0.17", "0.23"))
    assert desk.post("press", token=asked["token"]).json()["field"] == "replaces"
    assert [test["s"] for test in desk.tests()] == ["0.02 mg"]
    desk.press(replaces="levelled since")
    assert [test["s"] for test in desk.tests()] == ["0.03 mg"]


def test_a_test_left_for_days_starts_again(desk):
    desk.start(repeatability="true")
    desk.type(CYCLE)
    desk.post("release")
    desk.on("2024-03-03")
    assert "Cycle 1 of 10" in desk.start(repeatability="true")["html"]


@pytest.mark.parametrize("repeatability", ["", "true"])
def test_a_real_record_refuses_a_simulator_at_the_registered_address(desk, repeatability):
    desk.connect()
    refused = desk.start("instrument", repeatability=repeatability)
    assert refused["state"] == "fault" and "is a simulator" in refused["html"]
    assert desk.press()["state"] == "fault" and desk.rows() == []


@training
def test_a_corrected_address_is_used_at_the_next_try(desk):
    desk.connect(Fault("overload", times=None))
    desk.start("instrument")
    assert desk.press()["state"] == "fault"
    desk.connect()
    assert "+0.2" in desk.type([""] * 5)["html"]


def test_bad_options_start_nothing(desk):
    for fields, said in (
        ({"cycles": "0"}, "from 1 to 1000"),
        ({"cycles": "4", "repeatability": "true"}, "at least 5"),
        ({"before": "true", "repeatability": "true"}, "no state before"),
        ({"settle": "20"}, "Settling time"),
        ({"delay": "999 h"}, "longer than 7 days"),
        ({"weight": ["100 g", "1 kg"]}, "not weighed on this comparator"),
    ):
        assert said in desk.post("start", source="typed", **fields).text
    assert desk.registry.sessions() == {}


def test_the_bench_reads_by_the_protocol_that_an_administrator_entered(desk):
    typed = {"name": "own", "request": r"D05\r", "reply": "W:{status} {value} {unit}", "stable": "S"}
    assert desk.anna.send("/entry/new", {"kind": "protocol", **typed}).status_code == 403
    assert "Entered." in Client(desk.app, "Carla").send("/entry/new", {"kind": "protocol", **typed}).text
    device = desk.stack.enter_context(unlisted())
    desk.lab.change(entry_kinds.COMPARATOR, "C", protocol="own", port=device.port, settle="0 s")
    desk.start("instrument")
    for device.grams in (100.0, 100.0002):
        desk.press()
    assert [row["frame"].split()[1] for row in desk.rows()] == ["100.00000", "100.00020"]


@training
def test_a_handler_redoes_a_cycle_and_waits_for_the_swap_however_long(desk):
    desk.connect_handler([2], swap=True)
    assert "shared equally" in desk.post("start", source="instrument", extra="2").text
    desk.registry.timeouts = Timeouts(rebound=0, idle=1)
    assert "Fill the turntable" in desk.start("instrument")["html"]
    html = desk.press()["html"]
    assert "Swap the loads" in html and "2 of 4 cycles" in html and "may have restarted" in html
    time.sleep(1.2)
    assert "waits for the operator" in desk.offers()
    assert desk.press()["state"] == "done" and desk.lifted()
    assert {row["position"] for row in desk.rows() if row["load"] == "B"} == {"1", "2"}
    weight = desk.lab.do(approval.calculate, desk.job).result.weights[0]
    assert (len(weight.determinations_mg), weight.error_mg) == (4, pytest.approx(0.05 + 0.20))


@training
def test_a_wrong_position_is_shown_before_any_reading(desk):
    desk.connect_handler(pieces={**PIECES, "100 g": Piece(50_000)})
    desk.start("instrument")
    for _ in range(2):
        now = desk.press()
        assert now["state"] == "misplaced" and "position 2" in now["html"].lower() and desk.rows() == []
    end = desk.press(as_they_are="true")
    assert end["state"] == "decide" and "did not stop for this" in end["html"] and len(desk.rows()) == 12
    assert "not all is in order" in desk.offers()
    assert desk.decide("weigh-again", "the wrong piece")["state"] == "fill"


@training
def test_a_run_that_gave_up_says_so_everywhere_and_goes_on_after_a_restart(desk):
    desk.connect_handler([13], swap=True, retries=0)
    desk.start("instrument")
    desk.press()
    html = desk.press()["html"]
    assert "not finished" in html and "3 of 4 cycles" in html and "gave up" in html and desk.lifted()
    assert "gave up" in desk.offers()
    desk.registry.close()  # as when the server stops
    assert "3 of 4 cycles" in desk.offers() and "All is weighed" not in desk.offers()
    (failed,) = desk.lab.ask(bench.failed_runs)
    assert (failed.job, failed.done, failed.wanted) == (desk.job, 3, 4) and "gave up" in failed.fault
    desk.device.behaviour = Behaviour()
    assert "may have restarted" in desk.start("instrument")["html"]
    assert desk.press()["state"] == "done" and desk.lab.ask(bench.failed_runs) == []
    assert len(desk.lab.do(approval.calculate, desk.job).result.weights[0].determinations_mg) == 4


@training
def test_stopping_lifts_the_load(desk):
    desk.connect_handler()
    token = desk.start("instrument", settle="1 h")["token"]
    desk.post("press", token=token)
    while desk.lifted():
        time.sleep(0.01)
    assert not desk.post("stop", token="earlier-1").json()["accepted"]
    assert desk.post("stop", token=token).json()["accepted"]
    assert desk.state()["state"] == "stopped" and desk.lifted()
    assert desk.press()["state"] == "fill"
    assert "unfinished" in desk.post("release").headers["location"]


def figures(now):
    """The error, U and MPE that the page shows first."""
    verdict = now["html"].partition('class="verdict')[2]
    return [" ".join(each.split()) for each in re.findall(r"<dd>(.*?)</dd>", verdict)[:3]]


def two_weights(desk):
    second = {"set": "S1", "id": "100 g*", "nominal": "100 g", "class": "F1", "density": STEEL}
    desk.lab.put(entry_kinds.WEIGHT, second)
    desk.receive()


def test_each_cycle_shows_the_error_and_U_that_the_certificate_will_have(desk):
    desk.start()
    first = desk.type(cycles("0.18"))
    # The standard's 0.05 mg is added. U = 2 √(0.03²/n + 0.03² + 0.03²): 0.104 for n = 1, 0.092 for n = 3.
    assert figures(first) == ["+0.23 mg", "0.10 mg", "0.5 mg"] and "Provisional" in first["html"]
    end = desk.type(cycles("0.22", "0.20"))
    assert figures(end) == ["+0.250 mg", "0.092 mg", "0.5 mg"] and "Provisional" not in end["html"]
    assert "✓" in end["html"] and desk.result().weights[0].U_mg == pytest.approx(0.092, abs=5e-4)


def test_a_failing_weight_stops_the_foot_switch_and_never_ends_on_a_tick(desk):
    two_weights(desk)
    desk.start(typed_air="true")
    desk.press(temperature="20,1", pressure="1009", humidity="45")
    stop = desk.type(cycles("0.40", "0.42", "0.41"))  # 0.46 + 0.092 > 0.5, which only the last cycle settles
    assert stop["state"] == "decide" and "Stop: 100 g fails" in stop["html"] and 'id="go"' not in stop["html"]
    assert not desk.post("press", token=stop["token"], reading="0").json()["accepted"]
    assert not desk.post("decide", token=stop["token"], decision="").json()["accepted"]
    assert desk.decide("go-on")["state"] == "ready"  # the air carries over
    end = desk.type(cycles("0.11", "0.14", "0.10"))
    assert end["state"] == "done" and "not all is in order" in end["html"] and "✓" not in end["html"]
    desk.post("release")
    assert "✓" not in desk.offers() and "✓" not in desk.start(weight="100 g*")["html"]


def test_stale_air_is_asked_for_again_between_cycles(desk):
    desk.registry.timeouts = Timeouts(rebound=0, typed_air=3600)
    desk.start(typed_air="true")
    desk.press(temperature="20,1", pressure="1009", humidity="45")
    desk.press("0")
    desk.registry.sessions()["C"]._timeouts = Timeouts(rebound=0, typed_air=0)
    assert [desk.press(text)["state"] for text in CYCLE[1:]] == ["ready", "ready", "air"]


def test_a_weight_far_out_stops_at_once_and_is_adjusted(desk):
    desk.start()
    assert "Provisional" in desk.type(cycles("0.90"))["html"]
    desk.decide("go-on")
    assert desk.type(cycles("0.92", "0.91"))["state"] == "decide"
    assert "Cycle 1 of 3" in (html := desk.decide("adjust")["html"]) and "As left" in html
    assert "✓" in desk.type(cycles("0.11", "0.14", "0.11"))["html"]
    (weight,) = desk.result().weights
    assert (weight.before_adjustment.error_mg, weight.error_mg) == pytest.approx((0.96, 0.17))


def test_a_withdrawal_needs_a_reason_and_the_bench_goes_on_without_the_weight(desk):
    two_weights(desk)
    desk.start()
    stop = desk.type(cycles("0.90"))
    assert desk.post("decide", token=stop["token"], decision="withdraw").json()["field"] == "why-withdraw"
    assert desk.decide("withdraw", "dented")["state"] == "ready"
    assert "✓" in desk.type(cycles("0.11", "0.14", "0.11"))["html"]
    assert [weight.id for weight in desk.result().weights] == ["100 g*"]


def test_a_mistyped_reading_is_undone_even_at_the_end_of_a_cycle(desk):
    assert not desk.post("undo", token=desk.start()["token"]).json()["accepted"]
    desk.type(["0", "2.0"])
    desk.press(action="undo")
    desk.type([*CYCLE[1:], *cycles("0.18")])
    assert desk.type(["0", "0.22", "0.22", "7"])["state"] == "decide"
    assert "Cycle 3 of 3" in desk.press(action="undo")["html"]
    assert "✓" in desk.press("0")["html"]
    assert desk.result().weights[0].determinations_mg == pytest.approx((0.20, 0.18, 0.22))
    assert {"2.0", "7"} <= {row["digits"] for row in desk.rows()}
    assert [row["excluded"] for row in desk.rows() if row["excluded"]] == [
        f"repeated: the typed reading {text} mg was undone" for text in ("2.0", "7")
    ]


def test_an_undo_keeps_the_other_rounds_and_the_reference_keeps_its_colour(desk, tmp_path):
    design_at(desk, tmp_path, CIRCULAR)
    html = desk.start(weight="ring")["html"]
    blue = re.findall(r'<li class="side-\w reference"><span class="letter">\w</span> (.*?)</li>', html)
    assert blue == ["R"]
    desk.type(["0", "0.1", "0.2", "0.3", "0", "0.1", "0.2", "3"])
    assert "Round 2 of 3" in desk.press(action="undo")["html"]
    assert "Round 3 of 3" in desk.press("0.3")["html"]
