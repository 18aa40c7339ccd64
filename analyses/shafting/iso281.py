"""A rolling bearing's life by ISO 281, and its static load by ISO 76.

The formulas follow makers' catalogues and open programs; the standards' text was not at hand.
"""

from harness import Number, maths

#: The life of a bearing that stands still or carries nothing, in hours.
ENDLESS = 1e15


def equivalent_load(radial: Number, axial: Number, x: Number, y: Number) -> Number:
    """P, or with the static factors P_0. The two lines cross at the catalogues' ratio e."""
    return maths.maximum(radial, x * radial + y * axial)


def ball_axial_factor(axial: Number, static_rating: Number) -> Number:
    """Y of a deep groove ball bearing with normal clearance and f_0 = 14.

    It is a fit, within 3.6 %, of the table over f_0 F_a / C_0 from 0.172 to 6.89.
    """
    relative = maths.minimum(maths.maximum(14 * axial / static_rating, 0.172), 6.89)
    return 0.44 / (0.28 * relative**0.23)


def induced_thrust(radial: Number, y: Number) -> Number:
    """What a tapered bearing's radial load pushes along the shaft."""
    return 0.5 * radial / y


def opposed_thrust(own: Number, other: Number, outside: Number) -> Number:
    """On one of two bearings that each hold the shaft one way, from their induced thrusts and the
    outside force against this one."""
    return maths.maximum(own, other + outside)


def wear_rate(load: Number, rating: Number, exponent: Number, speed: Number) -> Number:
    """1 / L_10h, with the speed in rpm. It holds for loads up to half the rating."""
    return 60e-6 * speed * (load / rating) ** exponent


def reliability_factor(reliability: Number) -> Number:
    """a_1, for 0.9 to 0.9995."""
    return 0.95 * (maths.log(reliability) / maths.log(0.9)) ** (2 / 3) + 0.05


def rated_viscosity(speed: Number, mean_diameter: Number) -> Number:
    """ν_1 in mm²/s, from rpm and mm."""
    by_speed = maths.where(speed - 1000, 4500 * speed**-0.5, 45000 * speed**-0.83)
    return by_speed / maths.sqrt(mean_diameter)


def fatigue_load_limit(static_rating: Number, mean_diameter: Number, *, balls: bool) -> Number:
    """C_u by the simplified method, with the diameter in mm. It is within 18 % of SKF's."""
    share, fall = (22, 0.5) if balls else (8.2, 0.3)
    return static_rating / share * (100 / maths.maximum(mean_diameter, 100)) ** fall


def life_modification(viscosity_ratio: Number, margin: Number, *, balls: bool) -> Number:
    """a_ISO of a radial bearing, from κ of at least 0.1 and from e_C C_u / P."""
    ratio, margin = maths.minimum(viscosity_ratio, 4), maths.minimum(margin, 5)
    base, thin, thick = (2.5671, 2.2649, 1.9987) if balls else (1.5859, 1.3993, 1.2348)
    film = thick / ratio ** maths.where(ratio - 1, 0.071739, 0.19087)
    film = maths.maximum(base - maths.where(ratio - 0.4, film, thin / ratio**0.054381), 1e-12)
    relief, power = (film**0.83 * margin ** (1 / 3), 9.3) if balls else (film * margin**0.4, 9.185)
    return 0.1 * maths.maximum(1 - relief, (0.1 / 50) ** (1 / power)) ** -power
