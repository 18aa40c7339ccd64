"""Picking numbers from a program's output, which may be too large to hold in memory."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Literal, TypeAlias

from harness.core.errors import DeckError, quoted
from harness.deck.text import STRAY_BYTES, wide_encoding
from harness.models.numerals import LONGEST_WORD, Capture
from harness.models.reply import Reply

#: Output is read in pieces of this many bytes, and a match may span this many characters.
PIECE, REACH = 4_000_000, 1_000_000
#: The most output that is held at once: for JSON, and for a pattern that may span all of it.
WHOLE = 64_000_000
#: In the vector of all matches.
MOST_NUMBERS = 100_000

#: The ways to write "any number of lines": (?s), [\s\S], (.|\n)* and (.*\n)*.
_ANY_LINES = re.compile(r"\(\?[a-z]*s|(?i:\[\\([sdw])\\\1\])|\\n(?:\|\.)?\)[*+]")

#: Which matches count. None is the last, with a warning if the others differ.
Take: TypeAlias = Literal["first", "last", "all"] | None


class OutputError(Exception):
    """The output does not give what the deck asks of it."""


@dataclass(frozen=True)
class Pattern:
    regex: re.Pattern[str]
    take: Take = None


def compile_pattern(pattern: str, take: Take = None) -> Pattern:
    try:
        return Pattern(re.compile(pattern, re.MULTILINE), take)
    except (re.error, OverflowError, RecursionError) as error:
        cause = f"{quoted(pattern)} is not a regular expression: {error}"
        raise DeckError(f"{cause}. Put a backslash before a plain bracket or star.") from None


def pieces_of(stream: IO[bytes]) -> Iterator[str]:
    """The text from where the stream stands, without a byte-order mark."""
    data = stream.read(PIECE)
    encoding = wide_encoding(data)
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")(
        "replace" if encoding else STRAY_BYTES
    )
    yield decoder.decode(data).lstrip("\ufeff")
    while data := stream.read(PIECE):
        yield decoder.decode(data)
    yield decoder.decode(b"", final=True)


def _matches(
    patterns: Sequence[Pattern], pieces: Iterable[str]
) -> Iterator[tuple[int, re.Match[str]]]:
    """Each match with the position of its pattern, as if the text were searched whole."""
    unbounded = [each.regex.pattern for each in patterns if _ANY_LINES.search(each.regex.pattern)]
    text, resume = "", [0] * len(patterns)
    for piece in pieces:
        # The last character is taken again, since a piece may end between CR and LF.
        text = text[:-1] + (text[-1:] + piece).replace("\r\n", "\n")
        if len(text) > WHOLE:
            cause = f"the output is over {WHOLE:,} characters, too long for a pattern that may span"
            culprit = f", as {quoted(unbounded[0])} may" if unbounded else ""
            raise OutputError(f"{cause} all of it{culprit}; match a few lines at most")
        if unbounded or len(text) < 3 * REACH:
            continue
        for at, pattern in enumerate(patterns):
            settled = len(text) - REACH
            for match in pattern.regex.finditer(text, resume[at]):
                if match.start() >= settled or match.end() > len(text) - LONGEST_WORD:
                    settled = min(settled, match.start())  # more text may change this match
                    break
                yield at, match
                resume[at] = match.end()
            resume[at] = max(resume[at], settled)
        # Some text stays before the point of resuming, for ^ and for looking behind.
        dropped = max(min(resume) - LONGEST_WORD, 0)
        text, resume = text[dropped:], [position - dropped for position in resume]
    for at, pattern in enumerate(patterns):
        yield from ((at, match) for match in pattern.regex.finditer(text, resume[at]))


def first_line_with(patterns: Sequence[Pattern], pieces: Iterable[str]) -> str | None:
    """The line on which one of the patterns matches, if any does."""
    for _, match in _matches(patterns, pieces):
        before = match.string[max(match.start() - 60, 0) : match.start()].rpartition("\n")[2]
        after = match.string[match.end() : match.end() + 100].partition("\n")[0]
        return " ".join((before + match[0] + after).split())
    return None


def pick(patterns: Mapping[str, Pattern], output: str | Iterable[str]) -> Reply:
    """The numbers in each pattern's groups or, without groups, the one that follows it."""
    readings = [_Reading(name, pattern) for name, pattern in patterns.items()]
    pieces = [output] if isinstance(output, str) else output
    try:
        for at, match in _matches(list(patterns.values()), pieces):
            readings[at].add(Capture.of(match))
        reply = Reply({reading.name: reading.value() for reading in readings})
    except OutputError as error:
        return Reply(error=str(error))
    reply.warnings = {key: words for each in readings for key, words in each.warnings().items()}
    return reply


class _Reading:
    """What the matches of one pattern come to."""

    def __init__(self, name: str, pattern: Pattern) -> None:
        self.name, self._take = name, pattern.take
        #: Where the deck has not said which match counts: up to two different values.
        self._distinct: set[tuple[float, ...]] = set()
        self._count, self._doubt = 0, ""
        self._taken: Capture | None = None
        self._all: list[float] = []

    def add(self, capture: Capture) -> None:
        self._count += 1
        if self._take == "all":
            self._all += self._parsed(capture)
            if len(self._all) > MOST_NUMBERS:
                cause = f"the pattern of '{self.name}' finds over {MOST_NUMBERS:,} numbers"
                raise OutputError(f"{cause}; narrow it, or have the program print fewer")
        elif self._take is None and len(self._distinct) < 2:
            numbers = capture.numbers()
            is_news = numbers and numbers not in self._distinct
            if is_news and not ((doubt := capture.doubt()) and doubt.is_fatal):
                self._distinct.add(numbers)
        # Iterating codes print a quantity many times; the last is the result.
        if self._take != "first" or self._count == 1:
            self._taken = capture

    def _parsed(self, capture: Capture) -> list[float]:
        if not (numbers := capture.numbers()):
            given = quoted(" ".join(capture.numerals.split()))
            raise OutputError(f"the output has {given} for '{self.name}', which is not a number")
        if doubt := capture.doubt():
            if doubt.is_fatal:
                raise OutputError(f"the pattern of '{self.name}' {doubt.words}")
            self._doubt = self._doubt or f"The pattern of '{self.name}' {doubt.words}."
        return list(numbers)

    def value(self) -> float | list[float]:
        if self._taken is None:
            raise OutputError(f"the output has no match for the pattern of '{self.name}'")
        if self._take == "all":
            return self._all
        values = self._parsed(self._taken)
        return values if len(values) > 1 else values[0]

    def warnings(self) -> dict[str, str]:
        """By subject, so that a run gives each kind once."""
        found = {f"the digits of {self.name}": self._doubt} if self._doubt else {}
        if len(self._distinct) > 1:
            found[self.name] = (
                f"The pattern of '{self.name}' matches {self._count:,} times, with different"
                f" values, and only the last is taken. Write {self.name}: {{all: PATTERN}} for a"
                f" vector of them all, or {self.name}: {{last: PATTERN}} if the last is meant."
            )
        return found
