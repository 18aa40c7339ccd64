"""Scuffing against published reports, and against the methods written out on a fine grid."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import harness
import problems
from analyses.iso6336 import oil

REPORTS = Path(problems.__file__).parent / "iso-6336"
HOT = {"module": 6, "pinion.teeth": 19, "gear.teeth": 58, "face_width": 90, "torque": 1910}
HOT |= {"pinion.speed": 4500, "rating": "iso"}
HOT |= {"pinion.material": "carburized_mq", "gear.material": "carburized_mq"}
SAFETIES = "scuffing_safety_factor", "flash_safety_factor"


def load(inputs, analysis="cylindrical", **deck):
    return harness.load({"analysis": analysis, "units": "metric", "inputs": inputs} | deck)


def by_hand(v, mates=1, pinion_drives=True, prefix="", members=("pinion", "gear")):
    """θ_int and θ_B as the standards write them, for a pinion that is the smaller gear."""

    def of(name):
        return v[prefix + name]

    (z1, z2), (db1, db2), (da1, _), (d1, _) = (
        [v[f"{member}.{name}"] for member in members]
        for name in ("teeth", "base_diameter", "outside_diameter", "pitch_diameter")
    )
    ca1, ca2 = (v[f"{member}.tip_relief"] for member in members)
    sign = -1 if of("center_distance") < (db1 + db2) / 2 else 1
    u, a, b = sign * z2 / z1, sign * of("center_distance"), v["face_width"]
    wt, t, bb = np.radians(
        [of(f"{n}_angle") for n in ("working_pressure", "transverse_pressure", "base_helix")]
    )
    n, beta = np.radians([v["pressure_angle"], v["helix_angle"]])
    p, ea, eb = np.pi * db1 / z1, of("contact_ratio"), of("axial_contact_ratio")
    g, tip, middle = ea * p, np.sqrt(da1**2 - db1**2) / 2, db1 / 2 * np.tan(wt)
    e1, e2 = (tip - middle) / p, ea - (tip - middle) / p
    speed = of("pitch_line_velocity") * db1 / np.cos(t) / (db1 / np.cos(wt))
    nominal = 2000 * abs(of("torque")) / d1 / b
    wb, w = nominal * of("load_factor"), nominal * v.get("mesh_load_factor", 1)
    eta, ra, grade = (
        of("scuffing.viscosity"),
        v[f"{members[0]}.flank_roughness"] / 6,
        v[f"{members[0]}.accuracy_class"],
    )
    sums, xm = 2 * min(speed, 50) * np.tan(wt) * np.cos(t), 50.058
    rho_c = middle * (a * np.sin(wt) - middle) / (a * np.sin(wt))
    effective = w / of("iso.mesh_stiffness" if beta else "iso.single_stiffness")

    e = np.clip(ea + eb, 2, 3.5)
    kb, rn = 1 + 0.2 * np.sqrt((e - 2) * (5 - e)), rho_c / np.cos(bb)
    mu = 0.045 * (max(wb, 150) * kb / (sums * rn)) ** 0.2 * eta**-0.05 * 2.2 * (ra / rn) ** 0.25
    xab = 1.22 * (np.sin(wt) * np.cos(n) * np.cos(beta)) ** 0.25 / np.sqrt(np.cos(wt) * np.cos(t))
    other = a * np.sin(wt) - tip
    xbe = 0.51 * abs(u + 1) ** 0.5 * (tip**0.5 - (other / u) ** 0.5) / abs(tip * other) ** 0.25
    q, high, low = e2 / e1 if pinion_drives else e1 / e2, max(e1, e2), min(e1, e2)
    r = min(1, (ca1 if (q < 2 / 3) == pinion_drives else ca2) / effective)
    xca = 1 + (0.06 + 0.18 * r) * high + (0.02 + 0.69 * r) * high**2 if grade <= 6 else 1
    fit = 0.7 * (high**2 + low**2) - 0.22 * ea + 0.52 - 0.6 * high * low
    if high >= 1:
        fit = 0.18 * high**2 + 0.7 * low**2 + 0.82 * high - 0.52 * low - 0.3 * high * low
    flash = mu * xm * xbe * xab * (kb * wb) ** 0.75 * speed**0.5 * abs(a) ** -0.25
    flash *= fit / (2 * ea * e1) / (np.clip(1.4 - 4 / 15 * q, 0.6, 1) * xca)
    integral = 70 + (0.7 * (1 + mates) / 2 + 1.5) * flash

    xi = np.linspace(0, g, 20001)
    r1, d, gb = tip - g + xi, np.minimum(xi, g - xi), g - p
    r2 = a * np.sin(wt) - r1
    ends = 0.3 * np.maximum(0, 1 - d / (0.2 * middle * np.sin(bb) + 1e-12))
    narrow = np.where(
        d < gb, ((max(grade, 7) - 3) / 12 + d / (3 * gb)) * (1 + min(eb, 0.8) * ends), 1
    )
    r, wide = min(1, min(ca1, ca2) / effective), np.clip((eb - 0.8) / 0.4, 0, 1)
    narrow = (1 - r) * narrow + r * np.minimum(1, d / gb)
    share = (1 - r) * (1 + ends) / ea + r * 2 * np.minimum(1, 2 * d / gb) / (ea + 1)
    share = wide * share + (1 - wide) * narrow
    early, relief = (e2 * p - xi, ca2) if pinion_drives else (xi - e2 * p, ca1)
    lack = max(0, w / (of("iso.mesh_stiffness") * np.cos(t)) - relief)
    mu = 0.06 * (wb / (sums * rho_c)) ** 0.2 * eta**-0.05 * ra**0.25
    rise = 2.52 * mu * xm / 50 * (1 + lack / 50 * (np.maximum(early, 0) / g) ** 3)
    rise *= (share * wb) ** 0.75 * np.sqrt(speed * 1000 / (np.pi * d1))
    rise *= abs(np.sqrt(r1) - np.sqrt(r2 / u)) / (r1 * r2 / (r1 + r2)) ** 0.25
    return integral, 70 + 0.47 * (1 + mates) / 2 * rise.mean() + rise.max()


def assert_agrees(values, prefix="", **how):
    integral, contact = by_hand(values, prefix=prefix, **how)
    assert values[f"{prefix}scuffing.integral_temperature"] - 70 == approx(integral - 70, rel=2e-4)
    assert values[f"{prefix}scuffing.contact_temperature"] - 70 == approx(contact - 70, rel=4e-3)


@pytest.mark.parametrize(
    ("deck", "heat", "limit"), [("spur", 103.27, 451.99), ("helical", 92.01, 440.38)]
)
def test_the_published_reports(deck, heat, limit):
    values = harness.load(REPORTS / f"scuffing-{deck}.yaml").analyze()
    assert values["scuffing.integral_temperature"] == approx(heat, abs=0.005)
    assert values["scuffing.contact_limit"] == approx(limit, abs=0.005)


@pytest.mark.parametrize("internal", [False, True])
def test_random_pairs_agree_with_the_formulas_on_a_fine_grid(internal):
    random = np.random.default_rng(5)
    fixed = {"internal": internal, "gear.teeth": 70, "gear.addendum_coefficient": 0.85}
    problem = load(HOT | fixed | {"pinion.teeth": 26})
    for _ in range(25):
        drawn = {
            "helix_angle": random.choice([0, 5, 11, 13, 25]),
            "pinion.profile_shift": random.uniform(-0.1, 0.5),
            "pinion.tip_relief": random.choice([0, 8, 60]),
            "gear.tip_relief": random.choice([0, 12, 60]),
            "pinion.accuracy_class": random.choice([5, 8]),
            "torque": random.uniform(300, 3000),
            "pinion.speed": random.uniform(300, 9000),
        }
        assert_agrees(problem.analyze(drawn))


def test_a_larger_pinion_is_the_smaller_gear_driven():
    small = load(HOT | {"pinion.profile_shift": 0.5, "gear.tip_relief": 9}).analyze()
    swapped = {"pinion.teeth": 58, "gear.teeth": 19, "gear.profile_shift": 0.5}
    swapped |= {"pinion.tip_relief": 9, "torque": 1910 * 58 / 19, "pinion.speed": 4500 * 19 / 58}
    large = load(HOT | swapped).analyze()
    found = [large[f"scuffing.{name}_temperature"] for name in ("integral", "contact")]
    assert found == approx(by_hand(small, pinion_drives=False), rel=3e-3)


def test_the_flash_is_near_bloks_at_equal_friction():
    values = load(HOT | {"pinion.accuracy_class": 6, "torque": 300, "pinion.speed": 900}).analyze()
    load_ = 2000 * 300 / 114 / 90 * values["load_factor"]
    angle, speed = np.radians(20), values["pitch_line_velocity"]
    radius = 57 * np.sin(angle) * 58 / 77
    friction = 0.06 * (load_ / (2 * speed * np.sin(angle) * radius)) ** 0.2
    blok = values["flash_rise"] / 0.06 * friction * values["scuffing.viscosity"] ** -0.05
    # The rest is the teeth's own rise, which is under half the mean flash.
    assert blok < values["scuffing.contact_temperature"] - 70 < 1.3 * blok


def test_viscosity_passes_through_both_of_its_points():
    assert oil.dynamic_viscosity(40.0, 220.0, 19.0) == approx(220 * (0.89 - 0.0175))
    assert oil.dynamic_viscosity(100.0, 220.0, 19.0) == approx(19 * (0.89 - 0.0595))
    assert oil.mineral_viscosity_100(100.0) == approx(11.4, rel=0.01)


def test_hot_flanks_are_warned_of_under_either_rating_and_cool_ones_are_not():
    agma = {name: HOT[name] for name in HOT if "material" not in name} | {"rating": "agma"}
    for inputs in (HOT, agma | {"torque": 3000}):
        problem = load(inputs)
        assert any("likely to scuff" in warning for warning in problem.analyze().warnings)
        assert not any(
            "scuff" in w for w in problem.analyze({"pinion.speed": 20, "torque": 300}).warnings
        )


def test_the_rules_impose_the_least_safety_once_the_oil_is_known():
    deck = {
        "variables": {"face_width": {"start": 90, "min": 40, "max": 114}},
        "minimize": "face_width",
    }
    inputs = {name: HOT[name] for name in HOT if name != "face_width"}
    inputs |= {"design_rules": True, "torque": 600, "pinion.accuracy_class": 5}
    assert load(inputs, **deck).solve().objective == approx(40)
    result = load(inputs | {"fzg_stage": 10}, **deck).solve()
    assert result.status == "optimal"
    assert result.responses["flash_safety_factor"] == approx(2)
    assert not any("scuff" in warning for warning in result.warnings)


def test_a_duty_is_as_safe_as_its_worst_step_however_short():
    steps = {"torque": [500, 1910, 900], "pinion.speed": [3000, 4500, 100]}
    duty = load(HOT | steps | {"design_hours": [5000, 0.01, 100]}).analyze()
    worst = load(HOT).analyze()
    assert [duty[name] for name in SAFETIES] == approx([worst[name] for name in SAFETIES])


def test_braking_lets_the_wheel_drive_and_an_idle_step_makes_no_heat():
    given = {"dynamic_factor": 1.1, "load_distribution_factor": 1.3, "transverse_load_factor": 1}
    given |= {"iso.single_stiffness": 13, "pinion.profile_shift": 0.5, "gear.tip_relief": 9}
    steps = {
        "torque": [-1910, 0, 5000],
        "pinion.speed": [4500, 4500, 0],
        "design_hours": [1, 1, 1],
    }
    duty = load(HOT | given | steps).analyze()
    braking = by_hand(load(HOT | given).analyze(), pinion_drives=False)
    for name, hottest in zip(("integral", "contact"), braking, strict=True):
        assert duty[f"scuffing.{name}_temperature"] == approx([hottest, 70, 70], rel=3e-3)
    room = duty["scuffing.contact_limit"] - 70
    assert duty["flash_safety_factor"] == approx(room / (braking[1] - 70), rel=3e-3)


def test_a_relief_that_is_too_short_gets_no_credit():
    problem = load(HOT | {"pinion.accuracy_class": 5, "dynamic_factor": 1.1})
    plain, token, long = (
        problem.analyze({"tip_relief": depth, "relief_length": length})["flash_safety_factor"]
        for depth, length in ((0, 5), (20, 1e-6), (20, 9))
    )
    assert token == approx(plain, rel=1e-4)
    assert long > 1.2 * plain


@pytest.mark.parametrize(("held", "drives"), [("ring", True), ("sun", False)])
def test_a_stage_is_rated_as_seen_from_its_carrier(held, drives):
    inputs = {"module": 3, "sun.teeth": 24, "planet.teeth": 33, "face_width": 40, "torque": 900}
    inputs |= {"speed": 3000, "rating": "iso", "held": held, "ring.addendum_coefficient": 0.8}
    values = load(inputs | {"sun.profile_shift": 0.4}, "planetary").analyze()
    for mesh, members in (("sun_mesh.", ("sun", "planet")), ("ring_mesh.", ("planet", "ring"))):
        assert_agrees(values, mesh, members=members, mates=3, pinion_drives=drives)
    assert values[SAFETIES[0]] == approx(values[f"sun_mesh.{SAFETIES[0]}"])


def test_a_train_gives_its_oil_to_every_stage_and_a_bevel_is_an_estimate():
    bevel = {
        "module": 5,
        "pinion.teeth": 17,
        "gear.teeth": 41,
        "face_width": 30,
        "spiral_angle": 35,
    }
    oiled = {"fzg_stage": 9, "oil_temperature": 90, "lubrication": "spray", "oil": "polyglycol"}
    inputs = {"stages": ["bevel", "cylindrical"], "speed": 3000, "torque": 200, "design_hours": 100}
    inputs |= {f"stage1.{name}": value for name, value in bevel.items()}
    inputs |= {"stage2.module": 3, "stage2.pinion.teeth": 21, "stage2.gear.teeth": 60}
    inputs |= {"stage2.face_width": 50, "stage2.fzg_stage": 12}
    train = load(inputs | oiled, "gear_train").snapshot()
    alone = load(bevel | oiled | {"torque": 200, "pinion.speed": 3000}, "bevel").analyze()
    found = train.responses
    assert [found[f"stage1.{name}"] for name in SAFETIES] == approx([alone[n] for n in SAFETIES])
    assert (found["stage2.fzg_stage"], found["stage2.oil_temperature"]) == approx((12, 90))
    assert found[SAFETIES[1]] == min(found[f"stage{at}.{SAFETIES[1]}"] for at in (1, 2))
    assert any("Scuffing is an estimate" in sentence for sentence in train.assumptions)
