"""A gear oil's viscosity, and the temperatures at which it lets flanks scuff.

Temperatures are in °C, and kinematic viscosities in mm²/s. The limits are those of ISO/TS 6336-20
and -21, from the stage at which the oil fails the FZG test A/8.3/90 of ISO 14635-1.
"""

from analyses.gearing.steel import interpolate
from harness import Number, maths

#: X_L, on the friction and on the limits, by the kind of oil.
KINDS_OF_OIL = {
    "mineral": 1.0,
    "polyalphaolefin": 0.8,
    "polyglycol": 0.7,
    "water_soluble_polyglycol": 0.6,
    "phosphate_ester": 1.3,
    "traction_fluid": 1.5,
}
#: X_S, on the teeth's rise over the oil's temperature.
LUBRICATIONS = {"dip": 1.0, "spray": 1.2}
#: ν100 against ν40, for mineral oils with a viscosity index of about 95.
_MINERAL_GRADES = [(2, 1), (10, 2.6), (32, 5.4), (68, 8.7), (150, 15), (220, 19), (320, 24)]
_MINERAL_GRADES += [(460, 31), (1000, 51), (3200, 105)]
#: In kg/dm³ at 15 °C. It enters only to the power 0.05.
_DENSITY = 0.89
_KELVIN = 273.15


def mineral_viscosity_100(viscosity_40: Number) -> Number:
    """ν100 of a usual mineral oil, for ISO VG 2 to 3200."""
    table = [(maths.log(float(cold)), maths.log(float(hot))) for cold, hot in _MINERAL_GRADES]
    return maths.exp(interpolate(maths.log(viscosity_40), table))


def dynamic_viscosity(temperature: Number, at_40: Number, at_100: Number) -> Number:
    """η in mPa·s, by Walther's equation, which holds above 2 mm²/s. ASTM D341."""
    cold, hot = (maths.log(maths.log(viscosity + 0.7)) for viscosity in (at_40, at_100))
    start, span = 40 + _KELVIN, maths.log((100 + _KELVIN) / (40 + _KELVIN))
    share = maths.log((temperature + _KELVIN) / start) / span
    kinematic = maths.exp(maths.exp(cold + share * (hot - cold))) - 0.7
    return kinematic * (_DENSITY - 0.0007 * (temperature - 15))


def integral_limit(stage: Number, kind: Number, material: Number, viscosity_40: Number) -> Number:
    """θ_intS, from X_L and X_W. The test's torque is a fit to stages 1 to 12. ISO/TS 6336-21."""
    torque = 3.726 * stage**2
    return 80 + torque * kind * (0.23 + 0.3 * material * (100 / viscosity_40) ** 0.02)


def contact_limit(stage: Number, lubricant: Number, material: Number) -> Number:
    """θ_S, from X_W and from X_L η^-0.05. ISO/TS 6336-20, with no credit for a brief contact."""
    return 80 + (0.85 + 1.4 * material) * lubricant * stage**2
