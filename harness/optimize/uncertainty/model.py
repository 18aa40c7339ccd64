"""A deck with scatter, as formulas of its design and of its uncertain inputs."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.scatter.moments import POINTS, MomentSymbol, moment
from harness.core.scatter.symbols import Draw, Scattered, at_means, drawn, rewritten, written_out
from harness.deck.schema import STUDY
from harness.optimize.uncertainty.importance import FINE
from harness.optimize.uncertainty.margins import Margins
from harness.optimize.uncertainty.modes import (
    OUTWARD,
    UNDEFINED,
    FailureMode,
    excesses,
    scattering,
    within_domains,
)
from harness.problem.formulation import Constraint, Formulation, varies
from harness.problem.tracing import elements

#: Gives formulas in the place of a black box's steps.
Replacer = Callable[[list[Node]], list[Node]]
#: The name of the constraint that stands for `yield`, and its owner.
YIELD, TOGETHER = "yield", -1
_ENDS = ("lower", "upper", "minimum", "maximum")


def _dial(value: float) -> Node:
    """A constant that a tape may take as a leaf, to find the slope by it."""
    return Constant(value) + 0.0


class UncertainModel:
    def __init__(
        self,
        formulation: Formulation,
        stand_in: Replacer = lambda nodes: nodes,
        allowances: Mapping[int, float] | None = None,
    ) -> None:
        """Each constraint's `min` and `max` are drawn in by its allowance."""
        assert formulation.unplaced
        self.formulation, self.unplaced = formulation, formulation.unplaced
        #: The standard error that is aimed for in a chance near its target, as a share of it.
        self.precision = FINE
        self.leaves, self._stand_in = formulation.graph.leaves, stand_in
        marked = (elements(formulation.graph.value(main)) for main in formulation.scope.scatters)
        self.inputs = [node for nodes in marked for node in nodes if isinstance(node, Scattered)]
        self.draws = [node.draw for node in self.inputs]
        #: What each scatter is multiplied by, and what is added to each side of each constraint.
        self.factors = {draw.name: _dial(1.0) for draw in self.draws}
        self.shifts = {
            (owner, side): _dial(0.0)
            for owner, constraint in enumerate(self.unplaced.constraints)
            for side in constraint.limits
        }
        self._sds: dict[str, Node] = {}
        self.variates = [Node() for _ in self.draws]
        self.outputs = written_out(self.remade(self.unplaced.outputs))
        for owner, allowance in (allowances or {}).items():
            for side, places in self.unplaced.constraints[owner].limits.items():
                for place in places if allowance and side in OUTWARD else ():
                    if not _is_infinite(self.outputs[place]):
                        self.outputs[place] = self.outputs[place] - OUTWARD[side] * allowance
        #: The modes that follow an uncertain input, and those that do not.
        self.modes: list[FailureMode] = []
        self.fixed_modes: list[FailureMode] = []
        for owner, constraint in enumerate(self.unplaced.constraints):
            self._add_modes(owner, constraint)

    def sd(self, draw: Draw) -> Node:
        if draw.name not in self._sds:
            [own] = at_means(self.remade([draw.sd()]))
            self._sds[draw.name] = own * self.factors[draw.name]
        return self._sds[draw.name]

    def remade(self, nodes: list[Node], count: int = POINTS, seed: int = 0) -> list[Node]:
        """With the stand-in, and with each `expected` and `sd` taken over it."""

        def again(node: Node, _: tuple[Node, ...]) -> Node | None:
            if not isinstance(node, MomentSymbol):
                return None
            [source] = self.remade([node.source], count, seed)
            return moment(node.kind, source, self.sd, count, seed)

        return rewritten(self._stand_in(nodes), again)

    def _add_modes(self, owner: int, constraint: Constraint) -> None:
        found = [
            FailureMode(owner, side, element, excess)
            for side, limits in constraint.limits.items()
            if side in OUTWARD
            for element, (value, limit) in enumerate(zip(constraint.values, limits, strict=True))
            if not _is_infinite(self.outputs[limit])
            for excess in excesses(
                self.outputs[value], self.outputs[limit], side, self.shifts[owner, side]
            )
        ]
        if self.is_of_study(owner):
            self.fixed_modes += found
            return
        continued, edges = within_domains([mode.excess for mode in found])
        found = [mode._replace(excess=each) for mode, each in zip(found, continued, strict=True)]
        found += [FailureMode(owner, UNDEFINED, 0, edge) for edge in edges]
        follows = scattering([mode.excess for mode in found])
        for mode in found:
            (self.modes if mode.excess.serial in follows else self.fixed_modes).append(mode)

    def is_of_study(self, owner: int) -> bool:
        """A front's ceiling on an objective holds at the means, as that objective does."""
        entries = self.formulation.deck.constraints
        return owner < len(entries) and entries[owner].name.place == STUDY

    def modes_of(self, owner: int) -> list[int]:
        return [at for at, mode in enumerate(self.modes) if owner in (mode.owner, TOGETHER)]

    def name_of(self, owner: int) -> str:
        return YIELD if owner == TOGETHER else self.unplaced.constraints[owner].name

    def sampled(self, nodes: Sequence[Node], *, in_box: bool = False) -> list[Node]:
        """As formulas of the `variates`. In the box of the tolerances, those run from -1 to 1."""
        variates = dict(zip(self.factors, self.variates, strict=True))

        def value(draw: Draw, mean: Node) -> Node:
            if in_box:
                return mean + self.sd(draw) * draw.law.reach * variates[draw.name]
            return draw.law.value(mean, self.sd(draw), variates[draw.name])

        return drawn(nodes, value)

    def margins_of(self, nodes: Sequence[Node], *, in_box: bool = False) -> Margins:
        laws = [] if in_box else [draw.law for draw in self.draws]
        return Margins(self.sampled(nodes, in_box=in_box), self.leaves, self.variates, laws)

    @cached_property
    def margins(self) -> Margins:
        return self.margins_of([mode.excess for mode in self.modes])

    @cached_property
    def box_margins(self) -> Margins:
        return self.margins_of([mode.excess for mode in self.modes], in_box=True)

    def values(self, nodes: Sequence[Node], x: Array) -> Array:
        """At the means."""
        tape = Tape(nodes, self.leaves)
        slots = tape.run(x.tolist())
        return np.array([slots[slot] for slot in tape.outputs], dtype=float)

    def split(self, x: Array) -> list[Array]:
        """By variable."""
        return np.split(x, np.cumsum([len(each.start) for each in self.unplaced.variables])[:-1])

    def varies(self, node: Node) -> bool:
        return varies(self.formulation.graph, [node])

    def posed(
        self,
        rows: Mapping[int, list[Node]],
        start: Array,
        *,
        held: bool = False,
        starts: int | None = 1,
        goal: Node | None = None,
    ) -> Formulation:
        """An ordinary problem, with rows that are to be at most zero in the place of their owners.

        With `held`, whole numbers and choices stay at the start's. `goal` is to be minimized.
        """
        plain, outputs = self.unplaced, [*self.outputs, Constant(0.0)]
        zero, constraints = len(outputs) - 1, dict(enumerate(plain.constraints))
        for owner, own in rows.items():
            fixed = [mode.excess for mode in self.fixed_modes if mode.owner == owner]
            outputs += (own := [*own, *fixed] or [Constant(-1.0)])
            places = list(range(len(outputs) - len(own), len(outputs)))
            limits = {"max": [zero] * len(own)}
            constraints[owner] = Constraint(self.name_of(owner), "", (len(own),), places, limits)
        if goal is not None:
            outputs.append(goal)
            aim = replace(plain.goal, name="the shortfall", unit="", sign=1, slot=len(outputs) - 1)
            plain = replace(plain, objectives=[aim], goal=aim, readings=[])
        wiring, binding = copy.copy(plain.wiring), copy.copy(plain.binding)
        wiring.start, binding.notes, binding.variables = start, list(plain.notes), []
        for variable, own_start in zip(plain.variables, self.split(start), strict=True):
            is_held = held and variable.discrete
            ends: dict[str, Any] = dict.fromkeys(_ENDS if is_held else (), own_start)
            if is_held and not plain.counts:  # which spares the solve a search of one combination
                ends |= {"integer": False, "choices": None}
            binding.variables.append(replace(variable, start=own_start, **ends))
        deck = replace(plain.deck, starts=starts)
        limited = list(constraints.values())
        posed = replace(plain, deck=deck, binding=binding, wiring=wiring, constraints=limited)
        return replace(posed, is_posed=True).placed(outputs)


def _is_infinite(node: Node) -> bool:
    return isinstance(node, Constant) and bool(np.isinf(node.value))
