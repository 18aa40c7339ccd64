"""What an analysis is written with: parts, quantities, limits, checks and what it reports."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self, TypeAlias, TypeVar

from harness.core.graph.node import symbols
from harness.maths import Number

Formula: TypeAlias = Callable[[Any], Number]
_Kind = TypeVar("_Kind")


class Source(Protocol):
    """Where a part gets its values: one evaluation in progress."""

    def value(self, name: str) -> Number: ...
    def given(self, name: str) -> bool: ...
    def requested(self, name: str) -> bool: ...
    def unavailable(self, reason: str) -> Number: ...
    def part(self, prefix: str) -> Any: ...
    def parts_in(self, prefix: str) -> list[Any]: ...


@dataclass(eq=False)
class Quantity:
    """A named value of a part. Reading the attribute gives the value."""

    unit: str = ""
    meaning: str = ""
    _name = ""
    source: str = ""
    alias: str = ""
    formula: Formula | None = None
    settable: bool = True
    default: float | bool | str | None = None
    #: For an option, the words that it takes; it is then no number and cannot vary.
    choices: tuple[bool | str, ...] = ()
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    #: The lower end for the elements of a list, if theirs is another.
    in_list_at_least: float | None = None
    #: It counts things, so an integer solution makes it whole.
    whole: bool = False
    #: Its unit is the same in inch and in metric decks.
    fixed_unit: bool = False
    #: It is dear, so runs and studies leave it out unless the deck names it, or another such of
    #: its part.
    on_request: bool = False

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, part: "Part | None", owner: type) -> Number:
        return self if part is None else symbols(part._source.value(part._prefix + self._name))

    def __call__(self, formula: Formula) -> Self:
        """Used as a decorator: the method computes the value, and its docstring is the meaning."""
        self.formula = formula
        self.meaning = self.meaning or _one_line(formula.__doc__)
        return self


class Input(Quantity):
    """A value that a deck sets, varies or links.

    As a decorator, the method gives the default: the deck may still set the input.
    """

    def __init__(
        self,
        unit: str = "",
        meaning: str = "",
        *,
        default: float | None = None,
        above: float | None = None,
        at_least: float | None = None,
        below: float | None = None,
        at_most: float | None = None,
        in_list_at_least: float | None = None,
        whole: bool = False,
        fixed_unit: bool = False,
        alias: str = "",
        source: str = "",
    ) -> None:
        super().__init__(unit, meaning, source, alias, default=default)
        self.above, self.at_least, self.below, self.at_most = above, at_least, below, at_most
        self.in_list_at_least, self.whole, self.fixed_unit = in_list_at_least, whole, fixed_unit


class Option(Quantity):
    """A word or a yes/no that a deck sets. Formulas may branch on it with a plain `if`.

    As a decorator, the method gives the default, from other options.
    """

    def __init__(
        self,
        meaning: str = "",
        *,
        default: bool | str,
        choices: Sequence[str] = (),
        source: str = "",
    ) -> None:
        words = tuple(choices) or (False, True)
        super().__init__("", meaning, source, default=default, choices=words)


class PartList(Quantity):
    """A list of words that a deck sets. Each word picks the kind of one part: with the stem
    `stage`, the parts are `stage1`, `stage2` and so on. Its value is the words, joined.

    `joints` gives, by their stem, parts that stand before, between and after those, so that there
    is one more of each. They exist only where their class's `when` holds.
    """

    BETWEEN = ", "

    def __init__(
        self,
        meaning: str,
        *,
        stem: str,
        kinds: Mapping[str, type["Part"]],
        joints: Mapping[str, type["Part"]] | None = None,
    ) -> None:
        super().__init__("", meaning, choices=tuple(kinds))
        self.stem, self.kinds, self.joints = stem, kinds, joints or {}


def response(
    unit: str = "",
    *,
    source: str = "",
    alias: str = "",
    fixed_unit: bool = False,
    on_request: bool = False,
) -> Quantity:
    """Decorates a method that computes a quantity. Its docstring is the meaning.

    With `on_request`, runs and studies leave it out unless the deck names it, or another such
    response of its part.
    """
    return Quantity(
        unit, "", source, alias, settable=False, fixed_unit=fixed_unit, on_request=on_request
    )


class Limit(Quantity):
    """A response that every design must keep within limits, unless its deck waives them."""

    def __init__(
        self, unit: str, ends: dict[str, float | str], slack: float, source: str, whole: bool
    ) -> None:
        super().__init__(unit, source=source, settable=False, whole=whole)
        self.ends, self.slack = ends, slack


def limit(
    unit: str = "",
    *,
    min: float | str | None = None,
    max: float | str | None = None,
    slack: float = 0.0,
    whole: bool = False,
    source: str = "",
) -> Limit:
    """Decorates a method whose value the analysis itself limits. Its docstring says what for.

    `min` and `max` are numbers in `unit`, or name a quantity of this part or of one that holds it.
    A value that no variable changes may miss by `slack`, as a rounded dimension does.
    With `whole`, the value has no ends, and must be a whole number.
    """
    ends = {side: end for side, end in (("min", min), ("max", max)) if end is not None}
    if whole and ends:
        raise ValueError("a limit is either whole or has ends. Declare two limits")
    return Limit(unit, ends, slack, source, whole)


class Check:
    """A range in which the model holds. Where the margin is negative, results carry a warning."""

    def __init__(self, margin: Formula) -> None:
        self.margin = margin
        self.warning = _one_line(margin.__doc__) or margin.__name__.replace("_", " ")


def check(margin: Formula) -> Check:
    """Decorates a method that returns a margin. Its docstring is the warning for a negative one."""
    return Check(margin)


@dataclass(eq=False)
class Drawing:
    """A figure that a run's page shows. `x` and `y` are the units in which `draw` works."""

    x: str
    y: str
    draw: Callable[[Any, Any], None] | None = None
    heading: str = ""
    caption: str = ""

    def __call__(self, draw: Callable[[Any, Any], None]) -> "Drawing":
        return Drawing(self.x, self.y, draw, *_heading_and_caption(draw))


def figure(*, x: str = "", y: str = "") -> Drawing:
    """Decorates a method that draws the final design on the matplotlib Axes that it is given.

    It reads quantities as plain numbers, in the units that they declare. `x` and `y` name the
    units of what it draws, and the page shows them in the deck's. Its docstring's first paragraph
    is the heading, and the rest the caption.
    """
    return Drawing(x, y)


@dataclass(eq=False)
class Assumption:
    """What a run says that it took for granted, if its deck uses one of the quantities `about`."""

    about: tuple[str, ...]
    words: Callable[[Any], str]


def assumption(*about: str) -> Callable[[Callable[[Any], str]], Assumption]:
    """Decorates a method that returns a sentence, or "" if this deck leaves nothing to assume.

    It reads quantities as plain numbers. In the sentence, `{name}` stands for that quantity's
    value and unit.
    """
    return lambda words: Assumption(about, words)


class PageSheet:
    """A table that a run's page shows."""

    def __init__(self, rows: Callable[[Any], Sequence[Sequence[str]]]) -> None:
        self.rows = rows
        self.heading, self.caption = _heading_and_caption(rows)


def sheet(rows: Callable[[Any], Sequence[Sequence[str]]]) -> PageSheet:
    """Decorates a method that returns rows of text, headers first, with `{name}` for a value.

    Its docstring's first paragraph is the heading, and the rest the caption.
    """
    return PageSheet(rows)


@dataclass(eq=False)
class Outlines:
    """Shapes for CAD, with lengths in `unit`."""

    unit: str
    shapes: Callable[[Any], Mapping[str, Sequence[Any]]]


def outlines(unit: str) -> Callable[[Callable[[Any], Mapping[str, Sequence[Any]]]], Outlines]:
    """Decorates a method that returns closed polygons by layer, each an array of (x, y) rows.

    Like a figure, it reads quantities as plain numbers.
    """
    return lambda shapes: Outlines(unit, shapes)


class Part:
    """A group of quantities. As an attribute of another part, it gives them dotted names.

    With `class Oiled(Part, when=("lubricant", "oil"))`, what that class declares holds only where
    the option has that word. The option is this part's, or that of one that holds it.
    """

    #: Groups of inputs of which a deck gives exactly one; the others are computed from it.
    alternatives: ClassVar[Sequence[Sequence[str]]] = ()
    #: The part that holds this one.
    parent: Any = None

    _source: Source
    _prefix = ""
    _name = ""
    _declared_when: ClassVar[tuple[str, bool | str] | None] = None

    def __init_subclass__(cls, when: tuple[str, bool | str] | None = None, **more: Any) -> None:
        super().__init_subclass__(**more)
        cls._declared_when = when

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, holder: Any, owner: type) -> Self:
        if not isinstance(holder, Part):
            return self
        bound: Self = holder._source.part(f"{holder._prefix}{self._name}.")
        return bound

    def given(self, name: str) -> bool:
        """Whether this part's quantity comes from the deck (or from a response), not a default."""
        return self._source.given(self._prefix + name)

    def requested(self, name: str) -> bool:
        """For a figure or a sheet: whether a run's result has this part's `on_request` response."""
        return self._source.requested(self._prefix + name)

    def parts_of_kind(self, kind: type[_Kind]) -> list[_Kind]:
        """The parts that this one holds and that derive from `kind`, in their order."""
        return [part for part in self._source.parts_in(self._prefix) if isinstance(part, kind)]

    def unavailable(self, reason: str) -> Number:
        """What a formula returns when its method does not cover this kind of design.

        A deck that needs the quantity gets an error with the reason, and is asked for the value
        if it is an input.
        """
        return self._source.unavailable(reason)


class Analysis(Part):
    """A model that decks can name. The first line of its docstring describes it."""

    #: Other names for quantities, such as a Fortran program's: {other name: main name}.
    aliases: ClassVar[Mapping[str, str]] = {}
    #: The names in a COPES program's common block GLOBCM, in order from location 1.
    locations: ClassVar[Sequence[str]] = ()
    #: That program's data cards, which follow END. Each lists the inputs that its numbers set.
    #: A plain string names a card of free text, which is kept as a comment.
    cards: ClassVar[Sequence[str | Sequence[str]]] = ()


def _heading_and_caption(method: Callable[..., Any]) -> tuple[str, str]:
    first, _, rest = inspect.cleandoc(method.__doc__ or "").partition("\n\n")
    heading = _one_line(first).rstrip(".") or method.__name__.replace("_", " ").strip()
    return heading, " ".join(rest.split())


def _one_line(docstring: str | None) -> str:
    """A docstring's first paragraph."""
    return " ".join(inspect.cleandoc(docstring or "").split("\n\n")[0].split())
