"""A cell that holds a number, in whichever way it is spelled."""

import re
import unicodedata
from typing import NamedTuple

from harness.deck.numbers import plain_signs
from harness.deck.tables.labels import MONEY, is_understood

#: Sign, digits with their marks, exponent, a fraction's parts, and a unit.
_CELL = re.compile(
    rf"([+-]?) ?(?:(?:{MONEY}) ?)?([+-]?)"
    r"(?:(?:([0-9]{1,6})[ -])?([0-9]{1,3})/([1-9][0-9]{0,2})(?![0-9/])"
    r"|([.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)([eE][+-]?[0-9]+)?)"
    rf" ?((?:[^\W\d]|[°%\"]|1/[^\W\d]|{MONEY}).*)?"
)
#: Most cells: a number that needs no second look, as its mark cannot part thousands.
_PLAIN = re.compile(r"(-?)((?:0|[1-9][0-9]{0,15})(?:([.,])(?![0-9]{3}$)[0-9]{1,20})?)")
#: By decimal mark, how digits may be written with it.
_DIGITS = {
    mark: re.compile(rf"(?:[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+|[0-9]*)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}
_GROUPING = {mark: str.maketrans("", "", f"{other} '’") for mark, other in (".,", ",.")}
#: A raised digit after a unit, or after 10, is a power.
_FOOTNOTE = re.compile(
    r" ?(?:[*†‡]{1,3}|⁽?[¹²³⁴-⁹]⁾|(?<=[0-9])(?<!\b10)[¹²³⁴-⁹]\)?| \(?[1-9a-h]\)|\[[1-9a-h]\])$"
)
_FRACTION = re.compile("[ -]?([¼-¾⅐-⅞])")
_DASH = re.compile(r"[-‐‑‒–—―−]{1,3}")
#: The full-width forms of ASCII, as East Asian keyboards type them.
NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
#: A cell that is longer is text.
_LONGEST = 400


class Stored(str):
    """A workbook's number, as text that is never parsed again."""

    __slots__ = ("is_percentage", "unit", "value")

    value: float
    #: What its format shows after it.
    unit: str
    is_percentage: bool


class Uncomputed(str):
    """A workbook's formula that has no value."""

    __slots__ = ()


class Spelled(NamedTuple):
    """A cell that holds a number, before it is known which mark is the decimal one."""

    sign: str
    digits: str
    exponent: str
    unit: str
    #: The decimal marks with which the digits make sense. Empty if they are Python's own.
    marks: str
    #: Whether the number is all that the cell says, as it is not of 0603, 3/8 or 20*.
    is_plain: bool = True

    def value(self, mark: str) -> float:
        digits = self.digits.translate(_GROUPING[mark]) if self.marks else self.digits
        return float(self.sign + digits.replace(",", ".") + self.exponent)

    @property
    def is_ambiguous(self) -> bool:
        return (
            len(self.marks) == 2
            and not self.digits.isdigit()
            and self.value(".") != self.value(",")
        )


def is_dash(text: str) -> bool:
    """Whether it says that there is no value."""
    return bool(_DASH.fullmatch(text))


def spelled(text: str, *, any_unit: bool = False) -> Spelled | None:
    """With `any_unit`, what follows the number need not be understood."""
    if isinstance(text, Stored):
        return Spelled("", repr(text.value), "", text.unit, "")
    if match := _PLAIN.fullmatch(text):
        return Spelled(match[1], match[2], "", "", match[3] or ".,")
    if len(text) > _LONGEST or isinstance(text, Uncomputed):
        return None
    bare = text if text[-1:] in "0123456789" else _FOOTNOTE.sub("", text)
    if not (match := _CELL.fullmatch(bare if bare.isascii() else _in_ascii(bare))):
        return None
    first, second, whole, above, below, digits, exponent, unit = match.groups("")
    if (first and second) or (unit and not any_unit and not is_understood(unit)):
        return None
    if below:
        value = int(whole or 0) + int(above) / int(below)
        return Spelled(first + second, repr(value), "", unit, "", is_plain=False)
    marks = "".join(mark for mark, form in _DIGITS.items() if form.fullmatch(digits))
    is_plain = bare == text and not re.match("0[0-9]", digits)
    return Spelled(first + second, digits, exponent, unit, marks, is_plain) if marks else None


def _in_ascii(text: str) -> str:
    def fraction(match: re.Match[str]) -> str:
        gap = " " if match.string[: match.start()][-1:].isdigit() else match[0][:-1]
        return gap + unicodedata.normalize("NFKC", match[1])

    return (
        _FRACTION.sub(fraction, plain_signs(text).translate(NARROW))
        .replace("⁄", "/")
        .replace("″", '"')
    )
