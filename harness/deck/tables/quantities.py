"""What the name of a column says of its unit: a depth is a length, so it is never in hours."""

import functools
import re

from harness.deck.tables.labels import size_in

#: The units that a quantity may be like, and its names in English and German. A name of five
#: letters or more may end a compound, as in Wanddicke.
_KINDS = {
    "m": "length width breadth depth height thickness diameter dia radius bore wall span distance"
    " stroke travel pitch lead gap clearance offset head level elevation altitude lift reach"
    " position displacement deflection spacing perimeter circumference od id länge laenge breite"
    " tiefe höhe hoehe dicke durchmesser bohrung abstand hub weg",
    "m^2": "area fläche flaeche querschnitt",
    "m^3": "volume volumen inhalt displacement capacity",
    "kg": "mass masse weight wt gewicht load payload tare capacity last traglast",
    "kg/m": "mass masse weight wt gewicht",
    "s": "time duration period life lifetime interval delay age hours zeit dauer",
    "N": "force load weight thrust tension capacity rating kraft last tragzahl",
    "N/m": "stiffness load weight",
    "N*m": "torque moment energy work energie",
    "W": "power loss output leistung",
    "Pa": "pressure stress strength modulus head druck festigkeit spannung",
    "m/s": "speed velocity geschwindigkeit",
    "rpm": "speed frequency drehzahl frequenz",
    "m^3/s": "flow capacity durchfluss",
    "kg/s": "flow",
    "kg/m^3": "density dichte",
    "K": "temperature temp temperatur",
    "deg": "angle winkel",
    "V": "voltage spannung",
    "A": "current strom",
    "ohm": "resistance widerstand",
    "farad": "capacitance",
    "henry": "inductance",
    "tesla": "induction",
    "kg*m^2": "inertia",
    "m^4": "inertia",
    "": "factor coefficient ratio parameter index number count teeth faktor",
}
#: Words that qualify a quantity, and are neither its name nor its unit.
QUALIFIER = re.compile(
    r"(?i)(max|min|nom|avg|typ|approx|ca|est|ref|opt|rms|abs|rel|eff|dyn|stat|cont|ext|int|std"
    r"|net|netto|gross|peak|mean|dry|wet|hot|cold|new|old|low|high|top|full|idle|list|each|unit"
    r"|base|out|left|rear|side|long|thin|ac|dc|od|id|iso|din|ansi|nps|dn|pn|tpi|awg|innen|au(ß|ss)en"
    r"|inner|outer|upper|lower|[a-z]{3,}(ic|al|ed|ing|um|ous|isch))\.?"
)
_GREEK = "alpha|beta|gamma|delta|epsilon|eta|theta|lambda|mu|nu|rho|sigma|tau|phi|psi|omega"
_PREPOSITION = r"(?i)\b(?:of|at|for|in|to|on|with|under|bei|für)\b"


def is_symbol(name: str) -> bool:
    """Such as d, C0, Ixx or sigma."""
    form = rf"[^\W\d]{{1,2}}\d{{0,2}}|[A-Z]\d*[a-z]|[A-Z][xyz]{{2}}|(?i:{_GREEK})"
    return bool(re.fullmatch(form, name.strip()))


@functools.lru_cache(maxsize=1024)
def _kinds_of(name: str) -> tuple[str, ...]:
    """By its chief noun: the last before any preposition, apart from symbols and qualifiers."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|[\W_]+", " ", name)
    if re.search(r"(?i)\b(per|pro|je)\b", spaced):
        return ()
    for word in reversed(re.split(_PREPOSITION, spaced)[0].split()):
        folded = word.casefold()
        if found := tuple(
            unit
            for unit, names in _KINDS.items()
            if any(folded == n or (len(n) > 4 and folded.endswith(n)) for n in names.split())
        ):
            return found
        if not (is_symbol(word) or word.isdigit() or QUALIFIER.fullmatch(word)):
            break
    return ()


def agrees(name: str, unit: str) -> bool | None:
    """Whether a quantity of this name can have this unit. None if the name does not tell."""
    if unit == "m" and re.search(r"(?i)module?\b", name):  # a length, but m is its own symbol
        return False
    kinds = _kinds_of(name)
    return any(size_in(unit, kind) is not None for kind in kinds) if kinds else None


def is_price(name: str) -> bool:
    """A unit beside one is what it is paid for."""
    return bool(re.search("(?i)price|cost|preis", name))
