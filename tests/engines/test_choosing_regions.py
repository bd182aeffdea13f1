import numpy as np
import pytest

from epicordon.dataset import Regions
from epicordon.engines.findings import choose_regions
from epicordon.errors import InputError

COUNTIES = Regions(
    ("US-10001", "US-10003", "US-44001"),
    ("Kent, Delaware", "New Castle, Delaware", "Bristol, Rhode Island"),
    *np.ones((3, 3)),
    parent_ids=("US-10", "US-10", "US-44"),
    parent_names=("Delaware", "Delaware", "Rhode Island"),
)


@pytest.mark.parametrize(
    ("wanted", "positions"),
    [
        ([], (0, 1, 2)),
        (["All"], (0, 1, 2)),
        (["delaware"], (0, 1)),
        (["US-44001", "Kent, Delaware", "US-44"], (0, 2)),
    ],
)
def test_regions_are_chosen_once_each_by_name_id_or_state(wanted, positions):
    assert choose_regions(COUNTIES, wanted) == positions


def test_an_unknown_region_gets_a_suggestion():
    with pytest.raises(InputError, match='did you mean "Kent, Delaware"'):
        choose_regions(COUNTIES, ["Kent Delaware"])
