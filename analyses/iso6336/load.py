"""The stiffness and the load factors of ISO 6336-1. A line load is in N/mm of face."""

from typing import NamedTuple

from analyses.gearing.steel import interpolate
from harness import Number, maths

#: Below this line load, teeth are less stiff and resonate sooner.
FULL_LINE_LOAD = 100.0
#: The resonance ratios at which the main resonance ends, and the supercritical range starts.
RESONANCE_END, SUPERCRITICAL = 1.15, 1.5
#: The modulus for which the stiffness is stated.
STEEL_MODULUS = 206_000.0
#: The gap across the face, for each unit of f_sh.
SHAFT_GAP = 1.33
#: c_γα in N/(mm·µm) of usual steel gears, for where it is not computed.
USUAL_STIFFNESS = 20.0


def least_flexibility(per_teeth: tuple[Number, Number], shifts: tuple[Number, Number]) -> Number:
    """q′ of solid spur gears, from 1/z_n and x, the smaller gear first. A ring's 1/z_n is 0."""
    (few, many), (x1, x2) = per_teeth, shifts
    by_teeth = 0.04723 + (0.15551 - 0.11654 * x1) * few + (0.25791 - 0.24188 * x2) * many
    return by_teeth - 0.00635 * x1 - 0.00193 * x2 + 0.00529 * x1**2 + 0.00182 * x2**2


def rack_factor(dedendum: Number, pressure_angle: Number) -> Number:
    """C_B, for the basic rack's dedendum in modules."""
    return (1 + 0.5 * (1.2 - dedendum)) * (1 - 0.02 * (20 - maths.degrees(pressure_angle)))


def blank_factor(web_share: Number, rim: Number) -> Number:
    """C_R, for a web that is this share of the face, under a rim of this many modules."""
    web_share = maths.minimum(maths.maximum(web_share, 0.2), 1.2)
    return 1 + maths.log(web_share) / (5 * maths.exp(maths.maximum(rim, 1) / 5))


def single_stiffness(
    flexibility: Number, corrections: Number, moduli: tuple[Number, Number], line_load: Number
) -> Number:
    """c′ in N/(mm·µm). `corrections` is C_R C_B cos β."""
    modulus = 2 * moduli[0] * moduli[1] / (moduli[0] + moduli[1])
    lightness = maths.minimum(line_load / FULL_LINE_LOAD, 1) ** 0.25
    return 0.8 / flexibility * corrections * modulus / STEEL_MODULUS * lightness


def mesh_stiffness(single: Number, contact_ratio: Number) -> Number:
    """c_γα."""
    return single * (0.75 * contact_ratio + 0.25)


def mass_on_line(density: Number, diameter: Number, bore: Number, base: Number) -> Number:
    """m*: a disk's inertia, per mm of face, as a mass in kg on the line of action."""
    return maths.pi / 8 * density * 1e-9 * (diameter**4 - bore**4) / base**2


def resonance_speed(teeth: Number, stiffness: Number, reduced_mass: Number) -> Number:
    """n_E in rpm, of the gear with these teeth."""
    return 30_000 / (maths.pi * teeth) * maths.sqrt(stiffness / reduced_mass)


def resonance_start(line_load: Number) -> Number:
    """N_S, the resonance ratio at which the main resonance starts."""
    return 0.5 + 0.35 * maths.sqrt(maths.minimum(line_load / FULL_LINE_LOAD, 1))


def running_in_relief(contact_limit: Number) -> Number:
    """C_ay, the tip relief that wear gives to teeth that were made without any."""
    return (contact_limit / 97 - 18.45) ** 2 / 18 + 1.5


class Excitation(NamedTuple):
    """B_p, B_f and B_k: the deviations of pitch, form and relief, over the teeth's deflection."""

    pitch: Number
    form: Number
    relief: Number


def dynamic_factor(
    ratio: Number, start: Number, total_ratio: Number, by: Excitation, end: float = RESONANCE_END
) -> Number:
    """K_v at the resonance ratio N. It steps up at `start`, and the main resonance lasts from there
    to `end`."""

    def beyond_two(low: float, high: Number) -> Number:
        return maths.where(2 - total_ratio, low, high)

    errors = 0.32 * by.pitch + beyond_two(0.34, 0.57 / (total_ratio - 0.3)) * by.form
    below = 1 + ratio * (errors + beyond_two(0.23, 0.096 / (total_ratio - 1.56)) * by.relief)
    cyclic = beyond_two(0.90, (0.57 - 0.05 * total_ratio) / (total_ratio - 1.44))
    resonant = 1 + errors + cyclic * by.relief
    phase = interpolate(total_ratio, [(1.5, -maths.pi / 2), (2.5, maths.pi / 2)])
    above = 0.47 * by.pitch + beyond_two(0.47, 0.12 / (total_ratio - 1.74)) * by.form
    above = above + 0.875 + 0.125 * maths.sin(phase)
    passed = interpolate(ratio, [(end, 0), (SUPERCRITICAL, 1)])
    return maths.maximum(
        maths.where(start - ratio, below, resonant + passed * (above - resonant)), 1
    )


def shaft_misalignment(
    mean_load: Number, aspect: Number, shaft_term: Number, *, double_helical: bool
) -> Number:
    """f_sh by method C. `aspect` is one helix's width over the pinion's diameter, and
    `shaft_term` is K′ l s d₁² / d_sh⁴."""
    per_load, twist = _pinion_constants(double_helical=double_helical)
    return per_load * mean_load * (abs(twist + shaft_term - 0.3) + 0.3) * aspect**2


def beam_misalignment(
    mean_load: Number, aspect: Number, bending: Number, *, double_helical: bool
) -> Number:
    """The same with the shafts' own `bending` across the face in place of the K′ term. It is
    positive where it adds to the pinion's twist. The standard does not give this form."""
    per_load, twist = _pinion_constants(double_helical=double_helical)
    own = per_load * mean_load * aspect**2
    return abs(own * (twist - 0.3) + bending) + 0.3 * own


def _pinion_constants(*, double_helical: bool) -> tuple[float, float]:
    return (0.046, 1.5) if double_helical else (0.023, 1.0)


def face_load_factor(misalignment: Number, stiffness: Number, mean_load: Number) -> Number:
    """K_Hβ, from F_βy and c_γα. Past 2, the load no longer reaches across the face."""
    tilt = misalignment * 0.85 * stiffness / (2 * mean_load)
    return maths.where(1 - tilt, 1 + tilt, 2 * maths.sqrt(tilt))


def crowned_face_factor(crowning: Number, stiffness: Number, mean_load: Number) -> Number:
    """The load at the middle of aligned, crowned teeth over the mean, on the springs of method C.

    It is not in the standard, which assumes a crowning that suits the misalignment. Past 1.5, the
    load no longer reaches the ends of the face.
    """
    depth = crowning * 0.85 * stiffness / mean_load
    return maths.where(1.5 - depth, 1 + depth / 3, (2.25 * maths.maximum(depth, 1.5)) ** (1 / 3))


def root_face_load_factor(face_factor: Number, slenderness: Number) -> Number:
    """K_Fβ, from K_Hβ and the face width over the tooth depth."""
    ratio = maths.maximum(slenderness, 3)
    return face_factor ** (ratio**2 / (1 + ratio + ratio**2))


def transverse_load_factor(error_share: Number, total_ratio: Number, most: Number = None) -> Number:
    """K_Hα or K_Fα, from the pitch error over the teeth's deflection. At `most`, one pair of
    teeth carries the whole load."""
    few = total_ratio / 2 * (0.9 + 0.4 * error_share)
    many = 0.9 + 0.4 * error_share * maths.sqrt(2 * (total_ratio - 1) / total_ratio)
    factor = maths.where(2 - total_ratio, few, many)
    return maths.maximum(factor if most is None else maths.minimum(factor, most), 1)
