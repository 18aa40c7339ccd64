"""What a strategy sees and gives back: numbers, and no names or units."""

import abc
import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import util
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from harness.core.errors import DeckError, EvaluationError, quoted, suggest
from harness.core.graph.operations import Array
from harness.deck.schema import OptionValue

#: Stands for each value of a failed evaluation, so that a line search steps back.
FAILED = 1e10


class StalledError(Exception):
    """The solver can go no further. Let it pass: the harness then takes the last iterate."""


class NumericProblem(Protocol):
    """What a `Strategy` is given to solve.

    Minimize the objective between `lower` and `upper`, with each of the constraints zero where
    `equal` is true, and at most zero elsewhere. For a local strategy, the variables, the objective
    and the constraints are scaled to about unit size. For a global one, and under `bare`, they are
    the deck's own numbers.
    """

    #: The point to start from, and its bounds, which may be infinite.
    start: Array
    lower: Array
    upper: Array
    #: For each constraint, whether it is an equality.
    equal: Any
    #: Changes in the objective below this are noise.
    noise: float
    #: For a solver that draws random numbers.
    seed: int = 0

    @property
    def whole(self) -> Any:
        """For each variable, whether it takes only whole numbers."""
        return np.zeros(len(self.start), dtype=bool)

    def values(self, point: Array) -> tuple[float, Array]:
        """The objective and the constraints. Where the analysis fails, each is `FAILED`."""

    def batch(self, points: Array) -> tuple[Array, Array]:
        """The objectives and the constraints of many points, one in each row of the array.

        They are infinite where the analysis fails. May raise `StalledError`.
        """
        objectives, constraints = map(np.array, zip(*map(self.values, points), strict=True))
        failed = objectives == FAILED
        return np.where(failed, np.inf, objectives), np.where(failed[:, None], np.inf, constraints)

    def derivatives(self, point: Array) -> tuple[Array, Array]:
        """The objective's gradient and the constraints' Jacobian. May raise `StalledError`."""

    def pattern(self) -> Any:
        """Which entries of that Jacobian can be other than zero."""

    def iterated(self, point: Array) -> None:
        """To be called after each iteration, with its best point. May raise `StalledError`."""

    def claim(self, success: bool, message: str) -> None:
        """Pass on what the solver says of its own end. It is shown under `bare`, never believed."""
        return


@runtime_checkable
class SparseProblem(NumericProblem, Protocol):
    """Its Jacobian and its pattern are SciPy's sparse arrays, and it has second derivatives."""

    def hessian(self, point: Array, factor: float, multipliers: Array) -> Any:
        """Of the objective times the factor, plus each constraint times its multiplier."""

    def hessian_pattern(self) -> Any:
        """Which entries of that can be other than zero."""


@dataclass(frozen=True)
class Strategy(abc.ABC):
    """A solver. Derive from this, set `name`, and write `solve`.

    The class attributes declare what the solver needs and takes, so that a deck that does not suit
    it is refused with the reason. The harness judges the point at which it stops.
    """

    #: As decks spell it. For another package's strategy, also the name of its entry point.
    name: ClassVar[str]
    #: The solver's own words for `max_iterations` and `tolerance`.
    own_words: ClassVar[tuple[str, str]] = ("maxiter", "tol")
    #: Its other options, all positive numbers. None if the solver checks them itself.
    other_options: ClassVar[tuple[str, ...] | None] = ()
    #: Its limit on iterations when it is global or bare, unless the user gives one.
    own_iterations: ClassVar[int] = 1000
    #: It is stopped after these many iterations that come no closer to feasibility.
    patience: ClassVar[int] = 50
    #: If not, it must not ask its problem for `derivatives`.
    needs_derivatives: ClassVar[bool] = True
    #: Whether it can use a SparseProblem, which large decks of formulas then give it.
    takes_sparse: ClassVar[bool] = False
    #: Whether its steps are long enough to leave a flat step of the objective.
    crosses_plateaus: ClassVar[bool] = False
    #: Whether it searches the whole space, once. The local solvers then polish its point.
    is_global: ClassVar[bool] = False
    #: Whether every variable must have a `min` and a `max`.
    needs_bounds: ClassVar[bool] = False
    #: Whether the deck may have `equals`.
    takes_equalities: ClassVar[bool] = True
    #: Whether it heeds its problem's `whole`. A local strategy that is not bare has no need to.
    takes_whole_numbers: ClassVar[bool] = False
    #: The module that it needs, if that is optional.
    library: ClassVar[str] = ""

    #: None leaves it to the harness, which then may also restart the solver and finish its work.
    max_iterations: int | None = None
    #: None leaves it to the strategy.
    tolerance: float | None = None
    #: The user's other options, by name.
    options: Mapping[str, OptionValue] = field(default_factory=dict)
    #: Whether it is to run as it comes, with the solver's own default settings.
    bare: bool = False

    @classmethod
    def is_installed(cls) -> bool:
        """Whether its `library` is there. That is not imported, since most runs never use it."""
        with contextlib.suppress(ImportError, ValueError):
            return not cls.library or util.find_spec(cls.library) is not None
        return False

    @classmethod
    def configured(cls, options: Mapping[str, OptionValue]) -> "Strategy":
        """The strategy with a deck's options. A wrong one raises `DeckError`."""
        options = dict(options)
        bare = take_bare(options)
        words = {"max_iterations": 0, "maxiter": 0, "max_iter": 0, "tolerance": 1, "tol": 1}
        words |= {word: position for position, word in enumerate(cls.own_words)}
        common: list[Any] = [None, None]
        others = {}
        for key, value in options.items():
            if key in words:
                if common[words[key]] is not None:
                    raise DeckError(f"option {quoted(key)} is given under two names. Keep one.")
                common[words[key]] = positive(key, value, whole=words[key] == 0)
            elif cls.other_options is None:
                others[key] = value
            elif key in cls.other_options:
                others[key] = positive(key, value, whole=False)
            else:
                remedy = suggest(key, ["max_iterations", "tolerance", "bare", *cls.other_options])
                raise DeckError(f"{cls.name} has no option {quoted(key)}. {remedy}")
        strategy = cls(common[0], common[1], others, bare)
        strategy.check()
        return strategy

    def check(self) -> None:  # noqa: B027
        """Raise a DeckError if the solver is not installed or refuses an option."""

    @abc.abstractmethod
    def solve(self, problem: NumericProblem, iterations: int) -> Array:
        """The point at which the solver stops, after at most so many iterations."""

    def end_point(self, problem: NumericProblem, iterations: int) -> Array:
        """What `solve` gives, checked to be a point of the problem."""
        end = np.asarray(self.solve(problem, iterations))
        if end.shape != problem.start.shape or end.dtype.kind not in "fiu":
            wanted = f"an array of {len(problem.start)} numbers, like the problem's start"
            raise EvaluationError(f"Strategy {self.name} gave no point. It must return {wanted}.")
        return end.astype(float)


def take_bare(options: dict[str, OptionValue]) -> bool:
    """Remove the option `bare`, and return its value."""
    if not isinstance(bare := options.pop("bare", False), bool):
        raise DeckError(f"option 'bare' cannot be {quoted(str(bare))}. Give true or false.")
    return bare


def positive(key: str, value: OptionValue, *, whole: bool) -> Any:
    number = math.nan if isinstance(value, str | bool) else value
    if not 0 < number < math.inf or (whole and (number % 1 or number > 1e9)):
        wanted = "a whole number from 1 to 1e9" if whole else "a number above 0"
        raise DeckError(f"option {quoted(key)} cannot be {quoted(str(value))}. Give {wanted}.")
    return int(number) if whole else float(number)
