"""Jobs built in code. With no arguments they are LAB GTA 22 annex 3: 100 g of class F2 against F1."""

from decimal import Decimal

from masscal.core.units import Quantity, parse_quantity
from masscal.metrology.classes import r111_tolerances
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, ComparatorData, Cycle, Standard
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.job import Job, Procedure, Weight
from schemes.cycles import determination


def cycles(*differences, air=None):
    """Determinations in mg. `air` has one mapping for each."""
    return tuple(
        Cycle(label=str(i + 1), difference=Decimal(str(d)), air=air[i] if air else {})
        for i, d in enumerate(differences)
    )


def weighed(*rows, loads="ABBA"):
    """Cycles from their readings in mg, in the order weighed."""
    numbers = [[Decimal(str(reading)) for reading in row] for row in rows]
    return tuple(
        Cycle(
            label=str(i + 1),
            difference=determination(loads, row),
            loads=loads,
            readings=tuple(Quantity(reading, "mg") for reading in row),
        )
        for i, row in enumerate(numbers)
    )


def comparator(**changes):
    usual = {
        "id": "C200",
        "resolution": 0.01,
        "resolution_rule": "triangular",
        "repeatability": UncertainValue(0, 0.12),
        "reproducibility": UncertainValue(0, 0.06),
    }
    return ComparatorData(**usual | changes)


def plain_comparator(repeatability, **changes):
    """One that brings its repeatability to the budget and nothing else; None if it is not established."""
    established = None if repeatability is None else UncertainValue(0, repeatability)
    plain = {"resolution": 0, "repeatability": established, "reproducibility": UncertainValue(0, 0)}
    return comparator(**plain | changes)


def standard(nominal="100 g", **changes):
    usual = {
        "id": "W100",
        "accuracy_class": "F1",
        "error": UncertainValue(0.29, 0.08),
        "density": UncertainValue.within(7900, 140),
    }
    return Standard(nominal=parse_quantity(nominal), **usual | changes)


def weight(nominal="100 g", accuracy_class="F2", **changes):
    usual = {
        "id": nominal,
        "tolerance": r111_tolerances().get(accuracy_class),
        "standards": (standard(nominal),),
        "comparator": comparator(),
        "cycles": cycles(-0.55, -0.57, -0.56),
    }
    return Weight(nominal=parse_quantity(nominal), accuracy_class=accuracy_class, **usual | changes)


def sensors(temperature=(20, 0.1), pressure=(1013.25, 0.5), humidity=(50, 2), **changes):
    """Each is a value and its standard uncertainty."""
    stated = {"temperature": temperature, "pressure": pressure, "humidity": humidity}
    return Air(sensors={name: UncertainValue(*pair) for name, pair in stated.items()}, **changes)


def job(*weights, air=None, day=None, scope=None, **procedure):
    """Buoyancy is applied where there is air, and else bounded, unless the procedure says otherwise."""
    return Job(
        weights=weights or (weight(),),
        air=air or Air(),
        day=day,
        scope={parse_quantity(nominal).base: U for nominal, U in (scope or {}).items()},
        procedure=Procedure(**{"buoyancy": "apply" if air else "bound"} | procedure),
    )


def calibrated(*weights, sampling=None, **settings):
    """The result of a job of one weight."""
    (result,) = calibrate_job(job(*weights, **settings), sampling).weights
    return result


def lines(result):
    return {line.name: line.u_mg for line in result.budget}


def codes(result):
    return {finding.code for finding in result.findings}
