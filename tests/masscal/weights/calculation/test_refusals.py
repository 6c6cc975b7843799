from math import nan

import pytest
from built import calibrated, comparator, cycles, plain_comparator, sensors, standard, weighed, weight

from masscal.core.errors import InputError
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Cycle, SensitivityWeight


def added(response):
    return comparator(sensitivity_weight=SensitivityWeight(UncertainValue(5, 0.01), response))


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"measurand": "mass", "buoyancy": "none"}, "mass always needs"),
        ({"measurand": "mass", "buoyancy": "bound"}, "mass always needs"),
        ({"measurand": "mass", "air": sensors()}, 'measurand = "mass" needs it'),
        ({"buoyancy": "apply"}, "needs the air"),
        ({"air": sensors(co2=UncertainValue(0.0005, 0)), "air_formula": "approximate"}, "carbon dioxide"),
        ({"air": sensors(pressure=(nan, 1), altitude=100)}, "cycle 1 has no pressure"),
    ],
)
def test_procedures(settings, problem):
    with pytest.raises(InputError, match=problem):
        calibrated(**settings)


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"cycles": ()}, "no readings"),
        ({"cycles": (Cycle(label="1", difference=None),)}, "no complete cycle"),
        ({"cycles": cycles(0.1), "comparator": plain_comparator(None)}, "one cycle"),
        ({"standards": ()}, "no standard"),
        ({"standards": (standard("50 g"),) * 2}, "named twice"),
        ({"standards": (standard("50 g"),)}, "in nominal value"),
        ({"standards": (standard(basis="mass", density=None),)}, 'basis = "mass" needs it'),
        ({"accuracy_class": "M3"}, "no class limits it"),
        ({"density": UncertainValue(7950, 7000)}, "could be zero"),
        ({"extra": {"standard": UncertainValue(0, 1)}}, "already has a line"),
        ({"comparator": added(None)}, "cannot show the response"),
        ({"comparator": added(None), "cycles": weighed((0, 0.5, 0.5, 0))}, "moved the reading by 0 mg"),
        ({"comparator": added(UncertainValue(5000, 1))}, "cannot move the reading"),
    ],
)
def test_weights(changes, problem):
    with pytest.raises(InputError, match=problem) as raised:
        calibrated(weight(**changes))
    assert raised.value.place == 'weight "100 g"'


def test_a_budget_of_zero():
    piece = weight(standards=(standard(error=UncertainValue(0, 0)),), comparator=plain_comparator(0))
    with pytest.raises(InputError, match="every line"):
        calibrated(piece, buoyancy="none")
