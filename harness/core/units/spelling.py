"""From a unit as engineers write it to one of pint's."""

import functools
import re

from harness.core.errors import DeckError


class AmbiguousUnitError(DeckError):
    """The text is a unit, but it has two readings."""


#: Engineers' spellings that pint does not know, or takes for something else (Nm, mil, cfm).
_SPELLINGS = {
    **{"nm": "N*m", "knm": "kN*m", "nmm": "N*mm", "mil": "thou", "mils": "thou", "lbs": "lb"},
    **{"lbm": "lb", "lb_f": "lbf", "microin": "uin", "msi": "Mpsi", "bhp": "hp"},
    **{"ftlb": "ft*lbf", "lbft": "ft*lbf", "inlb": "in*lbf", "lbin": "in*lbf", "mpas": "mPa*s"},
    **{"rev": "turn", "revs": "turn", "r": "turn", "mrev": "megaturn", "cpm": "rpm", "hrs": "h"},
    **{"fpm": "ft/min", "ps": "metric_horsepower", "psia": "psi", "psf": "(lbf/ft^2)"},
    **{"cfm": "(ft^3/min)", "gpm": "(gal/min)", "lpm": "(L/min)"},
    **{name.lower(): name for name in ("rpm", "psi", "ksi", "hp", "lbf", "lb", "in", "ft", "deg")},
    **{name.lower(): name for name in ("kW", "kN", "MPa", "GPa", "kg", "cP", "mm", "Hz")},
    **{name.lower(): name for name in ("degF", "degC", "Pa", "kPa", "cSt", "Btu")},
}
#: Here case alone tells one unit from another: a nanometre from a newton metre, say.
_CASED = ("nm", "ps", "mPa", "pA", "mM", "nM", "pS", "fT")
_TEMPERATURES = {"f": "degF", "c": "degC", "r": "degR", "k": "K"}
_TEMPERATURES |= {"fahrenheit": "degF", "celsius": "degC", "rankine": "degR", "kelvin": "K"}
_STEPS = {"degC": "delta_degC", "K": "delta_degC", "degF": "delta_degF", "degR": "delta_degF"}
LONGEST = 80
_SIGNS = str.maketrans("º˚µμ·⋅−⁻¹²³⁴", "°°uu**--1234")


@functools.lru_cache
def spell(written: str, *, temperature: bool = False) -> str:
    """In pint's spelling. With `temperature`, a lone C, F or R is a scale."""
    text = re.sub("^[µμ]$", "um", written.strip()[:LONGEST]).translate(_SIGNS)
    text = text.replace("℉", "°F").replace("℃", "°C").replace("**", "^")
    if step := re.fullmatch(r"(?i)(?:delta_|[Δ∆] ?)(?:°|deg(?:ree)?_?)?(\w+)", text):
        text = _STEPS.get(_TEMPERATURES.get(step[1].lower(), ""), text)
    scale = re.fullmatch(r"(°|deg(?:rees?)?[._]?)?\s*(\w+)", text, re.IGNORECASE)
    if scale and scale[2].lower() in _TEMPERATURES and (scale[1] or temperature or scale[2][1:]):
        return _TEMPERATURES[scale[2].lower()]
    text = re.sub(r"(?<=\w)°", " °", re.sub(r"[Δ∆] ?(?:°|deg)?([CF])\b", r"delta_deg\1", text))
    text = re.sub(r"(?:°|\bdeg) ?(?=[CFRK]\b)", "deg", text).replace("°", "deg").replace('"', "in")
    text = re.sub(r" ?([*/^]) ?", r"\1", " ".join(text.rstrip(".").split()))
    text = re.sub(r"\b(mm|cm|in|ft) ?(Hg|H2O)\b", r"\1\2", text)  # alone, Hg is a density
    text = re.sub(r"(?i)r\.p\.m", "rpm", text).replace("( ", "(").replace(" )", ")")
    text = re.sub(r"(/\(?(?:m(?:\^?2)?|kg|mol))K\b", r"\1 K", text)  # W/mK has no millikelvin
    text = re.sub(r"(?<=[\w)])\.?[-. ]+(?=[^\W\d]|\()", "*", text)
    text = re.sub(r"(?<=[^\W\d])(-[1-4]|[234])\b", r"^\1", text)
    text = re.sub(r"[^\W\d]\w*", lambda word: _respell(word[0]), text)
    text = re.sub(r"^MPa\*s$", "mPa*s", text) if "MPa" not in written else text  # a viscosity
    return "1" + text if text.startswith("/") else text


def _respell(word: str) -> str:
    return word if word in (*_CASED, "R") else _SPELLINGS.get(word.lower(), word)


def grouped(spelled: str) -> str:
    """With all that follows the slash below it, as in W/m·K."""
    return re.sub(r"/([^/()]*\*[^/()]*)$", r"/(\1)", spelled)


def with_degrees(spelled: str) -> str:
    """With C, F and R as scales of temperature, as in Btu/(lb*F)."""
    return re.sub(r"\b([CFR])\b", r"deg\1", spelled)


def as_mass(unit: str, name: str = "mass") -> str:
    """With pounds as a mass, if that is what the name of its quantity says."""
    is_mass = re.search(r"(?i:mass)|^m\d*$", name)
    return re.sub(r"(?i)\b(lbs?|pounds?)\b", "lbm", unit) if is_mass else unit


def as_force(spelled: str) -> str:
    return re.sub(r"\b(oz|ounces?)\b", "ozf", re.sub(r"\b(lb|pounds?)\b", "lbf", spelled))
