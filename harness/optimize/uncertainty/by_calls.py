"""Reliability of a black box: work on its surrogates, call it where they put the risk, and repeat.

Each batch of calls is predicted before it is made. What the predictions miss by is kept as an
allowance on each limit, so the design holds even if the surrogates are off by that much.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.optimize.uncertainty.model import TOGETHER, UncertainModel
from harness.optimize.uncertainty.outcome import ScatterOutcome, analyzed
from harness.optimize.uncertainty.probing import BoxProber, SurrogateMisses
from harness.optimize.uncertainty.requirements import index_of, requirements_of
from harness.optimize.uncertainty.stand_in import BoxSurrogates
from harness.optimize.uncertainty.tolerances import ToleranceAnalysis
from harness.problem.formulation import Formulation

#: The calls in all, over those of the run at the means; or if that is more, for each input.
_MOST_CALLS, _CALLS_EACH = 6, 10
_MOST_ROUNDS = 20
#: What an allowance may take: of a reliability index that has a target, and of one that has none.
_OF_INDEX, _OF_FREE_INDEX = 0.0025, 0.01
#: The share of an objective, or of a value, that the surrogates may miss it by.
_OF_VALUE = 1e-3

#: From a model and a design to start at.
Searcher = Callable[[UncertainModel, Array], ScatterOutcome]


class CalledReliability:
    """`outcome` always holds the latest, so work that is stopped has one too."""

    def __init__(
        self,
        formulation: Formulation,
        shown: list[Node],
        spent: Callable[[], int],
        most: int | None,
    ) -> None:
        """`shown` are formulas that are wanted beside the deck's own. `most` is a budget of calls."""
        assert formulation.unplaced
        self._formulation, self._spent = formulation, spent
        self.surrogates = BoxSurrogates(formulation, [*formulation.unplaced.outputs, *shown])
        self._most = most
        self.outcome: ScatterOutcome | None = None

    def _model(self, allowances: dict[int, float] | None = None) -> UncertainModel:
        stand_in = partial(self.surrogates.replaced, is_wary=allowances is not None)
        return UncertainModel(self._formulation, stand_in, allowances)

    def run(self, x: Array, search: Searcher | None) -> None:
        """Without a `search`, the design stays as it is."""
        real, surrogates = UncertainModel(self._formulation), self.surrogates
        prober = BoxProber(real, surrogates, is_moving=search is not None)
        most = self._most or max(_MOST_CALLS * self._spent(), _CALLS_EACH * (surrogates.width + 1))
        prober.call(prober.first(x, requirements_of(real)))
        surrogates.fit()
        misses = None
        for count in range(1, _MOST_ROUNDS + 1):
            model, wary = self._model(), self._model(misses.of_limits if misses else {})
            before = self.outcome
            found = search(wary, x) if search else analyzed(wary, x)
            plain = analyzed(model, x := found.x).analysis
            doubts = self._doubts(found, plain, misses, before)
            analysis = _with_errors(plain, found.analysis)
            self.outcome = replace(found, model=model, analysis=analysis, doubts=doubts)
            self.outcome = replace(self.outcome, calls=surrogates.calls, is_tried=bool(misses))
            asked = [each for each in requirements_of(model) if each.target is not None]
            allowed = {each.owner: each.allowed(x) for each in asked}
            if not doubts or count == _MOST_ROUNDS:
                return
            probes = prober.decisive(model, plain, x, allowed)
            if self._spent() + len(probes) + 1 > most and misses:
                return
            misses = prober.tried(model, probes)
            surrogates.fit()
            misses = _with_drift(misses, model, self._model(), x)

    def _doubts(
        self,
        found: ScatterOutcome,
        plain: ToleranceAnalysis,
        misses: SurrogateMisses | None,
        before: ScatterOutcome | None,
    ) -> list[str]:
        """The names of what the surrogates do not yet give closely enough."""
        model, x, goal = found.model, found.x, found.model.unplaced.goal
        if misses is None or before is None:
            return ["the responses"]
        doubts = ["where the analysis fails"] * self.surrogates.has_stray_failures
        objective, earlier = (
            model.values([model.outputs[goal.slot]], at)[0] for at in (x, before.x)
        )
        moved = abs(objective - earlier) if found.search else 0.0
        is_elsewhere = (abs(x - before.x) > 0.05 * np.maximum(abs(x), abs(before.x)) + 1e-12).any()
        if found.search and max(misses.of_objective, moved / 5) > _OF_VALUE * abs(objective):
            doubts.append(goal.name)
        elif is_elsewhere and (
            moved > 1e-4 * abs(objective) or model.formulation.binding.is_discrete
        ):
            doubts.append("the design")
        targets = model.formulation.targets
        for owner, miss in misses.of_limits.items():
            values = model.values(
                [model.outputs[p] for p in model.unplaced.constraints[owner].values], x
            )
            if owner in plain.worst_margins:
                room, span = plain.worst_margins[owner], plain.worst_spans[owner]
                is_close = miss <= _OF_INDEX * span or room > 3 * miss + 0.02 * span
            elif owner in plain.chances:
                is_close = _is_close(
                    owner, plain, found.analysis, bool(targets.of(owner) or targets.together)
                )
            else:
                is_close = miss <= _OF_VALUE * abs(values).max(initial=0.0) or not miss
            doubts += [] if is_close else [model.name_of(owner)]
        return doubts or ["where the analysis fails"] * (
            misses.is_surprised and len(plain.chances) == 0
        )


def _is_close(
    owner: int, plain: ToleranceAnalysis, wary: ToleranceAnalysis, has_target: bool
) -> bool:
    own, worse = plain.chances[owner], wary.chances[owner]
    allowed = [wary.allowed[each] for each in (owner, TOGETHER) if each in wary.allowed]
    if worse.chance < (0.1 * min(allowed) if allowed else 1e-6):
        return True
    index, share = index_of(own.chance), _OF_INDEX if has_target else _OF_FREE_INDEX
    lowest = index_of(max(worse.chance - math.hypot(own.error, worse.error), own.chance))
    return index - lowest <= share * max(index, 2.0)


def _with_errors(plain: ToleranceAnalysis, wary: ToleranceAnalysis) -> ToleranceAnalysis:
    """The figures of the surrogates as they stand, with the verdicts and errors of the allowances."""
    chances = {
        owner: own._replace(error=own.error + abs(wary.chances[owner].chance - own.chance))
        for owner, own in plain.chances.items()
    }
    return replace(plain, chances=chances, missed=wary.missed, doubtful=wary.doubtful)


def _with_drift(
    misses: SurrogateMisses, old: UncertainModel, new: UncertainModel, x: Array
) -> SurrogateMisses:
    """No one call shows what `expected` or `sd` is off by, but a new fit's change in it does."""
    drift = np.nan_to_num(abs(new.values(new.outputs, x) - old.values(old.outputs, x)))
    limits = {
        owner: max(miss, drift[each.values].max(initial=0.0) * (not old.modes_of(owner)))
        for (owner, miss), each in zip(
            misses.of_limits.items(), old.unplaced.constraints, strict=True
        )
    }
    objective = max(misses.of_objective, drift[old.unplaced.goal.slot])
    return replace(misses, of_limits=limits, of_objective=objective)
