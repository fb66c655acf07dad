import math
import os
import subprocess
import sys

import numpy as np
import pint
import pytest
from hypothesis import given, settings, strategies as st

from fluidnet import ModelError
from fluidnet.units import dimension, from_si, names, read_number, readable, si_unit, to_si
from fluidnet.units.spellings import SCALED, SPELLINGS

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)

# Exact definitions, from NIST Special Publication 811.
INCH, POUND, GRAVITY = 0.0254, 0.45359237, 9.80665
FOOT, PSI, GALLON = 12 * INCH, POUND * GRAVITY / INCH**2, 231 * INCH**3


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("75 psig", "Pa", 75 * PSI + 101325),
        ("75 PSIA", "Pa", 75 * PSI),
        ("75psi", "Pa", 75 * PSI),
        ("2 barg", "Pa", 301325),
        ("2 bar(g)", "Pa", 301325),
        ("2 bar g", "Pa", 301325),
        ("2 bar (a)", "Pa", 2e5),
        ("1,5 bar", "Pa", 1.5e5),
        ("1,000,000 Pa", "Pa", 1e6),
        ("1\u202f000 kPa", "Pa", 1e6),
        ("0.5 MPA", "Pa", 5e5),
        ("-40 °F", "K", 233.15),
        ("−40 ºC", "K", 233.15),
        ("20 deg C", "K", 293.15),
        ("20 C", "K", 293.15),
        ("20℃", "K", 293.15),
        ("540 °R", "K", 300),
        ("540 R", "K", 300),
        ("3/8 in", "m", 3 / 8 * INCH),
        ('1-1/2"', "m", 1.5 * INCH),
        ("1 1/2 inches", "m", 1.5 * INCH),
        ("10 mil", "m", 0.01 * INCH),
        ("5 µm", "m", 5e-6),
        ("2 lbm/s", "kg/s", 2 * POUND),
        ("5 kg s-1", "kg/s", 5),
        ("10 gpm", "m^3/s", 10 * GALLON / 60),
        ("1 ft³/s", "m^3/s", FOOT**3),
        ("5 W/m2K", "W/(m^2 K)", 5),
        ("5 W/m^2/K", "W/(m^2 K)", 5),
        ("5 W/(m²·°C)", "W/(m^2 K)", 5),
        ("1 Btu/hr-ft2-°F", "W/(m^2 K)", 1055.056 / 3600 / FOOT**2 * 1.8),
        ("4.2 kJ/kg K", "J/(kg K)", 4200),
        ("1e9 1/m^3", "1/m^3", 1e9),
        ("2 h", "s", 7200),
        ("3 g", "m/s^2", 3 * GRAVITY),
        ("3 g", "kg", 0.003),
        ("60 rpm", "rad/s", math.tau),
        ("1 Hz", "rad/s", math.tau),
        ("60 rpm", "Hz", 1),
        ("90 deg", "rad", math.pi / 2),
        ("50 %", "", 0.5),
        ("2.5", "Pa", 2.5),
        ("3000 1/min", "rad/s", 50 * math.tau),
        ("3000 min-1", "Hz", 50),
        ("3000 r/min", "Hz", 50),
        ("7.9 Mg/m^3", "kg/m^3", 7900),
        ("2 ML", "m^3", 2000),
        ("2 ml", "m^3", 2e-6),
        ("1 Mbar", "Pa", 1e11),
        ("1 MBAR", "Pa", 100),
        ("3 Mm", "m", 3e6),
        ("3 MM", "m", 3e-3),
        ("1 bbl", "m^3", 42 * GALLON),
        ("86.4 bbl/d", "m^3/s", 0.042 * GALLON),
        ("16 W/mK", "W/(m K)", 16),
        ("16 mW/(mK)", "W/(m K)", 0.016),
        ("16 mK", "K", 0.016),
        ("5 W/m2C", "W/(m^2 K)", 5),
        ("1 Btu/lbF", "J/(kg K)", 1055.056 / POUND * 1.8),
        ("3.6 MMBtu/hr", "W", 1055056),
        ("50 mTorr", "Pa", 0.05 * 101325 / 760),
        ("760 mm Hg", "Pa", 0.76 * 13595.1 * GRAVITY),
        ("4 in. w.c.", "Pa", 4 * INCH * 1000 * GRAVITY),
        ("10 mH2O", "Pa", 1e4 * GRAVITY),
        ("5 kg/cm2", "Pa", 5e4 * GRAVITY),
        ("5 kgf/cm²G", "Pa", 5e4 * GRAVITY + 101325),
        ("5 kg/cm2/s", "kg/(m^2 s)", 5e4),
        ("5 lb/in2", "Pa", 5 * PSI),
        ("2 sq in", "m^2", 2 * INCH**2),
        ("2 cu ft/min", "m^3/s", FOOT**3 / 30),
    ],
)
def test_units_as_engineers_type_them(text, unit, expected):
    from fluidnet.expressions import quantity

    assert to_si(text, unit) == pytest.approx(expected, rel=1e-12)
    assert quantity(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "moles"),
    [  # A mole fills 22.414 L at 0 degC and 23.645 at 15 degC; a lbmol, 379.48 ft^3 at 60 degF.
        ("3600 Nm3/h", 1 / 0.022414),
        ("60 Nm³/min", 1 / 0.022414),
        ("60 slpm", 1 / 22.414),
        ("60 Nl/min", 1 / 22.414),
        ("60 sccm", 1 / 22414),
        ("86400 Sm3/d", 1 / 0.023645),
        ("60 SCFM", 1e3 * POUND / 379.48),
        ("0.0864 MMscfd", 1e3 * POUND / 379.48),
    ],
)
def test_a_standard_flow_is_moles(text, moles):
    assert to_si(text, "mol/s") == pytest.approx(moles, rel=2e-5)


def test_a_difference_ignores_offsets():
    assert to_si("5 degC", "K", difference=True) == pytest.approx(5)
    assert to_si("9 °F", "K", difference=True) == pytest.approx(5)
    assert to_si("5 psig", "Pa", difference=True) == pytest.approx(5 * PSI)
    assert to_si("2 degC/s", "K/s") == pytest.approx(2)
    assert from_si(np.array([273.15, 373.15]), "degF") == pytest.approx([32, 212])
    assert from_si(5.0, "degF", difference=True) == pytest.approx(9)


def test_pint_quantities_of_any_registry():
    registry = pint.UnitRegistry(system="cgs")
    registry.define("smoot = 1.702 m")
    assert to_si(2 * registry.smoot, "m") == pytest.approx(3.404)
    assert to_si(registry.Quantity(20, "degC"), "K") == pytest.approx(293.15)
    assert to_si(registry.Quantity(20, "degC"), "K", difference=True) == pytest.approx(20)
    assert to_si(50 * registry.percent, "") == pytest.approx(0.5)
    with pytest.raises(ModelError, match="does not convert to Pa"):
        to_si(2 * registry.m, "Pa")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("5 barr", "Did you mean 'bar'"),
        ("5 kg", "is in kg, which does not convert to Pa"),
        ("1,000 psi", "could mean 1000 or 1.000"),
        ("2 mpa", "could be MPa or mPa"),
        ("5 scfm", "mol/s, as any standard flow is"),
        ("5 MBtu/hr", "a thousand in US trade"),
        ("5 ton", "short_ton, long_ton or tonne"),
        ("5 nl/min", "nanoliter or a normal liter"),
        ("5 nm3/h", "write Nm3"),
        ("5 Mbarg", "could be mbarg or Mbarg"),
        ("1e999 Pa", "finite"),
        ("1 Pa**9**9**9", "cannot read"),
        ("bar", "cannot read"),
        (True, "expected a number"),
        (None, "expected a number"),
        (math.nan, "finite"),
        (10**400, "finite"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_give_the_cause(value, message):
    with pytest.raises(ModelError, match=message):
        to_si(value, "Pa")


def test_readable():
    assert readable(1.25e6, "Pa") == "1.25 MPa"
    assert readable(1.25e6, "Pa", "US") == "181.3 psia"
    assert readable(PSI, "Pa", "US", difference=True) == "1 psi"
    assert readable(300.0, "K", "US") == "540 degR"
    assert readable(0.002, "m") == "2 mm"
    assert readable(0.5, "") == "0.5"


@seeded
@given(st.tuples(*[st.integers(-4, 4)] * 6))
def test_every_dimension_has_a_unit_that_reads_back(powers):
    assert dimension(si_unit(powers)) == powers


@seeded
@given(st.floats(-1e9, 1e9), st.sampled_from(["psig", "degF", "gpm", "lbm/s", "Btu/(hr ft^2 R)"]))
def test_round_trip(number, unit):
    value = to_si(f"{number!r} {unit}", si_unit(dimension(unit)))
    assert from_si(value, unit) == pytest.approx(number, rel=1e-12, abs=1e-9)


@seeded
@given(st.integers(-(10**9), 10**9))
def test_grouped_numbers(hundredths):
    text = f"{hundredths / 100:,.2f}"
    for written in (text, text.translate(str.maketrans(",.", ".,")), text.replace(",", " ")):
        assert read_number(written) == (hundredths / 100, "")


@seeded
@given(st.lists(st.sampled_from([*"0129.,-/*^() ²°%e", "m", "kg", "psig", "F", "**"]), max_size=12))
def test_any_text_gives_a_finite_number_or_a_model_error(pieces):
    try:
        assert math.isfinite(to_si("1" + "".join(pieces), "m"))
    except ModelError as error:
        assert str(error)


def test_pint_loads_only_for_a_missing_or_damaged_cache(tmp_path):
    code = (
        "import sys; from fluidnet.units import to_si;"
        "to_si('1 psig', 'Pa'); assert 'pint' not in sys.modules;"
        "print(to_si('200 cbar', 'Pa'), 'pint' in sys.modules)"
    )

    def run():
        environment = {**os.environ, "FLUIDNET_CACHE": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)

    assert run().split() == ["200000.0", "True"]
    assert run().split() == ["200000.0", "False"]
    (cached,) = (tmp_path / "units").iterdir()
    cached.write_text(cached.read_text().replace("1000.0", "9000.0"))
    assert run().split() == ["200000.0", "True"]


def test_the_common_units_are_as_pint_defines_them():
    usual = {SCALED[name][1] if name in SCALED else name for name in SPELLINGS.values()}
    assert set(names._common()) == usual
    for name, (factor, powers, offset) in names._common().items():
        unit = names._ask_pint(name)
        expected = [unit.factor, *unit.dimension, unit.offset]
        assert [factor, *powers, offset] == pytest.approx(expected, rel=1e-12, abs=0), name


def test_pints_own_barrel_is_refused():
    registry = pint.UnitRegistry()
    assert to_si(1 * registry.oil_bbl, "m^3") == pytest.approx(42 * GALLON)
    with pytest.raises(ModelError, match="use oil_bbl"):
        to_si(1 * registry.bbl / registry.day, "m^3/s")
