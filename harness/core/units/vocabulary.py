"""The units that engineers write: each with its symbols, its names and the prefixes that it takes.

Nothing else is a symbol. So 'amps' is no atto-metre per second, and 'pcs' no parsec.
"""

from collections.abc import Iterator
from typing import NamedTuple

#: Symbol: the power of ten, and the name.
PREFIXES = {
    **{"q": (-30, "quecto"), "r": (-27, "ronto"), "y": (-24, "yocto"), "z": (-21, "zepto")},
    **{"a": (-18, "atto"), "f": (-15, "femto"), "p": (-12, "pico"), "n": (-9, "nano")},
    **{"u": (-6, "micro"), "m": (-3, "milli"), "c": (-2, "centi"), "d": (-1, "deci")},
    **{"da": (1, "deca"), "h": (2, "hecto"), "k": (3, "kilo"), "M": (6, "mega"), "G": (9, "giga")},
    **{"T": (12, "tera"), "P": (15, "peta"), "E": (18, "exa"), "Z": (21, "zetta")},
    **{"Y": (24, "yotta"), "R": (27, "ronna"), "Q": (30, "quetta")},
}


class Named(NamedTuple):
    #: The first is the one that a spelled unit has.
    symbols: str
    #: These take a plural s. The first is pint's.
    names: str
    prefixes: str = ""


#: These are read in the wrong case too, as in KW and Lbs.
_EVERYDAY = [
    Named("m", "meter metre mtr", "f p n u m c d h k"),
    Named("g", "gram gramme", "p n u m c d da k M"),
    Named("s", "second sec", "f n u m k"),
    Named("min", "minute min"),
    Named("h", "hour hr", "k"),
    Named("yr", "year yr", "k M G"),
    Named("L l", "liter litre ltr", "p n u m c d h k M"),
    Named("cc ccm", "cubic_centimeter"),
    Named("N", "newton", "p n u m c d da k M G"),
    Named("kgf", "force_kilogram"),
    Named("Pa", "pascal", "n u m da h k M G T"),
    Named("bar", "bar", "u m c d h k M"),
    Named("atm", "standard_atmosphere atm"),
    Named("Torr", "torr", "u m"),
    Named("J", "joule", "f p n u m k M G T P E"),
    Named("cal", "calorie cal", "k M G"),
    Named("W", "watt", "f p n u m k M G T P"),
    Named("Hz", "hertz", "u m k M G T"),
    Named("A Arms Adc", "ampere amp", "f p n u m k"),
    Named("V Vrms Vdc Vac", "volt", "p n u m k M"),
    Named("VA var", "volt_ampere", "m k M G"),
    Named("ohm", "ohm", "n u m k M G T"),
    Named("farad F", "farad", "f p n u m"),
    Named("H henries", "henry", "n u m"),
    Named("mol", "mole mol", "p n u m k"),
    Named("rad", "radian rad", "n u m k"),
    Named("deg", "degree deg", "m"),
    Named("arcmin", "arcminute arcmin"),
    Named("arcsec", "arcsecond arcsec", "u m"),
    Named("turn r U", "turn revolution rev", "k M"),
    Named("cycles", "cycle", "k M G"),
    Named("rpm cpm upm", "revolutions_per_minute rpm", "k"),
    Named("rps", "revolutions_per_second"),
    Named("P", "poise", "u m c"),
    Named("ppm", "ppm"),
    Named("PS", "metric_horsepower"),
]
#: The same, but an m or an M before one of these may be the Roman thousand.
CUSTOMARY = [
    Named("in inches", "inch in", "u"),
    Named("thou", "thou mil"),
    Named("ft feet", "foot", "k"),
    Named("yd", "yard yd"),
    Named("lb", "pound lb", "k"),
    Named("lbm lb_m", "pound pound_mass"),
    Named("lbf lb_f lbs_f lbsf", "force_pound pound_force", "k"),
    Named("oz", "ounce oz"),
    Named("ozm", "ounce ounce_mass"),
    Named("ozf oz_f", "force_ounce ounce_force"),
    Named("kip", "kip"),
    Named("slug", "slug"),
    Named("short_ton", "short_ton"),
    Named("long_ton", "long_ton"),
    Named("psi", "pound_force_per_square_inch", "k M G"),
    Named("ksi", "kip_per_square_inch"),
    Named("hp bhp shp", "horsepower"),
    Named("Btu", "british_thermal_unit Btu", "k"),
    Named("gal US_gal USgal", "gallon gal US_gallon", "k"),
    Named("imp_gal UK_gal", "imperial_gallon imperial_gal"),
    Named("floz fl_oz", "fluid_ounce"),
    Named("reyn", "reyn", "u m"),
    Named("mph", "mile_per_hour"),
]
#: These are read only in their own case, since Cd, DN or ST mean something else.
_EXACT = [
    Named("K degK", "kelvin", "n u m k M"),
    *[Named(f"{step}deg{scale}", f"{step}deg{scale}") for scale in "CF" for step in ("", "delta_")],
    Named("degR", "degR"),
    Named("coulomb C", "coulomb", "f p n u m k"),
    Named("S", "siemens mho", "p n u m d k M"),
    Named("T", "tesla", "p n u m"),
    Named("Wb", "weber", "n u m"),
    Named("At", "ampere_turn", "k"),
    Named("St", "stokes", "m c"),
    Named("t", "metric_ton tonne", "M G"),
    Named("kgf kp", "force_kilogram"),
    Named("gf", "force_gram pond", "m"),
    Named("tf", "force_metric_ton"),
    Named("dyn", "dyne", "m k M"),
    Named("pdl", "poundal"),
    Named("slinch", "slinch blob"),
    Named("at", "technical_atmosphere"),
    Named("mH2O m_H2O mWC mWS", "meter_H2O", "m c"),
    Named("inH2O inchesH2O inWC inwc inWG inwg", "inch_H2O"),
    Named("ftH2O feetH2O", "foot_H2O"),
    Named("mHg m_Hg", "meter_Hg", "u m c"),
    Named("inHg inchesHg", "inch_Hg"),
    Named("ftHg", "foot_Hg"),
    Named("eV", "electron_volt", "m k M G T"),
    Named("toe", "tonne_of_oil_equivalent", "k M"),
    Named("thm", "therm"),
    Named("quad", "quadrillion_Btu quad"),
    Named("TR", "refrigeration_ton"),
    Named("d", "day"),
    Named("wk", "week wk"),
    Named("mi", "mile"),
    Named("nmi", "nautical_mile"),
    Named("knot kts", "knot"),
    Named("Å", "angstrom"),
    Named("au", "astronomical_unit"),
    Named("ly", "light_year"),
    Named("ha", "hectare"),
    Named("cmil", "circular_mil cmil", "k"),
    Named("bbl", "oil_barrel bbl"),
    Named("liquid_barrel", "barrel"),
    *[Named("qt", "quart"), Named("pt", "pint"), Named("bu", "bushel")],
    *[Named("tsp", "teaspoon"), Named("tbsp", "tablespoon")],
    *[Named("cwt", "hundredweight"), Named("ozt toz", "troy_ounce"), Named("dwt", "pennyweight")],
    *[Named("ct", "carat"), Named("Da amu", "dalton", "k M"), Named("den", "denier")],
    Named("tex", "tex", "d k"),
    Named("g0 gn", "standard_gravity"),
    *[Named("gon", "gradian", "m"), Named("sr", "steradian", "m")],
    *[Named("%", "percent"), Named("permille", "permille"), Named("ε", "strain", "u m")],
    *[Named("cd", "candela", "m k"), Named("lm", "lumen", "k"), Named("lx", "lux", "m k")],
    *[Named("Bq", "becquerel", "m k M G T"), Named("Ci", "curie", "p n u m k")],
    *[Named("Gy", "gray", "u m c k M"), Named("Sv", "sievert", "n u m")],
    *[Named("rem", "rem", "m"), Named("kat", "katal", "n u m"), Named("darcy", "darcy", "m")],
    *[Named("bit", "bit", "k M G T"), Named("B", "byte", "k M G T")],
    Named("Bd bps", "baud", "k M G"),
]

#: Short for a product of the above, and read in any case.
ABBREVIATIONS = {
    **{"psf": "lbf/ft^2", "ksf": "kip/ft^2", "plf": "lbf/ft", "klf": "kip/ft", "pli": "lbf/in"},
    **{"pcf": "lb/ft^3", "msi": "Mpsi", "fpm": "ft/min", "sfm": "ft/min", "fps": "ft/s"},
    **{"ips": "in/s", "ipm": "in/min", "ipr": "in/turn", "kph": "km/h", "kmh": "km/h"},
    **{"cfm": "ft^3/min", "cfs": "ft^3/s", "cfh": "ft^3/h", "gpm": "gal/min", "gph": "gal/h"},
    **{"gpd": "gal/d", "usgpm": "gal/min", "igpm": "imp_gal/min", "lpm": "L/min", "lps": "L/s"},
    **{"lph": "L/h", "cbm": "m^3", "sqm": "m^2", "sqmm": "mm^2", "sqin": "in^2", "sqft": "ft^2"},
    **{"cuin": "in^3", "cuft": "ft^3", "btuh": "Btu/h", "mbh": "kBtu/h", "mmbtu": "million*Btu"},
    **{"mrev": "Mturn", "mpas": "mPa*s", "cst": "cSt", "micron": "um", "microns": "um"},
    **{"kgs": "kg", "kms": "km", "kilohm": "kohm", "megohm": "Mohm", "ppb": "ppm/thousand"},
    **{"celsius": "degC", "fahrenheit": "degF", "rankine": "degR", "kelvin": "K"},
    **{"tonne": "t", "tonnes": "t", "metric_ton": "t", "metric_tons": "t"},
}
#: Read only as they stand. Some would have two readings by the rules of case, but have one in use.
CUSTOMS = {
    **{"MM": "mm", "Mm": "mm", "NM": "N*m", "mpa": "MPa", "MPA": "MPa", "MHZ": "MHz"},
    **{"mps": "m/s", "kps": "km/s", "tr": "turn", "MCM": "kcmil", "mcg": "ug", "mD": "mdarcy"},
    **{"mM": "mmol/L", "uM": "umol/L", "nM": "nmol/L", "LMH": "L/(m^2*h)", "mas": "marcsec"},
    **{"π": "pi", "FBM": "board_foot", "BF": "board_foot", "th": "thou", "minch": "thou"},
}
#: Units that have no one size: a pattern for each, with the cause and the remedy.
UNSIZED = {
    r"(?i)(psi|m?bar|[kM]?Pa)g|atü": (
        "is a gauge pressure, which is measured from the ambient one. Drop the g for a difference"
        " of pressures, or give the absolute pressure."
    ),
    r"(N[Mm]|[Ss]m)3|N[lL]|(?i:s(cf[mhd]?|ccm|lp?m)|nlpm)": (
        "is an amount of gas at a reference state, and standards differ on that state. Give the"
        " mass, or the volume at the working state, as in kg/h or m^3/h."
    ),
    r"K[Vv]": "may mean kilovolts or a motor's speed constant. Write kV or rpm/V.",
}
#: Plain numbers, for V/1000 rpm and the like.
NUMBERS = {"hundred": 1e2, "thousand": 1e3, "million": 1e6}

#: Words with several readings, each as it can be typed. A class that declares one means the first.
HOMONYMS = {
    **dict.fromkeys(("ton", "tons", "Ton", "Tons", "TON", "TONS"), ("short_ton", "tonne")),
    **dict.fromkeys(("barrel", "barrels"), ("liquid_barrel", "oil_barrel")),
    **dict.fromkeys(("pole", "poles"), ("count", "rod")),
    **dict.fromkeys(("link", "links"), ("count", "survey_link")),
    **{"C": ("degC", "coulomb"), "F": ("degF", "farad"), "R": ("degR", "ohm"), "H": ("henry", "h")},
    **{"M": ("mol/L", "m"), "a": ("yr", "A"), "k": ("K", "thousand"), "cps": ("Hz", "cP")},
    **{"kn": ("knot", "kN"), "kt": ("knot", "kilotonne"), "ps": ("picosecond", "PS")},
    **{"gr": ("grain", "g"), "gm": ("g", "g*m"), "grad": ("gon", "deg")},
}

_LENGTHS = ("m", "cm", "mm")
_US_FORCES = ("lb", "lbs", "lbf", "oz", "ozf", "kip", "kips")
#: By unit, with any of its prefixes, what may follow it with no sign between, as in mNm or kgm2.
FOLLOWERS = {
    **dict.fromkeys(("N", "kgf", "gf", "tf", "dyn"), (*_LENGTHS, "s")),
    **dict.fromkeys(("lb", "lbm", "lbf", "oz", "ozf", "kip"), ("in", "ft")),
    **dict.fromkeys(("in", "ft"), (*_US_FORCES, "s", "sec")),
    **{"g": (*_LENGTHS, "K"), "t": ("m",), "m": ("s", "h", "K"), "mol": ("K",), "ohm": _LENGTHS},
    **{"Pa": ("s",), "V": ("s",), "A": ("s", "h", "hr"), "VA": ("h",), "J": ("s", "kg")},
    **{"W": ("s", "h", "hr", "m")},
}


class Symbol(NamedTuple):
    """A unit with its prefix."""

    prefix: str
    entry: Named

    @property
    def stem(self) -> str:
        return self.entry.symbols.split()[0]

    @property
    def text(self) -> str:
        return self.prefix + self.stem


def spellings(entries: list[Named]) -> Iterator[tuple[str, Symbol]]:
    for entry in entries:
        names = entry.names.split()
        for word in [*entry.symbols.split(), *names, *(f"{name}s" for name in names)]:
            yield word, Symbol("", entry)
            for prefix in entry.prefixes.split():
                yield prefix + word, Symbol(prefix, entry)
                yield PREFIXES[prefix][1] + word, Symbol(prefix, entry)


ENTRIES = [*_EVERYDAY, *CUSTOMARY, *_EXACT]
#: Every way to write a unit. Where two entries have a name, it belongs to the first.
SYMBOLS = dict(reversed([*spellings(ENTRIES)]))
#: Those that are read in the wrong case too.
CASELESS = {word: SYMBOLS[word] for word, _ in spellings([*_EVERYDAY, *CUSTOMARY])}
