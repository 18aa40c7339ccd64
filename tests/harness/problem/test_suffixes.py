"""An input whose name ends in a unit, and which a function gets in another."""

import pytest
from unit_models import notes


@pytest.mark.parametrize(
    ("system", "name", "typed", "passed"),
    [
        ("si", "bore_mm", "20 mm", "0.02 m"),
        ("si", "power_kw", "2 kW", "2000 W"),
        ("si", "temp_c", "20 °C", "293.15 K"),
        ("inch", "bore_mm", "50.8 mm", "2 in"),
        ("metric", "bore_mm", "20 mm", ""),
        ("si", "d_in", "2 in", ""),
        ("si", "T_c", "20 °C", ""),
    ],
)
def test_the_run_warns_of_what_the_function_gets(system, name, typed, passed):
    found = notes({"units": system, "analysis": lambda **_: {"y": 1}, "inputs": {name: typed}})
    assert f"as {passed}," in found if passed else not found
