import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumeworks.algorithms.base.units import UNITS, convert, mol_m2_per_ppb, parse_unit, standard_mol_m2_per_ppm_m


def test_published_factors():
    assert convert(1, "ppm_m", "kg_m2") == pytest.approx(7.1607e-7, rel=1e-5)
    assert convert(1, "ppb", "kg_m2") == pytest.approx(5.7286e-6, rel=1e-5)
    assert mol_m2_per_ppb(101325) == pytest.approx(3.5672e-4, rel=1e-4)


@pytest.mark.parametrize(("height_m", "pressure_pa", "kelvin"), [(0, 101325, 288.15), (2000, 79495, 275.15)])
def test_standard_atmosphere_follows_its_table(height_m, pressure_pa, kelvin):
    assert standard_mol_m2_per_ppm_m(height_m) == pytest.approx(1e-6 * pressure_pa / 8.31446 / kelvin, rel=1e-4)


@given(st.floats(1e-6, 1e6), st.sampled_from(UNITS), st.sampled_from(UNITS), st.sampled_from(UNITS))
def test_conversion_does_not_depend_on_the_route(value, first, second, third):
    assert convert(convert(value, first, second), second, third) == pytest.approx(convert(value, first, third))


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("ppm_m", ["ppm m", "ppm·m", "PPM-M", "ppm*m", "ppmm", "ppm x m", "ppm_m"]),
        ("ppb", ["ppb", "ppbv", "1e-9", "nmol/mol"]),
        ("mol_m2", ["mol/m2", "mol m-2", "mol/m²", "mol m^-2", "mol_m2", "mol m**-2"]),
        ("mmol_m2", ["mmol/m^2", "mmol m⁻²"]),
        ("kg_m2", ["kg m-2", "kg CH4/m2"]),
        (None, ["ppm", "", "ppb m", "g/m2", "mol/cm2", "kg/h", "umol/m2", "kg m-3"]),
    ],
)
def test_spellings(unit, spellings):
    assert {parse_unit(text) for text in spellings} == {unit}
