"""What the worked examples show beyond the figures that `masscal validate` checks."""

from math import sqrt

from built import calibrated, codes, cycles, lines, plain_comparator, sensors, standard, weighed, weight
from pytest import approx

from masscal.core.rounding import format_quantity
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, SensitivityWeight
from masscal.weights.calculation.estimate import Sampling


def printed(result):
    return format_quantity(result.reported.value), format_quantity(result.reported.U)


def annex_1(**settings):
    """The example is of the correction alone, so every other line is zero."""
    reference = standard("20 kg", error=UncertainValue(0, 0), density=UncertainValue.within(8010, 200))
    piece = weight(
        "20 kg",
        "F1",
        standards=(reference,),
        density=UncertainValue.within(7400, 400),
        comparator=plain_comparator(0),
        cycles=cycles(0),
    )
    return calibrated(
        piece, air=sensors((22.7, 0.2), (992, 5), (58, 3)), air_formula="approximate", **settings
    )


def test_gta22_annex_1_is_buoyancy_alone():
    result = annex_1()
    assert result.error_mg == result.buoyancy_correction_mg == approx(-7.94, abs=0.005)
    assert result.u_mg == lines(result)["buoyancy"] == approx(3.745, abs=0.002)
    assert printed(result) == ("19.999 992 1 kg", "7.5 mg")  # the guide doubles its rounded 3.7


def test_gta22_annex_1_by_monte_carlo():
    result = annex_1(sampling=Sampling())
    assert result.monte_carlo.adopted
    assert (result.error_mg, result.U_mg) == (result.monte_carlo.error_mg, 2 * result.monte_carlo.u_mg)
    assert printed(result) == ("19.999 992 0 kg", "7.6 mg")
    assert "monte-carlo-adopted" in codes(result)


def test_gta22_annex_1_may_leave_the_correction_out_from_24_mg():
    assert annex_1(scope={"20 kg": 24}).buoyancy_negligible
    assert annex_1(scope={"20 kg": 23}).buoyancy_negligible is False


def test_gta22_annex_3():
    result = calibrated()
    assert lines(result) == approx(
        {
            "repeatability": 0.12 / sqrt(3),
            "reproducibility": 0.06,
            "resolution": 0.01 / sqrt(3),
            "standard": 0.08,
            "instability": 0.08,
            "buoyancy": 1e5 * 0.06 * (1 / 7760 - 1 / 10700) / sqrt(3),
        }
    )
    assert (result.error_mg, result.u_mg, result.k) == approx((-0.27, 0.1905, 2), abs=5e-5)
    assert printed(result) == ("99.999 73 g", "0.38 mg")
    assert result.buoyancy_correction_mg == 0
    assert result.conformity.conforms
    assert codes(result) == {"buoyancy-not-negligible"}


def jcgm_101(**settings):
    reference = standard(
        error=UncertainValue(0, 0.05),
        instability=UncertainValue(0, 0),
        density=UncertainValue.within(8000, 50),
    )
    piece = weight(
        standards=(reference,),
        density=UncertainValue.within(8000, 1000),
        comparator=plain_comparator(0.02),
        cycles=cycles(1.234),
    )
    return calibrated(piece, method="r111", air=Air(density=UncertainValue.within(1.2, 0.1)), **settings)


def test_jcgm_101_needs_the_second_order_line():
    result = jcgm_101()
    budget = lines(result)
    assert result.error_mg == approx(1.234)
    assert budget["buoyancy"] == approx(0, abs=1e-4)
    assert sqrt(result.u_mg**2 - budget["buoyancy-second-order"] ** 2) == approx(0.0539, abs=5e-5)
    assert result.u_mg == approx(0.0750, abs=5e-5)


def test_ea_4_02_s2():
    reference = standard(
        "10 kg",
        accuracy_class="F2",
        error=UncertainValue(5, 22.5),
        instability=UncertainValue.within(0, 15),
        density=None,
    )
    piece = weight(
        "10 kg",
        "M1",
        standards=(reference,),
        comparator=plain_comparator(25),
        cycles=weighed((10, 20, 25, 15), (25, 50, 55, 20), (25, 45, 40, 20)),
        extra={"eccentricity": UncertainValue.within(0, 10), "buoyancy": UncertainValue.within(0, 10)},
    )
    result = calibrated(piece, method="r111", buoyancy="none")
    assert result.determinations_mg == (10, 30, 20)
    assert result.u_mg == approx(sqrt(22.5**2 + (15**2 + 25**2 + 10**2 + 10**2) / 3))
    assert result.u_mg == approx(29.2, abs=0.07)
    assert printed(result) == ("10.000 025 kg", "59 mg")  # published as 58 mg, from rounded terms


def test_sop_4_sensitivity_weight():
    comparator = plain_comparator(0.01, sensitivity_weight=SensitivityWeight(UncertainValue(5, 0.005), None))
    result = calibrated(weight(comparator=comparator, cycles=weighed((0.10, 0.62, 5.64, 5.14))))
    assert result.determinations_mg == approx((0.507968,), abs=5e-7)  # 0.51 × 5/5.02
    assert result.error_mg == approx(0.29 + 0.507968, abs=5e-7)
    relative = sqrt((0.005 / 5) ** 2 + 2 * (0.01 / 5.02) ** 2)
    assert lines(result)["sensitivity"] == approx(0.507968 * relative, rel=1e-5)
