"""A deck as people and their editors save it: the clean result, or a message with the cause."""

import codecs
import re

import pytest

import harness
from harness import DeckError
from harness.core.errors import Faults
from harness.deck.reader import read_deck

CLEAN = """\
title: Größe at 20°
analysis: spur
inputs:
  normal_load: 400 lbf
  pinion.speed: 5000
  ambient_temperature: -4 °F
  gear_ratio: 2
variables:
  pinion.teeth: {start: 36, min: 30, max: 60, integer: true}
  diametral_pitch: {start: 8, choices: [8, 10]}
constraints:
  center_distance: {max: 7}
"""


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "my deck (copy).yaml"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


SAME = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{name: CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "big-endian mark": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "one Windows byte in UTF-8": CLEAN.encode().replace("°F".encode(), b"\xb0F"),
    "a comment in another code page": CLEAN.encode("cp1252") + "# 歯車、設計".encode("cp932"),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", " \t\n", "\n\t\n")},
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "document marks": f"---\n{CLEAN}...\n---\n",
    "all indented": re.sub("(?m)^", "    ", CLEAN),
    "no-break spaces": CLEAN.replace("  ", "\u00a0\u00a0"),
    "tab after the colon": CLEAN.replace(": ", ":\t"),
    "space before the colon": CLEAN.replace(": ", " : "),
    "empty sections": CLEAN + "links:\ndefine: {}\nminimize: []\nstrategy: ~\n",
    "block style": CLEAN.replace("{max: 7}", "\n    max: 7"),
    "tight list": CLEAN.replace("8, 10", "8,10"),
    **{word: CLEAN.replace("true", word) for word in ("True", "YES", "on")},
    **{sign: CLEAN.replace("-4", sign) for sign in ("−4", "–4", "-04")},
    **{unit: CLEAN.replace(" °F", unit) for unit in ("°F", " ºF", " degF", "F", "℉")},
    **{load: CLEAN.replace("400 lbf", load) for load in ("400lbf", "400   lb", "0.4 kip")},
    **{
        speed: CLEAN.replace("5000", speed)
        for speed in (
            "5e3",
            "5.E3",
            "5D+3",
            "05000",
            "5_000",
            "+5000.",
            '"5000"',
            "' 5000 '",
            "1e4/2",
        )
    },
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_result(name, saved):
    path = saved(SAME[name])
    values = harness.load(path).analyze()
    names = ["normal_load", "pinion.speed", "ambient_temperature", "center_distance"]
    assert [values[name] for name in names] == [400, 5000, -4, (36 + 72) / (2 * 8)]
    deck = read_deck(path, Faults())
    assert (deck.title, deck.variables[0].integer) == ("Größe at 20°", True)
    assert [choice.text for choice in deck.variables[1].choices] == ["8", "10"]


REFUSED = {
    "Cyrillic": ("analysis: spur\ntitle: Зубчатая".encode("cp1251"), 2, "Save the file as UTF-8"),
    "Chinese degree sign": ("inputs:\n  t: 20 °C".encode("gbk"), 2, "Save the file as UTF-8"),
    "binary": (b"PK\x03\x04 a zip file", 1, "cannot stand in a deck"),
    "empty": ("", 1, "not a deck"),
    "fence": (f"```yaml\n{CLEAN}```\n", 1, "backticks"),
    "upper-case key": (CLEAN.replace("variables", "Variables"), 8, "Did you mean 'variables'?"),
    "upper-case analysis": (CLEAN.replace("spur", "SPUR"), 2, "Did you mean 'spur'?"),
    "thousands": (CLEAN.replace("5000", "5,000"), 5, "thousands separator"),
    "thousands by a space": (CLEAN.replace("5000", "5\u202f000"), 5, "thousands separator"),
    "decimal commas in a list": (CLEAN.replace("8, 10", "8, 10,5"), 10, "decimal comma"),
    "two decks": (f"{CLEAN}---\n{CLEAN}", 14, "second deck"),
    "tag": (CLEAN.replace("5000", "!!python/name:os.system 1"), 5, "tags"),
    "escaped zero": (CLEAN.replace("5000", r'"\0"'), 5, "cannot stand in a deck"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_message_with_the_cause(name, saved):
    data, line, cause = REFUSED[name]
    with pytest.raises(DeckError) as raised:
        harness.load(saved(data))
    assert any(fault.place.line == line and cause in fault.text for fault in raised.value.faults)


@pytest.mark.parametrize(
    ("text", "number"), [("1e5", 1e5), ("1.E15", 1e15), ("0200", 200), ("3/8", 0.375)]
)
def test_numbers_that_yaml_would_misread(text, number, saved):
    assert harness.load(saved(f"inputs: {{no: {text}}}")).analyze()["no"] == number
