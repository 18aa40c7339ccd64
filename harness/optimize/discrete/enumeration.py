"""Finding the best of many designs, in array batches of bounded size."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from harness.core.graph.batches import BATCH, LIMIT_TOLERANCE, batches
from harness.core.graph.operations import Array
from harness.models.blackbox import ONE_BY_ONE
from harness.optimize.discrete.domains import Domains, is_whole
from harness.optimize.evaluation import Derivatives
from harness.optimize.evaluation.subproblem import ZERO, ScalarConstraint, Subproblem
from harness.optimize.verdict.feasibility import tolerances

#: On a grid most of a formula runs over few axes, so a batch can be larger than the cache.
_BATCH = 200_000
_BLACK_BOX_BATCH = 64
#: Dear constraints run over the whole grid, whose shared axes save work, if this share may win.
_CROWDED = 0.2

#: Constraints, taken one at a time so that each runs over only its own axes of a grid.
_Limits: TypeAlias = Sequence[ScalarConstraint]


class Sieve:
    """Works in two passes: the goal and the cheap constraints for all designs, then the dear ones
    for those that could still win."""

    def __init__(self, derivatives: Derivatives, domains: Domains, problem: Subproblem) -> None:
        self._evaluator = evaluator = derivatives.evaluator
        self._domains, self._problem = domains, problem
        self._spares_calls = evaluator.effort.spares_calls
        # The sieve only proposes, so the rounding at one design may stand for that at all.
        point = evaluator.at(evaluator.start)
        limits, slack = problem.constraints.each, np.zeros(len(problem.constraints))
        if not point.failure:
            slack = tolerances(derivatives, problem.constraints, point).clip(0)
        self._slack = dict(zip(limits, slack, strict=True))
        goal_steps = self._steps(problem.goal.each)
        extra = {limit: len(self._steps([limit]) - goal_steps) for limit in limits}
        most = math.inf if self._spares_calls else 10 + len(goal_steps) / 4
        self._cheap = [limit for limit, steps in extra.items() if steps <= most]
        self._dear = [limit for limit, steps in extra.items() if steps > most]

    def _steps(self, constraints: _Limits) -> set[int]:
        return {step.slot for step in self._tape(constraints, [])[0].steps}

    def _tape(self, constraints: _Limits, more: list[int]) -> tuple[Any, list[int]]:
        used = {at for each in constraints for at in (each.value, each.limit)}
        tape, indices = self._evaluator.tape, sorted({*more, *used} - {ZERO})
        return tape.only([tape.outputs[at] for at in indices]), indices

    def _outputs(self, constraints: _Limits, more: list[int], design: Sequence[Any]) -> Any:
        tape, indices = self._tape(constraints, more)
        return {ZERO: 0.0, **dict(zip(indices, tape.run_arrays(design), strict=True))}

    def _met(self, constraints: _Limits, outputs: Any) -> tuple[Any, Any]:
        """Where the constraints hold, and where they can be evaluated."""
        met: Any = True
        sound: Any = True
        for constraint in constraints:
            value = _value(constraint, outputs)
            slack = self._slack[constraint] + LIMIT_TOLERANCE * abs(outputs[constraint.limit])
            met = met & ((abs(value) if constraint.equal else value) <= slack)
            sound = sound & np.isfinite(value)
        return met & sound, sound

    def goals(self, design: Sequence[Any], to_beat: float) -> Array:
        """The goal of each design in arrays that broadcast; infinite if it cannot win."""
        problem, counts = self._problem, self._domains.counts
        shape = np.broadcast_shapes(*{np.shape(array) for array in design})
        self._evaluator.spend(math.prod(shape))
        outputs = self._outputs([*problem.goal.each, *self._cheap], counts, design)
        goal = self._goal(outputs)
        met, sound = self._met(self._cheap, outputs)
        met = met & _all_whole(outputs, counts)
        sound = sound & np.isfinite(goal)
        self._count_failures(design, np.broadcast_to(sound, shape))
        hopeful = np.broadcast_to(met & sound & (goal < to_beat), shape).copy()
        if self._dear and hopeful.any():
            if hopeful.mean() > _CROWDED:
                met, sound = self._met(self._dear, self._outputs(self._dear, [], design))
                self._count_failures(design, sound | ~hopeful)
                hopeful &= met
            else:
                left = _picked(design, hopeful)
                met, sound = self._met(self._dear, self._outputs(self._dear, [], left))
                self._count_failures(left, np.broadcast_to(sound, hopeful.sum()))
                hopeful[hopeful] = met
        return np.where(hopeful, goal, np.inf)

    def _count_failures(self, design: Sequence[Any], sound: Any) -> None:
        if not sound.all():
            first = _at(design, sound.shape, int(np.argmin(sound)))
            self._evaluator.count_failures(first, int(sound.size - sound.sum()))

    def _grid(self, box: Subproblem) -> tuple[list[Any], tuple[int, ...]]:
        """A design whose discrete variables run along axes of their own, and its shape."""
        axes = [column for column in self._domains.columns if box.lower[column] < box.upper[column]]
        design: list[Any] = list(box.lower)
        for axis, column in enumerate(axes):
            values = self._domains.values(box, column)
            design[column] = values.reshape(-1, *[1] * (len(axes) - axis - 1))
        return design, np.broadcast_shapes((1,), *{np.shape(array) for array in design})

    def possible(self, box: Subproblem) -> Array:
        """The combinations that meet every limit on which continuous variables have no effect."""
        design, shape = self._grid(box)
        met = np.broadcast_to(self._meet_own_limits(design, self._cheap), shape)
        designs = _as_rows(design, met)
        return self.allowed(designs)[:, self._domains.columns]

    def allowed(self, designs: Array) -> Array:
        """Those of these designs that do."""
        parts = np.array_split(designs, 1 + len(designs) // BATCH)
        constraints = self._problem.constraints.each
        met = [np.broadcast_to(self._meet_own_limits([*p.T], constraints), len(p)) for p in parts]
        return np.asarray(designs[np.concatenate(met)])

    def _meet_own_limits(self, design: Sequence[Any], constraints: _Limits) -> Any:
        continuous = np.delete(self._evaluator.depends, self._domains.columns, axis=1).any(axis=1)
        constraints = [c for c in constraints if not continuous[[c.value, c.limit]].any()]
        counts = [count for count in self._domains.counts if not continuous[count]]
        outputs = self._outputs(constraints, counts, design)
        return self._met(constraints, outputs)[0] & _all_whole(outputs, counts)

    def best_on_grid(
        self, box: Subproblem, to_beat: float, on_better: Callable[[Array], float]
    ) -> None:
        """Try every combination. `on_better` is given each that leads, and says what to beat."""
        if self._spares_calls:
            self._by_calls(*self._worth_a_call(box), to_beat, on_better)
            return
        for _, arrays in batches(*self._grid(box), _BATCH):
            if (to_beat := self._try(arrays, to_beat, on_better)) <= self._problem.floor:
                return

    def _try(self, arrays: list[Any], to_beat: float, on_better: Callable[[Array], float]) -> float:
        goals = self.goals(arrays, to_beat)
        # The verdict may refuse the leader, and then the next one has its turn.
        while goals.min() < to_beat:
            to_beat = on_better(_at(arrays, goals.shape, leader := int(goals.argmin())))
            goals.flat[leader] = np.inf
        return to_beat

    def cheapest_first(
        self, box: Subproblem, to_beat: float, on_better: Callable[[Array], float], most_calls: int
    ) -> bool:
        """As `best_on_grid`, where the goal is known without a call. Returns whether it ended."""
        if not self._spares_calls or self._needs_a_call(self._problem.goal.each):
            return False
        designs, floors = self._worth_a_call(box)
        to_beat = self._by_calls(designs[:most_calls], floors[:most_calls], to_beat, on_better)
        return bool((floors[most_calls:] >= to_beat).all())

    def _worth_a_call(self, box: Subproblem) -> tuple[Array, Array]:
        """The designs that meet the limits which need no call, in the order of `known_goals`."""
        design, shape = self._grid(box)
        known = [each for each in self._problem.constraints.each if not self._needs_a_call([each])]
        met, _ = self._met(known, self._outputs(known, [], design))
        designs = _as_rows(design, np.broadcast_to(met, shape))
        order = np.argsort(floors := self.known_goals(designs), kind="stable")
        return designs[order], floors[order]

    def _by_calls(
        self, designs: Array, floors: Array, to_beat: float, on_better: Callable[[Array], float]
    ) -> float:
        """No design is called for once its floor is beaten, unless workers take a batch at once."""
        is_alone = self._evaluator.spread is ONE_BY_ONE
        stride = 1 if is_alone and np.isfinite(floors).any() else _BLACK_BOX_BATCH
        for first in range(0, len(designs), stride):
            window = slice(first, first + stride)
            if len(batch := designs[window][floors[window] < to_beat]):
                to_beat = self._try(list(batch.T), to_beat, on_better)
        return to_beat

    def known_goals(self, designs: Array) -> Array:
        """Each design's goal, where neither a call nor a continuous variable has a part in it.

        Otherwise all that is known is the floor.
        """
        goal, problem = self._problem.goal, self._problem
        free = np.delete(problem.free, self._domains.columns)
        depends = np.delete(self._evaluator.depends, self._domains.columns, axis=1)
        if (depends[[*goal.value, *goal.limit]] & free).any() or self._needs_a_call(goal.each):
            return np.full(len(designs), problem.floor)
        goals = self._goal(self._outputs(goal.each, [], list(designs.T)))
        return np.broadcast_to(np.where(np.isfinite(goals), goals, np.inf), len(designs))

    def _needs_a_call(self, constraints: _Limits) -> bool:
        return not self._steps(constraints).isdisjoint(self._evaluator.responses)

    def _goal(self, outputs: Any) -> Any:
        terms: dict[int, Any] = {}
        for constraint in self._problem.goal.each:
            so_far = terms.get(constraint.owner, self._problem.floor)
            terms[constraint.owner] = np.maximum(so_far, _value(constraint, outputs))
        return sum(terms.values())


def _value(constraint: ScalarConstraint, outputs: Any) -> Any:
    limit = outputs[constraint.limit] + constraint.offset
    return constraint.factor * (outputs[constraint.value] - limit)


def _all_whole(outputs: Any, counts: list[int]) -> Any:
    return functools.reduce(np.logical_and, (is_whole(outputs[at]) for at in counts), True)


def _as_rows(design: Sequence[Any], chosen: Any) -> Array:
    return np.column_stack([np.broadcast_to(array, chosen.shape)[chosen] for array in design])


def _picked(design: Sequence[Any], chosen: Any) -> list[Any]:
    return [
        np.broadcast_to(array, chosen.shape)[chosen] if np.size(array) > 1 else np.ravel(array)
        for array in design
    ]


def _at(design: Sequence[Any], shape: tuple[int, ...], position: int) -> Array:
    index = np.unravel_index(position, shape)
    return np.array([np.broadcast_to(array, shape)[index] for array in design])
