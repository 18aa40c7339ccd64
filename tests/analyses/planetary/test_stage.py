"""A stage against Willis's equation, the balance of forces and power, and plain pairs."""

import itertools
from math import cos, hypot, pi, radians, sin, tan

import numpy as np
import pytest
from pytest import approx

import harness
from analyses.planetary import Planetary
from harness.core.errors import DeckError, EvaluationError

TEETH = {"module": 2, "sun.teeth": 24, "planet.teeth": 30, "ring.teeth": 84, "face_width": 30}
TEETH |= {"ring.addendum_coefficient": 0.9}
LOADED = TEETH | {"torque": 150, "speed": 1200, "design_hours": 2000, "rating": "iso"}
LOADED |= {f"{member}.material": "carburized_mq" for member in ("sun", "planet", "ring")}
LAYOUTS = list(itertools.product(["ring", "sun", "carrier"], [False, True]))


def stage(inputs, **deck):
    inputs = {name: value for name, value in inputs.items() if value is not None}
    return harness.load({"analysis": "planetary", "units": "metric", "inputs": inputs, **deck})


def rated(changes=(), **more):
    return stage(LOADED | dict(changes) | more).analyze()


@pytest.mark.parametrize(("held", "increaser"), LAYOUTS)
def test_speeds_torques_cycles_and_losses_with_any_member_held(held, increaser):
    values = rated(held=held, speed_increaser=increaser)
    members, k = ["sun", "ring", "carrier"], 84 / 24
    driver, driven = [name for name in members if name != held][:: -1 if increaser else 1]
    rows = [[1, k, -1 - k], *(np.eye(3)[members.index(name)] for name in (held, driver))]
    speed = dict(zip(members, np.linalg.solve(rows, [0, 0, 1200]), strict=True))
    share = dict(zip(members, [1, k, -1 - k], strict=True))
    named = ["sun.{}", "ring.{}", "carrier_{}"]
    assert values.several([n.format("speed") for n in named]) == approx(np.abs([*speed.values()]))
    torques = [abs(150 * share[name] / share[driver]) for name in members]
    assert values.several([name.format("torque") for name in named]) == approx(torques)
    assert values["gear_ratio"] == approx(abs(1200 / speed[driven]))
    assert (values["gear_ratio"] < 1) == increaser

    sun, ring = (speed[name] - speed["carrier"] for name in ("sun", "ring"))
    cycles = 60 * 2000 * np.abs([3 * sun, sun * 24 / 30, 3 * ring])
    assert values.several(["sun.cycles", "planet.cycles", "ring.cycles"]) == approx(cycles)
    for mesh in ("sun_mesh", "ring_mesh"):
        assert values[f"{mesh}.tangential_load"] == approx(2000 * torques[0] / (3 * 48))
        assert values[f"{mesh}.pitch_line_velocity"] == approx(pi * 48 * abs(sun) / 60000)

    # As seen from the carrier, whichever of sun and ring receives the power gets less of it.
    kept = 1 - (values["sun_mesh.sliding_loss"] + values["ring_mesh.sliding_loss"]) / 100
    lossy = k * (kept if share[driver] * sun > 0 else 1 / kept)
    share = dict(zip(members, [1, lossy, -1 - lossy], strict=True))
    assert values["output_torque"] == approx(abs(150 * share[driven] / share[driver]))
    assert values["efficiency"] == approx(
        -100 * share[driven] * speed[driven] / share[driver] / 1200
    )

    by_ratio = {"ring.teeth": None, "planet.teeth": None, "gear_ratio": abs(1200 / speed[driven])}
    again = rated(by_ratio, held=held, speed_increaser=increaser)
    assert again.several(["ring.teeth", "planet.teeth"]) == approx([84, 30])


@pytest.mark.parametrize("mesh", ["sun_mesh", "ring_mesh"])
def test_the_loss_is_friction_times_sliding_along_the_path(mesh):
    values = rated()
    approach, recess, pitch = (
        values[f"{mesh}.{name}"] for name in ("approach_length", "recess_length", "base_pitch")
    )
    path = np.linspace(-approach, recess, 200_001)
    pairs = 1 + (path + pitch < recess) + (path - pitch > -approach)
    first, second = (24, 30) if mesh == "sun_mesh" else (30, -84)
    sliding = abs(path) * (1 + first / second) / (first * cos(radians(20)))
    exact = np.mean(sliding / pairs) * (approach + recess) / pitch
    assert values[f"{mesh}.loss_factor"] == approx(exact, rel=1e-4)


@pytest.mark.parametrize("rating", ["agma", "iso"])
@pytest.mark.parametrize("helix", [0, 18])
def test_each_mesh_is_a_pair_as_seen_from_the_carrier(rating, helix):
    factors = {"rating": rating, "helix_angle": helix, "dynamic_factor": 1.1}
    factors |= {"load_distribution_factor": 1.3}
    steel = "carburized_2"
    own = {f"{member}.material": steel for member in ("sun", "planet", "ring")}
    own |= {"ring.bending_geometry_factor": 0.5, "planets": 4, "overload_factor": 1.2}
    values = rated(factors | own)
    base = factors | {"module": 2, "face_width": 30, "overload_factor": 1.2 * 1.25}
    base |= {"pinion.material": steel, "gear.material": steel}
    turns = 60 * 2000 * (speed := 1200 * 84 / 108)
    sun = {"pinion.teeth": 24, "gear.teeth": 30, "torque": 150 / 4, "pinion.speed": speed}
    sun |= {"pinion.cycles": 4 * turns, "gear.cycles": 0.8 * turns, "gear.reversed_bending": True}
    ring = {"pinion.teeth": 30, "gear.teeth": 84, "torque": 150 / 3.2, "pinion.speed": 0.8 * speed}
    ring |= {"pinion.cycles": 0.8 * turns, "gear.cycles": 4 * turns * 24 / 84, "internal": True}
    ring |= {"pinion.reversed_bending": True, "gear.bending_geometry_factor": 0.5}
    ring |= {"gear.addendum_coefficient": 0.9}
    first, second = (
        harness.load({"analysis": "cylindrical", "units": "metric", "inputs": base | own}).analyze()
        for own in (sun, ring)
    )
    for name in ("bending_safety_factor", "pitting_safety_factor"):
        planet = min(first[f"gear.{name}"], second[f"pinion.{name}"])
        expected = [first[f"pinion.{name}"], planet, second[f"gear.{name}"]]
        assert values.several([f"{m}.{name}" for m in ("sun", "planet", "ring")]) == approx(
            expected
        )
        assert values[name] == approx(min(expected))
    assert values["flash_temperature"] == approx(first["flash_temperature"])
    assert values["weight"] == approx(
        first["pinion.weight"] + 4 * first["gear.weight"] + second["gear.weight"]
    )


def test_the_pin_carries_both_meshes_and_the_planets_own_mass():
    values = rated(speed=9000, mesh_load_factor=1.2)
    mass, spin = 7830e-9 * pi * 30**2 * 30, 2000 * pi / 30
    assert values["pin_load"] == approx(hypot(1.2 * 150 * 4.5 / 3 / 0.054, mass * 0.054 * spin**2))
    assert rated(held="carrier")["centrifugal_load"] == 0
    assert values["outer_diameter"] == approx(2 * (84 + 2.5 + 7))
    assert values["planet_gap"] == approx(108 * sin(pi / 3) - 64)


@pytest.mark.parametrize("member", ["sun", "planet", "ring"])
def test_one_shift_and_the_center_distance_settle_the_others(member):
    """The NREL 5 MW gearbox's first stage."""
    shifts = {"sun": 0.617, "planet": 0.802134, "ring": 0.501309}
    teeth = {"module": 45, "sun.teeth": 19, "planet.teeth": 17, "ring.teeth": 56}
    given = {"center_distance": 863, f"{member}.profile_shift": shifts[member]}
    values = stage(teeth | given).analyze()
    assert {name: values[f"{name}.profile_shift"] for name in shifts} == approx(shifts, abs=2e-6)


@pytest.mark.parametrize("seed", range(3))
def test_both_meshes_have_the_backlash_asked_at_one_center_distance(seed):
    random = np.random.default_rng(seed)
    given = {"sun.profile_shift": random.uniform(0, 0.6), "planet.profile_shift": random.random()}
    given |= {"helix_angle": (helix := random.uniform(0, 25)), "ring.teeth": 84 + seed}
    values = rated(given, backlash=0.08, **{"ring_mesh.backlash": 0.12})
    distance, slope = values["center_distance"], np.arctan(tan(radians(20)) / cos(radians(helix)))

    def tooth(member, radius):
        pitch = values[f"{member}.pitch_radius"]
        local = np.arccos(pitch * cos(slope) / radius)
        unwound = (tan(local) - local - tan(slope) + slope) * (1 if member == "ring" else -1)
        return radius * (
            values[f"{member}.tooth_thickness"] / cos(radians(helix)) / pitch + 2 * unwound
        )

    for mate, teeth, sign, backlash in (("sun", 24, 1, 0.08), ("ring", 84 + seed, -1, 0.12)):
        radius = distance * 30 / (teeth + sign * 30)
        filled = tooth("planet", radius) + tooth(mate, radius * teeth / 30)
        assert 2 * pi * radius / 30 - filled == approx(backlash)


@pytest.mark.parametrize("rating", ["agma", "iso"])
@pytest.mark.parametrize("duty", [False, True])
def test_the_rated_torque_brings_the_lowest_safety_factor_to_one(rating, duty):
    given = {f"{member}.material": "carburized_1" for member in ("sun", "planet", "ring")}
    given |= {"rating": rating, "ring.bending_geometry_factor": 0.5, "held": "sun"}
    if duty:
        given |= {"torque": [900, 500], "speed": [300, 2000], "design_hours": [50, 4000]}
    torque = np.asarray(rated(given)["rated_torque"]).tolist()
    values = rated(given, torque=torque)
    assert min(values["bending_safety_factor"], values["pitting_safety_factor"]) == approx(1)
    assert values["life_hours"] == approx(4050 if duty else 2000, rel=1e-4)


def test_a_duty_cycle_sums_each_members_damage():
    steps = {"torque": [600, 400], "speed": [300, 2000], "design_hours": [50, 4000]}
    values = rated(steps)
    alone = [rated({name: each[at] for name, each in steps.items()}) for at in (0, 1)]
    for name in ("sun.pitting_damage", "planet.bending_damage", "ring.pitting_damage"):
        assert values[name] == approx(alone[0][name] + alone[1][name], rel=1e-6, abs=0)
    apart = rated(steps, separate_cases=True)["pitting_safety_factor"]
    assert apart == approx([each["pitting_safety_factor"] for each in alone])


def test_a_life_may_be_one_members_cycles():
    values = rated({"design_hours": None, "planet.cycles": 8e6})
    assert values.several(["sun.cycles", "design_hours"]) == approx([3e7, 1e7 / (60 * 2800 / 3)])
    assert rated(design_hours=None)["sun.cycles"] == approx(1e7)


def test_a_mesh_takes_the_stages_value_unless_it_has_its_own():
    values = rated({"friction": 0.03, "ring_mesh.friction": 0.05, "iso.mesh_load_factor": 1.3})
    assert values.several(["sun_mesh.friction", "ring_mesh.friction"]) == approx([0.03, 0.05])
    assert values["mesh_load_factor"] == approx(1.3)
    assert values["sun_mesh.dynamic_factor"] == values["ring_mesh.dynamic_factor"] > 1
    fine = rated({"ring.accuracy_class": 5, "iso.pitting_allowed": True})
    assert fine["sun.accuracy_class"] == 5 and fine["sun.pitting_life_factor"] > 1


def test_the_load_is_shared_unevenly_among_planets_and_across_the_face():
    problem = stage(LOADED)
    shares = problem.analyze({"planets": np.arange(3, 8)})["mesh_load_factor"]
    assert shares == approx([1.1, 1.25, 1.35, 1.44, 1.47])
    aligned = problem.analyze({"sun_mesh.iso.initial_misalignment": 0})
    assert aligned["sun_mesh.load_distribution_factor"] == approx(1.15)


def test_a_planet_has_the_worse_figure_of_its_two_meshes():
    values = rated()
    for kind, worse in [("stress", max), ("damage", max), ("life", min), ("rated_torque", min)]:
        for failure in ("bending", "contact" if kind == "stress" else "pitting"):
            name = f"planet.{failure}_{kind}"
            both = values.several([f"sun_mesh.{name}", f"ring_mesh.{name}"])
            assert values[name] == worse(both), name


@pytest.mark.parametrize("held", ["sun", "carrier"])
def test_a_member_that_is_held_adds_no_mass_to_its_mesh(held):
    def disk(mean, pitch):
        return pi / 8 * 7830e-9 * mean**4 / (pitch * cos(radians(20))) ** 2

    values, planet = rated(held=held), disk(59.5, 60)
    for member, mass in [("sun", disk(47.5, 48)), ("ring", disk(168.7, 168))]:
        expected = 1 / (1 / planet + 3 / mass * (member != held))
        assert values[f"{member}_mesh.iso.reduced_mass"] == approx(expected, rel=1e-6)


def test_the_reduced_masses_of_a_fixed_ring(shipped):
    values = harness.load(shipped("nrel-5mw/stage-1")).analyze()
    # The report's bores are 0.15 % smaller than those of the deck's rims.
    masses = values.several(["sun_mesh.iso.reduced_mass", "ring_mesh.iso.reduced_mass"])
    assert masses == approx([0.6606, 2.4597], rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "name", "words"),
    [
        ({"gear_ratio": 5}, "sun.speed * ring.torque", "both given and disagree"),
        ({"gear_ratio": 1.5, "ring.teeth": None}, "ring.teeth", "ring held, gear_ratio must be"),
        ({"planets": 8}, "pin_load", "give mesh_load_factor"),
        ({"planet.teeth": None, "ring.teeth": None}, "gear_ratio", "neither planet.teeth nor"),
        ({"ring.teeth": 30}, "ring.profile_shift", "needs more teeth"),
    ],
)
def test_what_cannot_be_computed_says_why(changes, name, words):
    with pytest.raises((DeckError, EvaluationError), match=words):
        rated(changes)[name]


class Driven(Planetary):
    alternatives = (("module", "diametral_pitch"),)

    @harness.response("rpm")
    def speed(self):
        return self.parent.motor_speed / 2

    @harness.response("lbf*in")
    def torque(self):
        return self.parent.motor_torque * 2


class Belted(harness.Analysis):
    motor_speed = harness.Input("rpm")
    motor_torque = harness.Input("lbf*in")
    box = Driven()


def test_a_stage_can_take_its_speed_and_load_from_a_parent():
    inputs = {f"box.{name}": LOADED[name] for name in LOADED.keys() - {"speed", "torque"}}
    inputs |= {"motor_speed": 2400, "motor_torque": 75}
    values = harness.load({"analysis": Belted, "units": "metric", "inputs": inputs}).analyze()
    for name in ("pitting_safety_factor", "planet.bending_stress", "output_torque", "rated_power"):
        assert values[f"box.{name}"] == approx(rated()[name])
