"""Reading `uncertain`, `reliability` and `yield`."""

import re
from dataclasses import replace

from harness.core.errors import quoted, suggest
from harness.core.scatter.laws import LAWS
from harness.deck.document import Item, Table, Text
from harness.deck.expressions import NAME
from harness.deck.schema import Deck, ScatterEntry, texts_of
from harness.deck.shapes import Shapes

TARGETS = ("reliability", "yield")
_SPREADS = ("sd", "tolerance")
_OTHER_NAMES = {"gaussian": "normal", "gauss": "normal", "rectangular": "uniform"}


def read_uncertain(shapes: Shapes, top: dict[str, Item], deck: Deck) -> None:
    entries = shapes.pairs(top.get("uncertain"), "`uncertain`", "name: {sd: 5 %}")
    for name, item in entries:
        what, before = f"the scatter of {quoted(name.text)}", len(shapes.faults.found)
        keys = shapes.fields(item, what, (*_SPREADS, "distribution"), "{sd: 5 %}")
        given = [key for key in _SPREADS if key in keys]
        if len(given) > 1:
            shapes.faults.add(name.place, f"{what} has both `sd` and `tolerance`. Keep one.")
        elif not given and len(shapes.faults.found) == before:
            shapes.faults.add(name.place, f"{what} has no size. Give it `sd` or `tolerance`.")
        law = _law(shapes, shapes.text(keys.get("distribution"), f"`distribution` of {what}"))
        if given and (spread := shapes.values(keys[given[0]], f"`{given[0]}` of {what}")):
            deck.uncertain.append(ScatterEntry(name, given[0], spread, law))
    for key in TARGETS:
        if text := shapes.text(top.get(key), f"`{key}`"):
            deck.targets[key] = text
    asked = [*deck.targets.values(), *(c.reliability for c in deck.constraints if c.reliability)]
    if asked and not entries:
        remedy = "Give an input its scatter, as in `uncertain: {load: {sd: 10 %}}`."
        cause = "a reliability or a yield is asked for, but nothing is uncertain"
        shapes.faults.add(asked[0].place, f"{cause}. {remedy}")


def _law(shapes: Shapes, word: Text | None) -> str:
    name = "".join(filter(str.isalnum, word.text.lower())) if word else "normal"
    if word and name not in LAWS:
        remedy = suggest(_OTHER_NAMES.get(name, name), LAWS)
        shapes.faults.add(word.place, f"unknown distribution {quoted(word.text)}. {remedy}")
    return name if name in LAWS else "normal"


def is_target(deck: Deck, name: str) -> bool:
    """Whether a name from outside the deck means its `reliability` or its `yield`, and no input."""
    own = [each for each, _ in [*deck.inputs, *deck.links, *deck.defines]]
    own += [entry.name for entry in deck.variables]
    return bool(deck.uncertain) and name in TARGETS and all(each.text != name for each in own)


def with_targets_set(deck: Deck) -> Deck:
    """With what --set and sweeps give for `reliability` and `yield` moved to those keys."""
    given = [(n, v) for n, v in deck.overrides if isinstance(v, Text) and is_target(deck, n.text)]
    if not given:
        return deck
    return replace(
        deck,
        targets=deck.targets | {name.text: value for name, value in given},
        overrides=[each for each in deck.overrides if each not in given],
    )


def targets_set(deck: Deck) -> dict[str, str]:
    """Those that were given from outside the deck."""
    own = [value for _, value in deck.tree.pairs] if isinstance(deck.tree, Table) else []
    return {key: text.text for key, text in deck.targets.items() if text not in own}


def names_for_scatter(deck: Deck) -> list[str]:
    """The inputs and variables that the spreads and the targets are made from."""
    waiting = texts_of(*deck.targets.values(), *(entry.spread for entry in deck.uncertain))
    waiting += texts_of(*(entry.reliability for entry in deck.constraints))
    defines, used = {name.text: text for name, text in deck.defines}, set[str]()
    while waiting:
        fresh = set(re.findall(NAME, waiting.pop().text)) - used
        used |= fresh
        waiting += [defines[name] for name in fresh & defines.keys()]
    own = [*(name for name, _ in deck.inputs), *(entry.name for entry in deck.variables)]
    return [name.text for name in own if name.text in used]
