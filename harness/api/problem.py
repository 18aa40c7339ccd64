"""A loaded deck, and all that can be asked of it."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from harness.api.results import Front, OptimizedSweep, Result, Sample, Sweep
from harness.api.running import Callback, Loaded, Workers, carry_out, sharing, watched_meter
from harness.core.errors import DeckError, Faults, Place, quoted
from harness.deck.reader import read_best, read_budget, read_overrides, read_strategy
from harness.deck.schema import Deck
from harness.models.loader import Model
from harness.models.reply import gaps_as_nan
from harness.problem.called_values import CalledValues
from harness.problem.choices import positions_of
from harness.problem.formulating import formulate
from harness.problem.formulation import Formulation
from harness.problem.tracing import Graph, size_of
from harness.problem.values import Values
from harness.reports.dxf import check_drawable, write_dxf
from harness.reports.files import FilePath, check_writable, write_text
from harness.results.snapshot import Snapshot

if TYPE_CHECKING:
    from harness.models.workers.copies import Manifest
    from harness.studies.sweep.axes import Grid

StrategyArgument = str | Mapping[str, Any]


class Problem(Loaded):
    """A deck that has been read and checked. Make one with `load`."""

    def __init__(self, formulation: Formulation, manifest: "Manifest | None" = None) -> None:
        super().__init__(formulation, manifest)
        self._graphs: dict[tuple[Any, ...], Graph] = {}
        self._informed: Problem | None = None

    def __repr__(self) -> str:
        deck = self._formulation.deck
        return f"<Problem {deck.title or deck.place.source!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _traced_afresh, (self._formulation.deck, self._formulation.model)

    def analyze(self, inputs: Mapping[str, Any] | None = None) -> Values:
        """Every quantity at the deck's start, with `inputs` in place of the deck's values.

        Arrays broadcast; for an input that is an array, the last axes run over its elements.
        """
        formulation, inputs = self._formulation, {} if inputs is None else inputs
        if not hasattr(inputs, "items"):
            raise DeckError("the inputs must be a mapping. Write them as {name: value}.")
        given = self._read_inputs(inputs)
        if words := {name: inputs[name] for name, (_, value) in given.items() if value is None}:
            overrides = [*formulation.deck.overrides, *read_overrides(words, "inputs")]
            rest = {name: value for name, value in inputs.items() if name not in words}
            deck = dataclasses.replace(formulation.deck, overrides=overrides)
            return _traced_afresh(deck, formulation.model).analyze(rest)
        point: dict[str, Any] = {v.main: v.start.reshape(v.shape) for v in formulation.variables}
        free = dict(formulation.wiring.free)
        for main, value in given.values():
            free.setdefault(main, size_of(formulation.scope.settings.get(main)))
            point[main] = value
        key = tuple(free.items())
        if key not in self._graphs:
            same = free == formulation.wiring.free
            self._graphs[key] = formulation.graph if same else formulation.wiring.new_graph(free)
        shape = formulation.scope.shape
        leaves = [leaf for main in free for leaf in _split(main, point[main], shape(main))]
        try:
            values = (CalledValues if formulation.wiring.box else Values)(self._graphs[key], leaves)
        except ValueError:
            shapes = ", ".join(f"{name} {np.shape(value)}" for name, value in inputs.items())
            raise DeckError(f"these arrays do not broadcast: {shapes}. Reshape them.") from None
        if isinstance(values, CalledValues) and not formulation.wiring.knows_names:
            # The call at the start failed, so the first that works must name the responses.
            if not self._informed and (sample := values.working_reply()):
                self._informed = Problem(
                    formulate(formulation.deck, formulation.model, None, sample)
                )
            if self._informed:
                return self._informed.analyze(inputs)
            values.lacks_names = True
        return values

    def snapshot(self) -> Snapshot:
        """The deck at its start, with the state of each limit: what `copes analyze` shows."""
        from harness.optimize.driver.analysis import snapshot

        return snapshot(self._formulation)

    def report(self, path: FilePath, snapshot: Snapshot | None = None) -> None:
        """Write the page of `copes analyze --report`, from a `snapshot` if one is at hand."""
        from harness.reports.pages.snapshot import snapshot_page

        file, deck = check_writable(path), self._formulation.deck
        title = deck.title or Path(deck.place.source).name
        page = snapshot_page(title, self._formulation, snapshot or self.snapshot())
        page.add_decks([self._formulation])
        page.write(file)

    def _read_inputs(self, inputs: Mapping[str, Any]) -> dict[str, tuple[str, Any]]:
        """Each input's main name and numbers. None stands for a word, which changes the model."""
        binding, scope, faults = self._formulation.binding, self._formulation.scope, Faults()
        given: dict[str, tuple[str, Any]] = {}
        for name, value in inputs.items():
            with faults.at(Place(f"inputs[{name!r}]")):
                main = scope.resolve_input(str(name))
                if main in scope.links or main not in binding.claims:
                    binding.check_unclaimed(name, main, "an input")
                for other, (earlier, _) in given.items():
                    if earlier in scope.registry.alternatives.get(main, (main,)):
                        raise DeckError(f"{quoted(other)} sets this already. Give only one.")
                if variable := next(
                    (v for v in binding.variables if v.main == main and v.labels), None
                ):
                    given[name] = main, positions_of(value, variable, scope)
                    continue
                if isinstance(value, str | bool):
                    value = binding.setting(main, read_overrides({name: value}, "inputs")[0][1])
                if isinstance(value, str | bool) or scope.registry.quantities[main].choices:
                    given[name] = main, None
                    continue
                given[name] = main, _numbers(value)
                if np.ndim(value) == 0:
                    scope.check_range(main, float(value))
        faults.raise_any()
        return given

    def solve(
        self,
        strategy: StrategyArgument | None = None,
        *,
        budget: Mapping[str, Any] | None = None,
        best: int | str | None = None,
        workers: Workers = None,
        scheduler: str | None = None,
        callback: Callback = None,
        progress: bool = False,
    ) -> Result:
        """Optimize, as `copes run` does.

        `strategy`, `budget` and `best` replace the deck's keys, and take the same forms.

        `workers` is a number of processes on this machine to share the work among, or what
        `open_workers` gave. `scheduler` is the address of a Dask cluster to use instead.

        `callback` is given a `ProgressReport` as evaluations are made, and once at the end. If it
        returns True, the run stops with its best design so far, as it does after Ctrl-C. With
        `progress`, a long run shows how it is going on standard error.
        """
        from harness.optimize.driver.solve import solve

        deck = self._formulation.deck
        choice = deck.strategy_for(None if strategy is None else read_strategy(strategy))
        limits = read_budget(budget or {}, deck.budget)
        wanted = deck.best if best is None else read_best(best)
        watched = watched_meter(limits, callback, progress)
        with sharing(self, workers, scheduler) as spread, watched as meter:
            found = solve(self._formulation, choice, meter, spread, wanted)
        return Result._of(found, self._formulation)

    @overload
    def sweep(self, over: "Grid", *, optimize: Literal[False] = False, **rest: Any) -> Sweep: ...
    @overload
    def sweep(self, over: "Grid", *, optimize: Literal[True], **rest: Any) -> OptimizedSweep: ...
    @overload
    def sweep(self, over: "Grid", *, optimize: bool, **rest: Any) -> Sweep | OptimizedSweep: ...
    def sweep(  # type: ignore[misc]
        self,
        over: "Grid",
        *,
        show: str | Sequence[str] = (),
        optimize: bool = False,
        strategy: StrategyArgument | None = None,
        budget: Mapping[str, Any] | None = None,
        workers: Workers = None,
        scheduler: str | None = None,
        callback: Callback = None,
        progress: bool = False,
    ) -> Sweep | OptimizedSweep:
        """Evaluate the deck over a grid, or `optimize` it at each point, as `copes sweep` does.

        `over` gives the values for each name: numbers in the deck's units, texts with units such
        as "2 kN", or one text "LO:HI:COUNT". A list of the command's NAME=LO:HI:COUNT works too.
        `show` has names or expressions, by default the objective and the constraints.

        `budget` limits the `time` or the `evaluations` of the whole study. `callback` is told of
        each finished case. The other arguments are those of `solve`.
        """
        from harness.studies.sweep.evaluating import sweep
        from harness.studies.sweep.optimizing import optimizing_sweep

        find, kind = (optimizing_sweep, OptimizedSweep) if optimize else (sweep, Sweep)
        shown = [show] if isinstance(show, str) else show
        found, formulations = carry_out(
            [self],
            lambda each, shop: find(each[0], over, shown, shop, strategy),
            *(budget, workers, scheduler, callback, progress),
        )
        return kind._of(found, *formulations)

    def pareto(
        self,
        points: int = 15,
        *,
        strategy: StrategyArgument | None = None,
        budget: Mapping[str, Any] | None = None,
        workers: Workers = None,
        scheduler: str | None = None,
        callback: Callback = None,
        progress: bool = False,
    ) -> Front:
        """Trace the trade-off between two or three objectives, as `copes pareto` does.

        `points` is how many designs to find. The other arguments are those of `sweep`.
        """
        from harness.studies.pareto.front import trace_front

        found, formulations = carry_out(
            [self],
            lambda each, shop: trace_front(each[0], points, shop, strategy),
            *(budget, workers, scheduler, callback, progress),
        )
        return Front._of(found, *formulations)

    def sample(
        self,
        points: int | None = None,
        *,
        show: str | Sequence[str] = (),
        budget: Mapping[str, Any] | None = None,
        workers: Workers = None,
        scheduler: str | None = None,
        callback: Callback = None,
        progress: bool = False,
    ) -> Sample:
        """Sample the variables evenly and find which of them matter, as `copes sample` does.

        `points` is how many designs to evaluate, by default 10 for each variable and at least 30.
        The other arguments are those of `sweep`.
        """
        from harness.studies.sample.study import sample

        shown = [show] if isinstance(show, str) else show
        found, formulations = carry_out(
            [self],
            lambda each, shop: sample(each[0], points, shown, shop),
            *(budget, workers, scheduler, callback, progress),
        )
        return Sample._of(found, *formulations)

    def to_pyomo(self) -> Any:
        """The problem as a Pyomo ConcreteModel, from the same formulas, set at the start."""
        from harness.optimize.algebraic.model import build_model

        return build_model(self._formulation)

    def export(self, path: FilePath) -> None:
        """Write the algebraic model in AMPL's .nl format, as `copes export` does."""
        from harness.optimize.algebraic.model import export_text

        if (file := Path(path)).suffix.lower() != ".nl":
            remedy = "End the name in .nl; for other formats, use problem.to_pyomo() in Python."
            raise DeckError.at(file, f"only the .nl format can be written. {remedy}")
        write_text(check_writable(file), export_text(self._formulation))

    def check_dxf(self) -> None:
        """Raise a DeckError if `to_dxf` cannot work for this analysis, as before a long run."""
        check_drawable(self._formulation)

    def to_dxf(self, path: FilePath, inputs: Mapping[str, Any] | None = None) -> None:
        """Write the analysis's outlines for CAD: at the start, with `inputs` as in `analyze`."""
        self.check_dxf()
        write_dxf(check_writable(path), self._formulation, self.analyze(inputs))


def _traced_afresh(deck: Deck, model: Model) -> Problem:
    return Problem(formulate(deck, model))


def _numbers(value: Any) -> Any:
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        return np.asarray(gaps_as_nan(value), dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise DeckError(f"{quoted(str(value))} is not a real number or an array of them.") from None


def _split(main: str, value: Any, shape: tuple[int, ...]) -> list[Any]:
    array = np.asarray(value, dtype=float)
    if array.ndim and shape and array.shape[-len(shape) :] != shape:
        given = " by ".join(map(str, array.shape[-len(shape) :]))
        raise DeckError(
            f"'{main}' has {' by '.join(map(str, shape))} elements, not {given}. Give that many."
        )
    return [array[(..., *index)] if array.ndim else array for index in np.ndindex(shape)]
