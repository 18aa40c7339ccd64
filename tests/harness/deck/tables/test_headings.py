"""What a heading says of its column's name and unit."""

import math

import pytest
from pytest import approx


def table(heading):
    return f'name,"{heading}"\nA,2\nB,5\n'


@pytest.mark.parametrize(
    ("heading", "name", "size"),
    [
        ("length (m)", "length", 1),
        ("Rated life (h)", "rated_life", 3600),
        ("Mass (t)", "mass", 1000),
        ("Gewicht (g)", "gewicht", 1e-3),
        ("Tank volume (L)", "tank_volume", 1e-3),
        ("Betriebsdauer (h)", "betriebsdauer", 3600),
        ("m (g)", "m", 1e-3),
        ("Depth (h) [mm]", "depth_h", 1e-3),
        ("Depth (h) (mm)", "depth", 1e-3),
        ("Depth (h) mm", "depth", 1e-3),
        ("Depth h (mm)", "depth_h", 1e-3),
        ("Bore [mm] (nominal)", "bore", 1e-3),
        ("Bore (mm) max", "bore_max", 1e-3),
        ("Load (static, kN)", "load", 1e3),
        ("Load [kN]*", "load", 1e3),
        ("Load (kN)¹⁾", "load", 1e3),
        ("bore_mm", "bore_mm", 1e-3),
        ("bore_mm", "bore", 1e-3),
        ("bore_in", "bore_in", 0.0254),
        ("Bore mm", "bore", 1e-3),
        ("Länge in mm", "länge", 1e-3),
        ("Bore, mm", "bore", 1e-3),
        ("bore/mm", "bore_mm", 1e-3),
        ("d / mm", "d", 1e-3),
        ("Outer diameter d/mm", "outer_diameter_d", 1e-3),
        ("v/(km/h)", "v", 1 / 3.6),
        ("Speed km/h", "speed", 1 / 3.6),
        ("flow_m3_h", "flow_m3_h", 1 / 3600),
        ("mass_g_per_m", "mass_g_per_m", 1e-3),
        ("speed_rpm", "speed_rpm", math.pi / 30),
        ("life_hours", "life_hours", 3600),
        ("slip_pct", "slip_pct", 0.01),
        ("bore_mm_max", "bore_mm_max", 1e-3),
        ("pressure_bar", "pressure_bar", 1e5),
        ("Noise dB(A)", "noise_dB_A", 1),
        ("Size (NPS)", "size_NPS", 1),
        *((name, name, 1) for name in ("min", "cross_section", "bolt_grade", "unit_mass", "dm")),
        # These have no unit.
        ("Mass (m)", "mass", 1),
        ("Modulus (E)", "modulus_E", 1),
        ("Load (static)", "load_static", 1),
        ("Rating (C0)", "rating_C0", 1),
        ("Torque (at 24 V)", "torque_at_24_V", 1),
        ("Viscosity (40 °C)", "viscosity_40_C", 1),
        ("Hardness [HRC]", "hardness", 1),
        ("Hardness (HB)", "hardness_HB", 1),
        ("Noise [dB(A)]", "noise", 1),
        *((name, name, 1) for name in ("speed_min", "d_min", "power_in", "depth_h", "sigma_y")),
        *((name, name, 1) for name in ("load_cycles", "mass_per_m", "hours", "F_a", "C_0", "h")),
    ],
)
def test_the_size_of_a_heading_s_unit(read, heading, name, size):
    found = read(table(heading), f"t.{name}")
    assert found["y"] == approx([2 * size, 5 * size])
    assert size != 1 or not found.notes


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("Depth (h)", "depth"),
        ("Depth [h]", "depth"),
        ("Thickness (t)", "thickness"),
        ("Length (L)", "length"),
        ("Life factor (h)", "life_factor"),
        ("Thickness (min)", "thickness"),
        ("Service (h)", "service"),
        ("torque (Nxm)", "torque_Nxm"),
        ("length (Klafter/h)", "length_Klafter_h"),
        ("length (Ellen)", "length_Ellen"),
        ("Ix (10^6 mm4)", "Ix_10_6_mm4"),
        ("Load x1000 [N]", "load_x1000"),
        ("flow_kgmmh", "flow_kgmmh"),
        ("diameter_in", "diameter_in"),
        ("time_min", "time_min"),
        ("service_h", "service_h"),
        ("kW", "kW"),
        ("lb/ft", "lb_ft"),
        ("Load [K N]", "load"),
    ],
)
def test_a_doubt_is_asked_about_where_it_matters(read, refusal, heading, name):
    message = refusal(table(heading), f"t.{name}")
    assert f"t.csv:1: column '{name}'" in message and f"units: {{{name}: none}}" in message
    assert read(table(heading), f"t.{name}", units={name: "none"})["y"] == [2, 5]
    assert read(table(heading), f"t.{name}", units={name: "1e3 mm"})["y"] == [2, 5]
    assert read(table(heading), f"t.{name}", units={name: "in"})["y"] == [0.0508, 0.127]
    assert read(table(heading), f"t.{name}", system=None)["y"] == [2, 5]
    assert read(table(heading), "1")["name"] == ["A", "B"]


@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("F_t", "F_t"),
        ("Price (retail)", "price_retail"),
        ("Wt/ft", "wt_ft"),
        ("MA/MN", "MA_MN"),
        ("price_ft", "price_ft"),
        ("y_bar", "y_bar"),
    ],
)
def test_an_unlikely_unit_is_only_warned_of(read, heading, name):
    found = read(table(heading), f"t.{name}")
    assert found["y"] == [2, 5] and "may be its unit" in found.notes


@pytest.mark.parametrize(
    "use",
    [
        {"constraints": {"y": {"min": "10 min"}}},
        {"inputs": {"need": "1 s"}, "constraints": {"max(t.service)": {"min": "need"}}},
        {"inputs": {"spent": "1 h"}, "minimize": "t.service[0] - spent"},
    ],
)
def test_the_deck_s_use_can_show_a_letter_to_be_a_unit(read, use):
    assert read(table("Service (h)"), "t.service", use)["y"] == [7200, 18000]


def test_a_module_s_symbol_is_no_metre(refusal):
    deck = {"constraints": {"y": {"min": "1 mm"}}}
    assert "'m' may be its unit" in refusal(table("Module (m)"), "t.module", deck, "metric")
    assert "'m' may be its unit" in refusal(table("d_m"), "t.d_m", deck, "metric")


@pytest.mark.parametrize(
    ("use", "deck"),
    [
        ("t.bore_mm / 1000", {}),
        ("t.bore_mm", {"constraints": {"y": {"max": 30}}}),
        ("t.bore_mm * price", {"inputs": {"price": 0.2}}),
    ],
)
def test_a_deck_that_may_convert_by_itself_is_not_converted_twice(read, refusal, use, deck):
    assert "units: {bore_mm: mm}" in refusal(table("bore_mm"), use, deck)
    assert read(table("bore_mm"), use, deck, "metric")["bore_mm"] == [2, 5]


@pytest.mark.parametrize(
    ("content", "name"),
    [(table("bore (mm)"), "bore_mm"), (",mm\n" + table("bore"), "bore")],
)
def test_nor_is_one_whose_unit_it_could_have_overlooked(read, refusal, content, name):
    assert "may or may not expect" in refusal(content, f"t.{name} / 1000")
    assert read(content, f"t.{name} / 2")["y"] == [0.001, 0.0025]


def test_a_suffix_that_a_metric_deck_has_no_unit_for_stops_nothing(read):
    found = read(table("voltage_V"), "t.voltage_V * 24", system="metric")
    assert found["y"] == [48, 120] and "taken as they stand" in found.notes


def test_rows_keep_their_names_beside_a_suffix(read):
    deck = {"variables": {"p": {"choices": "t", "start": 32}}, "minimize": "p.price"}
    result = read("bore_mm,price\n25,2\n32,3\n", "1", deck).problem.solve()
    assert result.variables == {"p": 25}


def test_a_class_gets_a_column_in_its_own_unit(read, refusal):
    deck = {"analysis": "cylindrical", "variables": {"gearset": {"choices": "t"}}}
    deck["inputs"] = {"module": 2, "pinion.teeth": 20, "gear.teeth": 40}
    deck["links"] = {"face_width": "gearset.face"}
    found = read("name,Face (m)\nA,0.02\n", "face_width", deck, "metric")
    assert found.problem.analyze()["y"] == 20


def test_a_hardness_on_another_scale_does_not_reach_a_class(refusal):
    deck = {"analysis": "spur", "inputs": {"hardness": "t.hardness"}}
    assert "it is in HRC" in refusal(table("hardness [HRC]"), "1", deck, "inch")


def test_two_columns_of_one_name_go_by_their_longer_names(read, refusal):
    content = "name,bore [mm],bore [in]\nA,25.4,2\nB,50.8,3\n"
    assert read(content, "t.bore_in - t.bore_mm")["y"] == approx([0.0254, 0.0254])
    assert "Write bore_mm or bore_in" in refusal(content, "t.bore")
