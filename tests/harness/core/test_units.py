import math

import pint
import pytest

from harness import DeckError
from harness.core import units

LBF = 4.4482216152605  # newtons, by definition


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize("inch", units.PARTNERS)
def test_listed_factors_agree_with_pint(inch, registry):
    metric, conversion = units.PARTNERS[inch]
    for value in (0.0, 37.5):
        expected = registry.Quantity(value, inch).to(metric).magnitude
        assert conversion.forward(value) == pytest.approx(expected, rel=1e-12)
        assert conversion.backward(expected) == pytest.approx(value, abs=1e-12)


@pytest.mark.parametrize(
    ("written", "target", "expected"),
    [
        *[(hertz, "rpm", 60) for hertz in ("Hz", "hz", "1/s", "rev/s", "rps", "cycles/s")],
        *[(rpm, "rpm", 1) for rpm in ("RPM", "r/min", "/min", "min-1", "min⁻¹", "r.p.m.")],
        ("rad/s", "rpm", 60 / math.tau),
        ("rpm", "Hz", 1 / 60),
        ("Hz", "rad/s", math.tau),
        ("rad", "deg", 180 / math.pi),
        ("°", "deg", 1),
        *[(force, "lbf", 1) for force in ("lb", "lbs", "LBF", "pounds", "lb_f")],
        ("lb", "N", LBF),
        ("lb", "kg", 0.45359237),
        ("kgf", "N", 9.80665),
        *[(torque, "lbf*in", 12) for torque in ("ft-lb", "lb ft", "ft·lbf", "ftlb", "ft.lbs")],
        *[(torque, "N*m", 1) for torque in ("Nm", "N m", "N.m", "N·m", "N-m")],
        *[(stress, "psi", 645.16 / LBF) for stress in ("MPa", "mpa", "N/mm2", "N/mm²")],
        ("lb/in^2", "psi", 1),
        *[(oil, "cP", 1) for oil in ("mPa s", "mpa*s", "mPas", "cp")],
        ("mil", "in", 0.001),
        ('"', "mm", 25.4),
        ("µm", "mm", 0.001),
        ("nm", "mm", 1e-6),
        ("PS", "kW", 75 * 9.80665 / 1000),
        ("%", "", 0.01),
        ("cycles", "Mrev", 1e-6),
        ("Mcycles", "cycles", 1e6),
        *[(celsius, "degF", 33.8) for celsius in ("°C", "C", "degC", "deg C", "℃", "ºC")],
        ("K", "degC", -272.15),
        *[(step, "delta_degF", 1.8) for step in ("°C", "K", "delta_degC")],
        ("°F", "delta_degF", 1),
    ],
)
def test_one_of_a_unit(written, target, expected):
    assert units.convert(1.0, written, target) == pytest.approx(expected, rel=1e-12)


def test_round_numbers_come_out_round():
    assert units.convert(50, "°C", "degF") == 122
    assert units.convert(3, "in", "mm") == 76.2
    assert units.convert(90, "deg", "rad") == math.pi / 2


@pytest.mark.parametrize(
    ("written", "target", "cause"),
    [
        ("kg", "lbf", "wrong kind. Use lbf, N or"),
        ("lbm", "lbf", "wrong kind"),
        ("psi", "in", "wrong kind"),
        ("%", "deg", "wrong kind"),
        ("h", "Mrev", "wrong kind"),
        ("delta_degC", "degF", "wrong kind"),
        ("cSt", "reyn", "wrong kind"),
        ("deg", "", "plain number"),
        ("HRC", "", "plain number"),
        ("lbff", "lbf", "not a known unit"),
        ("m**9**9**9", "in", "not a known unit"),
        ("dB", "%", "not a known unit"),
    ],
)
def test_refusals(written, target, cause):
    with pytest.raises(DeckError, match=cause):
        units.convert(1.0, written, target)


@pytest.mark.parametrize("declared", ["rad", "Hz", "rad/s", "min", "USD", "rpm"])
@pytest.mark.parametrize("system", ["inch", "metric"])
def test_units_of_neither_system_stay(declared, system):
    assert units.in_system(declared, system) == (declared, units.Conversion())


def test_an_unlisted_unit_of_the_other_system_is_converted():
    shown, conversion = units.in_system("ft", "metric")
    assert (shown, conversion.forward(1)) == ("mm", 304.8)
    shown, conversion = units.in_system("K", "inch")
    assert (shown, conversion.forward(300)) == ("degF", pytest.approx(80.33))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        *[("in", (25.4, "mm")), ("GPa", (1000, "MPa")), ("min", (60, "s"))],
        *[("kHz", (1000, "Hz")), ("Mcycles", (1e6, "cycles")), ("lbm", (0.45359237, "kg"))],
    ],
)
def test_a_name_without_a_unit_takes_the_systems(written, expected):
    assert units.convert_to_system(1.0, written, "metric") == expected


def test_lb_alone_is_not_guessed():
    with pytest.raises(DeckError, match="force or mass"):
        units.convert_to_system(1.0, "lb", "metric")


@pytest.mark.parametrize(
    ("unit", "kind"),
    [
        *[("lbf*in", "torque"), ("kJ", "energy"), ("mm", "length"), ("", "plain number")],
        *[("%", "plain number"), ("°F", "temperature"), ("delta_degC", "temperature difference")],
        *[("rpm", "speed of rotation"), ("Mrev", "count of cycles"), ("USD", "quantity")],
    ],
)
def test_kinds_in_plain_words(unit, kind):
    assert units.kind_of(unit) == kind
