"""A few of the plants that `benchmarks/run_plants.py` runs by the hundred. Each checks itself."""

import pytest
from plants import FAMILIES, solve


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_realistic_plant_solves_and_is_right(family, seed):
    assert solve(family, seed).finished
