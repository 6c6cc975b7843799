import math

import pytest
from jobs import ANNEX_3

import masscal


def test_a_stated_u_is_complete_whatever_the_comparator(tmp_path):
    text = ANNEX_3[: ANNEX_3.index("[[weights]]")].replace('"bound"', '"none"')
    text += '[[weights]]\nid = "X"\nnominal = "100 g"\n'
    text += '[[comparisons]]\nplus = ["X"]\nminus = ["W100"]\ndifference = "-0.56 mg"\nu = "8 µg"\n'
    (tmp_path / "job.toml").write_text(text, encoding="utf-8")
    # The standard's 0.08 mg, the same for its instability, and nothing of the comparator's 0.06 mg.
    assert masscal.design(tmp_path / "job.toml").weights[0].u_mg == pytest.approx(
        math.hypot(0.08, 0.08, 0.008)
    )
