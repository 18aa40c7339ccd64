"""Published figures beside ours. The figures are data, in problems/SOURCE/published.toml."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from harness.api.loading import load
from harness.api.problem import Problem
from harness.api.results import Result
from harness.core import units
from harness.core.errors import DeckError, EvaluationError, quoted, suggest
from harness.deck.expressions import parse
from harness.deck.shipped import shipped_folder
from harness.problem.values import Values
from harness.results.reproduction import CheckedFigure, Reproduction

#: ADS calls a limit violated only past this share of it, and printed designs are rounded.
_ADS_TOLERANCE = 0.004


@dataclass(frozen=True)
class Figure:
    """One entry of a case's `figures`."""

    published: float
    #: A name or an expression.
    value: str = ""
    #: In place of `value`: the number of limits that are "active" or "violated".
    count: str = ""
    #: Whether the figure is the value's change from the deck's own start, in percent.
    change: bool = False
    label: str = ""
    percent: float | None = None
    within: float | None = None
    #: Why ours is known to differ.
    departure: str | None = None

    def __post_init__(self) -> None:
        if [self.percent, self.within, self.departure].count(None) != 2:
            raise ValueError("a figure needs one of `percent`, `within` and `departure`")
        if self.count not in (("",) if self.value else ("active", "violated")):
            raise ValueError('a figure needs a `value`, or a `count` of "active" or "violated"')

    @property
    def tolerance(self) -> float | None:
        return self.within if self.percent is None else abs(self.published) * self.percent / 100


@dataclass
class PublishedCase:
    """One `[[case]]` table: a deck with some values set, analyzed or else optimized."""

    title: str
    deck: Path
    where: str
    figures: list[Figure]
    set: dict[str, Any] = field(default_factory=dict)
    run: bool = False

    def __post_init__(self) -> None:
        if not self.run and any(figure.count == "active" for figure in self.figures):
            raise ValueError("only a case with `run = true` has active limits")

    @cached_property
    def problem(self) -> Problem:
        return load(self.deck, set=self.set)

    @cached_property
    def _result(self) -> Result:
        return self.problem.solve()

    def _optimum(self) -> Result:
        if self._result.status != "optimal":
            raise EvaluationError(f"the run ended {self._result.status}: {self._result.message}")
        return self._result

    @cached_property
    def _values(self) -> Values:
        return self.problem.analyze(self._optimum().variables if self.run else {})

    def ours(self, figure: Figure) -> float:
        if figure.count and self.run:
            return sum(limit.state == figure.count for limit in self._optimum().constraints)
        if figure.count:
            return _violated(self.problem)
        value: float = self._values[figure.value]
        if figure.change:
            value = 100 * (value / load(self.deck).analyze()[figure.value] - 1)
        return value

    def unit(self, figure: Figure) -> str:
        if figure.change:
            return "%"
        # An expression may hold a conversion factor, so only a name has a sure unit.
        formulation = self.problem._formulation
        named = formulation.scope.knows(figure.value)
        return units.pretty(formulation.unit_of(parse(figure.value))) if named else ""


def _violated(problem: Problem) -> int:
    formulation = problem._formulation
    slots = formulation.tape.run(formulation.wiring.start.tolist())
    signs = {"min": [-1], "max": [1], "equals": [-1, 1]}
    return sum(
        any(
            not sign * (slots[value] - slots[limit]) <= _ADS_TOLERANCE * abs(slots[limit])
            for kind, side in constraint.limits.items()
            for value, limit in zip(constraint.values, side, strict=True)
            for sign in signs[kind]
        )
        for constraint in formulation.own_constraints
    )


def reproduce(names: Sequence[str] = ()) -> Reproduction:
    """Compare the figures of the named sources, or of all."""
    files = {path.parent.name: path for path in sorted(shipped_folder().glob("*/published.toml"))}
    if not files:
        raise DeckError(f"{shipped_folder()} holds no published figures. Reinstall pycopes.")
    if unknown := [name for name in names if name not in files]:
        raise DeckError(*(f"unknown source {quoted(n)}. {suggest(n, files)}" for n in unknown))
    reproduction = Reproduction()
    for name in dict.fromkeys(names or files):
        reproduction.sources[name], cases = _read(files[name])
        reproduction.figures += [_compare(name, c, figure) for c in cases for figure in c.figures]
    return reproduction


def _read(path: Path) -> tuple[str, list[PublishedCase]]:
    def case(deck: str, figures: list[dict[str, Any]], **rest: Any) -> PublishedCase:
        return PublishedCase(
            deck=path.parent / deck, figures=[Figure(**f) for f in figures], **rest
        )

    try:
        document = tomllib.loads(path.read_text(encoding="utf-8"))
        return document["source"], [case(**table) for table in document["case"]]
    except (KeyError, TypeError, ValueError) as error:
        cause = f"this is not a file of published figures: {error}"
        raise DeckError.at(path, f"{cause}. See docs/reproduction.md.") from None


def _compare(source: str, case: PublishedCase, figure: Figure) -> CheckedFigure:
    try:
        ours, unit, reason = case.ours(figure), case.unit(figure), figure.departure or ""
    except (DeckError, EvaluationError) as error:
        ours, unit, reason = None, "", " ".join(str(error).split())
    name = figure.label or figure.value or f"{figure.count} limits"
    return CheckedFigure(
        *(source, case.title, f"{source}/{case.deck.stem}", case.where, name, unit),
        *(figure.published, ours, figure.tolerance, reason),
    )
