"""Reliability of a black box: work on its surrogates, call it where they put the risk, and repeat.

Each batch of calls is predicted before it is made. What the predictions miss by is kept as an
allowance on each limit, so the design holds even if the surrogates are off by that much. Nothing is
confirmed until they have also foretold a spot check near the design.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.optimize.uncertainty.importance import FINE, ROUGH
from harness.optimize.uncertainty.model import TOGETHER, UncertainModel
from harness.optimize.uncertainty.outcome import ScatterOutcome, analyzed
from harness.optimize.uncertainty.probing import BoxProber, SurrogateMisses
from harness.optimize.uncertainty.requirements import index_of
from harness.optimize.uncertainty.spot_check import check_size
from harness.optimize.uncertainty.stand_in import BoxSurrogates
from harness.optimize.uncertainty.tolerances import ToleranceAnalysis
from harness.problem.formulation import Formulation

#: The calls in all, over those of the run at the means; or if that is more, for each input,
#: with those of some spot checks.
_MOST_CALLS, _CALLS_EACH, _CHECKS = 6, 10, 3
#: Without a budget of calls, and with one.
_MOST_ROUNDS, _MOST_BUDGETED_ROUNDS = 20, 100
#: What an allowance may take: of a reliability index that has a target, and of one that has none.
_OF_INDEX, _OF_FREE_INDEX = 0.0025, 0.01
#: The share of an objective, or of a value, that the surrogates may miss it by.
_OF_VALUE = 1e-3
#: A design within this share of each variable is near the one about which calls were made.
_NEAR = 0.03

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
        """`shown` are formulas wanted beside the deck's own. `most` is a budget of calls."""
        assert formulation.unplaced
        self._formulation, self._spent = formulation, spent
        self.surrogates = BoxSurrogates(formulation, [*formulation.unplaced.outputs, *shown])
        self._shown, self._most = shown, most
        self.outcome: ScatterOutcome | None = None

    def _model(
        self, allowances: dict[int, float] | None = None, precision: float = ROUGH
    ) -> UncertainModel:
        stand_in = partial(self.surrogates.replaced, is_wary=allowances is not None)
        model = UncertainModel(self._formulation, stand_in, allowances)
        model.precision = precision
        return model

    def run(self, x: Array, search: Searcher | None) -> None:
        """Without a `search`, the design stays as it is."""
        real, surrogates = UncertainModel(self._formulation), self.surrogates
        prober = BoxProber(real, surrogates, self._shown, is_moving=search is not None)
        least = _CALLS_EACH * (surrogates.width + 1) + _CHECKS * check_size(surrogates.width, None)
        most = self._most or max(_MOST_CALLS * self._spent(), least)
        prober.call(prober.first(x))
        surrogates.fit()
        misses: SurrogateMisses | None = None
        rounds = _MOST_BUDGETED_ROUNDS if self._most else _MOST_ROUNDS
        for count in range(1, rounds + 1):
            found = self._worked_out(x, search, misses, x, ROUGH)
            probes = prober.decisive(found.model, found.analysis, found.x)
            check = misses.check if misses else None
            if not (check and check.is_passed) or _is_elsewhere(found.x, check.x):
                probes += prober.checking(found.x, self._most)
            # The first probe, at the means, is a new call only if the design has moved.
            calls = self._spent() + len(probes) - (search is None)
            is_last = count == rounds or (misses and calls > most - (search is not None))
            if is_last or not found.doubts:
                found = self._worked_out(found.x, search, misses, x, FINE)
                if is_last or not found.doubts:
                    return
            x, misses = found.x, prober.tried(found.model, probes)
            surrogates.fit()
            misses = _with_drift(
                replace(misses, check=misses.check or check), found.model, self._model(), x
            )

    def _worked_out(
        self,
        x: Array,
        search: Searcher | None,
        misses: SurrogateMisses | None,
        tried: Array,
        precision: float,
    ) -> ScatterOutcome:
        """On the surrogates as they stand. The `misses` are those about the design `tried`."""
        wary = self._model(misses.of_limits if misses else {}, precision)
        found = search(wary, x) if search else analyzed(wary, x)
        model = self._model(None, precision)
        plain = analyzed(model, found.x).analysis if misses else found.analysis
        self.outcome = replace(
            found,
            model=model,
            analysis=_with_errors(plain, found.analysis, misses),
            calls=self.surrogates.calls,
            doubts=self._doubts(found, plain, misses, tried) if misses else ["the responses"],
        )
        return self.outcome

    def _doubts(
        self, found: ScatterOutcome, plain: ToleranceAnalysis, misses: SurrogateMisses, tried: Array
    ) -> list[str]:
        """The names of what the surrogates do not yet give closely enough."""
        model, x, goal = found.model, found.x, found.model.unplaced.goal
        doubts = ["where the analysis fails"] * self.surrogates.has_stray_failures
        objective, earlier = (model.values([model.outputs[goal.slot]], at)[0] for at in (x, tried))
        size, moved = abs(objective), abs(objective - earlier)
        is_other = moved >= 1e-4 * size or model.formulation.binding.is_discrete
        if _is_elsewhere(x, tried) and is_other:
            doubts.append("the design")
        if found.search and misses.of_objective > _OF_VALUE * size:
            doubts.append(goal.name)
        for owner, miss in misses.of_limits.items():
            if owner in plain.worst_margins:
                room, span = plain.worst_margins[owner], plain.worst_spans[owner]
                is_close = miss <= _OF_INDEX * span or room > 3 * miss + 0.02 * span
            elif owner in plain.chances:
                is_close = _is_close(owner, plain, found.analysis)
            else:
                nodes = [model.outputs[at] for at in model.unplaced.constraints[owner].values]
                is_close = miss <= _OF_VALUE * abs(model.values(nodes, x)).max(initial=0.0) + 1e-9
            is_foretold = not (misses.check and owner in misses.check.open_chances)
            doubts += [] if is_close and is_foretold else [model.name_of(owner)]
        if misses.check and misses.check.misses_moments:
            doubts.append("each expected() and sd()")
        return doubts


def _is_elsewhere(x: Array, tried: Array) -> bool:
    """Calls show the surrogates only near where they were made."""
    return bool((abs(x - tried) > _NEAR * np.maximum(abs(x), abs(tried)) + 1e-12).any())


def _is_close(owner: int, plain: ToleranceAnalysis, wary: ToleranceAnalysis) -> bool:
    own, worse = plain.chances[owner], wary.chances[owner]
    allowed = [wary.allowed[each] for each in (owner, TOGETHER) if each in wary.allowed]
    if worse.chance < (0.1 * min(allowed) if allowed else 1e-6):
        return True
    is_near = bool(allowed) and min(allowed) / 2 < worse.chance < 2 * min(allowed)
    index, share = index_of(own.chance), _OF_INDEX if is_near else _OF_FREE_INDEX
    lowest = index_of(max(worse.chance - math.hypot(own.error, worse.error) / 2, own.chance))
    return index - lowest <= share * max(index, 2.0)


def _with_errors(
    plain: ToleranceAnalysis, wary: ToleranceAnalysis, misses: SurrogateMisses | None
) -> ToleranceAnalysis:
    """The figures of the surrogates, with the verdicts and the errors of the allowances.

    An error is at least what the spot check leaves open. Before any check, that is everything.
    """
    unseen = dict.fromkeys(plain.chances, 0.0 if misses else 1.0)
    unseen |= misses.check.open_chances if misses and misses.check else {}
    unseen[TOGETHER] = max(unseen.values(), default=0.0)
    chances = {}
    for owner, own in plain.chances.items():
        error = own.error + abs(wary.chances[owner].chance - own.chance)
        chances[owner] = own._replace(error=max(error, unseen.get(owner, 0.0)))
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
