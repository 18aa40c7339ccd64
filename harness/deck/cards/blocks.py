"""The cards before END: blocks A to J, as far as the decks of NASA CR-4201 show their meaning."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.core.errors import DeckError, quoted
from harness.deck.cards.lines import Card, Stack

_KNOWN_BLOCKS = "ABCFGHIJ"
_OPTIMIZE = 2
#: A bound of this size means none.
_NO_BOUND = 1e15


class Count(NamedTuple):
    """How many entries a block has, according to an earlier card."""

    number: int
    things: str
    card: Card


@dataclass
class Location:
    """An H card: this place in GLOBCM is the multiplier times its variable."""

    card: Card
    number: int
    multiplier: float


@dataclass
class DesignVariable:
    card: Card
    lower: float
    upper: float
    start: float
    locations: list[Location] = field(default_factory=list)


@dataclass
class ConstraintSet:
    #: The card with the limits.
    card: Card
    locations: range
    lower: float
    upper: float
    scales: tuple[float, float]


class Control:
    """The optimization problem of a deck. Reading stops at the first fault: later cards are known
    only by their position."""

    def __init__(self, stack: Stack, locations: int) -> None:
        self._waiting = [stack.end, *reversed(stack.control)]
        self._locations = locations
        self.title = self._title()
        variables = self._mode()
        card = self._next("C")
        strategy, optimizer, search, printing = _given(card, "ISTRAT, IOPT, IONED, IPRINT")
        self.method = {
            "ISTRAT": _whole(card, "ISTRAT", strategy, 0, 9),
            "IOPT": _whole(card, "IOPT", optimizer, 1, 5),
            "IONED": _whole(card, "IONED", search, 0),
            "IPRINT": _whole(card, "IPRINT", printing, 0),
        }
        assignments = self._objective()
        self.variables = [self._variable(variables, done) for done in range(variables.number)]
        for done in range(assignments.number):
            self._assign(assignments, done, variables)
        card = self._next("I", after=assignments)
        (number,) = _given(card, "number of constraint sets", after=assignments)
        sets = Count(_whole(card, "the number of sets", number, 0), "constraint sets", card)
        self.constraints = [self._constraint(sets, done) for done in range(sets.number)]
        self._check_end(sets)
        for number, variable in enumerate(self.variables, start=1):
            if not variable.locations:
                cause = f"no H card gives design variable {number} a location"
                raise variable.card.fault(f"{cause}. Add one, and count it in block F.")

    def _title(self) -> str:
        first = self._waiting[-1]
        untitled = first.label != "A" and first.is_numeric and len(first.fields) > 1
        return "" if untitled else self._next("A").text

    def _next(self, block: str, after: Count | None = None) -> Card:
        """The next card, which must belong to `block`. `after` counted the block before."""
        card = self._waiting[-1]
        if len(self._waiting) == 1:
            raise card.fault(f"END comes before block {block} is complete. Add the missing card.")
        _refuse_unknown_block(card)
        if card.label and card.label != block:
            cause = f"this card is labelled block {card.label}, but block {block} is due"
            raise card.fault(f"{cause}. Add the missing card, or correct the label.{_hint(after)}")
        return self._waiting.pop()

    def _counted(self, block: str, count: Count, done: int, after: Count | None = None) -> Card:
        card = self._waiting[-1]
        if len(self._waiting) == 1 or (done and card.label > block):
            cause = (
                f"this card counts {count.number:g} {count.things}, but block {block} has {done}"
            )
            where = f"it ends before line {card.place.line}"
            raise count.card.fault(f"{cause}: {where}. Correct the count, or add the cards.")
        return self._next(block, after)

    def _mode(self) -> Count:
        card = self._next("B")
        mode, number = _given(card, "mode, number of design variables")
        if mode != _OPTIMIZE:
            cause = f"the meaning of mode {mode:g} is not known"
            remedy = f"Use mode {_OPTIMIZE}, which optimizes; `copes analyze` then gives the start."
            raise card.fault(f"{cause}. {remedy}")
        return Count(_whole(card, "the number of variables", number, 1), "design variables", card)

    def _objective(self) -> Count:
        self.objective_card = card = self._next("F")
        number, location, sign = _given(card, "number of H cards, objective's location, sign")
        self.objective = self._location(card, location)
        if abs(sign) != 1:
            cause = f"the meaning of the sign {sign:g} is not known"
            raise card.fault(f"{cause}. Write +1. to maximize or -1. to minimize.")
        self.maximizes = sign > 0
        return Count(_whole(card, "the number of H cards", number, 1), "H cards", card)

    def _location(self, card: Card, number: float) -> int:
        return _whole(card, "a location in this analysis's GLOBCM", number, 1, self._locations)

    def _variable(self, count: Count, done: int) -> DesignVariable:
        card = self._counted("G", count, done)
        lower, upper, start = _given(card, "lower bound, upper bound, start", after=count)
        return DesignVariable(card, *_bounds(card, lower, upper), start)

    def _assign(self, count: Count, done: int, variables: Count) -> None:
        card = self._counted("H", count, done, variables)
        layout, earlier = "variable's number, location, multiplier", count if done else variables
        number, location, multiplier = _read(card, layout, ["multiplier"], earlier)
        assert number is not None and location is not None
        index = _whole(card, "a variable's number", number, 1, variables.number, variables) - 1
        if multiplier == 0:
            raise card.fault("a multiplier of 0 has no known meaning. Write 1., or leave it off.")
        found = Location(card, self._location(card, location), multiplier or 1.0)
        self.variables[index].locations.append(found)

    def _constraint(self, count: Count, done: int) -> ConstraintSet:
        card = self._counted("J", count, done)
        *ends, flag = _given(card, "first location, last location, flag")
        first, last = (self._location(card, end) for end in ends)
        if first > last:
            raise card.fault(f"location {first} comes after location {last}. Swap them.")
        _whole(card, "the flag", flag, 0, 1)
        card = self._next("J")
        layout = "lower limit, lower scale, upper limit, upper scale"
        lower, low_scale, upper, high_scale = _read(card, layout, ["lower scale", "upper scale"])
        assert lower is not None and upper is not None
        if low_scale and high_scale is None and not card.text.endswith(","):
            # As likely as not, the card has lost a zero and this "scale" is the upper limit.
            raise card.fault(f"{quoted(card.text)} is too short. Write {layout}.")
        scales = low_scale or 0.0, high_scale or 0.0
        return ConstraintSet(card, range(first, last + 1), *_bounds(card, lower, upper), scales)

    def _check_end(self, sets: Count) -> None:
        if len(self._waiting) > 1:
            card = self._waiting[-1]
            _refuse_unknown_block(card)
            cause = f"the meaning of {quoted(card.text)}, after the last constraint, is not known"
            raise card.fault(f"{cause}. Remove it, or put END above it.{_hint(sets)}")


def _refuse_unknown_block(card: Card) -> None:
    if card.label and card.label not in _KNOWN_BLOCKS:
        cause = f"this card is in block {card.label}, whose meaning is not known"
        raise card.fault(f"{cause}. Remove it; or, if it belongs to another block, label it so.")


def _hint(count: Count | None) -> str:
    """A wrong count shifts every later card, so a fault may lie with the card that counts."""
    if count is None:
        return ""
    return f" Check too that line {count.card.place.line} rightly counts the {count.things}."


def _read(
    card: Card, layout: str, optional: Collection[str], after: Count | None = None
) -> Sequence[float | None]:
    try:
        # Fortran reads a blank field as zero, so further zeros say nothing.
        return card.numbers(layout.split(", "), optional, spare_zeros=True)
    except DeckError as error:
        raise card.fault(error.faults[0].text + (_hint(after) if card.is_numeric else "")) from None


def _given(card: Card, layout: str, after: Count | None = None) -> list[float]:
    return [value for value in _read(card, layout, (), after) if value is not None]


def _whole(
    card: Card,
    what: str,
    value: float,
    least: int,
    most: float = math.inf,
    after: Count | None = None,
) -> int:
    if not (value.is_integer() and least <= value <= most):
        span = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
        cause = f"{value:g} has no known meaning as {what}"
        raise card.fault(f"{cause}. Write a whole number {span}.{_hint(after)}")
    return int(value)


def _bounds(card: Card, lower: float, upper: float) -> tuple[float, float]:
    lower = lower if abs(lower) < _NO_BOUND else -math.inf
    upper = upper if abs(upper) < _NO_BOUND else math.inf
    if lower > upper:
        raise card.fault(f"the lower limit {lower:g} is above the upper, {upper:g}. Correct them.")
    return lower, upper
