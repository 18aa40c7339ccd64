"""A COPES card deck as a YAML deck, with names in place of locations."""

import math
from pathlib import Path

import yaml

from harness.core import units
from harness.core.errors import DeckError, Faults, quoted
from harness.deck.cards import writing
from harness.deck.cards.blocks import ConstraintSet, Control, DesignVariable, Location
from harness.deck.cards.data import Data, read_data
from harness.deck.cards.lines import Card, Stack, read_stack
from harness.deck.cards.writing import DeckEntry, braces, number
from harness.deck.reader import read_deck
from harness.deck.text import read_text
from harness.models.loader import Model, named_model
from harness.models.registry.catalog import Registry
from harness.problem.formulating import formulate

#: By ISTRAT: what ADS did, and the strategy that is nearest in kind and is always installed.
_STRATEGIES = {
    0: ("its optimizer alone", "slsqp"),
    **dict.fromkeys(range(1, 6), ("a penalty or Lagrangian method", "trust-constr")),
    6: ("sequential linear programming", "slsqp"),
    7: ("the method of centers", "trust-constr"),
    8: ("sequential quadratic programming", "slsqp"),
    9: ("sequential convex programming", "slsqp"),
}
_FEASIBLE_DIRECTIONS = 4, 5


def convert(path: Path, analysis: str) -> str:
    """The YAML deck. It has been loaded once, so that its faults are named by their cards."""
    model = named_model(analysis, Path.cwd())
    declared = model.analysis_class
    if declared is None or not declared.locations:
        cause = f"the analysis {quoted(analysis)} has no GLOBCM locations for a card deck to name"
        raise DeckError(f"{cause}. Use one that declares `locations`, or write a YAML deck.")
    stack, faults = read_stack(read_text(path), str(path)), Faults()
    data = read_data(stack, declared.cards, faults)
    with faults.at(None):
        control = Control(stack, len(declared.locations))
        conversion = _Conversion(model.registry(), list(declared.locations), control)
    faults.raise_any()
    conversion.add_inputs(data)
    text = conversion.text(_header(path, stack, data))
    conversion.check(text, model)
    return text


def _header(path: Path, stack: Stack, data: Data) -> list[str]:
    """Whatever the cards say in words."""
    numeric = [card for card in (*stack.control, *stack.data) if card.is_numeric]
    said = {card.place.line: card.remark for card in (*numeric, stack.end) if card.remark}
    said |= {card.place.line: card.text for card in stack.comments}
    said |= {card.place.line: f"{name} = {card.text}" for name, card in data.texts}
    origin = f"Converted from the COPES card deck {quoted(path.name)}."
    return [origin, *(f"Line {line}: {said[line]}" for line in sorted(said))]


class _Conversion:
    def __init__(self, registry: Registry, globcm: list[str], control: Control) -> None:
        self.registry, self.globcm, self.control = registry, globcm, control
        self.sections: dict[str, list[DeckEntry]] = {
            name: [] for name in ("inputs", "variables", "links", "constraints")
        }
        #: For each input that an H card sets: its entry, and its value at the start.
        self.moved: dict[str, tuple[DeckEntry, float]] = {}
        for variable in control.variables:
            self._add_variable(variable)
        for location in dict.fromkeys(at for each in control.constraints for at in each.locations):
            sets = [each for each in control.constraints if location in each.locations]
            self._add_constraint(location, sets)

    def _name(self, location: int) -> str:
        return self.registry.resolve(self.globcm[location - 1])

    def _tag(self, name: str) -> str:
        """The Fortran name, its location and its unit."""
        main = self.registry.resolve(name)
        place = f"at {self.registry.locations[main]}" if main in self.registry.locations else ""
        fortran = f"{name} {place}".strip() if name != main else place
        return ", ".join(filter(None, [fortran, units.pretty(self.registry.quantities[main].unit)]))

    def _add_variable(self, variable: DesignVariable) -> None:
        """The first location that takes the variable as it is stands for it; the others follow."""
        lead = min(variable.locations, key=lambda location: location.multiplier != 1)
        scale, name = lead.multiplier, self._name(lead.number)
        lower, upper = sorted([variable.lower * scale, variable.upper * scale])
        span = braces({"start": variable.start * scale, "min": lower, "max": upper})
        entry = self._move(lead, "variables", span, variable)
        if scale != 1:
            entry.notes.append(
                f"Start and bounds include the H card's multiplier, {number(scale)}."
            )
        for location in variable.locations:
            if location is not lead:
                factor = number(location.multiplier) + (f" / {number(scale)}" if scale != 1 else "")
                link = name if location.multiplier == scale else f"{factor} * {name}"
                self._move(location, "links", link, variable)

    def _move(self, at: Location, section: str, value: str, variable: DesignVariable) -> DeckEntry:
        name, fortran = self._name(at.number), self.globcm[at.number - 1]
        what = f"location {at.number} ({fortran}, {name})"
        if not self.registry.quantities[name].settable:
            raise at.card.fault(f"{what} is a response, so it cannot vary. Name an input.")
        if rival := self._mover_of(name):
            first = f"line {rival[0].card.place.line} sets {rival[0].key}"
            raise at.card.fault(f"{what} is already decided, since {first}. Keep one of the two.")
        entry = DeckEntry(name, value, at.card, self._tag(fortran))
        self.sections[section].append(entry)
        self.moved[name] = entry, variable.start * at.multiplier
        return entry

    def _mover_of(self, name: str) -> tuple[DeckEntry, float] | None:
        """What an H card makes of this input, or of one from which it follows."""
        group = self.registry.alternatives.get(name, (name,))
        return next((self.moved[rival] for rival in group if rival in self.moved), None)

    def _add_constraint(self, location: int, sets: list[ConstraintSet]) -> None:
        name, card = self._name(location), sets[-1].card
        lower, upper = max(each.lower for each in sets), min(each.upper for each in sets)
        lines = " and ".join(str(each.card.place.line) for each in sets)
        if lower > upper:
            cause = f"no value of location {location} meets the limits of lines {lines}"
            raise card.fault(f"{cause}. Correct them.")
        notes = [
            f"{self._tag(self.globcm[location - 1])}. {self.registry.quantities[name].meaning}"
        ]
        if len(sets) > 1:
            notes.append(f"Lines {lines} limit it; these are their tightest limits.")
        if scales := [" and ".join(map(number, each.scales)) for each in sets if any(each.scales)]:
            notes.append(f"The scales {', '.join(scales)} are not used: scaling is automatic.")
        limits = {"equals": lower} if lower == upper else {"min": lower, "max": upper}
        # A deck refuses a constraint with no limit, so that one stays as a comment.
        key = f"# {name}" if math.isinf(lower) and math.isinf(upper) else name
        self.sections["constraints"].append(DeckEntry(key, braces(limits), card, notes=notes))

    def add_inputs(self, data: Data) -> None:
        for card, fortran, value in data.numbers:
            name = self.registry.resolve(fortran)
            if mover := self._mover_of(name):
                entry, start = mover
                if entry.key != name or not math.isclose(value, start):
                    given = f"{fortran} = {number(value)} of line {card.place.line}"
                    entry.notes.append(f"This takes the place of {given}.")
            else:
                self.sections["inputs"].append(
                    DeckEntry(name, number(value), card, self._tag(fortran))
                )

    def text(self, header: list[str]) -> str:
        control, sections = self.control, self.sections
        title = writing.pair("title", control.title) if control.title else []
        sense = "maximize" if control.maximizes else "minimize"
        goal = f"{sense}: {self._name(control.objective)}"
        counts = [name for name in self.moved if self.registry.quantities[name].whole]
        continuous = "As in COPES, all variables are continuous; `integer: true` makes one whole."
        return writing.page(
            [*writing.comments(header), *title, *writing.pair("analysis", self.registry.name)],
            writing.section("inputs", sections["inputs"]),
            writing.section("variables", sections["variables"], [continuous] if counts else []),
            writing.section("links", sections["links"]),
            [f"{goal}  # {self._tag(self.globcm[control.objective - 1])}"],
            writing.section("constraints", sections["constraints"]),
            self._strategy(),
        )

    def _strategy(self) -> list[str]:
        method = self.control.method
        old, new = _STRATEGIES[method["ISTRAT"]]
        if method["ISTRAT"] == 0 and method["IOPT"] in _FEASIBLE_DIRECTIONS:
            old = "feasible directions"
        asked = ", ".join(f"{name} {value}" for name, value in method.items())
        notes = [
            f"The cards ask ADS for {old} ({asked}).",
            f"{new} is not the same algorithm: its path will differ, and its last digits.",
        ]
        return [*writing.comments(notes), f"strategy: {new}"]

    def check(self, text: str, model: Model) -> None:
        """Load the deck, and lay each of its faults at the card that it comes from."""
        cards = {
            f"deck[{section!r}][{entry.key!r}]": self._blamed(section, entry)
            for section, entries in self.sections.items()
            for entry in entries
        }
        try:
            found = Faults()
            formulate(read_deck(yaml.load(text, yaml.BaseLoader), found), model, found)
        except DeckError as error:
            faults = Faults()
            for fault in error.faults:
                blamed = (card for key, card in cards.items() if str(fault.place).startswith(key))
                faults.add(next(blamed, self.control.objective_card).place, fault.text)
            faults.raise_any()

    def _blamed(self, section: str, entry: DeckEntry) -> Card:
        """A variable's numbers are on its G card, not on the H card that names it."""
        if section != "variables":
            return entry.card
        return self.control.variables[self.sections[section].index(entry)].card
