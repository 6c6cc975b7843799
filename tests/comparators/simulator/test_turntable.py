import pytest


@pytest.mark.parametrize(
    ("model", "down", "up"),
    [
        ("ax1006", ["weighing"], ["top"]),
        ("ax10005", ["panbraking", "weighing", "calibration"], ["weighing", "top"]),
    ],
)
def test_levels(comparator, model, down, up):
    client = comparator(handler=model)
    assert client.ask("IDENTIFY") == f"H{model[2:]}, serial number #0001, software V 1.00. ready"
    for command, levels in (("SINK", down), ("LIFT", up)):
        for level in levels:
            assert (client.ask(command), client.ask("STATUS")) == ("ready", f"1 in {level} position. ready")
        assert client.ask(command) == f"ERROR: In {levels[-1]} position already. ready"


def test_the_pan_carries_what_is_lowered_onto_it(comparator):
    client = comparator(handler="ax1006")
    client.send('SIM:POSITIONS {"1": ["A"], "3": ["A", "B"]}')
    for position, value in ((3, "2.000250"), (1, "1.000000"), (2, "0.000000")):
        assert (client.ask(f"MOVE {position}"), client.ask("SI")) == ("ready", "S S   0.000000 g")
        assert (client.ask("SINK"), client.ask("SI")) == ("ready", f"S S   {value} g")
    assert client.ask("MOVE5") == "ES"


def test_a_fault_waits_for_a_motion_and_stops_it(comparator):
    client = comparator(handler="ax1006")
    client.device.fail("handler")
    assert client.ask("SI") == "S S   0.000000 g"
    assert client.ask("SINK") == "FATAL ERROR: Top Position, but light barrier (lift) open!"
    assert client.ask("STATUS") == "1 in top position. ready"
