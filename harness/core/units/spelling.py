"""The grammar of a typed unit: from products, quotients and powers as engineers write them.

A *spelled* unit has only the vocabulary's own symbols, names in full, and the signs * / ^ ( ).
"""

import functools
import itertools
import re
import unicodedata

from harness.core.errors import DeckError
from harness.core.units.vocabulary import SYMBOLS
from harness.core.units.words import Run, meanings


class AmbiguousUnitError(DeckError):
    """The text is a unit, but it has two readings."""


LONGEST = 80
_MOST_READINGS = 16
_TEMPERATURES = {"f": "degF", "c": "degC", "r": "degR", "k": "K"}
_TEMPERATURES |= {"fahrenheit": "degF", "celsius": "degC", "rankine": "degR", "kelvin": "K"}
_STEPS = {"degC": "delta_degC", "K": "delta_degC", "degF": "delta_degF", "degR": "delta_degF"}
_SIGNS = str.maketrans(
    dict(zip("º˚µμ·⋅•∙×−–‐‑″”ϵ∆", '°°uu*****----""εΔ', strict=True))
    | {"\u2126": "ohm", "\u03a9": "ohm", "½": "0.5", "‰": "permille"}
)
_LETTER, _WORD = r"[^\W\d_]", r"[^\W\d]\w*"
_PRESSURE = r"(?i:psi|m?bar|[kM]?Pa)"
#: In order, each pattern and what replaces it.
_GRAMMAR = [
    (r"\*\*", "^"),
    (r"(?<=\w)°", " °"),
    (r"Δ ?(?:°|deg)?([CF])\b", r"delta_deg\1"),
    (r"(?:°|\b[Dd]eg(?:rees?)?\.?) ?(?=[CFRK]\b)", "deg"),
    (r"°", "deg"),
    (r'"', "in"),
    (r"(?i)\br\.p\.m", "rpm"),
    (r"\bw\.([cg])\b", r"w\1"),
    (rf"(?<={_LETTER})\.(?![\w(])", ""),  # the full stop of an abbreviation
    (rf"^({_PRESSURE}) ?\(?(?i:a|abs|(?<!pa)d)\)?$", r"\1"),  # absolute, or differential
    (rf"^({_PRESSURE}) ?\(?(?i:g|gauge|ü)\)?$", r"\1g"),
    (r"(?i)(^| )per ", "/"),
    (r" ?([*/^]) ?", r"\1"),
    (r"(?<=\() | (?=\))", ""),
    (r"\b([cm]?m|in|ft) ?(Hg|H2O|W[CGS]|w[cg])\b", r"\1\2"),
    (r"(?i)(?<![/(])\b(lb|pound|oz|ounce)s?[-. ](?-i:f|force)\b", r"\1_force"),
    (r"(?i)\b(lb|oz)_force", r"\1f"),
    (r"(?<![/(])\b(?:(k)(?:ilo)?)?g(?:ram)?s?[-. ]f(?:orce)?\b", r"\1gf"),
    (r"(?i)\b(metric|short|long)[-. ](?=ton|horse)", r"\1_"),
    (r"(?i)\b(US|UK|imp|imperial|fl|fluid)[-. ](?=gal|oz|ounce)", r"\1_"),
    (r"(?i)\barc[- ](?=min|sec)", "arc"),
    (rf"(?i)\b(?:sq|square)[-. ]({_WORD})|({_WORD}) squared", r"\1\2^2"),
    (rf"(?i)\b(?:cu|cubic)[-. ]({_WORD})|({_WORD}) cubed", r"\1\2^3"),
    (rf"(?:√|\bsqrt(?=\())(?:\(({_WORD})\)|({_WORD}))", r" \1\2^0.5"),
    (r"\^\(1/2\)", "^0.5"),
    (r"\^\((-?[\d.]+)\)", r"^\1"),
    (rf"/100 ?({_WORD}(?:\^\d)?)", r"/(hundred*\1)"),
    (rf"/1000 ?({_WORD}(?:\^?-1|\^\d)?)", r"/(thousand*\1)"),
    (r"(?<![^*/(]) ", ""),
    (rf"(?<=[\w)])[-. ]+(?={_LETTER}|\()", "*"),
    (rf"(?<={_LETTER})(-[1-4])(?![\d.])", r"^\1"),
    (rf"(\^-?\d)(?={_LETTER})", r"\1 "),  # as in Wm-2K-1 and W/m²K
    # Powers by a bare digit. The 6 is for a warping constant: h6 and m6 are fits.
    (rf"\b({_LETTER}+)([234]|(?<=[cdm]m|in)6)(?:\b|(?=(?:K|deg[CF]|[CF])\b))", r"\1^\2 "),
    (rf"/({_LETTER}+)([23])(?=[sh]\b)", r"/\1^\2 "),  # but a lone m3h has lost its slash
    (rf"/({_LETTER}+\^[234]) ({_WORD})(?![\w^])", r"/(\1*\2)"),
    (rf" (?={_LETTER})", "*"),
    (r"(\^-?\d) (?!\d)", r"\1"),
    (r"\b(N[Mm]|[Ss]m)\^3\b", r"\g<1>3"),  # a normal cubic metre is one word
    (r"^(?:mpa|MPA|Mpa)\*[sS]$", "mPa*s"),  # a viscosity
    (r"^/", "1/"),
]
#: Words whose neighbours give them other readings than their own. In a pattern, @ is the word.
_IN_PLACE: list[tuple[str, str, list[Run]]] = [
    ("k", r"^@[*/](ft|in)\b|^(ft|in)\*@", [("kip",)]),
    ("K", r"^@\*(ft|in)$|^(ft|in)\*@$", [("kelvin",), ("kip",)]),
    ("mK", r"/\(?@", [("m", "K")]),
    ("mK", r"@\^-", [("millikelvin",), ("m", "K")]),
    ("ms", r"^@\^-|^(k?g|Ns)/@$|@\^-2", [("millisecond",), ("m", "s")]),
    ("a", r"/@$", [("yr",)]),
    ("H", r"^@/[ck]?m$", [("H",)]),
    ("F", r"^@/m$", [("farad",)]),
    ("R", r"^@/(min|MIN)$", [("turn",)]),
    ("c", r"^@$", [("degC",)]),
    ("S", r"[*/(]@", [("siemens",), ("s",)]),
    ("T", r"^@/(h|d|yr|m\^[23])", [("tesla",), ("t",)]),
]
_US_LENGTH, _POUND = r"(?:in|ft)", r"(?:k?lb|oz)"
#: A pound times an arm is a torque, unless a time below the slash may make it a momentum.
_TORQUE = re.compile(
    rf"({_POUND}\*{_US_LENGTH}|{_US_LENGTH}\*{_POUND})(?=(\*s(\^2)?)?($|/(?!\(?(s|min|h)\b)))"
)


def spell(written: str, *, temperature: bool = False) -> str:
    """Its first reading. With `temperature`, a lone C, F or R is a scale."""
    return readings(written, temperature=temperature)[0]


@functools.lru_cache(maxsize=1024)
def readings(written: str, *, temperature: bool = False) -> tuple[str, ...]:
    """One spelled unit for each meaning of its words. A word that is no unit stays as it is."""
    text = re.sub("^[µμ]$", "um", written.strip()[:LONGEST]).translate(_SIGNS)
    text = re.sub(r"\^?(⁻?[¹²³⁴-⁹])", r"^\1", text)
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).split())
    if scale := _scale(text, temperature):
        return (scale,)
    for pattern, replacement in _rules():
        text = pattern.sub(replacement, text)
    choices, end = [], 0
    for factor in re.finditer(rf"({_WORD})(\^-?[\d.]+)?", text):
        choices += [[text[end : factor.start()]], _factor(factor)]
        end = factor.end()
    found = itertools.islice(itertools.product(*choices, [text[end:]]), _MOST_READINGS)
    return tuple(dict.fromkeys(_as_torque("".join(parts)) for parts in found))


@functools.cache
def _rules() -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(pattern), replacement) for pattern, replacement in _GRAMMAR]


def _scale(text: str, temperature: bool) -> str:
    """The scale of temperatures, if that is all the unit is."""
    found = re.fullmatch(r"(?i)(delta_|Δ ?|level_)?(°|deg(?:rees?)?[._]?)?\s*(\w+)", text)
    if not found or not (found[1] or found[2] or temperature or found[3][1:]):
        return ""
    scale = _TEMPERATURES.get(found[3].lower(), "")
    return _STEPS.get(scale, "") if found[1] and not is_level(text) else scale


def is_level(written: str) -> bool:
    """Whether the unit says that its value is a level, as delta_degC says the opposite."""
    return written.strip().lower().startswith("level_")


def _factor(factor: re.Match[str]) -> list[str]:
    """The readings of a word with its power."""
    text, (word, power) = factor.string, factor.groups("")
    before, after = text[: factor.start()], text[factor.end(1) :]
    placed = (
        runs
        for own, pattern, runs in _IN_PLACE
        if own == word and re.search(pattern, f"{before}@{after}")
    )
    found, divides = [], "/" in before or "-" in power
    for *firsts, last in next(placed, None) or meanings(word, divides=divides) or [(word,)]:
        if firsts and power in ("^3", "^4"):  # kgm3 has lost its slash
            return [word + power]
        if not last.isidentifier() and (power or before or after):
            last = f"({last})"
        product = "*".join([*firsts, last + power])
        found.append(f"({product})" if firsts and before.endswith("/") else product)
    return found


def _as_torque(spelled: str) -> str:
    torque = _TORQUE.match(spelled)
    return as_force(torque[0]) + spelled[torque.end() :] if torque else spelled


def grouped(spelled: str) -> str:
    """With all that follows a slash below it, as in W/m·K."""
    factor = r"(?:[^*/()]+|\([^()]*\))"
    return re.sub(rf"/({factor}(?:\*{factor})+)(?=/|$)", r"/(\1)", spelled)


def as_mass(unit: str, name: str = "mass") -> str:
    """With pounds and ounces as masses, if that is what the name of its quantity says."""
    if not re.search(r"(?i:mass|[mn]balance)|^m\d*$", name):
        return unit

    def mass(word: re.Match[str]) -> str:
        symbol = SYMBOLS.get(word[0].lower())
        return f"{symbol.text}m" if symbol and symbol.text in ("lb", "oz") else word[0]

    return re.sub(_WORD, mass, unit)


def as_force(spelled: str) -> str:
    """With pounds and ounces as forces, and kilograms too where they are not alone, as in kg·cm."""
    return re.sub(rf"\b({_POUND}|(?:k?g|t)(?=.*m\b)|(?<=m\*)k?g)\b", r"\1f", spelled)


def has_radians(written: str) -> bool:
    return "rad" in spell(written)
