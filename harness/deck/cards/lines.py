"""From the text of a card deck to its cards, and from a card to its numbers."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from harness.core.errors import DeckError, Place, quoted
from harness.deck import numbers

#: Lines that are not blank, and characters on one. A punched card held 80.
MOST_LINES, LONGEST_LINE = 2000, 400

#: A copy from a scanned page or a Markdown file brings these along.
_FENCE, _CAPTION = re.compile(r"```\w*"), re.compile(r"table +\d+[.:]?", re.IGNORECASE)
_LABEL = re.compile(r"(?:data +)?block +([a-z]) *(?:$|[:.-] *(.*))", re.IGNORECASE)
_END = re.compile(r"end *(\$.*)?", re.IGNORECASE)
_NUMBER = re.compile(rf"[+-]?{numbers.UNSIGNED}")
#: Fortran may leave the E out of an exponent: 1.0+15.
_BARE_EXPONENT = re.compile(r"([+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+))([+-][0-9]+)")


@dataclass(frozen=True)
class Card:
    text: str
    place: Place
    #: The letter of the BLOCK label right above it, if there is one.
    label: str = ""

    def fault(self, text: str) -> DeckError:
        return DeckError.at(self.place, text)

    @property
    def fields(self) -> list[str]:
        """What stands between commas or spaces, up to a `$`. Trailing commas add nothing."""
        text = numbers.plain_signs(self.text).partition("$")[0].rstrip(", ")
        return re.split(" *, *| +", text)

    @property
    def remark(self) -> str:
        return self.text.partition("$")[2].strip()

    @property
    def is_numeric(self) -> bool:
        written = list(filter(None, self.fields))
        return bool(written) and all(_NUMBER.fullmatch(_with_exponent(text)) for text in written)

    def numbers(
        self, names: Sequence[str], optional: Collection[str] = (), *, spare_zeros: bool = False
    ) -> list[float | None]:
        """One number for each name. An optional one may be empty or left off, and is then None.

        With `spare_zeros`, further fields may follow as long as they are zero.
        """
        written, layout = self.fields, ", ".join(names)
        found = [self._number(text, layout) if text else None for text in written]
        if spare_zeros and not any(found[len(names) :]):
            del found[len(names) :]
        found += [None] * (len(names) - len(found))
        lacking = [n for n, v in zip(names, found, strict=False) if v is None and n not in optional]
        if lacking and len(written) >= len(names):
            raise self.fault(f"{quoted(self.text)} has no {lacking[0]}. Write it, even if it is 0.")
        if lacking or len(found) > len(names):
            size = "short" if lacking else "long"
            cause = f"{quoted(self.text)} is too {size} (fields: {len(written)}, not {len(names)})"
            commas = "" if lacking else " Use no decimal commas, and nothing between thousands."
            raise self.fault(f"{cause}. Write {layout}.{commas}")
        return found

    def _number(self, text: str, layout: str) -> float:
        digits = _with_exponent(text)
        if not _NUMBER.fullmatch(digits):
            cause = f"{quoted(text)} is not a number"
            raise self.fault(f"{cause}. Write {layout} as numbers, with commas between them.")
        try:
            return numbers.to_float(digits)
        except DeckError:
            raise self.fault(f"{quoted(text)} is too large. Correct its exponent.") from None


def _with_exponent(text: str) -> str:
    parts = _BARE_EXPONENT.fullmatch(text)
    return f"{parts[1]}e{parts[2]}" if parts else text


@dataclass
class Stack:
    """A deck's cards, parted at END."""

    end: Card
    control: list[Card] = field(default_factory=list)
    data: list[Card] = field(default_factory=list)
    #: The text of `$` comments, and what follows a BLOCK label.
    comments: list[Card] = field(default_factory=list)


def read_stack(text: str, source: str) -> Stack:
    lines = _lines(text, source)
    cards: list[Card] = []
    comments: list[Card] = []
    label = ""
    for line in lines:
        words = line.text.lstrip("$ ")
        labelled = _LABEL.fullmatch(words)
        if labelled:
            label, words = labelled[1].upper(), labelled[2] or ""
        # After a bare label, numbers are that block's first card.
        bare = not line.text.startswith("$")
        if bare and (not labelled or Card(words, line.place).is_numeric):
            cards.append(Card(words, line.place, label))
            label = ""
        elif words:
            comments.append(Card(words, line.place))
    at = next((at for at, card in enumerate(cards) if _END.fullmatch(card.text)), None)
    if at is None:
        place = lines[-1].place if lines else Place(source)
        remedy = "Check that it is a COPES card deck, and put END before the analysis data."
        raise DeckError.at(place, f"the file has no END card. {remedy}")
    return Stack(cards[at], cards[:at], cards[at + 1 :], comments)


def _lines(text: str, source: str) -> list[Card]:
    lines: list[Card] = []
    for number, raw in enumerate(text.split("\n"), start=1):
        line = Card(re.sub(r"\s", " ", raw).strip(), Place(source, number))
        if not line.text or _FENCE.fullmatch(line.text):
            continue
        if len(line.text) > LONGEST_LINE:
            cause = f"this line is over the limit of {LONGEST_LINE} characters"
            raise line.fault(f"{cause}. Put each card on a line of its own.")
        if len(lines) == MOST_LINES:
            cause = f"the deck is over the limit of {MOST_LINES:,} lines"
            raise line.fault(f"{cause}. Check that it is a card deck, or shorten it.")
        if odd := [sign for sign in line.text if unicodedata.category(sign) in ("Cc", "Cn")]:
            raise line.fault(f"the character {odd[0]!r} cannot stand on a card. Delete it.")
        lines.append(line)
    # A caption is the title only where block B follows at once.
    if len(lines) > 1 and _CAPTION.fullmatch(lines[0].text) and not lines[1].is_numeric:
        return lines[1:]
    return lines
