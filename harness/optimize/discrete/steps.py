"""Formulas that step with a continuous variable, as floor(x) and if(x < 2, a, b) do.

A solver that follows slopes stalls at a step, and never learns what lies beyond it. So each step
gets a whole variable of its own, which says what piece the design is on, and limits keep the
design on that piece. The pieces are smooth, and the discrete search chooses among them.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from harness import maths
from harness.core.graph import operations as ops
from harness.core.graph.lookups import Category
from harness.core.graph.node import Constant, Node
from harness.core.graph.operations import Array, Step
from harness.core.graph.tape import Tape
from harness.optimize.discrete.branch_and_bound import DiscreteSearch
from harness.optimize.discrete.cells import replayed
from harness.optimize.discrete.domains import Domains
from harness.optimize.discrete.incumbent import Incumbent
from harness.optimize.discrete.relaxing import relaxing
from harness.optimize.evaluation import Derivatives, Evaluator
from harness.optimize.evaluation.subproblem import ScalarConstraint, Subproblem
from harness.optimize.local import Candidate, Known, LocalSolver, Sampler, Wrapper
from harness.optimize.local.dense import DenseSearch
from harness.problem.variables import Variable

#: With more steps than these, the pieces are too many, and the formulas are searched as they are.
_MOST_BRANCHES, _MOST_STEPS, _MOST_NODES = 6, 24, 300
#: A piece ends this share of its terms short of a step that is not its own.
_SHORT, _AMPLE = 1e-9, 1e30
#: (value, other) -> the value; or where it is undefined, as it may be in a branch that the design
#: does not take, the other.
_IF_DEFINED = ops.Operation(
    "if defined",
    lambda value, other: value if math.isfinite(value) else other,
    lambda value, other: np.where(np.isfinite(value), value, other),
    lambda _, value, other: np.isfinite(value),
    lambda *_: 0.0,
)


def for_deck(search: LocalSolver, domains: Domains) -> LocalSolver:
    """The search, made fit for whatever steps, words and rows the deck has."""

    def over_pieces(plain: LocalSolver) -> LocalSolver:
        steps = sliding_steps(plain.evaluator.tape, domains.continuous_columns)
        branches = sum(step.operation is ops.IF for step in steps)
        are_few = 0 < len(steps) <= _MOST_STEPS and branches <= _MOST_BRANCHES
        are_few &= not any(step.operation.on_arrays for step in steps)
        return PiecewiseSearch(plain, steps) if are_few else plain

    return relaxing(over_pieces(search), domains, over_pieces)


def sliding_steps(tape: Tape, continuous: Collection[int]) -> list[Step]:
    """The roundings and branches that continuous variables can tip."""
    sliding, found = set(continuous), []
    for step in tape.steps if tape.has_jumps else ():
        if step.operation.elementary in (ops.ROUND_DOWN, ops.IF) and step.arguments[0] in sliding:
            found.append(step)
        if sliding.intersection(step.arguments[1:] if step.operation.jumps else step.arguments):
            sliding.add(step.slot)
    return found


def is_at_a_step(tape: Tape, slots: Sequence[Any], steps: Sequence[Step], share: float) -> bool:
    """Whether a change of this share in the terms of a step's argument would tip it."""
    arguments = [step.arguments[0] for step in steps]
    sizes = tape.rounding(slots, of=arguments) / ops.UNIT_ROUNDOFF

    def gaps(step: Step) -> Array:
        values = tape.read(slots, step.arguments[:1])
        return values if step.operation.elementary is ops.IF else values - np.rint(values)

    return bool((abs(np.concatenate([[], *map(gaps, steps)])) <= share * sizes).any())


class PiecewiseSearch(Wrapper):
    def __init__(self, plain: LocalSolver, steps: list[Step]) -> None:
        super().__init__(plain)
        self._steps, tape = steps, self.evaluator.tape
        pieces = {step.slot: Node() for step in steps}

        def on_piece(step: Step, arguments: tuple[Node, ...]) -> Node | None:
            if step.slot not in pieces or step.operation is not ops.IF:
                return pieces.get(step.slot)
            side = Node(Category(2), (pieces[step.slot],)) - 0.5
            return Node(ops.IF, (side, *arguments[1:]))

        nodes = replayed(tape, on_piece)
        outputs = [nodes[slot] for slot in tape.outputs]
        #: From here on, each step has two outputs: the design's room to each end of its piece.
        self._first = len(outputs)
        for operation, (slot, *_), own in steps:
            value, piece = nodes[slot], pieces[own]
            rounded = Node(_IF_DEFINED, (value, Constant(0.5)))
            ends = [rounded - piece, piece + 1 - rounded]
            if operation is ops.IF:  # whose pieces have one end each
                side = Node(Category(2), (piece,)) - 0.5
                ends = [maths.where(side, value, math.nan), maths.where(side, math.nan, -value)]
            outputs += [Node(_IF_DEFINED, (end, Constant(_AMPLE))) for end in ends]
        self._tape = Tape(outputs, [*nodes[: tape.width], *pieces.values()])

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        start, tape = np.clip(start, problem.lower, problem.upper), self.evaluator.tape
        is_fixed = (problem.lower == problem.upper).all()
        if self.is_capped or is_fixed or self.evaluator.at(start).failure:
            return self.inner.optimize(problem, start, thorough=thorough, known=known)
        slots, arguments = self.evaluator.slots(start), [step.arguments[0] for step in self._steps]
        sizes = np.nan_to_num(tape.rounding(slots, of=arguments) / ops.UNIT_ROUNDOFF, posinf=0.0)
        short = _SHORT * np.where(sizes > 0, sizes, 1.0)
        pieces = [
            slots[s.arguments[0]] >= 0 if s.operation is ops.IF else slots[s.slot]
            for s in self._steps
        ]
        first = np.append(start, np.nan_to_num(np.array(pieces, dtype=float)))
        # A piece has one of its ends, unless rounding tips a design that stands right on it.
        for inside in (0 * short, short):
            found = self._best_piece(problem, first, inside, short)
            real = self._real(problem, found)
            if real.certificate or not found.feasible:
                break
        return real

    def _best_piece(
        self, problem: Subproblem, start: Array, inside: Array, short: Array
    ) -> Candidate:
        is_branch = np.array([step.operation is ops.IF for step in self._steps])
        lower = np.append(problem.lower, np.where(is_branch, 0.0, -np.inf))
        upper = np.append(problem.upper, np.where(is_branch, 1.0, np.inf))
        least = enumerate(np.column_stack([inside, short]).ravel().tolist(), start=self._first)
        ends = [ScalarConstraint(output, factor=-1, offset=room) for output, room in least]
        whole = problem.within(lower, upper, *ends)
        derivatives = Derivatives(self._evaluator_of(whole, start))
        domains = Domains(derivatives.evaluator)
        local = relaxing(DenseSearch(derivatives, self.strategies), domains)
        nodes = min(_MOST_NODES, self.evaluator.meter.budget.nodes)
        search = DiscreteSearch(Incumbent(local, Sampler(derivatives), domains, whole), nodes)
        # So that a run that is stopped knows of these designs.
        search.incumbent.on_better = lambda found: self._visit(found.x)
        relaxed = [local.optimize(whole, start, thorough=False)] if search.needs_relaxation else []
        search.run(relaxed, start)
        found = search.incumbent.best or search.incumbent.least_violating
        if search.complete:
            return replace(found, locally_infeasible=not found.feasible)
        return found.unjudged()

    def _visit(self, x: Array) -> None:
        self.evaluator.at(x[: self.evaluator.tape.width])

    def _evaluator_of(self, whole: Subproblem, start: Array) -> Evaluator:
        """Of a deck with two variables: the design, which is continuous here, and its pieces."""
        width, place = self.evaluator.tape.width, self.evaluator.formulation.deck.place
        variables = []
        for part, integer in ((slice(width), False), (slice(width, None), True)):
            x, low, high = (each[part] for each in (start, whole.lower, whole.upper))
            variables.append(Variable("", "", place, x.shape, x, low, high, low, high, integer))
        return self.evaluator.with_tape(
            self._tape, problem=whole, counts={}, variables=variables, start=start
        )

    def _real(self, problem: Subproblem, found: Candidate) -> Candidate:
        """The design under the deck's own formulas, with what was shown of it if they agree."""
        width = self.evaluator.tape.width
        exact = found.x[:width]
        for x in (exact, np.array([float(f"{value:.12g}") for value in exact])):
            real = self.candidate(problem, np.clip(x, problem.lower, problem.upper))
            agrees = real.feasible == found.feasible and not found.improves_on(real)
            if agrees and real.goal < np.inf:
                if certificate := found.certificate:
                    elements = tuple(at for at in certificate.elements if at < width)
                    certificate = replace(certificate, elements=elements)
                runaways = tuple(at for at in found.runaways if at < width)
                moved = found.moved_to(real)
                return replace(moved, certificate=certificate, runaways=runaways)
        return replace(self.candidate(problem, exact), strategy=found.strategy)

    def confirm(self, problem: Subproblem, found: Candidate) -> Candidate:
        return found
