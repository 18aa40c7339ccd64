"""An older program's input file, with a place for each input."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.core.errors import DeckError, quoted
from harness.deck.text import read_bytes, wide_encoding
from harness.models.reply import Inputs
from harness.models.resolution import Field, Formats, Resolution

#: {name}, {name[2]}, {name[1, 0]} or any of these with :format. {{name}} is the plain text {name}.
_PLACEHOLDER = re.compile(
    r"\{(?P<plain>\{[^\W\d][^{}\r\n]*\})\}"
    r"|\{(?P<name>[^\W\d][\w.]*)(?:\[(?P<index>[0-9]{1,9}(?:, ?[0-9]{1,9})*)\])?"
    r"(?::(?P<form>[^{}\s][^{}\r\n]*))?\}"
)
_WIDTH = re.compile(r"(?:.?[<>=^])?[-+ ]?z?#?0?([0-9]*)")
_WIDEST = 1000
_MOST_BYTES = 100_000_000


class TemplateError(Exception):
    """These inputs do not fit the template."""


@dataclass(frozen=True)
class Template:
    """Outside its placeholders, it is written back byte for byte."""

    path: Path
    #: With its byte-order mark and its own line ends.
    text: str
    encoding: str

    @classmethod
    def read(cls, path: Path) -> "Template":
        data = read_bytes(path, _MOST_BYTES, "Move what does not vary to `files`, and include it.")
        wide = wide_encoding(data)
        try:
            return cls(path, data.decode(wide or "utf-8"), wide or "utf-8")
        except UnicodeDecodeError:
            if wide:
                cause = f"this starts as {wide.upper()} text, and then is not. Save it again."
                raise DeckError.at(path, cause) from None
        # Any code page passes through unchanged. This one matters only for names and words.
        return cls(path, data.decode("cp1252", "surrogateescape"), "cp1252")

    def encoded(self, text: str) -> bytes:
        try:
            return text.encode(self.encoding, "surrogateescape")
        except UnicodeEncodeError as error:
            cause = f"{self.path.name} is not in UTF-8, so it cannot hold"
            raise TemplateError(f"{cause} {quoted(text[error.start : error.end])}") from None

    def filled(self, inputs: Inputs) -> bytes:
        text = fill(self.text, inputs, self.encoding)
        # Some programs pass over a last line that lacks its end. Ctrl-Z ends a DOS file.
        if not text.endswith(("\n", "\r", "\x1a")):
            text += "\r\n" if "\r\n" in text else "\n"
        return self.encoded(text)


def placeholders(template: str) -> list[str]:
    """The names in a template, whose formats are checked."""
    found = [match for match in _PLACEHOLDER.finditer(template) if match["name"]]
    for match in found:
        form = match["form"] or ""
        try:
            if any(int(digits) > _WIDEST for digits in re.findall("[0-9]+", form)):
                raise ValueError
            format("" if form.endswith("s") else 1 if form.endswith("d") else 1.0, form)
        except ValueError:
            remedy = "Use a format such as {name:12.5e} or {name:5d}, or {{...}} for plain braces."
            raise DeckError(
                f"the template's {quoted(match[0])} has a bad format. {remedy}"
            ) from None
    if not found:
        raise DeckError("the template has no place for an input. Mark each with {name}.")
    return [match["name"] for match in found]


def formats_of(templates: Iterable[Template]) -> Formats:
    """Of the inputs that some placeholder rounds."""
    found = Formats()
    for match in (match for each in templates for match in _PLACEHOLDER.finditer(each.text)):
        if match["name"]:
            field = Field(match[0], _position(match), Resolution.of(match["form"] or ""))
            found.setdefault(match["name"], []).append(field)
    exact = Resolution()
    return Formats({n: own for n, own in found.items() if any(f.resolution != exact for f in own)})


def _position(match: re.Match[str]) -> tuple[int, ...]:
    return tuple(map(int, match["index"].split(","))) if match["index"] else ()


def fill(template: str, inputs: Inputs, encoding: str = "utf-8") -> str:
    """The template with each placeholder's value. A vector's elements are joined by spaces, and
    each row of a matrix has a line."""
    line_end = "\r\n" if "\r\n" in template else "\n"

    def text(value: Any, match: re.Match[str]) -> str:
        if not isinstance(value, list):
            return _written(value, match["form"] or "", match[0], encoding)
        between = line_end if isinstance(value[0], list) else " "
        return between.join(text(element, match) for element in value)

    def replacement(match: re.Match[str]) -> str:
        if match["plain"]:
            return match["plain"]
        value = inputs[match["name"]]
        for index in _position(match):
            if not isinstance(value, list) or index >= len(value):
                raise TemplateError(f"the template has {match[0]}, but there is no such element")
            value = value[index]
        return text(value, match)

    return _PLACEHOLDER.sub(replacement, template)


def _written(value: Any, form: str, placeholder: str, encoding: str) -> str:
    if form.endswith("d") and isinstance(value, float):
        if abs(value - round(value)) > 1e-9 * abs(value):
            remedy = "make it `integer`, or use another format"
            raise TemplateError(f"{value:g} is not whole, as {placeholder} needs; {remedy}")
        value = round(value)
    try:
        text = format(value, form)
    except ValueError:
        raise TemplateError(f"{quoted(str(value))} does not suit {placeholder}") from None
    width = _WIDTH.match(form)
    # A program that reads by columns would take the spill for its next number.
    if width and width[1]:
        # Its columns are bytes, and in UTF-8 an accented letter takes several.
        columns = int(width[1]) - (len(text.encode()) - len(text) if encoding == "utf-8" else 0)
        text = format(value, f"{form[: width.start(1)]}{max(columns, 1)}{form[width.end(1) :]}")
        if len(text) > columns:
            raise TemplateError(f"{text} is too wide for {placeholder}; widen it or drop the width")
    return text
