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


class Entry(NamedTuple):
    #: The first is the one that a spelled unit has.
    symbols: str
    #: These take a plural s. The first is pint's.
    names: str
    prefixes: str = ""


#: These are read in the wrong case too, as in KW and Lbs.
_EVERYDAY = [
    Entry("m", "meter metre mtr", "f p n u m c d h k"),
    Entry("g", "gram gramme", "p n u m c d da k M"),
    Entry("s", "second sec", "f n u m k"),
    Entry("min", "minute min"),
    Entry("h", "hour hr", "k"),
    Entry("yr", "year yr", "k M G"),
    Entry("L l", "liter litre ltr", "p n u m c d h k M"),
    Entry("cc ccm", "cubic_centimeter"),
    Entry("N", "newton", "p n u m c d da k M G"),
    Entry("kgf", "force_kilogram"),
    Entry("Pa", "pascal", "n u m da h k M G T"),
    Entry("bar", "bar", "u m c d h k M"),
    Entry("atm", "standard_atmosphere atm"),
    Entry("Torr", "torr", "u m"),
    Entry("J", "joule", "f p n u m k M G T P E"),
    Entry("cal", "calorie cal", "k M G"),
    Entry("W", "watt", "f p n u m k M G T P"),
    Entry("Hz", "hertz", "u m k M G T"),
    Entry("A Arms Adc", "ampere amp", "f p n u m k"),
    Entry("V Vrms Vdc Vac", "volt", "p n u m k M"),
    Entry("VA var", "volt_ampere", "m k M G"),
    Entry("ohm", "ohm", "n u m k M G T"),
    Entry("farad F", "farad", "f p n u m"),
    Entry("H henries", "henry", "n u m"),
    Entry("mol", "mole mol", "p n u m k"),
    Entry("rad", "radian rad", "n u m k"),
    Entry("deg", "degree deg", "m"),
    Entry("arcmin", "arcminute arcmin"),
    Entry("arcsec", "arcsecond arcsec", "u m"),
    Entry("turn r U", "turn revolution rev", "k M"),
    Entry("cycles", "cycle", "k M G"),
    Entry("rpm cpm upm", "revolutions_per_minute rpm", "k"),
    Entry("rps", "revolutions_per_second"),
    Entry("P", "poise", "u m c"),
    Entry("ppm", "ppm"),
    Entry("PS", "metric_horsepower"),
]
#: The same, but an m or an M before one of these may be the Roman thousand.
CUSTOMARY = [
    Entry("in inches", "inch in", "u"),
    Entry("thou", "thou mil"),
    Entry("ft feet", "foot", "k"),
    Entry("yd", "yard yd"),
    Entry("lb", "pound lb", "k"),
    Entry("lbm lb_m", "pound pound_mass"),
    Entry("lbf lb_f lbs_f lbsf", "force_pound pound_force", "k"),
    Entry("oz", "ounce oz"),
    Entry("ozm", "ounce ounce_mass"),
    Entry("ozf oz_f", "force_ounce ounce_force"),
    Entry("kip", "kip"),
    Entry("slug", "slug"),
    Entry("short_ton", "short_ton"),
    Entry("long_ton", "long_ton"),
    Entry("psi", "pound_force_per_square_inch", "k M G"),
    Entry("ksi", "kip_per_square_inch"),
    Entry("hp bhp shp", "horsepower"),
    Entry("Btu", "british_thermal_unit Btu", "k"),
    Entry("gal US_gal USgal", "gallon gal US_gallon", "k"),
    Entry("imp_gal UK_gal", "imperial_gallon imperial_gal"),
    Entry("floz fl_oz", "fluid_ounce"),
    Entry("reyn", "reyn", "u m"),
    Entry("mph", "mile_per_hour"),
]
#: These are read only in their own case, since Cd, DN or ST mean something else.
_EXACT = [
    Entry("K degK", "kelvin", "n u m k M"),
    *[Entry(f"{step}deg{scale}", f"{step}deg{scale}") for scale in "CF" for step in ("", "delta_")],
    Entry("degR", "degR"),
    Entry("coulomb C", "coulomb", "f p n u m k"),
    Entry("S", "siemens mho", "p n u m d k M"),
    Entry("T", "tesla", "p n u m"),
    Entry("Wb", "weber", "n u m"),
    Entry("At", "ampere_turn", "k"),
    Entry("St", "stokes", "m c"),
    Entry("t", "metric_ton tonne", "M G"),
    Entry("kgf kp", "force_kilogram"),
    Entry("gf", "force_gram pond", "m"),
    Entry("tf", "force_metric_ton"),
    Entry("dyn", "dyne", "m k M"),
    Entry("pdl", "poundal"),
    Entry("slinch", "slinch blob"),
    Entry("at", "technical_atmosphere"),
    Entry("mH2O m_H2O mWC mWS", "meter_H2O", "m c"),
    Entry("inH2O inchesH2O inWC inwc inWG inwg", "inch_H2O"),
    Entry("ftH2O feetH2O", "foot_H2O"),
    Entry("mHg m_Hg", "meter_Hg", "u m c"),
    Entry("inHg inchesHg", "inch_Hg"),
    Entry("ftHg", "foot_Hg"),
    Entry("eV", "electron_volt", "m k M G T"),
    Entry("toe", "tonne_of_oil_equivalent", "k M"),
    Entry("thm", "therm"),
    Entry("quad", "quadrillion_Btu quad"),
    Entry("TR", "refrigeration_ton"),
    Entry("d", "day"),
    Entry("wk", "week wk"),
    Entry("mi", "mile"),
    Entry("nmi", "nautical_mile"),
    Entry("knot kts", "knot"),
    Entry("Å", "angstrom"),
    Entry("au", "astronomical_unit"),
    Entry("ly", "light_year"),
    Entry("ha", "hectare"),
    Entry("cmil", "circular_mil cmil", "k"),
    Entry("bbl", "oil_barrel bbl"),
    Entry("liquid_barrel", "barrel"),
    *[Entry("qt", "quart"), Entry("pt", "pint"), Entry("bu", "bushel")],
    *[Entry("tsp", "teaspoon"), Entry("tbsp", "tablespoon")],
    *[Entry("cwt", "hundredweight"), Entry("ozt toz", "troy_ounce"), Entry("dwt", "pennyweight")],
    *[Entry("ct", "carat"), Entry("Da amu", "dalton", "k M"), Entry("den", "denier")],
    Entry("tex", "tex", "d k"),
    Entry("g0 gn", "standard_gravity"),
    *[Entry("gon", "gradian", "m"), Entry("sr", "steradian", "m")],
    *[Entry("%", "percent"), Entry("permille", "permille"), Entry("ε", "strain", "u m")],
    *[Entry("cd", "candela", "m k"), Entry("lm", "lumen", "k"), Entry("lx", "lux", "m k")],
    *[Entry("Bq", "becquerel", "m k M G T"), Entry("Ci", "curie", "p n u m k")],
    *[Entry("Gy", "gray", "u m c k M"), Entry("Sv", "sievert", "n u m")],
    *[Entry("rem", "rem", "m"), Entry("kat", "katal", "n u m"), Entry("darcy", "darcy", "m")],
    *[Entry("bit", "bit", "k M G T"), Entry("B", "byte", "k M G T")],
    Entry("Bd bps", "baud", "k M G"),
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
    entry: Entry

    @property
    def stem(self) -> str:
        return self.entry.symbols.split()[0]

    @property
    def text(self) -> str:
        return self.prefix + self.stem


def spellings(entries: list[Entry]) -> Iterator[tuple[str, Symbol]]:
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
