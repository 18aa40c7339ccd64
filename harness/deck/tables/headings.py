"""A column's heading: the names by which a deck can call it, and its unit."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from harness.deck.columns import Doubt
from harness.deck.tables import labels
from harness.deck.tables.cells import NARROW
from harness.deck.tables.quantities import QUALIFIER, agrees, is_price, is_symbol

_BRACKETS = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_FOOTNOTE = re.compile(r"(?:\s*[*†‡]+|\s*[¹²³⁴-⁹]⁾|(?<=[])])\s*(?:[¹²³⁴-⁹]|\d\)))$")
#: A power of ten at the end of a name, by which the numbers have been divided or multiplied.
_TIMES = re.compile(r"(?:[x×*/] ?1[,.]?000|[x×*/ ] ?10(?:\^-?\d+|⁻?[²³⁴-⁹]))$")
#: What says that there is no unit.
NO_UNIT = ("", "-", "–", "—", "1", "/")
#: The lone letters that are often units. Others, such as U and b, are hardly ever.
LETTERS = frozenset("mgtshNWVAKLlJ")
#: A heading that is longer is a sentence, and is not searched for a unit.
_LONGEST = 200


class Heading(NamedTuple):
    text: str
    #: Without what may be its unit.
    stem: str
    unit: str = ""
    #: None if the unit is sure.
    doubt: Doubt | None = None
    #: Whether its usual name is the whole text, as `bore_mm` is, and not the stem.
    is_whole: bool = False

    @property
    def name(self) -> str:
        return slug(self.text if self.is_whole else self.stem)

    @property
    def names(self) -> list[str]:
        """The usual one first."""
        stems = [] if self.is_whole and self.doubt is Doubt.UNLIKELY else [self.stem]
        others = map(slug, [*stems, self.text, _BRACKETS.sub(" ", self.text)])
        return list(filter(None, dict.fromkeys([self.name, *others])))


def slug(text: str) -> str:
    """A name that an expression can use."""
    name = re.sub(r"[\W_¹²³⁰-⁹]+", "_", unicodedata.normalize("NFC", text)).strip("_")
    return f"_{name}" if name[:1].isdigit() else name


@functools.lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    if len(text) > _LONGEST:
        return Heading(text, text)
    bare = _FOOTNOTE.sub("", text.translate(NARROW))
    found = [*_bracketed(bare), *_suffixed(_BRACKETS.sub(_unless_remark, bare).strip(), bare)]
    order = [None, Doubt.IN_NAME, Doubt.SYMBOL, Doubt.OPEN, Doubt.UNLIKELY]
    best = min(found, key=lambda each: order.index(each.doubt), default=None)
    return best._replace(text=text) if best else Heading(text, text)


def _unless_remark(match: re.Match[str]) -> str:
    """Brackets after a slash are part of a unit, as in v/(m/s)."""
    return match[0] if match.string[: match.start()].rstrip().endswith("/") else " "


def _bracketed(text: str) -> Iterator[Heading]:
    """From the last brackets to the first."""
    for match in reversed(list(_BRACKETS.finditer(text))):
        before, after = text[: match.start()].strip(), text[match.end() :].strip()
        inner, is_square = (match[1] or match[2] or "").strip(), match[1] is not None
        stem = f"{before} {after}".strip()
        if not before or before.endswith("dB") or (before.endswith("/") and not is_square):
            continue
        if inner in NO_UNIT:
            yield Heading(text, stem, is_whole=bool(after) or (inner == "1" and not is_square))
        elif is_square or labels.is_understood(inner):
            unit, doubt = judged(stem, inner, is_marked=is_square)
            if (times := _TIMES.search(stem)) and not labels.has_no_size(unit):
                unit, doubt = f"{times[0].strip()} {unit}", Doubt.OPEN
            elif after and not labels.is_understood(inner):
                doubt = Doubt.OPEN
            elif labels.is_common(after) and not labels.is_common(inner):
                continue  # Depth (h) mm
            is_whole = bool(after) or not (is_square or labels.is_money(unit) or _has_size(unit))
            yield Heading(text, stem, unit, doubt, is_whole)
        elif found := _not_understood(inner):
            yield Heading(text, stem, *found, is_whole=True)


def _has_size(unit: str) -> bool:
    return labels.is_understood(unit) and not labels.has_no_size(unit)


def judged(name: str, unit: str, *, is_marked: bool) -> tuple[str, Doubt | None]:
    """A unit that stands apart from the name. `is_marked` if its place is one for units only."""
    if labels.is_cut(unit):
        return unit, Doubt.OPEN
    is_short = len(unit) < 3 and unit.isalpha() and not labels.is_common(unit)
    if not (is_short or unit == "min"):
        return unit, None
    if unit in ("C", "F") and agrees(name, f"°{unit}"):
        return f"°{unit}", None
    if (verdict := agrees(name, unit)) is not None:
        return unit, None if verdict else Doubt.OPEN
    # A name that has a symbol needs no second one. But x(t) is a function of time.
    has_symbol = any(map(is_symbol, name.split()[-1:])) and unit in LETTERS - {"t"}
    if is_marked or has_symbol or (len(unit) == 2 and unit.islower()):
        return unit, None
    return unit, Doubt.OPEN if unit == "min" else Doubt.SYMBOL


def _not_understood(inner: str) -> tuple[str, Doubt] | None:
    """What round brackets hold may be a unit all the same. None for a symbol or a remark."""
    words = [w for w in re.split(r"[\s,;]+", re.sub("^in ", "", inner)) if w]
    words = [word for word in words if not QUALIFIER.fullmatch(word)]
    rest = " ".join(words)
    if labels.is_common(rest):
        return rest, Doubt.IN_NAME
    if labels.looks_like_unit(rest) and not re.match("(?i)(at|bei|@)", rest):
        return inner, Doubt.OPEN
    if not rest or (is_symbol(rest) and not rest.isupper()) or re.fullmatch(r".\d*", rest):
        return None
    if re.search(r"(?<![^\W\d])\d", rest):  # a condition or a standard, such as 40 °C or DIN 625
        return None
    if len(words) > 1:
        return inner, Doubt.OPEN if any(map(labels.is_understood, words[-1:])) else Doubt.UNLIKELY
    # Units are short, or have signs, or are plurals. Other words describe the quantity.
    is_word = re.fullmatch(r"[^\W\d][a-zäöüß-]{4,}", rest) and not re.search("[^su]s$|en$", rest)
    return inner, Doubt.UNLIKELY if is_word else Doubt.OPEN


def _suffixed(text: str, whole: str) -> Iterator[Heading]:
    """A unit at the end of the name, or after a slash."""
    if (last := re.fullmatch(r"(.*?([^\s_]+))[\s_](?!min)([a-z.]+)", text)) and (
        QUALIFIER.fullmatch(last[3]) and labels.is_common(last[2])
    ):
        text = last[1]  # as in bore_mm_max
    found = [
        Heading(whole, stem, unit, doubt, is_whole=True)
        for stem, gap, unit in _endings(text)
        if (doubt := _doubt_of_ending(stem, gap, unit))
    ]
    agreeing = [each for each in found if agrees(each.stem, each.unit)]
    likely = [each for each in found if each.doubt is not Doubt.UNLIKELY]
    if best := agreeing or likely or found:
        has_rivals = not agreeing and len(likely) > 1
        yield best[0]._replace(doubt=Doubt.OPEN) if has_rivals else best[0]
    elif labels.is_common(text) and not labels.has_no_size(text):
        yield Heading(whole, text, text, Doubt.SYMBOL, is_whole=True)
    elif times := _TIMES.search(text):
        yield Heading(whole, text, times[0].strip(), Doubt.OPEN, is_whole=True)


def _endings(text: str) -> Iterator[tuple[str, str, str]]:
    """Each way to cut a heading into a stem, a gap and a unit, from the longest unit down."""
    for gap in list(re.finditer(r"\s*/\s*|[\s_,]+(?:in[\s_]+(?=\S))?", text))[-5:]:
        stem, ending = text[: gap.start()], text[gap.end() :].strip("_ ")
        last = re.split(r"[\s_,/]+", stem)[-1]
        is_cut = labels.is_common(last) or last in ("N", "1") or text == "m/s"
        is_cut &= last != stem or "/" in gap[0]
        is_per = {last.lower(), re.split(r"[\s_]", ending)[0].lower()} & {"per", "pro", "je"}
        if not stem or not ending or is_cut or is_per:
            continue
        ending = re.sub(r"^\((.*)\)$", r"\1", re.sub(r"[\s_]per[\s_]", "/", ending))
        ending = "%" if ending.lower() in ("pct", "percent") else ending
        if ending in ("C", "F") and agrees(stem, f"°{ending}"):
            ending = f"°{ending}"
        ending = re.sub("^deg_", "deg", ending)
        for unit in dict.fromkeys(ending.replace("_", sign) for sign in "/*"):
            yield stem, gap[0].strip() or " ", unit


def _doubt_of_ending(stem: str, gap: str, unit: str) -> Doubt | None:
    """None if it is just a part of the name."""
    if not labels.is_understood(unit):
        is_condition = unit[0].isdigit() and not re.match(r"10(\^|[⁻²³⁴-⁹])", unit)
        is_odd = labels.looks_like_unit(unit) and " " not in unit and not is_condition
        return Doubt.OPEN if is_odd else None
    if labels.has_no_size(unit) or re.search("(?i)cycle|turn|rev(olution)?s?$", unit):
        return None
    verdict, last = agrees(stem, unit), re.split(r"[\s_]", stem)[-1]
    if unit == "min" or (unit == "in" and re.search("(?i)dia|radius", stem)):  # least; inner
        return Doubt.OPEN if verdict else None
    if re.fullmatch(r"\d\d+", last):  # a condition, as in "Speed 50 Hz"
        return {True: Doubt.OPEN, False: None, None: Doubt.UNLIKELY}[verdict]
    if verdict:
        return Doubt.UNLIKELY if _is_rare_letter(unit) else Doubt.IN_NAME
    is_per = gap == "/" and (verdict is False or re.search("(?i)teeth|[a-z]{3}s$", stem))
    is_ratio = gap == "/" and is_symbol(stem) and stem[0] == unit[0] and unit[0].isupper()
    if is_per or is_ratio or is_price(stem):
        return Doubt.UNLIKELY
    if labels.is_common(unit):
        is_clear = gap != "/" or is_symbol(last)
        return Doubt.OPEN if verdict is False else Doubt.IN_NAME if is_clear else Doubt.SYMBOL
    if (
        verdict is False
        or _is_rare_letter(unit)
        or re.fullmatch("[A-Za-z]{3,}([^s]|(?<=s)s)", unit)
    ):
        return None  # a word that happens to be a unit, as in "cross section"
    is_subscript = (gap != "/" or unit == "t") and is_symbol(last) and len(unit) < 3
    is_word = re.fullmatch("[a-z]{3}|bars", unit) and last not in ("p", "P")
    return Doubt.UNLIKELY if is_subscript or is_word else Doubt.SYMBOL


def _is_rare_letter(unit: str) -> bool:
    return len(unit) == 1 and unit.isalpha() and unit not in LETTERS


def may_be_unit(word: str) -> bool:
    """Of a cell above or below a heading, which is not understood."""
    found = _not_understood(word)
    return found is not None and found[1] is Doubt.OPEN and agrees(word, "m") is None
