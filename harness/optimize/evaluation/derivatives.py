"""The outputs' derivatives and errors at a design: exact for formulas, measured for a black box."""

import numpy as np

from harness.core.graph.chain import LOST
from harness.core.graph.operations import UNIT_ROUNDOFF, Array
from harness.optimize.evaluation.differences import Stencil, finite_differences
from harness.optimize.evaluation.evaluator import Cache, Evaluator, Point
from harness.optimize.evaluation.given import GivenSlopes
from harness.optimize.evaluation.noise import (
    LINE,
    LOUDEST,
    QUIET,
    STATIONS,
    NoiseEstimate,
    estimate_noise,
    generic_direction,
)
from harness.optimize.evaluation.terms import local_steepness, terms_by_calls

#: Noise is taken to reach these many standard deviations.
_DEVIATIONS = 2
#: Noise of this share of the accuracy blurs no verdict.
_HARMLESS = 1e-4
#: The latest calls that are searched for the size of a response's terms.
_RECENT = 1000


class Derivatives:
    """Only a black box's own responses are differenced. The deck's algebra on them stays exact."""

    def __init__(
        self,
        evaluator: Evaluator,
        tolerance: float | None = None,
        *,
        spares_curvature: bool = False,
    ) -> None:
        self.evaluator, self._tape = evaluator, evaluator.tape
        self.effort = effort = evaluator.effort
        #: `optimal` means that no design nearby is better by this share of the objective.
        self.accuracy = (effort.spares_calls and tolerance) or effort.accuracy
        #: Whether a test of curvature is left out if it takes more calls than the run has made.
        self.spares_curvature = spares_curvature
        given = effort.differenced and evaluator.formulation.deck.gradients_given
        self._given = GivenSlopes(evaluator) if given else None
        #: Whether any slope of a black box has had to be measured.
        self._differenced = self._checked = False
        self._exact_gradients, self._roundings = Cache(), Cache()

    @property
    def source(self) -> str:
        if self._given:
            return "given and differences" if self._differenced else "given"
        return "differences" if self.effort.differenced else "exact"

    def all_given(self, point: Point) -> bool:
        """Whether one call of the black box gives a whole gradient."""
        return bool(self._given and np.isfinite(self._given.at(point.x)).all())

    def gradients(self, point: Point, stencil: Stencil) -> Array:
        """A row for each output. A black box's hold only for the stencil's variables."""
        evaluator, x = self.evaluator, point.x
        if not self.effort.differenced:
            found = self.exact_gradients(x)
        else:
            given = self._given.at(x) if self._given else np.full((1, len(x)), np.nan)
            missing = np.isnan(given).any(axis=0) & evaluator.box_inputs
            self._differenced |= bool((stencil.steps * missing).any())
            measured = self._differences(point, stencil._replace(steps=stencil.steps * missing))
            point.slopes = np.where(np.isnan(given), measured, given)
            steepness = local_steepness(point.slopes, x, stencil.steps * missing)
            known = 0.0 if point.steepness is None else point.steepness
            point.steepness = np.where(steepness > 0, steepness, known)
            found = self._chain_rule(x, point.slopes)
        if (steep := ~np.isfinite(found).all(axis=0)).any():
            # Such as a square root's at zero, where a steep secant serves better than infinity.
            secant = stencil._replace(steps=stencil.steps * steep)
            room = evaluator.bounds, evaluator.grid
            secants = finite_differences(evaluator.evaluate, x, point.outputs, secant, *room)
            found = np.where(steep, secants * evaluator.depends, found)
        return found

    def _differences(self, point: Point, stencil: Stencil) -> Array:
        room = self.evaluator.bounds, self.evaluator.grid
        return finite_differences(self._responses, point.x, point.responses, stencil, *room)

    def exact_gradients(self, x: Array) -> Array:
        size = len(x) * len(self._tape.outputs) * 8  # so that a large one is not kept long
        found: Array = self._exact_gradients.get_or_make(x, self._chain_rule, size)
        return found

    def _chain_rule(self, x: Array, slopes: Array | None = None) -> Array:
        seeds = {} if slopes is None else dict(zip(self.evaluator.responses, slopes, strict=True))
        return np.vstack([self._tape.gradients(self.evaluator.slots(x), seeds), np.zeros(len(x))])

    def _responses(self, designs: Array) -> Array:
        sound = np.isfinite(self.evaluator.evaluate(designs)).all(axis=1)
        return np.where(np.c_[sound], [self.evaluator.probe(x).responses for x in designs], np.nan)

    def measure_noise(self, point: Point, scales: Array) -> NoiseEstimate:
        """Along the variables whose scales are not zero."""
        evaluator = self.evaluator
        if not (scales := scales * evaluator.box_inputs).any():
            return NoiseEstimate(np.zeros(len(evaluator.responses)))
        harmless = max(QUIET, _HARMLESS * self.accuracy)
        constraints = evaluator.problem.constraints
        must_land = bool((constraints.equal & constraints.involve(evaluator.uses_box)).any())
        line = point.x, point.responses, scales, evaluator.bounds
        noise = estimate_noise(self._responses, *line, harmless, must_land=must_land)
        if self._given:
            self._check_given(self._given, point, scales * noise.smooth_share, noise)
        if (steps := evaluator.grid.coarse_steps(point.x, scales) * (scales > 0)).any():
            # The rounding of the variables is a noise too, whose size is known.
            point.grain, share = steps / 2, (steps[steps > 0] / scales[steps > 0]).max() / 4
            noise = NoiseEstimate(noise.deviation, min(max(noise.relative, share), LOUDEST))
        return noise

    def _check_given(
        self, given: GivenSlopes, point: Point, scales: Array, noise: NoiseEstimate
    ) -> None:
        """Along the line on which the noise was measured. Only a miss there costs more calls."""
        x, bounds = point.x, self.evaluator.bounds
        direction = generic_direction(x, scales, bounds)
        responses = self._responses(np.clip(x + np.outer(STATIONS, LINE * direction), *bounds))
        a, b = (responses - point.responses) / np.c_[STATIONS]
        along = (STATIONS[1] * a - STATIONS[0] * b) / (STATIONS[1] - STATIONS[0]) / LINE
        errors = _DEVIATIONS * 10 * (noise.deviation + QUIET * abs(point.responses)) / LINE
        errors += abs(a - b) / LINE / 10  # the third derivatives, which the two stations leave
        if given.disagree(given.at(x) * direction, along, errors) or self._is_partial(given, x):
            measured = self._differences(point, Stencil(LINE * STATIONS[0] * scales, central=True))
            given.distrust(x, measured, scales, errors)

    def _is_partial(self, given: GivenSlopes, x: Array) -> bool:
        """Whether some response has only some slopes given, so one line cannot check them; once."""
        missing = np.isnan(given.at(x)[:, self.evaluator.box_inputs])
        first, self._checked = not self._checked, True
        return first and bool((missing.any(axis=1) & ~missing.all(axis=1)).any())

    def rounding(self, point: Point) -> Array:
        """A bound on each output's rounding error; infinite if the output is nothing else."""
        if not self.effort.differenced:
            found: Array = self._roundings.get_or_make(
                point.x, lambda _: self._errors(point, np.zeros(0)), len(point.outputs)
            )
            return found
        return self._errors(point, QUIET * self._term_sizes(point))

    def sure_rounding(self, point: Point, *, by_calls: bool = False) -> Array:
        """As `rounding`, but a black box gets no more than a formula of the same terms would.

        With `by_calls`, its other calls are searched for terms that its slopes have not shown.
        """
        if not self.effort.differenced:
            return self.rounding(point)
        sizes, evaluator = self._term_sizes(point), self.evaluator
        if by_calls:
            terms = terms_by_calls(point, evaluator.points()[-_RECENT:], evaluator.box_inputs)
            sizes = np.fmax(sizes, abs(point.responses) + terms)
        return self._errors(point, UNIT_ROUNDOFF * sizes)

    def _term_sizes(self, point: Point) -> Array:
        terms = 0.0 if point.steepness is None else point.steepness @ abs(point.x)
        return abs(point.responses) + terms

    def scatter(self, point: Point) -> Array:
        """How far the noise measured at this point, and its grain, can move each output."""
        if point.noise is None or not point.noise.any():
            return self.grain(point)
        # Errors pass through the tape linearly. At full size, noise would count as a lost value.
        noisy, quiet = (self._errors(point, share * point.noise) for share in (LOST, 0))
        measured = np.where(np.isfinite(noisy), _DEVIATIONS * (noisy - quiet) / LOST, 0.0)
        return measured + self.grain(point)

    def grain(self, point: Point) -> Array:
        """How far a template's rounding of the free variables can move each output."""
        if point.grain is None or point.slopes is None:
            return np.zeros(len(point.outputs))
        return np.asarray(abs(self.known_gradients(point)) @ point.grain)

    def known_gradients(self, point: Point) -> Array:
        """With no call. A black box's slopes count as zero until they have been measured."""
        unknown = np.zeros((len(point.responses), len(point.x)))
        slopes = self._chain_rule(point.x, unknown if point.slopes is None else point.slopes)
        return np.nan_to_num(slopes, posinf=0.0, neginf=0.0)

    def _errors(self, point: Point, of_responses: Array) -> Array:
        seeds = dict(zip(self.evaluator.responses, of_responses.tolist(), strict=True))
        errors = np.append(self._tape.rounding(self.evaluator.slots(point.x), seeds), 0.0)
        return np.asarray(np.maximum(errors, UNIT_ROUNDOFF * abs(point.outputs)))

    def lost_quantity(self, x: Array) -> str:
        """The name of the first quantity that is only rounding error, if it has one."""
        named = sorted(self._tape.labels)
        lost = np.flatnonzero(np.isinf(self._tape.rounding(self.evaluator.slots(x), of=named)))
        return self._tape.labels[self._tape.owners(named)[lost[0]]] if len(lost) else ""
