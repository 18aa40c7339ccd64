"""Units by their definitions, apart from pint and from the vocabulary.

The definitions are those of the SI, and of the yard and pound of 1959 as in NIST SP 811.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    value: float
    #: Powers of kg, m, s, A, K, mol, cd and rad.
    powers: tuple = (0,) * 8

    def __mul__(self, other):
        other = other if isinstance(other, Size) else Size(other)
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        return Size(self.value * other.value, powers)

    __rmul__ = __mul__

    def __pow__(self, power):
        return Size(self.value**power, tuple(power * each for each in self.powers))

    def __truediv__(self, other):
        return self * other**-1

    @property
    def dimension(self):
        return {base: power for base, power in zip(BASES, self.powers, strict=True) if power}


BASES = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
kg, m, s, A, K, mol, cd, rad = (Size(1, tuple(int(b == base) for b in BASES)) for base in BASES)
one, g0, turn = Size(1), 9.80665 * m / s**2, math.tau * rad
mm, cm, litre, minute, hour, day = m / 1e3, m / 100, m**3 / 1e3, 60 * s, 3600 * s, 86400 * s
N = kg * m / s**2
Pa, J, W = N / m**2, N * m, N * m / s
V = W / A
ohm, year, deg = V / A, 365.25 * day, turn / 360
inch, lb = 0.0254 * m, 0.45359237 * kg
ft, lbf, kgf, gal, grain = 12 * inch, lb * g0, kg * g0, 231 * inch**3, lb / 7000
psi, ozf, Btu, rankine, rpm = lbf / inch**2, lbf / 16, 1055.056 * J, K / 1.8, turn / minute
water, mercury = 1000 * kg / m**3 * g0, 13595.1 * kg / m**3 * g0

#: Prefix: its name and its factor.
PREFIXES = {
    **{"f": ("femto", 1e-15), "p": ("pico", 1e-12), "n": ("nano", 1e-9), "u": ("micro", 1e-6)},
    **{"m": ("milli", 1e-3), "c": ("centi", 1e-2), "d": ("deci", 0.1), "da": ("deca", 10)},
    **{"h": ("hecto", 100), "k": ("kilo", 1e3), "M": ("mega", 1e6), "G": ("giga", 1e9)},
    **{"T": ("tera", 1e12), "P": ("peta", 1e15), "E": ("exa", 1e18)},
}

#: Symbols and names, without prefixes and plurals.
_DEFINED = {
    **{"m meter metre mtr": m, "g gram gramme": kg / 1e3, "s second sec": s, "min minute": minute},
    **{"h hour hr": hour, "d day": day, "wk week": 7 * day, "yr year": year},
    **{"L l liter litre ltr": litre, "cc ccm cubic_centimeter": cm**3, "N newton": N},
    **{"t metric_ton tonne": 1e3 * kg, "kgf kp force_kilogram": kgf, "Pa pascal": Pa},
    **{"gf force_gram pond": kgf / 1e3, "tf force_metric_ton": 1e3 * kgf, "dyn dyne": N / 1e5},
    **{"bar": 1e5 * Pa, "atm standard_atmosphere": 101325 * Pa, "Torr torr": 101325 * Pa / 760},
    **{"at technical_atmosphere": kgf / cm**2, "J joule": J, "cal calorie": 4.184 * J},
    **{"W watt VA var volt_ampere": W, "Hz hertz Bq becquerel Bd bps baud": s**-1},
    **{"A Arms Adc ampere amp At ampere_turn": A, "V Vrms Vdc Vac volt": V, "ohm": ohm},
    **{"F farad": A * s / V, "H henry henries": V * s / A, "C coulomb": A * s, "mol mole": mol},
    **{"S siemens mho": A / V, "T tesla": V * s / m**2, "Wb weber": V * s, "rad radian": rad},
    **{"deg degree": deg, "arcmin arcminute": deg / 60, "arcsec arcsecond": deg / 3600},
    **{"turn r U revolution rev cycle": turn, "rpm cpm upm revolutions_per_minute": rpm},
    **{"rps revolutions_per_second": turn / s, "gon gradian": turn / 400, "sr steradian": rad**2},
    **{"P poise": Pa * s / 10, "St stokes": cm**2 / s, "reyn": psi * s, "ppm": one / 1e6},
    **{"PS metric_horsepower": 75 * kgf * m / s, "hp bhp shp horsepower": 550 * ft * lbf / s},
    **{"in inch inches": inch, "thou mil": inch / 1e3, "ft foot feet": ft, "yd yard": 3 * ft},
    **{"lb lbm lb_m pound pound_mass": lb, "oz ozm ounce ounce_mass": lb / 16, "kip": 1e3 * lbf},
    **{"lbf lb_f lbs_f lbsf force_pound pound_force": lbf, "slug": lbf * s**2 / ft},
    **{"ozf oz_f force_ounce ounce_force": ozf, "short_ton": 2000 * lb, "long_ton": 2240 * lb},
    **{"psi pound_force_per_square_inch": psi, "ksi kip_per_square_inch": 1e3 * psi},
    **{"Btu british_thermal_unit": Btu, "thm therm": 1e5 * Btu, "quad quadrillion_Btu": 1e15 * Btu},
    **{"gal US_gal USgal gallon US_gallon": gal, "floz fl_oz fluid_ounce": gal / 128},
    **{"imp_gal UK_gal imperial_gallon imperial_gal": 4.54609 * litre, "qt quart": gal / 4},
    **{"pt pint": gal / 8, "tsp teaspoon": gal / 768, "tbsp tablespoon": gal / 256},
    **{"bbl oil_barrel": 42 * gal, "liquid_barrel barrel": 31.5 * gal, "mi mile": 5280 * ft},
    **{
        "bu bushel": 2150.42 * inch**3,
        "mph mile_per_hour": 5280 * ft / hour,
        "ha hectare": 1e4 * m**2,
    },
    **{"nmi nautical_mile": 1852 * m, "knot kts": 1852 * m / hour, "Å angstrom": m / 1e10},
    **{"K degK kelvin degC delta_degC": K, "degF delta_degF degR": rankine},
    **{
        "pdl poundal": lb * ft / s**2,
        "slinch blob": lbf * s**2 / inch,
        "cwt hundredweight": 100 * lb,
    },
    **{"mH2O m_H2O mWC mWS meter_H2O": m * water, "ftH2O feetH2O foot_H2O": ft * water},
    **{"inH2O inchesH2O inWC inwc inWG inwg inch_H2O": inch * water, "ftHg foot_Hg": ft * mercury},
    **{"mHg m_Hg meter_Hg": m * mercury, "inHg inchesHg inch_Hg": inch * mercury},
    **{"eV electron_volt": 1.602176634e-19 * J, "toe tonne_of_oil_equivalent": 41.868e9 * J},
    **{"TR refrigeration_ton": 12000 * Btu / hour, "au astronomical_unit": 149597870700 * m},
    **{"ly light_year": 299792458 * m / s * year, "cmil circular_mil": math.pi / 4e6 * inch**2},
    **{"ozt toz troy_ounce": 480 * grain, "dwt pennyweight": 24 * grain, "ct carat": kg / 5000},
    **{"Da amu dalton": 1.660539069e-27 * kg, "den denier": kg / m / 9e6, "tex": kg / m / 1e6},
    **{"g0 gn standard_gravity": g0, "% percent": one / 100, "permille": one / 1e3},
    **{"ε strain bit": one, "B byte": 8 * one, "cd candela": cd, "lm lumen": cd * rad**2},
    **{"lx lux": cd * rad**2 / m**2, "Ci curie": 3.7e10 * s**-1, "Gy gray Sv sievert": J / kg},
    **{"rem": J / kg / 100, "kat katal": mol / s, "darcy": 1e-7 / 101325 * m**2},
}
UNITS = {word: size for words, size in _DEFINED.items() for word in words.split()}

#: As catalogues and data sheets print them.
CATALOGUES = {
    **{"mNm|mN·m|mN.m|Nmm|N-mm": J / 1e3, "cNm|Ncm|N cm|NCM": J / 100, "daNm": 10 * J},
    **{"Nm|NM|Ｎ·ｍ|newton metres|Newton-meter|Ws": J, "kNm|KNM|knm|kN*m": 1e3 * J, "MNm": 1e6 * J},
    **{"oz-in|in-oz|oz.in.|ozin|ozf·in": ozf * inch, "lb-in|in.-lb.|inlbs": lbf * inch},
    **{"lb-ft|ft-lbs|FT-LB|ftlb|foot pounds": lbf * ft, "kip-ft|k-ft|ft-kips": 1e3 * lbf * ft},
    **{"kgf·cm|kgfcm|kg-f cm": kgf * cm, "kpm": kgf * m, "kg*m|kg·m": kg * m},
    **{"g·mm|gmm": kg * mm / 1e3, "gcm2|g·cm²|gcm^2": kg * cm**2 / 1e3, "kgm2|kg m²": kg * m**2},
    **{"kgcm²": kg * cm**2, "oz-in-s2|oz-in-sec²": ozf * inch * s**2, "oz-in/A": ozf * inch / A},
    **{"Nm/A|Nm/Arms": J / A, "mNm/√W|mNm/sqrt(W)": J / W**0.5 / 1e3, "Nms/rad": J * s / rad},
    **{"rad/Nm": rad / J, "Nm/arcmin": 60 * J / deg, "Ns/m|N·s/m|N s m-1": N * s / m},
    **{"U/min|r/min|tr/min|R/min|RPM|r.p.m.|revs per minute": rpm, "rpm/V": rpm / V},
    **{
        "V/krpm|V/1000 rpm": V / rpm / 1e3,
        "mm/U|mm/rev": mm / turn,
        "1/min|min-1|min⁻¹": minute**-1,
    },
    **{"Ohm|\u03a9|\u2126|ohms": ohm, "kOhm|KOHM|k\u03a9|kilohm": 1e3 * ohm, "mOhm": ohm / 1e3},
    **{"MOhm|megohm": 1e6 * ohm, "µ\u03a9cm|μOhm·cm": ohm * cm / 1e6, "amps|Amps|ADC": A},
    **{"ohm/1000 ft|ohm/kft": ohm / ft / 1e3, "mAh|mah": A * hour / 1e3, "VDC|Volts": V},
    **{"kWh|KWH|kwh|kW-hr": 1e3 * W * hour, "KW|kw|Kw|kVA|KVA|kvar": 1e3 * W, "farads": A * s / V},
    **{"KN|Kn|kilonewtons": 1e3 * N, "mN": N / 1e3, "MN": 1e6 * N, "nm": m / 1e9, "MM|㎜": mm},
    **{"Mpa|mpa|MPA|N/mm2|N/mm²|N mm-2|N / mm ** 2|N/sq mm": 1e6 * Pa, "Msi": 1e6 * psi},
    **{"bara|bar(a)|bar abs": 1e5 * Pa, "psia|psid|PSI": psi, "MPa√m": 1e6 * Pa * m**0.5},
    **{"plf": lbf / ft, "klf|k/ft|kips/ft": 1e3 * lbf / ft, "psf": lbf / ft**2, "pli": lbf / inch},
    **{"ksf": 1e3 * lbf / ft**2, "pcf|lb/cu ft|lbs/ft³": lb / ft**3, "cm6|cm⁶": cm**6},
    **{"cu in|cu. in.|in3|cubic inches": inch**3, "cu ft|cuft": ft**3, "sq ft|square feet": ft**2},
    **{"Gal/min|gpm|GPM|US gal/min": gal / minute, "igpm|imp gal/min": 4.54609 * litre / minute},
    **{"cfm": ft**3 / minute, "m3/h|cubic metres per hour": m**3 / hour, "lpm": litre / minute},
    **{"mm H2O|mmWC": mm * water, "in. w.g.|in H2O": inch * water, "mm Hg": mm * mercury},
    **{"Pas|Pa.s|kg/m·s": Pa * s, "mPas|mpa*s|cp": Pa * s / 1e3, "cSt|cst|mm2/s": mm**2 / s},
    **{"W/mK|W/m·K|Wm-1K-1|W/m°C": W / m / K, "W/m2K|W/m²K|W/m²·°C|Wm⁻²K⁻¹": W / m**2 / K},
    **{"J/kgK|J/kg K|J/kg°C": J / kg / K, "Btu/hr-ft2-°F": Btu / hour / ft**2 / rankine},
    **{"m²K/W": m**2 * K / W, "µm/mK|ppm/°C": K**-1 / 1e6, "MBH": 1e3 * Btu / hour},
    **{"kg/100 m²|kg/100m2": kg / m**2 / 100, "kg/m2h": kg / m**2 / hour},
    **{"MMBtu": 1e6 * Btu, "ft-lb/(lb*°R)": ft * g0 / rankine, "metric tons|Tonnes": 1e3 * kg},
    **{"furlongs": 660 * 1200 / 3937 * m, "millifortnight": 14 * day / 1e3, "rads": rad},
    **{"pound_force|pounds force|lb-f": lbf, "megameter": 1e6 * m, "mm/a": mm / year},
}
