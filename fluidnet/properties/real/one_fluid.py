"""Starts CoolProp for one fluid, which takes an eighth of the time that it takes for all.

The time goes to each fluid's superancillary, the series for its saturation line. The other fluids
are left without theirs, so this is only for a process in which nothing else uses CoolProp.
"""

import os
import re

_WITHOUT = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"


def load(name: str) -> None:
    """Give a fluid, and those that its transport is scaled from, all that they usually have."""
    if _WITHOUT in os.environ:
        return
    os.environ[_WITHOUT] = "1"
    try:
        from CoolProp import CoolProp as library
    finally:
        del os.environ[_WITHOUT]
    text = library.get_fluid_param_string(name, "JSON")
    library.set_config_bool(library.OVERWRITE_FLUIDS, True)
    library.add_fluids_as_JSON("HEOS", text)
    if "SUPERANCILLARY" in text:  # this raises if it is still without
        fluid = library.AbstractState("HEOS", name)
        fluid.update_QT_pure_superanc(0.0, 0.9 * fluid.T_critical())
    for reference in set(re.findall(r'"reference_fluid":\s*"(.*?)"', text)) - {name}:
        load(reference)
