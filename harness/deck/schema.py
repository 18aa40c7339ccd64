"""What a deck says, checked for shape. Names and values are still the user's text."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from harness.core.errors import Place
from harness.deck.columns import GappedColumn, TableColumn
from harness.deck.document import Item, Table, Text

#: One value, or one for each element of a vector.
Values: TypeAlias = Text | list[Text]
OptionValue: TypeAlias = float | int | bool | str
#: The place of what a study writes into a deck. Its numbers are in the deck's units already.
STUDY = Place("the study")


class TextArray(list[Text]):
    """The elements of a matrix, or of an array with more axes, with the last running fastest."""

    shape: tuple[int, ...] = ()
    #: For a long list of bare numbers, of any shape: their values, and the few texts that can
    #: stand for all in a check, being the first and the extremes.
    numbers: Any = None
    telling: tuple[Text, ...] = ()

    def is_read_as_written(self, read: Callable[[Text], float]) -> bool:
        """Whether `numbers` is what reading each would give. `read` raises as it would for all."""
        return bool(self.telling) and all(read(text) == float(text.text) for text in self.telling)


def as_array(texts: list[Text], shape: tuple[int, ...]) -> Values:
    if len(shape) < 2:
        return texts if shape else texts[0]
    array = TextArray(texts)
    array.shape = shape
    return array


def shape_written(values: Values | None) -> tuple[int, ...]:
    return getattr(values, "shape", (len(values),)) if isinstance(values, list) else ()


def texts_of(*values: Values | None) -> list[Text]:
    return [text for each in values for text in ([each] if isinstance(each, Text) else each or [])]


def telling_texts(*values: Values | None) -> list[Text]:
    """As `texts_of`, for finding names and units: a long list of bare numbers gives only a few."""
    return texts_of(*(list(getattr(each, "telling", ())) or each for each in values))


@dataclass(frozen=True)
class VariableEntry:
    name: Text
    start: Values | None = None
    lower: Values | None = None
    upper: Values | None = None
    #: None leaves it to the input: one that counts things is whole in an integer solution.
    integer: bool | None = None
    choices: list[Text] = field(default_factory=list)
    shape: tuple[int, ...] | None = None
    #: The name of the table whose rows are its choices.
    table: Text | None = None
    #: A study holds it at its start.
    held: bool = False


@dataclass(frozen=True)
class ConstraintEntry:
    name: Text
    #: By `min`, `max` or `equals`.
    limits: dict[str, Values]
    reliability: Text | None = None


@dataclass(frozen=True)
class ScatterEntry:
    name: Text
    #: `sd` or `tolerance`.
    kind: str
    spread: Values
    distribution: str


@dataclass(frozen=True)
class ObjectiveEntry:
    name: Text
    #: +1 to minimize, -1 to maximize.
    sign: int


@dataclass(frozen=True)
class FitEntry:
    model: Text
    to: Values
    sd: Values | None = None
    over: Values | None = None


@dataclass(frozen=True)
class StrategyChoice:
    name: str = "auto"
    options: dict[str, OptionValue] = field(default_factory=dict)
    place: Place | None = None

    @property
    def label(self) -> str:
        """As it can be typed on the command line."""
        typed = {k: str(v).lower() if isinstance(v, bool) else v for k, v in self.options.items()}
        options = ",".join(f"{key}={value}" for key, value in typed.items())
        return f"{self.name}:{options}" if options else self.name


@dataclass(frozen=True)
class Budget:
    """When to stop and return the best design so far."""

    time: float | None = None
    evaluations: int | None = None
    #: Subproblems of a branch-and-bound search.
    nodes: int = 2000


class LeftOut(NamedTuple):
    """A row of a table's file that is not among its data."""

    place: Place
    #: Its first cell that is not empty.
    text: str
    #: Such as "it is the mean of the rows above".
    reason: str


@dataclass
class DataTable:
    name: Text
    #: None for a table that is written in the deck.
    path: Path | None
    #: Of each row.
    places: list[Place]
    columns: list[TableColumn]
    #: What was passed over, of which the user should know.
    notes: list[str] = field(default_factory=list)
    #: The lines of the file that were taken as the header.
    header: list[int] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    #: For the table of earlier runs, its columns once more, with gaps allowed.
    gapped: list[GappedColumn] = field(default_factory=list)


@dataclass
class Deck:
    place: Place
    folder: Path
    #: The YAML as written; empty for a deck that came as a mapping.
    text: str
    tree: Item
    title: str = ""
    analysis: Text | Table | None = None
    units: str | None = None
    inputs: list[tuple[Text, Values]] = field(default_factory=list)
    variables: list[VariableEntry] = field(default_factory=list)
    links: list[tuple[Text, Text]] = field(default_factory=list)
    defines: list[tuple[Text, Text]] = field(default_factory=list)
    #: First guesses for links and defines that depend on each other.
    guesses: list[tuple[Text, Values]] = field(default_factory=list)
    #: None stands for one that was reported as faulty.
    tables: dict[str, DataTable | None] = field(default_factory=dict)
    #: The name of the table of runs that were made elsewhere.
    earlier: Text | None = None
    objectives: list[ObjectiveEntry] = field(default_factory=list)
    #: With any, their sum of squares is the one objective.
    fits: list[FitEntry] = field(default_factory=list)
    constraints: list[ConstraintEntry] = field(default_factory=list)
    uncertain: list[ScatterEntry] = field(default_factory=list)
    #: By `reliability` or `yield`.
    targets: dict[str, Text] = field(default_factory=dict)
    #: Limits of the analysis's own that are not to be imposed.
    waive: list[Text] = field(default_factory=list)
    strategy: StrategyChoice = field(default_factory=StrategyChoice)
    #: None leaves it to the strategy.
    starts: int | None = None
    seed: int = 0
    #: How many of the best discrete designs to list.
    best: int | None = None
    budget: Budget = field(default_factory=Budget)
    difference_step: float | None = None
    #: Whether the function or program returns its own slopes.
    gradients_given: bool = False
    #: Values from outside the deck, as from --set: an input's value or a variable's start.
    overrides: list[tuple[Text, Values]] = field(default_factory=list)
    #: The values of each input, and the limits of each constraint, as they were first read. Studies
    #: replace entries, and these keep the units that the user typed.
    typed_values: dict[str, list[Text]] = field(default_factory=dict)
    typed_limits: dict[str, list[Text]] = field(default_factory=dict)

    @property
    def expressions(self) -> list[str]:
        """The text of all that may be an expression."""
        texts = [text for _, text in [*self.links, *self.defines]]
        texts += [entry.name for entry in self.objectives]
        texts += [text for f in self.fits for text in telling_texts(f.model, f.to, f.sd, f.over)]
        for limited in self.constraints:
            texts += [limited.name, *texts_of(*limited.limits.values(), limited.reliability)]
        texts += texts_of(*self.targets.values(), *(entry.spread for entry in self.uncertain))
        for entry in self.variables:
            texts += texts_of(entry.start, entry.lower, entry.upper, entry.table)
        return [text.text for text in texts]

    def strategy_for(self, asked: StrategyChoice | None) -> StrategyChoice:
        """Asked for by its bare name, the deck's own strategy keeps the deck's options."""
        if asked is None or (asked.name == self.strategy.name and not asked.options):
            return self.strategy
        return asked
