import pytest
from scipy import stats

from masscal.uncertainty.coverage import student_factor


@pytest.mark.parametrize("probability", [0.01, 0.6827, 0.95, 0.9545, 0.9973, 0.99999])
def test_the_factor_is_that_of_scipy(probability):
    dofs = [*range(1, 60), 100, 333, 998, 999, 1000, 1001, 10**6, 10**15]
    expected = stats.t.ppf((1 + probability) / 2, dofs)
    assert [student_factor(dof, probability) for dof in dofs] == pytest.approx(expected, rel=1e-9)
