"""Reading a user's file as text, however their editor saved it."""

import codecs
import re
from pathlib import Path

from harness.core.errors import DeckError, Fault, Place
from harness.deck import limits

_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
#: The handler that reads bytes which are not UTF-8 as Windows-1252. It goes byte by byte,
#: because a line pasted from a Windows file may stand among UTF-8 ones.
STRAY_BYTES = "copes-stray-bytes"
#: A byte that Windows-1252 lacks, an East Asian sign such as its °, a word with no ASCII, or kana.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|\xa1[\xa1-\xff]|[\x80-\xff]{4}|(?:\x83[@-~]){2}"
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def read_bytes(path: Path, most: int, remedy: str) -> bytes:
    """`remedy` is for a file of more than `most` bytes."""
    place = Place(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DeckError(Fault(place, f"cannot read this file: {cause}. Check the path.")) from None
    if len(data) > most:
        raise DeckError(Fault(place, f"this file is over the limit of {most:,} bytes. {remedy}"))
    return data


def read_text(path: Path) -> str:
    """The file's text, with plain line ends and spaces."""
    data = read_bytes(path, limits.DECK_BYTES, "Check that it is a deck, or shorten it.")
    try:
        text = decode(data)
    except UnicodeDecodeError as error:
        place = Place(str(path), data.count(b"\n", 0, error.start) + 1)
        cause = "this is not text in UTF-8, UTF-16 or Windows-1252"
        raise DeckError(Fault(place, f"{cause}. Save the file as UTF-8.")) from None
    return plain_text(text)


def plain_text(text: str) -> str:
    text = re.sub("\r{0,2}\n|\r", "\n", text).rstrip("\x1a\x00")
    # Word processors and web pages leave these behind, unseen.
    return re.sub("[\u00a0\u2002-\u200a\u202f]", " ", re.sub("[\ufeff\u200b]", "", text))


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by the byte-order mark, or UTF-16 if every other byte is zero."""
    for encoding in _WIDE_ENCODINGS:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    for offset, encoding in [(1, "utf-16-le"), (0, "utf-16-be")]:
        if data[offset::2].count(0) > len(data) / 4:
            return encoding
    return None


def decode(data: bytes) -> str:
    """As UTF-16 or UTF-32 where it shows; else as UTF-8 or Windows-1252."""
    if encoding := wide_encoding(data):
        return data.decode(encoding).removeprefix("\ufeff")
    _refuse_other_code_pages(data)
    return data.decode("utf-8", STRAY_BYTES)


def _refuse_other_code_pages(data: bytes) -> None:
    """Cyrillic and East Asian text would pass for Windows-1252, garbled. Comments may."""
    start = 0
    for line in data.split(b"\n"):
        said = line.partition(b"#")[0]
        try:
            said.decode("utf-8")
        except UnicodeDecodeError:
            if _NOT_WESTERN.search(said):
                raise UnicodeDecodeError("cp1252", data, start, start + 1, "") from None
        start += len(line) + 1
