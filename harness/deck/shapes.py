"""Reading a tree's items as the shapes that a deck expects. A wrong shape is a recorded fault."""

import math
import re
from collections.abc import Sequence

from harness.core.errors import DeckError, Faults, quoted, suggest
from harness.deck import numbers
from harness.deck.document import Item, Series, Table, Text, is_blank
from harness.deck.limits import LONG_LIST
from harness.deck.schema import TextArray, Values, as_array, shape_written, texts_of

#: What people write from habit with other tools.
_SYNONYMS = {
    **{"lower": "min", "upper": "max", "lb": "min", "ub": "max", "initial": "start"},
    **{"value": "start", "equal": "equals", "objective": "minimize", "limits": "constraints"},
    **{"solver": "strategy", "optimizer": "strategy", "parameters": "inputs", "name": "title"},
    **{"std": "sd", "sigma": "sd", "stdev": "sd", "tol": "tolerance", "tolerances": "uncertain"},
}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
_BARE = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def _with_numbers(texts: list[Text]) -> list[Text]:
    """To read each of many thousand numbers as if it might have a unit would take seconds."""
    import numpy as np

    words = [each.text for each in texts]
    if not all(map(_BARE.fullmatch, words)):
        return texts
    values = np.array(list(map(float, words)))
    if not np.isfinite(values).all():
        return texts
    found, sizes = TextArray(texts), np.where(values, abs(values), np.inf)
    found.shape = shape_written(texts)
    found.numbers = values.reshape(found.shape)
    extremes = {0, int(values.argmin()), int(values.argmax()), int(sizes.argmin())}
    found.telling = tuple(texts[at] for at in sorted(extremes))
    return found


class Shapes:
    def __init__(self, faults: Faults) -> None:
        self.faults = faults

    def pairs(self, item: Item | None, what: str, example: str) -> list[tuple[Text, Item]]:
        if isinstance(item, Table):
            return item.pairs
        if item and not is_blank(item) and not (isinstance(item, Series) and not item.items):
            self.faults.add(item.place, f"{what} must be a mapping. Write it as `{example}`.")
        return []

    def fields(
        self, item: Item | None, what: str, known: Sequence[str], example: str
    ) -> dict[str, Item]:
        """A mapping with fixed keys. A blank value counts as absent."""
        found = {}
        for key, value in self.pairs(item, what, example):
            if key.text in known:
                if not is_blank(value) or key.text == "integer":  # alone, it may mean true
                    found[key.text] = value
                continue
            meant = _SYNONYMS.get(key.text.lower(), "")
            remedy = suggest(meant if meant in known else key.text, known)
            if what == "the deck" and "?" not in remedy:
                remedy = f"If it belongs to the section above, indent it. {remedy}"
            if ":" in key.text or "=" in key.text:
                remedy = "Write `key: value`, with a space after the colon."
            self.faults.add(key.place, f"unknown key {quoted(key.text)} in {what}. {remedy}")
        return found

    def text(self, item: Item | None, what: str) -> Text | None:
        if item is None or (isinstance(item, Text) and item.text):
            return item
        if is_blank(item):
            self.faults.add(item.place, f"{what} has no value. Give one, or remove the line.")
        else:
            self.faults.add(item.place, f"{what} must be a single value. Remove the brackets.")
        return None

    def texts(self, item: Item | None, what: str) -> list[Text]:
        """One value or a list of them, as a list."""
        items = item.items if isinstance(item, Series) else [item]
        return [text for entry in items if (text := self.text(entry, what))]

    def values(self, item: Item | None, what: str) -> Values | None:
        found = self._values(item, what)
        return (
            _with_numbers(found) if isinstance(found, list) and len(found) >= LONG_LIST else found
        )

    def _values(self, item: Item | None, what: str) -> Values | None:
        if not isinstance(item, Series):
            return self.text(item, what)
        if not item.items:
            self.faults.add(item.place, f"{what} is an empty list. Give it a value.")
        if not any(isinstance(entry, Series) for entry in item.items):
            return self.texts(item, what) or None
        rows = [self._values(entry, what) for entry in item.items]
        if len(shapes := set(map(shape_written, rows))) > 1 and None not in rows:
            cause = f"the rows of {what} differ in length"
            self.faults.add(item.place, f"{cause}. Give each as many elements.")
        if len(shapes) > 1 or None in rows:
            return None
        return as_array(texts_of(*rows), (len(rows), *shapes.pop()))

    def flag(self, item: Item | None, what: str) -> bool | None:
        if text := self.text(item, what):
            with self.faults.at(text.place, what):
                return numbers.truth(text.text)
        return None

    def count(self, item: Item | None, what: str, least: int, most: float = 1e15) -> int | None:
        if text := self.text(item, what):
            with self.faults.at(text.place, what):
                number = numbers.plain_number(text.text)
                if number is None or number % 1 or not least <= number <= most:
                    span = f"from {least} to {most:,.0f}" if most < 1e15 else f"of {least} or more"
                    raise DeckError(f"{quoted(text.text)} will not do. Use a whole number {span}.")
                return int(number)
        return None

    def positive(self, item: Item | None, what: str, below: float = math.inf) -> float | None:
        if text := self.text(item, what):
            with self.faults.at(text.place, what):
                number = numbers.plain_number(text.text)
                if number is None or not 0 < number < below:
                    span = f"between 0 and {below:g}" if below < math.inf else "above 0"
                    raise DeckError(f"{quoted(text.text)} will not do. Use a number {span}.")
                return number
        return None

    def seconds(self, item: Item | None, what: str) -> float | None:
        """A time: bare seconds, or with s, min or h."""
        if isinstance(item, Text) and (timed := re.fullmatch(r"(.*[\d.]) *([a-z]+)", item.text)):
            if timed[2] not in _SECONDS:
                cause = f"{what}: {quoted(timed[2])} is not a unit of time here"
                self.faults.add(item.place, f"{cause}. Use s, min or h.")
                return None
            number = self.positive(Text(timed[1], item.place), what)
            return number and number * _SECONDS[timed[2]]
        return self.positive(item, what)
