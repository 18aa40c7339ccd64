"""Numbers as people write them, with or without a unit."""

import math
import re

from harness.core.errors import DeckError, quoted
from harness.deck.document import comma_fault

#: Without a sign. Fortran's D exponent is allowed.
UNSIGNED = r"(?:[0-9]+(?:_[0-9]{3})*\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
#: Sign, number, the denominator of a fraction such as 3/8 in, and the rest.
_QUANTITY = re.compile(
    rf"([+-]?)\s*+({UNSIGNED})(?:/([1-9][0-9]{{0,8}})(?![0-9._eEdD]))?\s*(.*)", re.S
)
_UNIT_START = re.compile(
    r"[^\W\d]|[°º˚%℉℃\"]|1?\s*/\s*[°º˚℉℃]|1\s*/\s*[^\W\d]|/\s*([^\W\d][\w.]*)$"
)
_SIGNS = str.maketrans("−–‐×÷", "---*/")
_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def plain_signs(text: str) -> str:
    """Typographic minus and times signs as their ASCII forms."""
    return text.translate(_SIGNS)


def to_float(digits: str) -> float:
    """A number that matches UNSIGNED, perhaps after a sign."""
    value = float(digits.lower().replace("d", "e"))
    if math.isinf(value):
        raise DeckError(f"{quoted(digits)} is too large for a float. Rescale the quantity.")
    return value


def split_quantity(text: str) -> tuple[float, str] | None:
    """A number and its unit (which may be empty), or None if the text is something else."""
    text = plain_signs(text)
    if re.fullmatch(r"[+-]?\.?inf(inity)?", text, re.IGNORECASE):
        return -math.inf if text[0] == "-" else math.inf, ""
    match = _QUANTITY.fullmatch(text)
    if not match:
        return None
    sign, digits, denominator, rest = match.groups()
    if re.match(r",\d", rest):
        raise DeckError(comma_fault(text))
    if re.match(r"['’]?[0-9]", rest) and not _UNIT_START.match(rest):
        remedy = "Write one decimal number, with no thousands separator; put commas in a list."
        raise DeckError(f"{quoted(text)} has a gap between digits. {remedy}")
    if rest and not _UNIT_START.match(rest):
        return None
    return to_float(sign + digits) / int(denominator or 1), rest


def plain_number(text: str) -> float | None:
    """A finite number without a unit, or None."""
    quantity = split_quantity(text)
    return quantity[0] if quantity and not quantity[1] and math.isfinite(quantity[0]) else None


def truth(text: str) -> bool:
    if text.lower() not in _TRUTH:
        raise DeckError(f"{quoted(text)} is neither true nor false. Write one of those.")
    return _TRUTH[text.lower()]
