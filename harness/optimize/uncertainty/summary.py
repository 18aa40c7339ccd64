"""A tolerance analysis as the entries of a result."""

from dataclasses import replace
from typing import Any

import numpy as np

from harness.core.formatting import brief, counted, listed
from harness.core.graph.node import as_node
from harness.core.scatter.moments import MomentSymbol
from harness.core.scatter.symbols import behind
from harness.deck.expressions import parse
from harness.optimize.uncertainty.model import TOGETHER
from harness.optimize.uncertainty.modes import scattering
from harness.optimize.uncertainty.outcome import ScatterOutcome
from harness.optimize.uncertainty.prices import Prices
from harness.optimize.uncertainty.tolerances import scatter_of
from harness.problem.formulation import Formulation
from harness.problem.scope import Formula
from harness.problem.tracing import elements
from harness.results.run import LimitState, Value, plain
from harness.results.uncertainty import Histogram, UncertainInput, Uncertainty

#: The cut in a scatter whose worth is given.
CUT = 0.1
#: An imposed limit is listed if it fails more often than this.
_LISTED = 1e-7
_MORE_POINTS = 65536
#: The share of its value by which a larger sample may differ on `expected` or `sd`.
_MOMENT_ERROR = 5e-3


def with_moments(formulation: Formulation) -> dict[str, Any]:
    """The symbols of the quantities that use `expected` or `sd`."""
    graph = formulation.graph
    wanted = {text: graph.expression(parse(text)) for text in formulation.wanted}
    return {
        name: value
        for name, value in (graph.numeric(formulation.scope.defines) | wanted).items()
        if any(isinstance(node, MomentSymbol) for node in behind(elements(value)))
    }


class ScatterSummary:
    def __init__(self, outcome: ScatterOutcome, prices: Prices | None = None) -> None:
        self._outcome, self._prices = outcome, prices or Prices()
        self._model, self._x, self._analysis = outcome.model, outcome.x, outcome.analysis
        self._formulation, self._histograms = outcome.model.formulation, list[Histogram]()

    def target(self, owner: int) -> float | str | None:
        targets = self._formulation.targets
        target = targets.together if owner == TOGETHER else targets.of(owner)
        if not isinstance(target, Formula):
            return target
        nodes = self._model.remade([as_node(self._formulation.graph.formula(target))])
        return float(self._model.values(nodes, self._x)[0])

    def limits(self, states: list[LimitState]) -> list[LimitState]:
        """From the state of every constraint at the means. Idle imposed ones are left out."""
        found = [self._limit(owner, state) for owner, state in enumerate(states)]
        kept = [
            each
            for each in found
            if not each.imposed or each.state != "inactive" or (each.reliability or 0) < 1 - _LISTED
        ]
        names = {each.name for each in kept}
        self._histograms = [each for each in self._histograms if each.constraint in names]
        return kept

    def _is_broken(self, owner: int) -> bool:
        """By a part that does not scatter, which no sample looks at."""
        nodes = [mode.excess for mode in self._model.fixed_modes if mode.owner == owner]
        places = self._model.unplaced.constraints[owner].values
        size = abs(self._model.values([self._model.outputs[at] for at in places], self._x)).max()
        return bool(nodes) and not (self._model.values(nodes, self._x) <= 1e-6 * size + 1e-12).all()

    def _limit(self, owner: int, state: LimitState) -> LimitState:
        analysis = self._analysis
        if state.side == "equals" or self._model.is_of_study(owner):
            return state
        target = self.target(owner)
        if owner not in analysis.chances:
            holds = float(state.state != "violated")
            return replace(
                state, reliability=holds, reliability_error=0.0, reliability_target=target
            )
        chance, is_broken = analysis.chances[owner], self._is_broken(owner)
        state = replace(
            state,
            reliability=0.0 if is_broken else 1 - chance.chance,
            reliability_error=0.0 if is_broken else chance.error,
            reliability_target=target,
            worst_margin=plain(analysis.worst_margins.get(owner)),
        )
        if is_broken or owner in analysis.missed:
            state = replace(state, state="violated")
        if not state.imposed or state.state != "inactive" or chance.chance > _LISTED:
            scatter = scatter_of(self._model, owner, self._x, self._formulation.deck.seed)
            state = replace(state, sd=scatter.sd, contributions=scatter.shares)
            self._histograms += [scatter.histogram] if scatter.histogram else []
        return state

    def fields(self, limits: list[LimitState], **more: Any) -> dict[str, Any]:
        """Those that results and snapshots share. `limits` are what that method gave."""
        together = self._analysis.chances.get(TOGETHER)
        is_lost = any(each.reliability == 0 for each in limits)
        target = self.target(TOGETHER)
        assert not isinstance(target, str)
        uncertainty = Uncertainty(
            *(self._inputs(), self._histograms, self._analysis.samples, target),
            surrogate_calls=self._outcome.calls,
            notes=self._notes(),
            **more,
        )
        return {
            "constraints": limits,
            "yield_": 0.0 if is_lost else 1 - together.chance if together else 1.0,
            "yield_error": together.error if together and not is_lost else 0.0,
            "uncertainty": uncertainty,
        }

    def _inputs(self) -> list[UncertainInput]:
        model, sign = self._model, self._formulation.goal.sign
        means = model.values(model.remade([*model.inputs]), self._x)
        sds = model.values([model.sd(draw) for draw in model.draws], self._x)
        mains = {each.rank: main for main, each in self._formulation.scope.scatters.items()}
        return [
            UncertainInput(
                *(draw.name, draw.law.name, plain(mean), plain(sd), plain(sd * draw.law.reach)),
                self._formulation.unit_of_name(mains[draw.rank[0]]),
                plain(CUT * sign * self._prices.of_scatter.get(draw.name, np.nan) + 0.0),
            )
            for draw, mean, sd in zip(model.draws, means, sds, strict=True)
        ]

    def _notes(self) -> list[str]:
        model, found = self._model, []
        follows = scattering(model.outputs)
        equal = [
            brief(each.name)
            for each in model.unplaced.constraints
            if (ends := each.limits.get("equals"))
            and any(model.outputs[place].serial in follows for place in [*each.values, *ends])
        ]
        if equal:
            found.append(
                f"An equality holds only at the means, and is not in the yield: {listed(equal)}."
            )
        if calls := self._outcome.calls:
            found.append(
                "The reliabilities, the shares of the scatter, and any expected() or sd() rest on a"
                f" surrogate of the analysis, fitted to {counted(calls, 'call')}. Each error"
                " includes what it missed the last calls by. A way to fail that no call came near"
                " is not seen."
            )
        return found

    def responses(self) -> dict[str, Value]:
        """Those with `expected` or `sd` of a black box, which only its surrogates give."""
        model, symbols = self._model, with_moments(self._formulation) if self._outcome.calls else {}
        return {
            name: plain(model.values(model.remade(elements(each)), self._x).reshape(np.shape(each)))
            for name, each in symbols.items()
        }

    def loose_moments(self) -> list[str]:
        """The objective and the constraints on which a larger, independent sample disagrees."""
        model, own = self._model, self._model.unplaced
        groups = [(own.goal.name, [own.goal.slot])]
        groups += [
            (c.name, [*c.values, *(p for s in c.limits.values() for p in s)])
            for c in own.constraints
        ]
        if not any(isinstance(node, MomentSymbol) for node in behind(own.outputs)):
            return []
        first = model.values(model.outputs, self._x)
        second = model.values(model.remade(own.outputs, _MORE_POINTS, 1), self._x)
        return [
            brief(name)
            for name, places in groups
            if np.isfinite(size := abs(first[places][np.isfinite(first[places])]).max(initial=0.0))
            and (
                np.nan_to_num(abs(first - second)[places], nan=0.0) > _MOMENT_ERROR * size + 1e-12
            ).any()
        ]
