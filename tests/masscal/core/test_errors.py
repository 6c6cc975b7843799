"""An error's place, as keys."""

import pytest

from masscal.core.errors import InputError, located
from masscal.core.translation import msg


@pytest.mark.parametrize("wording", ["{list} entry {number}", "in {list}, item no. {number}"])
def test_the_keys_of_a_place_hold_neither_its_wording_nor_an_id(wording):
    with (
        pytest.raises(InputError) as refused,
        located(place='comparator "C, date"'),
        located(place=msg(wording, list="[[ranges]]", number=2)),
    ):
        raise InputError("wrong", "Correct it", place="repeatability, u")
    assert refused.value.keys == ("comparator", "ranges", "2", "repeatability", "u")
