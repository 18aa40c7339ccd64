"""A tape's steps, one after another, as Pyomo terms."""

import math
import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from harness.core.errors import DeckError
from harness.core.graph import operations as ops
from harness.core.graph.blocks import BlockResult
from harness.core.graph.coupled import Unknown
from harness.core.graph.lookups import Interpolation, Lookup
from harness.core.graph.operations import Step
from harness.core.graph.roots import Root
from harness.core.graph.tape import Tape
from harness.optimize.algebraic.branches import ALWAYS, paths_to
from harness.optimize.algebraic.spans import LIFT, Span, branch_taken, spans_over
from harness.optimize.algebraic.terms import (
    PLAIN,
    TWICE,
    AlgebraicTerm,
    Terms,
    always_holds,
    constant,
    result_of,
)

#: Pyomo evaluates an expression as a tree, so one that is used twice costs twice, and a chain of
#: such doubles at each link. One that is larger than this, and used twice, becomes a variable.
_LARGEST_SHARED = 2000


class Translation:
    """`terms` gets a term for each slot that `outputs` need where `live` is 1.

    A slot in `names` becomes an entry of the model's `responses`.
    """

    def __init__(
        self,
        maker: Terms,
        tape: Tape,
        leaves: Sequence[AlgebraicTerm],
        outputs: Sequence[int],
        names: Mapping[int, str],
        live: Any = 1,
    ) -> None:
        self._maker, self._tape, self._names, self._base = maker, tape, names, live
        self.terms = dict(enumerate(leaves))
        self._spans = spans_over(tape, [leaf.span for leaf in leaves])
        self._paths = paths_to(tape, outputs, self._spans)
        self._at_start = tape.run([leaf.value for leaf in leaves])
        self._binaries: dict[int, Any] = {}
        self._tied: set[int] = set()
        #: By an index's slot and a table's length, a binary variable for each element.
        self._picks: dict[tuple[int, int], list[Any]] = {}
        self._solutions: dict[Any, list[AlgebraicTerm]] = {}

        steps = [step for step in tape.steps if step.slot in self._paths]
        self._uses = Counter(slot for step in steps for slot in step.arguments)
        self._uses.update(step.arguments[0] for step in steps if step.operation in TWICE)
        outer, subjects = maker.subject, _subjects(tape, steps)
        for step in steps:
            maker.subject = subjects.get(step.slot, outer)
            self._keep(step.slot, self._translate(step))
        maker.subject = outer
        for slot in outputs:
            self._term(slot)

    def add_plain_steps(self) -> None:
        """Translate the steps that no output needs, as far as that adds nothing to the problem."""
        for slot, value in enumerate(self._tape.initial):
            if math.isfinite(value):
                self._term(slot)
        for step in self._tape.steps:
            if step.slot in self.terms or not all(i in self.terms for i in step.arguments):
                continue
            operation, arguments = step.operation, [self.terms[i] for i in step.arguments]
            if isinstance(operation, ops.Guard):
                plain = always_holds(operation, arguments[1])
            elif isinstance(operation, ops.Branch):
                plain = bool(branch_taken(self._spans[step.arguments[0]]))
            elif operation is ops.POWER:
                plain = arguments[1].is_constant or arguments[0].span.low > 0
            else:
                plain = operation in PLAIN or isinstance(operation, ops.Switch)
            sound = math.isfinite(self._at_start[step.slot])
            if plain and sound and _size(arguments) <= 10 * _LARGEST_SHARED:
                self._keep(step.slot, self._translate(step))

    def _term(self, slot: int) -> AlgebraicTerm:
        if slot not in self.terms:
            value = self._tape.initial[slot]
            if math.isfinite(value):
                self.terms[slot] = constant(value)
            elif isinstance(live := self._live(slot), int):
                failure = self._tape.failure(self._tape.initial, slot)
                raise DeckError(f"no design can be evaluated. {failure}. Correct the inputs.")
            else:
                self.terms[slot] = self._maker.undefined(live)
        return self.terms[slot]

    def _keep(self, slot: int, term: AlgebraicTerm) -> None:
        model, shared = self._maker.model, self._uses[slot] > 1
        if shared and term.size > _LARGEST_SHARED:
            term = self._maker.lifted(term)
        if slot in self._names:
            model.responses[self._names[slot]] = term.expression
            if not term.is_constant:
                term = replace(term, expression=model.responses[self._names[slot]])
        elif shared and term.size > 3 and not term.is_constant:
            # An .nl file holds a named expression once.
            term = replace(term, expression=model.shared.add(len(model.shared), term.expression))
        self.terms[slot] = term

    def _binary(self, margin: int) -> Any:
        if margin not in self._binaries:
            like = AlgebraicTerm(
                None, float(self._at_start[margin] >= 0), Span(0, 1), discrete=True
            )
            self._binaries[margin] = self._maker.variable("branch", like, whole=True).expression
        return self._binaries[margin]

    def _live(self, slot: int) -> Any:
        paths = self._paths.get(slot, ALWAYS)
        if paths == ALWAYS:
            return self._base
        taken = [
            math.prod(self._binary(m) if holds else 1 - self._binary(m) for m, holds in path)
            for path in sorted(map(sorted, paths))
        ]
        return self._base * (taken[0] if len(taken) == 1 else 1 - math.prod(1 - t for t in taken))

    def _translate(self, step: Step) -> AlgebraicTerm:
        operation, slots, maker = step.operation, step.arguments, self._maker
        if isinstance(operation, ops.Switch) and (taken := branch_taken(self._spans[slots[0]])):
            return self._term(slots[taken])
        arguments, live = [self._term(slot) for slot in slots], self._live(step.slot)
        if operation in PLAIN:
            if step.slot in self._paths:
                maker.domain(operation, arguments, live)
            return maker.plain(operation, arguments, live)
        if isinstance(operation, ops.Branch):
            return self._where(slots[0], arguments)
        if isinstance(operation, ops.Switch):
            return maker.extreme(operation, arguments)
        if isinstance(operation, ops.Guard):
            maker.guard(operation, arguments[1], live)
            return arguments[0]
        if isinstance(operation, Root):
            return self._root(operation, arguments, live)
        if operation is LIFT:
            return maker.lifted(arguments[0])
        if isinstance(operation, Unknown):
            return self._unknown(operation, slots, live)
        if isinstance(operation, Lookup):
            return self._lookup(operation, slots[0], live)
        if isinstance(operation, Interpolation):
            return maker.polyline(operation, arguments[0])
        if operation is ops.ATAN2:
            return maker.bearing(*arguments)
        if isinstance(operation, ops.Floor):
            return maker.floor(arguments[0])
        if operation in (ops.ERF, ops.LGAMMA):
            cause = f"{operation.name}() of a variable has no form in a Pyomo model"
            raise DeckError(f"{cause}. Solve the deck with another strategy, or approximate it.")
        if isinstance(operation, BlockResult):
            cause = f"{maker.subject or 'the deck'} needs a block of code, which has no form in a"
            raise DeckError(f"{cause} Pyomo model. Solve the deck with another strategy.")
        if operation is ops.GCD:
            return maker.common_factor(arguments[0], arguments[1], live)
        return maker.angle(operation, arguments[0], live)

    def _where(self, margin: int, arguments: list[AlgebraicTerm]) -> AlgebraicTerm:
        binary = self._binary(margin)
        if margin not in self._tied:
            self._tied.add(margin)
            self._maker.side(arguments[0], binary)
        blend = binary * arguments[1].expression + (1 - binary) * arguments[2].expression
        return replace(result_of(ops.WHERE, arguments, blend), size=5 + _size(arguments[1:]))

    def _lookup(self, table: Lookup, slot: int, live: Any) -> AlgebraicTerm:
        index, values = self._term(slot), table.values.tolist()
        if (key := (slot, len(values))) not in self._picks:
            self._picks[key] = self._maker.picks(range(len(values)), index.value)
        picks = self._picks[key]
        position = sum(at * pick for at, pick in enumerate(picks))
        self._maker.hold("index", live * (index.expression - position) == 0)
        found = result_of(table, [index], sum(map(operator.mul, values, picks)))
        return replace(found, discrete=True, size=2 * len(values))

    def _unknown(self, unknown: Unknown, slots: tuple[int, ...], live: Any) -> AlgebraicTerm:
        """The unknowns of one set of equations are made together."""
        maker, equations = self._maker, unknown.system.equations
        if (key := (unknown.system, slots)) not in self._solutions:
            given = list(map(self._term, slots))
            parts = (Unknown(unknown.system, at) for at in range(len(equations.outputs)))
            made = [maker.variable("coupled", result_of(part, given)) for part in parts]
            made = [replace(term, value=term.expression.value) for term in made]
            inner = Translation(maker, equations, [*made, *given], equations.outputs, {}, live)
            for term, slot in zip(made, equations.outputs, strict=True):
                maker.hold("coupled", live * (inner.terms[slot].expression - term.expression) == 0)
            self._solutions[key] = made
        return self._solutions[key][unknown.position]

    def _root(self, root: Root, arguments: list[AlgebraicTerm], live: Any) -> AlgebraicTerm:
        unknown = self._maker.variable("root", result_of(root, arguments))
        self._maker.bracket(unknown, arguments[0], arguments[1], live)
        unknown = replace(unknown, value=unknown.expression.value)
        tape = root.equation
        inner = Translation(self._maker, tape, [unknown, *arguments[2:]], tape.outputs, {}, live)
        self._maker.hold("root", live * inner.terms[tape.outputs[0]].expression == 0)
        return unknown


def _size(terms: Sequence[AlgebraicTerm]) -> int:
    return sum(term.size for term in terms)


def _subjects(tape: Tape, steps: Sequence[Step]) -> dict[int, str]:
    """For each slot, the first quantity that it helps to compute."""
    subjects = dict(tape.labels)
    for step in reversed(steps):
        if step.slot in subjects:
            unnamed = (slot for slot in step.arguments if slot not in tape.labels)
            subjects.update(dict.fromkeys(unnamed, subjects[step.slot]))
    return subjects
