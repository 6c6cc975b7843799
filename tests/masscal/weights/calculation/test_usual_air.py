import math

import pytest

from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air
from masscal.weights.calculation.climate import usual_air


def test_a_prediction_takes_the_altitude_of_the_site_or_else_of_the_job():
    air = Air(
        sensors={"pressure": UncertainValue(math.nan, 1.0), "humidity": UncertainValue(40.0, 1.0)},
        altitude=1000.0,
    )
    # R111 E.3-2, less 20 hPa for poor weather.
    high = 1013.25 * math.exp(-1.2 * 9.81 * 1000 / 101325) - 20
    assert usual_air(air, None) == {"pressure": pytest.approx(high)}
    assert usual_air(air, 0.0) == {"pressure": pytest.approx(993.25)}
