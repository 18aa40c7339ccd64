"""The shipped ranked deck, against an enumeration with no optimizer, imposed limit or rule.

It uses nothing of `planetary`: the stage is worked out here, and rated as two `cylindrical` pairs.
"""

import itertools

import numpy as np
from pytest import approx

import harness

TORQUE, SPEED, HOURS, BACKLASH, DENSITY = 24, 1500, 8000, 0.04, 7830e-9
SLOPE = np.radians(20)
BOTH = {"rating": "iso", "overload_factor": 1.25, "load_distribution_factor": 1.2}
BOTH |= {"pinion.accuracy_class": 6, "oil_viscosity": 150, "pinion.material": "carburized_mq"}
SUN_PAIR = BOTH | {"gear.material": "carburized_mq", "gear.reversed_bending": True}
RING_PAIR = BOTH | {"gear.material": "nitrided_mq", "pinion.reversed_bending": True}
RING_PAIR |= {"internal": True}
MESH_MARGINS = [
    "min(contact_ratio - 1.2, 2 - contact_ratio)",
    "min(working_pressure_angle - 14, 30 - working_pressure_angle)",
    "min(pinion.top_land, gear.top_land) - 0.3 * module",
    "min(pinion.root_clearance, gear.root_clearance) - 0.2 * module",
    "min(pinion.undercut_margin, pinion.fillet_margin, pinion.fillet_clearance)",
    "pinion.working_pitch_diameter - face_width",
]
SUN_MARGINS = [
    *MESH_MARGINS,
    "min(gear.fillet_margin, gear.fillet_clearance, shift_sum + 0.5, 2 - shift_sum)",
]
RING_MARGINS = [*MESH_MARGINS, "fouling_margin", "gear.root_space"]
NEED = "max(1.5 / bending_safety_factor, (1.1 / pitting_safety_factor)^2)"


def involute(angle):
    return np.tan(angle) - angle


def pair(inputs):
    return harness.load({"analysis": "cylindrical", "units": "metric", "inputs": inputs})


def weights(pairs, passes, count, module, sun, planet, ring, x_sun, x_planet):
    """At the least face that is strong enough; infinite where none will do."""
    angles = np.linspace(0.05, 0.8, 100_000)
    spread = involute(SLOPE) + 2 * np.tan(SLOPE) * (x_sun + x_planet) / (sun + planet)
    distance = module * (sun + planet) / 2 * np.cos(SLOPE)
    distance = distance / np.cos(np.interp(spread, involute(angles), angles))
    inner = np.arccos(np.minimum(module * (ring - planet) / 2 * np.cos(SLOPE) / distance, 1))
    x_ring = x_planet + (ring - planet) * (involute(inner) - involute(SLOPE)) / (2 * np.tan(SLOPE))
    addendum = 1 - (x_sun + x_planet - (distance / module - (sun + planet) / 2))
    thinning = BACKLASH * (sun + planet) / (4 * distance)
    ring_thinning = BACKLASH * (ring - planet) / (2 * distance) - thinning

    def mass(teeth, shift):
        mean = module * (teeth + 2 * shift + addendum - 1.25)
        return np.pi / 8 * DENSITY * mean**4 / (module * teeth * np.cos(SLOPE)) ** 2

    def gear(role, teeth, shift, cycles, thinning=thinning, addendum=addendum):
        names = "teeth", "profile_shift", "cycles", "thinning", "addendum_coefficient"
        values = teeth, shift, 60 * HOURS * cycles, thinning, addendum
        return {f"{role}.{name}": value for name, value in zip(names, values, strict=True)}

    carrier = SPEED * sun / (sun + ring)
    spin, sharing = (SPEED - carrier) * sun / planet, np.where(count == 3, 1.1, 1.25)
    common = {"module": module, "center_distance": distance, "iso.mesh_load_factor": sharing}
    m_sun, m_planet = mass(sun, x_sun), mass(planet, x_planet)
    meshes = [
        gear("pinion", sun, x_sun, count * (SPEED - carrier))
        | gear("gear", planet, x_planet, spin)
        | {"torque": TORQUE / count, "pinion.speed": SPEED - carrier}
        | {"iso.reduced_mass": m_sun * m_planet / (count * m_planet + m_sun)},
        gear("pinion", planet, x_planet, spin)
        | gear("gear", ring, x_ring, count * carrier, ring_thinning, 1)
        | {"torque": TORQUE / count * planet / sun, "pinion.speed": spin}
        | {"iso.reduced_mass": m_planet},
    ]

    def rated(**more):
        return [p.analyze(m | common | more) for p, m in zip(pairs, meshes, strict=True)]

    face = 12 + 0 * distance
    for _ in range(passes):
        dynamic = np.maximum(*(each["dynamic_factor"] for each in rated(face_width=face)))
        need = np.maximum(*(each[NEED] for each in rated(face_width=face, dynamic_factor=dynamic)))
        face = np.clip(np.nan_to_num(face * need, nan=40), np.maximum(6 * module, 5), 40)
    first, second = rated(face_width=face)
    outer = second["gear.root_diameter"] + 7 * module
    gap = 2 * distance * np.sin(np.pi / count) - first["gear.outside_diameter"]
    margins = [*first.several(SUN_MARGINS), *second.several(RING_MARGINS)]
    margins += [125 - outer, gap - module, 30 - face]
    disks = (sun + 2 * x_sun) ** 2 + count * (planet + 2 * x_planet) ** 2 - (ring + 2 * x_ring) ** 2
    weight = DENSITY * np.pi / 4 * face * (outer**2 + module**2 * disks)
    return np.where((np.array(np.broadcast_arrays(*margins)) >= 0).all(axis=0), weight, np.inf)


def test_the_ten_lightest_stages_are_those_of_an_enumeration(shipped):
    result = harness.load(shipped("planetary/robot-joint")).solve()
    assert result.status == "optimal" and result.candidates_complete

    every = itertools.product([3, 4], [0.8, 1, 1.25, 1.5], range(14, 31), range(18, 47), range(3))
    sets = [(p, m, sun, planet, sun + 2 * planet + extra) for p, m, sun, planet, extra in every]
    sets = [
        (p, m, sun, planet, ring)
        for p, m, sun, planet, ring in sets
        if 39 * sun <= 10 * ring <= 41 * sun and (sun + ring) % p == 0 and 54 <= ring <= 122
    ]
    pairs, sizes = (pair(SUN_PAIR), pair(RING_PAIR)), np.array(sets).T[..., None]
    center, reach = np.full((2, len(sets)), 0.25), 0.55
    square = np.reshape(np.meshgrid(*[np.linspace(-1, 1, 9)] * 2), (2, 1, -1))
    for zoom in range(11):
        grid = np.clip(center[..., None] + reach * square, -0.3, 0.8)
        found = weights(pairs, 12 if zoom > 7 else 4, *sizes, *grid)
        center, least = grid[:, np.arange(len(sets)), found.argmin(axis=1)], found.min(axis=1)
        # After two coarse grids, only the forty lightest are refined.
        kept = np.argsort(least)[: 40 if zoom else None]
        sets, sizes, center = [sets[at] for at in kept], sizes[:, kept], center[:, kept]
        reach /= 2

    names = "planets", "module", "sun.teeth", "planet.teeth", "ring.teeth"
    assert [tuple(each.variables[n] for n in names) for each in result.candidates] == sets[:10]
    assert [each.objective for each in result.candidates] == approx(
        list(least[kept][:10]), rel=5e-4
    )
