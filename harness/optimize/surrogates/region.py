"""A trust-region search on surrogates (Conn, Scheinberg and Vicente, 2009, chapter 10).

Each step goes to the surrogate's best design within the region, and calls the black box there. The
region grows where the surrogate foretold the gain, and shrinks where it did not.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Derivatives, Point, Stencil, Subproblem
from harness.optimize.local import Candidate
from harness.optimize.local.solver import MET
from harness.optimize.surrogates.archive import SPACING, CallArchive
from harness.optimize.surrogates.earlier import EarlierCallsTakenIn
from harness.optimize.surrogates.kinks import Kinks
from harness.optimize.surrogates.proposal import SurrogateProblem
from harness.optimize.surrogates.surrogate import Surrogate
from harness.optimize.surrogates.survey import survey
from harness.problem.effort import CALLS

#: The region's first and greatest radius, in scales; and its least once slopes were measured.
FIRST_RADIUS, GREATEST_RADIUS, _FRESH_RADIUS = 0.5, 3.0, 0.01
#: A step is poor, or good, if it brings this share of the gain that was foretold.
_POOR, _GOOD = 0.1, 0.7
#: The radius is then this many times the step's length.
_SHRINK, _GROW = 0.6, 2.0
#: A step that lowers the goal, and loses at most this many foretold gains by passing a limit, is
#: tried again at the same radius. The call has corrected that limit's fit (the Maratos effect).
_CORRECTABLE = 4.0
#: After these many poor steps in a row, the noise that the surrogate infers is believed. Each
#: time that it proves to be neither noise nor a kink, it takes one more.
_POOR_FOR_NOISE = 3
#: The search ends at a gain of this share of the accuracy, and aims this share inside the limits.
_END, _INSIDE = 0.2, 0.03
#: Where limits meet at a sharp angle, a margin costs more. It shrinks once their multipliers sum to
#: this many times the goal's slope.
_LEVERAGE = 10.0
#: With kinks each step takes a gradient, so it ends at a gain this many times as large.
_KINKED_END = 3.0
#: Before it ends, these many other surrogates that the calls allow must promise under _DOUBT ends.
_DRAWS, _DOUBT = 2, 3.0
#: Calls that are spent on meeting the limits exactly, each within this many times the violation.
_LANDINGS, _LANDING_RADIUS = 5, 5.0
#: Steps in all: these many, and as many more for each variable.
_STEPS = 30
#: The limits seem to conflict after these many steps in a row on which the way to them is blocked.
_BLOCKED_STEPS = 2
#: With more variables than these, a poor step says less of the radius and of noise. And toward
#: a vertex, the search goes on to this share of the accuracy.
_FEW_VARIABLES, _AT_VERTEX = 10, 1e-3


class TrustRegion:
    def __init__(
        self,
        derivatives: Derivatives,
        archive: CallArchive,
        problem: Subproblem,
        start: Point,
        noise: Array | None = None,
    ) -> None:
        """`noise` is each response's, if that is known."""
        self._derivatives, self._evaluator = derivatives, derivatives.evaluator
        self._archive, self._problem, self.center = archive, problem, start
        self._free = problem.free & self._evaluator.box_inputs
        self.kinks, self._generator = Kinks(derivatives, archive, problem), np.random.default_rng(0)
        self._crowding = max(1.0, float(self._free.sum()) / _FEW_VARIABLES)
        self._radius, self._poor_steps = FIRST_RADIUS, 0
        self._patience = _POOR_FOR_NOISE * self._crowding
        # A step costs one call, and a verdict that finds much left to gain costs many. So of a
        # looser tolerance, the search takes only half the digits.
        asked = derivatives.accuracy
        self._accuracy = min(asked, float(np.sqrt(asked * CALLS.accuracy)))
        self._recent_length = FIRST_RADIUS
        #: Each response's, as far as it has been measured or inferred.
        self._noise = np.zeros(len(start.responses)) if noise is None else noise
        #: Near its end, the search leaves a gain of this share of the goal.
        self.roughness = 0.0
        self._surveyed, self._avoided, self._blocked_steps = 1.0, 0, 0
        self._leverage = 1.0
        self._measured: Point | None = None
        #: It ends at a goal that is no more than this.
        self.enough = -np.inf
        #: Whether it is to end where the limits seem to conflict, and whether it did.
        self.ends_if_blocked = self.is_blocked = False
        self.on_step: Callable[[Point], None] = lambda _: None
        self.steps_left = _STEPS * (1 + int(self._free.sum()))

    def keep_apart(self) -> None:
        """Take slopes here and move only to new calls, so as not to fall into a known valley."""
        self._surveyed, self._avoided = 2 * SPACING, len(self._archive.sound_points())

    def restart_at(self, center: Point) -> None:
        self.center, self._radius, self._measured = center, FIRST_RADIUS, None

    def run(self, to_beat: float = np.inf) -> bool:
        """Returns whether it ended as the surrogate promises nothing more, or not `to_beat`."""
        self.is_blocked = False
        while True:
            try:
                if self._measured is None or self._length(self._measured) > self._surveyed:
                    survey(self._archive, self._problem, self.center, self._surveyed)
                return self._descend(to_beat)
            except EarlierCallsTakenIn:
                if fitted := self._on_surrogate():
                    self._move_to_best(fitted, np.inf)

    def _descend(self, to_beat: float) -> bool:
        landings, checks = _LANDINGS, int(self._free.sum())
        while self.steps_left > 0 and (fitted := self._on_surrogate()):
            if fitted.goal(self.center) <= self.enough:
                return True
            end = self._solve(fitted, self._radius)
            if self._is_hopeless(fitted, end, to_beat):
                return True
            is_worth = self._is_worth(fitted, end)
            self._blocked_steps = (self._blocked_steps + 1) * fitted.is_blocked
            if self.ends_if_blocked and self._blocked_steps > _BLOCKED_STEPS * is_worth:
                self.is_blocked, self._blocked_steps = True, 0
                return False
            if is_worth:
                self._step(fitted, end)
            elif checks and (check := self._doubtful_design(fitted)):
                checks -= 1
                self._call(fitted, check)
            elif landings and not fitted.restoring and not self._is_feasible():
                landings -= 1
                self._land(fitted)
            else:
                return True
        return False

    def measured(self, noise: Array, stencil: Stencil) -> bool:
        """The center's slopes and this noise have been measured. Returns whether a kink was found.

        One is looked for if the surrogate took for noise what is none, or could not settle.
        """
        inferred, self._noise, self._poor_steps = self._noise, noise, 0
        self._radius, self._measured = max(self._radius, _FRESH_RADIUS), self.center
        if self.steps_left and not (inferred > _DOUBT * noise).any():
            return False
        if not self.kinks.look_near(self.center, stencil):
            self._patience += 1
            return False
        self._radius = self._recent_length = FIRST_RADIUS / 2
        self.steps_left = _STEPS * (1 + int(self._free.sum())) // 3
        return True

    def promises(self, gain: float) -> bool:
        """Whether the surrogate sees this gain, or a way to meet limits that the center misses."""
        if (fitted := self._on_surrogate()) is None:
            return False
        end, feasible = self._solve(fitted, self._radius), self._is_feasible()
        is_short = self._nears_vertex(fitted, end) and self._length(end) > self._accuracy
        worth = self._is_worth(fitted, end) and (fitted.gain(end) > gain or is_short)
        return worth or not (feasible or fitted.restoring)

    def is_level(self) -> bool:
        """Whether the surrogate gives the goal no slope at the center."""
        fitted = self._on_surrogate()
        return not fitted or fitted.slope <= self._accuracy * abs(fitted.goal(self.center))

    def _on_surrogate(self) -> SurrogateProblem | None:
        if (surrogate := self._archive.surrogate(self.center)) is None:
            return None
        if self._poor_steps >= self._patience and not self.kinks.columns:
            self._noise = np.maximum(self._noise, surrogate.noise)
        return self._problem_on(self.kinks.added_to(surrogate, self.center, self._recent_length))

    def _problem_on(self, surrogate: Surrogate) -> SurrogateProblem:
        inside = _INSIDE * self._accuracy * min(1.0, _LEVERAGE / self._leverage)
        return SurrogateProblem(
            self._archive, surrogate, self._problem, self.center, self._noise, inside
        )

    def _solve(self, fitted: SurrogateProblem, radius: float) -> Point:
        reach = np.where(self._evaluator.box_inputs, radius, GREATEST_RADIUS)
        end = fitted.solve(self._archive.around(self.center.x, reach, self._problem))
        self._leverage = max(
            1.0, float(abs(fitted.prices) @ fitted.sizes) / (fitted.slope or np.inf)
        )
        return end

    def _length(self, end: Point, origin: Point | None = None) -> float:
        steps = self._archive.steps((origin or self.center).x, end.x)
        return float(abs(steps)[self._free].max(initial=0.0))

    def _is_worth(self, fitted: SurrogateProblem, end: Point, factor: float = 1.0) -> bool:
        accuracy, size = self._accuracy, abs(fitted.goal(self.center))
        # An objective of zero has no share, so a short step is worth nothing either.
        moves = abs(self._archive.steps(self.center.x, end.x)).max() > _END * accuracy / 2
        factor *= _KINKED_END if self.kinks.columns else 1.0
        moves |= bool(self.roughness) and size > MET
        # A slight gain at the edge of a wide region may lead on to a great one.
        if self.roughness and self._length(end) < _GOOD * max(self._radius, FIRST_RADIUS):
            accuracy = max(accuracy, self.roughness)
        elif factor == 1 and self._nears_vertex(fitted, end):
            accuracy *= _AT_VERTEX
        least = factor * (_END * accuracy * size + 2 * fitted.noise)
        return bool(moves and fitted.gain(end) > least)

    def _nears_vertex(self, fitted: SurrogateProblem, end: Point) -> bool:
        """Each of many limits is worth little. Yet the verdict is cheap only if all are reached."""
        return self._crowding > 1 and fitted.is_vertex(end)

    def _is_hopeless(self, fitted: SurrogateProblem, end: Point, to_beat: float) -> bool:
        """Whether the step would fall short even if it were better by its own size again."""
        doubt = abs(fitted.gain(end)) + abs(fitted.goal(end) - fitted.goal(self.center))
        inside = self._length(end) < self._radius * _GOOD
        return inside and fitted.goal(end) - doubt > to_beat

    def _is_feasible(self) -> bool:
        return Candidate.of(self._derivatives, self._problem, self.center).feasible

    def _alternatives(self, fitted: SurrogateProblem) -> Iterator[tuple[SurrogateProblem, Point]]:
        """Other surrogates that the calls allow, each with its best design."""
        while True:
            other = self._problem_on(fitted.surrogate.drawn(self._generator))
            yield other, self._solve(other, self._radius)

    def _doubtful_design(self, fitted: SurrogateProblem) -> Point | None:
        """A call there settles a slope that the calls so far leave open."""
        draws = 0 if self.kinks.columns else _DRAWS
        drawn = itertools.islice(self._alternatives(fitted), draws)
        return next((end for other, end in drawn if self._is_worth(other, end, _DOUBT)), None)

    def _call(self, fitted: SurrogateProblem, end: Point) -> Point:
        """Any further workers get the best designs of other surrogates, if those differ."""
        ends, width = [end], self._archive.evaluator.spread.width()
        for _, other in itertools.islice(self._alternatives(fitted), 2 * (width - 1)):
            apart = min(self._length(other, each) for each in [self.center, *ends])
            if len(ends) < width and apart > self._length(end) / 100:
                ends.append(other)
        point = self._archive.call(np.array([each.x for each in ends]))[0]
        self.steps_left -= 1
        if self.kinks.columns and not point.failure:
            self.kinks.measure(point)
        self._move_to_best(fitted, 2 * self._radius)
        self.on_step(self.center)
        return point

    def _step(self, fitted: SurrogateProblem, end: Point) -> None:
        length, point = self._length(end), self._call(fitted, end)
        ratio = -np.inf if point.failure else fitted.gain(point) / fitted.gain(end)
        self._recent_length = min(self._radius, max(length, self._recent_length / 3))
        if ratio >= _POOR and length > _GOOD * self._radius and self._radius >= FIRST_RADIUS:
            self._blocked_steps = 0  # the way is only long
        if ratio >= _GOOD:
            self._radius = min(max(self._radius, _GROW * length), GREATEST_RADIUS)
        elif ratio >= _POOR:
            self._radius = max(length, self._radius / 2)
        elif self.kinks.columns and not point.failure:
            # The new plane mends the surrogate, so the region need hardly shrink.
            self._radius *= _SHRINK ** (0.25 if self._poor_steps < self._free.sum() / 2 else 1)
        elif not self._poor_steps and ratio > -_CORRECTABLE and fitted.lowers_goal(point):
            self._radius = length
        else:
            self._radius = max(_SHRINK ** (1 / self._crowding) * length, self._radius / 10)
        self._poor_steps = (self._poor_steps + 1) * (ratio < _POOR)

    def _land(self, fitted: SurrogateProblem) -> None:
        before = fitted.violation(self.center.outputs)
        end = self._solve(fitted, _LANDING_RADIUS * before)
        if fitted.restoring:  # limits that meet at a sharp angle are further off than each alone
            end = self._solve(fitted, _LANDING_RADIUS**3 * before)
        [point] = self._archive.call(end.x[None])
        if not point.failure and self.kinks.columns:
            self.kinks.measure(point)
        if not point.failure and fitted.violation(point.outputs) < before:
            self.center = point

    def _move_to_best(self, fitted: SurrogateProblem, reach: float) -> None:
        """Among the calls within reach and within the subproblem's bounds."""
        points, problem = (
            [self.center, *self._archive.sound_points()[self._avoided :]],
            self._problem,
        )
        designs, outputs = np.array([p.x for p in points]), np.array([p.outputs for p in points])
        allowed = ((problem.lower <= designs) & (designs <= problem.upper)).all(axis=1)
        distances = abs(self._archive.steps(self.center.x, designs))[:, self._free]
        merits = np.where(allowed & (distances <= reach).all(axis=1), fitted.merit(outputs), np.inf)
        if self.kinks.columns:  # a call for a difference is no step
            merits[[not self.kinks.has_measured(point) for point in points]] = np.inf
        if merits.min() < fitted.merit(self.center.outputs):
            self.center = points[int(merits.argmin())]
