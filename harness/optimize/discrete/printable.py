"""The best design nearby that a program's templates can print exactly.

The local search takes a coarse grid for noise, so it ends a few steps from the best design on it.
From there, a mixed-integer linear program picks each move by the measured slopes, and a call
checks it.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Subproblem
from harness.optimize.local import Candidate, LocalSolver
from harness.optimize.local.candidate import violations
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.evidence import Evidence
from harness.optimize.verdict.kkt import KKTEstimate
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.model import LocalModel
from harness.optimize.verdict.multipliers import Multipliers
from harness.optimize.verdict.scales import LONG_STEP

#: Moves that may prove no better, from one design and in all: these many for each variable, and
#: for two more.
_MISSES, _MOVES = 3, 20
#: The first move may be these many steps long. A variable that is not rounded may move these many
#: times as far as one that is, to keep up with it.
_FIRST_REACH, _KEEPING_UP = 8, 10
#: Slopes balance as well as the grid lets them, if they promise no more than these many steps do.
_BALANCED = 4
#: The branches of one mixed-integer program, after which its best move so far is taken.
_NODES = 2000
#: This share of the steepest slope is charged for each step, so that an idle variable stays put.
_STEP_COST = 1e-6


class GridSearch:
    """Make one at a design where some free variables are rounded coarsely."""

    def __init__(self, local: LocalSolver, problem: Subproblem, model: LocalModel) -> None:
        self._local, self._evaluator, self._problem = local, local.evaluator, problem
        self._nlp, self._model, self._grid = model.nlp, model, local.evaluator.grid
        here = model.linearization
        assert here.point.grain is not None
        self._is_rounded = here.point.grain > 0
        self._columns = np.flatnonzero(self._is_rounded).tolist()
        #: The longest half step, in scales.
        self._unit = float(
            (here.point.grain[self._nlp.free] / here.scales[: len(self._nlp.free)]).max()
        )
        self._whole = np.isin(
            np.arange(len(here.z)), np.searchsorted(self._nlp.free, self._columns)
        )
        #: What an equality may miss by, where only rounded variables could meet it.
        loose = problem.fixing(self._columns, here.point.x).free
        movable = problem.constraints.involve(self._evaluator.depends[:, loose].any(axis=1))
        self._excused = problem.constraints.equal & ~movable
        self._measure(here.point.x)

    def _measure(self, x: Array) -> None:
        """Slopes by central differences, since the moves go to either side."""
        first, point = self._model.linearization, self._evaluator.at(x)
        self._measured_at = x
        point.grain = self._grid.steps(x) * self._is_rounded / 2
        slopes = self._nlp.slopes(self._nlp.lift(point), first.stencil._replace(central=True))
        scales = first.scales[: len(self._nlp.free)]
        self._here = here = (
            Linearization(self._nlp, point, scales, first.noise_estimate, slopes)
            if slopes
            else first
        )
        derivatives, constraints = self._nlp.derivatives, self._problem.constraints
        rounded = derivatives.grain(here.point)
        noise = np.maximum(derivatives.scatter(here.point) - rounded, rounded)
        self._allowed = self._excused * constraints.spread(noise)

    def _at(self, x: Array) -> Candidate:
        """With the variables that are not rounded at their best."""
        point = self._evaluator.at(x)
        held = self._problem.fixing(self._columns, point.x)
        if held.free.any() and not point.failure:
            rest = replace(held, constraints=held.constraints.where(~self._excused))
            end = self._local.optimize(rest, point.x, thorough=False)
            point = self._evaluator.at(end.x)
        # Rounding excuses nothing here but what `_allowed` holds.
        found = Candidate.of(self._nlp.derivatives, self._problem, replace(point, grain=None))
        if found.tolerance is None:
            return found
        tolerance = np.where(self._excused, self._allowed, 0.0)
        tolerance = np.where(tolerance > 0, tolerance, found.tolerance)
        violation = float(violations(self._problem.constraints, point.outputs, tolerance))
        return replace(found, violation=violation, tolerance=tolerance)

    def _negligible(self, found: Candidate) -> float:
        swing = float(self._model.kkt.terms.sum())
        return self._nlp.derivatives.accuracy * min(abs(found.goal), swing)

    def _gains(self, found: Candidate, best: Candidate) -> bool:
        if found.feasible and best.feasible:
            return found.goal < best.goal
        return found.violation < best.violation

    def run(self, first: Candidate) -> Candidate:
        """`first` is the local search's end."""
        best, reach, misses = self._at(self._here.point.x), _FIRST_REACH, list[Array]()
        size, is_settled = 2 + len(self._columns), False
        for _ in range(_MOVES * size):
            if (x := self._proposal(best, best, reach, misses)) is None:
                if reach == 1 and self._is_stale(best):
                    self._measure(best.x)
                elif is_settled := reach == 1:
                    break
                reach = 1
                continue
            found = self._at(x)
            # A long move along a limit that bends passes it, and a short one comes back.
            passed = reach > 1 and np.isfinite(found.goal) and not found.feasible
            if passed and (back := self._proposal(found, best, 1, [])) is not None:
                found = self._at(back)
            if self._gains(found, best):
                best, reach, misses = found, 2 * reach, []
            elif reach > 1:
                reach //= 2
            elif len(misses := [*misses, x]) > _MISSES * size:
                break
        best = replace(best, strategy=first.strategy, noise=first.noise)
        return self._judged(best, first) if is_settled and best.feasible else best

    def _is_stale(self, best: Candidate) -> bool:
        """Whether the design has left the span over which the slopes were measured."""
        here = self._here
        spans = np.maximum(here.stencil.steps, self._grid.steps(best.x))
        moved = abs(best.x - here.point.x) > spans * (1 + 1e-9)
        return bool(moved[self._columns].any() and (best.x != self._measured_at).any())

    def _judged(self, best: Candidate, first: Candidate) -> Candidate:
        """No neighbour is better. The verdict, or else the slopes, bound what lies further off."""
        here, kkt, shown = self._here, self._model.kkt, first.certificate
        point = self._evaluator.at(best.x)
        point.slopes, point.noise, point.grain = (
            here.point.slopes,
            here.point.noise,
            here.point.grain,
        )
        move = self._move(best, LONG_STEP * here.scales, None)
        gain = np.inf if move is None else max(-float(here.gradient @ (move / here.scales)), 0.0)
        derivatives = self._nlp.derivatives
        noise = self._nlp.spread(derivatives.scatter(point) - derivatives.grain(point))
        accuracy = gain + noise.objective + float(abs(kkt.prices) @ noise.constraints)
        if shown and first.optimal:
            accuracy = min(accuracy, shown.accuracy + max(best.goal - first.goal, 0.0))
        elif gain > _BALANCED * kkt.noise or not self._model.has_slopes:
            return best
        accuracy = max(accuracy, self._negligible(best))
        elements = shown.elements if shown and first.optimal else ()
        found = Certificate(Verdict.OPTIMAL, None, Multipliers.of(here), elements, accuracy)
        evidence = Evidence.of(KKTEstimate.of(here, here.within()))
        return best.judged(replace(found, evidence=evidence, on_grid=True))

    def _proposal(
        self, origin: Candidate, best: Candidate, reach: int, misses: list[Array]
    ) -> Array | None:
        """The design within so many steps of the origin that the slopes favour, if it may gain."""
        here, nlp = self._here, self._nlp
        z = nlp.lift(self._evaluator.at(origin.x))
        steps = np.zeros((2, len(z)))
        for at, column in zip(np.flatnonzero(self._whole), self._columns, strict=True):
            resolution, value = self._grid.resolutions[column], origin.x[column]
            steps[:, at] = [abs(resolution.beside(value, side) - value) for side in (1, -1)]
        share = _KEEPING_UP * reach * (steps / here.scales).max()
        tried = [np.sign(x - origin.x)[self._columns] for x in misses]
        move = self._move(origin, np.where(self._whole, reach, share * here.scales), steps, tried)
        if move is None or not move[self._whole].any():
            return None
        goal = origin.goal + here.gradient @ (move / here.scales)
        promising = not best.feasible or goal < best.goal - self._negligible(best)
        return self._grid.snapped(nlp.design(z + move)) if promising else None

    def _move(
        self, origin: Candidate, reach: Array, steps: Array | None, tried: list[Array] | None = None
    ) -> Array | None:
        """The best by the slopes. With `steps`, up and down, rounded variables move by whole ones.

        Their reach is then in steps too, and `tried` has moves of one step that are ruled out.
        """
        from scipy import optimize

        here, nlp, count = self._here, self._nlp, len(self._problem.constraints)
        z = nlp.lift(self._evaluator.at(origin.x))
        values, whole = nlp.values(z), np.tile(self._whole & (steps is not None), 2)
        assert values
        # The unknowns are each variable's moves up, and then down, in units of about one step.
        least = self._unit
        units = np.where(
            whole, np.ravel(steps if steps is not None else 0), least * np.tile(here.scales, 2)
        )
        room = np.append(nlp.upper - z, z - nlp.lower) / units
        reach = np.where(np.arange(len(z)) < len(nlp.free), reach, np.inf)
        most = np.minimum(np.tile(reach, 2) / np.where(whole, 1, units), np.maximum(room, 0))
        basis = np.hstack([np.eye(len(z)), -np.eye(len(z))]) * units
        scaled = basis / here.scales[:, None] / least
        allowed = np.append(self._allowed, np.zeros(len(nlp.constraints) - count))
        upper, lower = ((s * allowed - values.constraints) / here.norms / least for s in (1, -1))
        rows: list[tuple[Any, Any, Any]]
        rows = [(here.normals @ scaled, np.where(nlp.constraints.equal, lower, -np.inf), upper)]
        if tried:
            made = np.zeros((len(tried), len(whole)))
            made[:, whole] = np.hstack([np.array(tried) > 0, np.array(tried) < 0])
            rows.append(((1 - 2 * made) * whole, 1 - made.sum(axis=1), np.inf))
            rows.append((abs(np.sign(basis))[self._whole], 0, 1))
        cost = here.gradient @ scaled
        cost = cost / (abs(cost).max() or 1.0) + _STEP_COST
        answer = optimize.milp(
            cost,
            integrality=whole,
            bounds=optimize.Bounds(0, np.where(whole, np.floor(most + 1e-6), most)),
            constraints=[optimize.LinearConstraint(*row) for row in rows if len(row[0])],
            options={"node_limit": _NODES},
        )
        return None if answer.x is None else basis @ np.where(whole, np.rint(answer.x), answer.x)
