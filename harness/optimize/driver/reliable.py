"""A run of a deck with `uncertain`: the optimum at the means, and then the reliable one."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harness.core.errors import EvaluationError
from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.core.scatter.moments import MomentSymbol
from harness.core.scatter.symbols import behind, rewritten
from harness.deck.schema import StrategyChoice
from harness.models.blackbox import Spread
from harness.models.threads import BLAS_THREADS
from harness.optimize.driver.reliable_account import ReliableAccount
from harness.optimize.evaluation.meter import Meter, OutOfBudget, Stoppable
from harness.optimize.uncertainty.by_calls import CalledReliability
from harness.optimize.uncertainty.model import UncertainModel
from harness.optimize.uncertainty.outcome import ScatterOutcome, analyzed, searched
from harness.optimize.uncertainty.refinement import Refiner, goal_of
from harness.optimize.uncertainty.requirements import requirements_of
from harness.optimize.uncertainty.search import ReliableSearch
from harness.optimize.uncertainty.stand_in import picks_behind
from harness.optimize.uncertainty.summary import with_moments
from harness.problem.formulation import Formulation
from harness.problem.tracing import elements
from harness.problem.variables import design_of
from harness.problem.wiring import UNCALLED
from harness.results.run import Iterate, Result

OrdinarySolve = Callable[[Formulation, StrategyChoice, Meter, Spread | None, int | None], Result]


def by_calls(formulation: Formulation, meter: Meter) -> CalledReliability | None:
    """None if no formula of the deck uses a black box."""
    shown = [node for each in with_moments(formulation).values() for node in elements(each)]
    found = CalledReliability(
        formulation, shown, lambda: meter.evaluations, meter.budget.evaluations
    )
    return found if found.surrogates.picks else None


class ReliableRun(Stoppable):
    def __init__(
        self,
        formulation: Formulation,
        choice: StrategyChoice,
        meter: Meter,
        best: int | None,
        solve: OrdinarySolve,
    ) -> None:
        self._formulation, self._choice, self._meter = formulation, choice, meter
        self._best, self._solve = best, solve
        self._history: list[Iterate] = []
        self._nominal = math.nan
        self._search: ReliableSearch | None = None

    def result(self, spread: Spread | None) -> Result:
        formulation, meter = self._formulation, self._meter
        first = self._with_moments_at_means()
        needs_search = formulation.targets.is_asked or first is not formulation
        listed = None if needs_search else self._best
        nominal = self._solve(first, self._choice, meter, spread, listed)
        self.stopped_by, x = nominal.stopped_by, design_of(formulation.variables, nominal.variables)
        if nominal.status == "failed" or (nominal.status == "unbounded" and not needs_search):
            return nominal
        is_open = nominal.status != "infeasible" or first is not formulation
        if nominal.status == "optimal" and first is formulation:
            self._nominal = goal_of(nominal, nominal.objective)
        elif needs_search and is_open and not self.stopped_by and nominal.status != "optimal":
            start = design_of(formulation.variables, nominal.start)
            # Where only the scatter holds the design back, it has run off at the means.
            x = start if (abs(x) > 1e3 * np.maximum(abs(start), 1)).any() else x
        with (
            BLAS_THREADS.single(),
            np.errstate(all="ignore"),
            formulation.calling(before=meter.spend, spread=spread),
        ):
            outcome = self._outcome(x, needs_search and is_open)
        with np.errstate(all="ignore"), formulation.calling(before=lambda: meter.count(1)):
            account = ReliableAccount(formulation, nominal, outcome, self.stopped_by, self._best)
            found = account.result(has_nominal=not math.isnan(self._nominal))
        return replace(
            found,
            history=[*nominal.history, *self._history],
            evaluations=meter.evaluations,
            iterations=meter.iterations,
            finishing_steps=meter.finishing_steps,
            seconds=meter.seconds,
        )

    def _with_moments_at_means(self) -> Formulation:
        """A black box has no `expected` or `sd` until it has a surrogate, so it starts without."""
        formulation, plain = self._formulation, self._formulation.unplaced
        assert plain

        def is_called(node: Node) -> bool:
            return isinstance(node, MomentSymbol) and bool(picks_behind([node]))

        def at_means(node: Node, _: tuple[Node, ...]) -> Node | None:
            if not (isinstance(node, MomentSymbol) and is_called(node)):
                return None
            [source] = rewritten([node.source], at_means)
            return source if node.kind == "expected" else 0.0 * source

        if not any(map(is_called, behind(plain.outputs))):
            return formulation
        posed = replace(plain, deck=replace(formulation.deck, starts=1), is_posed=True)
        return posed.placed(rewritten(plain.outputs, at_means))

    def _outcome(self, x: Array, needs_search: bool) -> ScatterOutcome | None:
        """None for a black box whose work was stopped before it had a surrogate."""
        self._meter.stage, search = "sampling the scatter", self._searched if needs_search else None
        if called := by_calls(self._formulation, self._meter):
            with self.interruptible():
                if not self.stopped_by:
                    try:
                        called.run(x, search)
                    except EvaluationError as error:
                        raise OutOfBudget(f"the analysis: {error}") from None
            return called.outcome
        model = UncertainModel(self._formulation)
        with self.interruptible():
            if search and not self.stopped_by:
                return search(model, x)
        if self._search is None:
            return analyzed(model, x)
        if self.stopped_by:
            self._search.keep_progress()
        return searched(self._search, x)

    def _searched(self, model: UncertainModel, x: Array) -> ScatterOutcome:
        if not np.isfinite(model.values([model.sd(draw) for draw in model.draws], x)).all():
            x = self._formulation.wiring.start  # at the means, nothing kept a spread above zero
        refiner = Refiner(model, requirements_of(model), self._solve_posed, self._nominal)
        self._search = ReliableSearch(refiner, self._best or 1)
        is_called = bool(picks_behind(model.unplaced.outputs))
        self._search.run(x, 1 if is_called else self._formulation.deck.starts)
        return searched(self._search, x)

    def _solve_posed(self, posed: Formulation, best: int | None) -> Result:
        meter, choice, box = self._meter, self._choice, self._formulation.wiring.box
        if not box:
            found = self._solve(posed, choice, meter, None, best)
        else:  # work on the surrogates costs no call, so it is not counted
            own = Meter(replace(meter.budget, evaluations=None), started=meter.started)
            own.charge = lambda _: meter.check(0)
            with box.calling(stand_in=lambda _: UNCALLED):
                found = self._solve(posed, StrategyChoice(), own, None, best)
        if found.stopped_by:
            raise OutOfBudget(found.stopped_by)
        if found.history and found.objective_name == self._formulation.goal.name and not box:
            self._history.append(replace(found.history[-1], evaluations=meter.evaluations))
        return found
