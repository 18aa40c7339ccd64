"""The results that users hold: the plain data, with the ways to show it."""

import pkgutil
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

from harness.problem.formulation import Formulation
from harness.reports.files import FilePath
from harness.results import comparison, front, run, sample, sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Presentable:
    """What every result offers: that of a run, a sweep, a front and a comparison alike.

    In a notebook, each shows as the tables that its command prints.
    """

    #: Its `View`, which is imported only when something is to be shown.
    _VIEW: ClassVar[str]
    #: What it came from. They hold the user's code, so they are no part of its data.
    _formulations: Sequence[Formulation] = ()

    @classmethod
    def _of(cls, found: Any, *formulations: Formulation) -> Self:
        result = cls(**{field.name: getattr(found, field.name) for field in fields(found)})
        vars(result)["_formulations"] = formulations
        return result

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_formulations"}

    def _view(self) -> Any:
        return pkgutil.resolve_name(self._VIEW)(self, self._formulations)

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, as plain Python values."""
        return dict(self._view().document())

    def to_frame(self) -> Any:
        """The rows of the command's CSV, as a pandas DataFrame. It needs the extra `pandas`."""
        return self._view().frame()

    def to_csv(self, path: FilePath) -> None:
        """Write the command's CSV, with every digit. It does not need pandas."""
        self._view().write_csv(path)

    def show(self) -> None:
        """Print what the command prints."""
        self._view().print()

    def report(self, path: FilePath) -> None:
        """Write the self-contained HTML page of `--report`."""
        self._view().write_page(path)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """The main figure, from Matplotlib. With a `path`, it is also saved as PNG or SVG."""
        return cast("Figure", self._view().plot(path))

    def _repr_html_(self) -> str:
        return str(self._view().html())


class Result(Presentable, run.Result):
    """What `Problem.solve` returns: the verdict, the design and the work that it took.

    docs/results.md describes each field.
    """

    _VIEW = "harness.reports.run:RunView"

    def save_deck(self, path: FilePath) -> None:
        """Write the deck with this design as its start, as `copes run --save` does."""
        self._view().write_deck(path)


class Sweep(Presentable, sweep.Sweep):
    """What `Problem.sweep` returns: the deck's values over a grid.

    Every array has the grid's shape: one dimension for each axis, in their order.
    """

    _VIEW = "harness.studies.sweep.view:SweepView"


class OptimizedSweep(Presentable, sweep.OptimizedSweep):
    """What `Problem.sweep` returns with `optimize`: an optimum at each point of a grid."""

    _VIEW = "harness.studies.sweep.view:OptimizedSweepView"

    @classmethod
    def _of(cls, found: Any, *formulations: Formulation) -> Self:
        return super()._of(replace(found, cases=_with_results(found.cases)), *formulations)


class Front(Presentable, front.Front):
    """What `Problem.pareto` returns: designs that no other beats in every objective."""

    _VIEW = "harness.studies.pareto.view:FrontView"


class Sample(Presentable, sample.Sample):
    """What `Problem.sample` returns: designs that fill the bounds, and each variable's effect."""

    _VIEW = "harness.studies.sample.view:SampleView"


class Comparison(Presentable, comparison.Comparison):
    """What `compare` returns: every strategy on every deck."""

    _VIEW = "harness.studies.compare.view:ComparisonView"

    @classmethod
    def _of(cls, found: Any, *formulations: Formulation) -> Self:
        pairs = zip(found.decks, formulations, strict=True)
        decks = [replace(deck, entries=_with_results(deck.entries, own)) for deck, own in pairs]
        return super()._of(replace(found, decks=decks), *formulations)

    def plot_data_profiles(self, path: FilePath | None = None) -> "Figure":
        """The share of problems that each strategy solved, against evaluations. See `plot`."""
        view = self._view()
        return cast("Figure", view.plot(path, view.data_profiles))


def _with_results(entries: list[Any], *formulations: Formulation) -> list[Any]:
    return [replace(e, result=e.result and Result._of(e.result, *formulations)) for e in entries]
