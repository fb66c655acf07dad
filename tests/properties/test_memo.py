"""A kept answer is the very one that the fluid would work out."""

import math

import numpy as np
import pytest

from fluidnet import Mixture, RealFluid
from fluidnet.properties import memo
from fluidnet.properties.state import (
    BY_TEMPERATURE,
    at_enthalpy,
    at_quality,
    at_temperature,
    expand,
    saturated_at,
)

FLUIDS = [RealFluid("O2"), RealFluid("N2"), Mixture({"He": 0.01, "O2": 0.99})]


def requests():
    """Many that differ in one number only: of the request, or of the state that it starts from."""
    for fluid in FLUIDS:
        base = fluid.state(P=3e5, T=85)
        starts = [base, base._replace(T=85.001), base._replace(density=1.001 * base.density)]
        starts += [base._replace(P=3.001e5), base._replace(h=base.h + 1), base._replace(quality=1)]
        if len(fluid.species) > 1:
            starts.append(base._replace(fractions=(0.02, 0.98, 0, 0, 0, 0)))
        for like in starts:
            for law in (at_enthalpy, at_temperature, at_quality, saturated_at):
                yield from ((law, like, *pair) for pair in [(90, 0), (90, 1), (2e5, 1), (2e5, 90)])
            yield from ((expand, like, back) for back in (1e5, 2.9e5))


def test_answers_do_not_depend_on_what_was_asked_before():
    asked, alone = list(requests()), []
    for law, *arguments in asked:
        memo._TABLE[:] = math.nan
        alone.append(np.hstack(law(*arguments)))
    for index in np.random.default_rng(0).integers(len(asked), size=4 * len(asked)):
        law, *arguments = asked[index]
        np.testing.assert_array_equal(np.hstack(law(*arguments)), alone[index])


@pytest.mark.parametrize("name", ["Helium", "Water", "Air"])
def test_a_state_by_temperature_has_that_temperature_whatever_it_starts_from(name):
    fluid, random = RealFluid(name), np.random.default_rng(0)
    like, critical = (
        fluid.state(P=1e5, T=400),
        (fluid.critical_pressure, fluid.critical_temperature),
    )
    for spread in np.repeat([(1e-4, 1e-5), (0.3, 0.03), (6, 0.5)], 150, axis=0):
        P, T = critical * np.exp(spread * random.normal(size=2))
        memo._TABLE[:] = math.nan
        like = at_temperature(like, P, T)
        memo._TABLE[:] = math.nan
        fresh = fluid.unchecked_state(BY_TEMPERATURE, P, T)
        assert like == fresh
        if like.outside < 0:
            assert at_enthalpy(like, P, like.h).T == pytest.approx(T, rel=1e-11)
