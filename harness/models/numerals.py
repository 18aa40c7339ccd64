"""The numbers in a program's output, and whether those that a pattern took stand alone."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from harness.core.errors import quoted

#: Fortran drops the E from a three-digit exponent: 0.1-100.
_SHORT_FORM = r"(\d\.\d*|\.\d+)([+-][1-9]\d\d)"
_NUMBER = re.compile(rf"([+-]?)(?:(\d+\.?\d*|\.\d+)(?:[eEdDqQ]([+-]?\d+))?|{_SHORT_FORM})")
#: These marks only ever group digits.
_THOUSANDS = r"['’\u00a0\u2007\u2009\u202f](?=\d{3})"
#: Between numbers. Full fields of a fixed format touch: 1.5D+00-2.5D+00.
_GAP = re.compile(rf"(?!(?<=\d){_THOUSANDS})[\s,;]+|(?<=\d)(?=[+-]\d*\.)")
#: The word after a label. 1,234.5 stays one word, so that it is refused and not read as 1.
_NEXT_WORD = re.compile(r"[ \t=:]*((?:[^\s,;]|,\d)*)")
LONGEST_WORD = 1000
#: The characters that are looked at on each side of a match.
_CONTEXT = 60

_EXPONENT = (
    r"(?: ?[eEdDqQ][+−-]\d+|[eEdDqQ]\d+|[ED] \d\d\b| ?[x×*·] ?10(?:\^|\*\*|(?=[⁻⁰¹²³⁴-⁹]))\S+)?"
)
#: All that belongs to one number, in any notation.
_WHOLE_NUMBER = re.compile(
    rf"(?:(?<![\d.+-])[−–-])?(?:{_SHORT_FORM}(?![\d.])"
    rf"|(?:(?<![\w.])\.)?\d(?:(?:\.|{_THOUSANDS})?\d)*\.?{_EXPONENT})"
)
#: What is either one number or several: 1 234.5, 1,234.5, 12,5 and 1 1/2.
_ONE_OR_SEVERAL = re.compile(
    r"(?<![\w.,+-])[+-]?(?:\d+ \d+/\d+|[1-9]\d{0,2}([ ,.])\d{3}(?:\1\d{3})*(?:[.,]\d+)?|\d+,\d+)"
    rf"{_EXPONENT}(?![.,]?\d)"
)
_FIRST_NUMERAL = re.compile(r"(?P<whole>[+-]?\d+(?![.\d]|[eEdDqQ][+-]?\d))|[+-]?[\d.]+")
#: After the last digit of a label: the rest of it, and the start of its value.
_VALUE_FOLLOWS = re.compile(r"[\w)\]]*[ \t]*([=:])[ \t]*[+-]?\.?\d")
_NUMBER_FOLLOWS = re.compile(r"[ \t]+[+-]?\.?\d")
#: Most numbers of a long table are such that they need no closer look.
_PLAINLY_ALONE = re.compile(
    r"(?<=[ \t\n=])(?!(?<=\d )\d{3}\.)-?\d+\.\d+(?:[eED][+-]\d+)?(?=\n|\t|  | -?\d)"
)
_GROUP = r"\((?!\?[^P])"


class NumeralDoubt(NamedTuple):
    #: To follow "the pattern of 'x'".
    words: str
    #: Whether the reading is more likely wrong than right.
    is_fatal: bool


class _Intent(NamedTuple):
    """What a pattern spells out, and so does on purpose."""

    drops_sign: bool
    splits_at_comma: bool
    counts_columns: bool
    joins_label: bool
    #: It passes over text without saying what that is.
    skips: bool


@lru_cache(maxsize=256)
def _intent(pattern: str) -> _Intent:
    signs = (
        rf"(?:\[-[^\]]*\]|-\]?)[?*+]?(?:{_GROUP}|$)",
        rf",{_GROUP}|\),|\[\^[^\]]*,|,$",
        r"(?<!\\)\.\{\d+\}|\(\\d\{\d+\}\)|\.{4}",
        rf"(?<!\\)[\w^]{_GROUP}",
        r"(?<!\\)\.[*+]",
    )
    return _Intent(*(bool(re.search(sign, pattern)) for sign in signs))


class Capture(NamedTuple):
    """What one match took, with the text around it. Positions are in `text`."""

    regex: re.Pattern[str]
    text: str
    #: Of the groups or, without any, of the word that follows the match.
    spans: list[tuple[int, int]]
    matched: tuple[int, int]

    @classmethod
    def of(cls, match: re.Match[str]) -> "Capture":
        text, (start, end) = match.string, match.span()
        spans = [match.span(group) for group in range(1, match.re.groups + 1) if match[group]]
        if not match.re.groups and (word := _NEXT_WORD.match(text, end, end + LONGEST_WORD)):
            spans = [word.span(1)]
        first, last = start, end
        for low, high in spans:  # a group may lie beyond the match
            first, last = min(first, low), max(last, high)
        first = max(first - _CONTEXT, 0)
        spans = [(low - first, high - first) for low, high in spans]
        return cls(match.re, text[first : last + _CONTEXT], spans, (start - first, end - first))

    @property
    def numerals(self) -> str:
        return " ".join([self.text[low:high] for low, high in self.spans])

    def numbers(self) -> tuple[float, ...]:
        """Empty unless every word is a number."""
        return _numbers(_GAP.split(self.numerals) if self.regex.groups else [self.numerals])

    def doubt(self) -> NumeralDoubt | None:
        """The gravest reason to think that its numbers are not the output's."""
        doubts: list[NumeralDoubt] = []
        for low, high in self.spans:
            taken = self.text[low:high]
            low, high = high - len(taken.lstrip()), low + len(taken.rstrip())
            plain = _PLAINLY_ALONE.match(self.text, low)
            if low < high and not (plain and plain.end() == high):
                for find in (self._cuts, self._splits, self._labels):
                    doubts += find(low, high)
        return max(doubts, key=lambda doubt: doubt.is_fatal, default=None)

    def _touching(self, form: re.Pattern[str], low: int, high: int) -> Iterator[re.Match[str]]:
        """Those that overlap this group alone. Two groups in one number part it on purpose."""
        line = max(self.text.rfind("\n", 0, low) + 1, low - _CONTEXT)
        for found in form.finditer(self.text, line, high + _CONTEXT):
            start, end = found.span()
            if start >= high:
                return
            if end > low and all(
                (first <= low and high <= last) or last <= start or first >= end
                for first, last in self.spans
            ):
                yield found

    def _cuts(self, low: int, high: int) -> Iterator[NumeralDoubt]:
        """A sign, digits or an exponent that were left behind."""
        intent = _intent(self.regex.pattern)
        for whole in self._touching(_WHOLE_NUMBER, low, high):
            before, after = self.text[whole.start() : low], self.text[high : whole.end()]
            if intent.drops_sign:
                before = before.lstrip("-")
            if intent.counts_columns:  # full fields may touch
                before = "" if before[-1:].isdigit() else before
                after = "" if after[:1].isdigit() else after
            is_one_number = whole[0].rstrip(".").count(".") < 2
            if is_one_number and (before or not re.fullmatch(r"(\.0*)?", after)):
                words = f"takes {quoted(self.text[low:high])} out of the number {quoted(whole[0])}"
                yield NumeralDoubt(f"{words}. Match all of it, as (\\S+) does", True)

    def _splits(self, low: int, high: int) -> Iterator[NumeralDoubt]:
        """A space or a comma that may group digits, or be the decimal mark."""
        intent, text = _intent(self.regex.pattern), self.text
        for found in self._touching(_ONE_OR_SEVERAL, low, high):
            start, end = found.span()
            has_space = " " in found[0]
            if _numbers([found[0]]) or (intent.splits_at_comma and not has_space):
                continue
            is_cut = start < low or high < end
            is_padded = bool(re.search(r"\d[ ,]0\d", found[0]))  # as no number of its own is
            # The rest of it may be a column that the pattern steps over.
            is_known = not intent.skips or intent.counts_columns
            is_open = (start < low and not (is_known and start >= self.matched[0])) or (
                high < end and not (is_known and high + 1 < self.matched[1])
            )
            is_row = has_space and not is_padded and (start, end) != (low, high)
            if is_open if is_cut else not is_row:
                is_value = text[:start].rstrip(" \t").endswith(("=", ":"))
                is_alone = is_value and not _NUMBER_FOLLOWS.match(text, end)
                yield NumeralDoubt(
                    f"reads {quoted(found[0])} as separate numbers, but that may be one. If so,"
                    " have the program print it plainly, as in 1234.5. If not, match each of them,"
                    " as in (\\S+) \\S+ or (\\d+),(\\d+)",
                    is_cut and (is_alone or is_padded),
                )

    def _labels(self, low: int, high: int) -> Iterator[NumeralDoubt]:
        """Digits that belong to a name or a unit, as in STRESS1, N/mm2 and MODE 1 = 12.5."""
        intent, text = _intent(self.regex.pattern), self.text
        if not (first := _FIRST_NUMERAL.match(text, low, high)) or intent.counts_columns:
            return
        end, before = first.end(), text[max(low - _CONTEXT, 0) : low]
        is_joined = bool(re.search(r"(?:[^\W\d]|\^)$", before))
        is_joined &= all(last != low - 1 for _, last in self.spans)  # not so in 20x30
        value = _VALUE_FOLLOWS.match(text, end)
        if value and not intent.skips and value.start(1) < self.matched[1]:
            return  # the pattern goes on to that sign, so it wants the label's number
        if is_joined and (value or (first["whole"] and not intent.joins_label)):
            is_fatal = True
        elif not first["whole"] or before.rstrip(" \t").endswith(("=", ":")):
            return
        elif value:
            is_fatal = value[1] == "="
        elif is_joined and _NUMBER_FOLLOWS.match(text, end) and not end == high < self.matched[1]:
            is_fatal = False
        else:
            return
        line = before.rpartition("\n")[2] + text[low : end + _CONTEXT].partition("\n")[0]
        yield NumeralDoubt(
            f"takes the {first[0]} of {quoted(' '.join(line.split()))}, which looks like part of a"
            " label. Match the whole label; or if that number is meant, match it in a group with"
            " what stands on both sides, as in MODE(\\d+) =",
            is_fatal,
        )


def _numbers(words: list[str]) -> tuple[float, ...]:
    found = [_NUMBER.fullmatch(word) for word in words if word]
    values = tuple(float(f"{n[1]}{n[2] or n[4]}e{n[3] or n[5] or 0}") for n in found if n)
    return values if len(values) == len(found) else ()
