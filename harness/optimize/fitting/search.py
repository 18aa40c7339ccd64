"""The local search of a sum of squares: SciPy's Gauss-Newton steps within a trust region."""

import contextlib
from dataclasses import replace

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.evaluation import Constraints, Point, SmoothNLP, Subproblem
from harness.optimize.evaluation.noise import NoiseEstimate
from harness.optimize.evaluation.residuals import Residuals, Slopes
from harness.optimize.local import Candidate, Known, LocalSolver, Wrapper
from harness.optimize.local.dense import DenseSearch
from harness.optimize.local.solver import SAME_DESIGN
from harness.optimize.verdict.judging import judge, sparse_form
from harness.optimize.verdict.plateaus import is_feasible
from harness.optimize.verdict.tangent import lengths

NAME = "least-squares"
#: Runs of the solver, each with fresh scales: in earnest, and in a trial. The designs of one.
_RUNS, _TRIAL_RUNS, _DESIGNS = 40, 2, 20
#: A run that gains less than this share is slow, and these many in a row are the last.
_SLOW, _SLOW_RUNS = 1e-2, 8
#: Noise that is off by this factor calls for other differences.
_OTHER_NOISE = 100
#: Steps that may rise above the best design before they are given up, and the longest, in scales.
_PATIENCE, _LEAP = 5, 0.5
#: A run ends once a step gains, or could gain, only this share of the accuracy.
_SPENT = 1e-3


class LeastSquaresSearch(Wrapper):
    """The inner solver takes any other goal, and a design that constraints hold."""

    def __init__(self, inner: LocalSolver, *, is_trial: bool = False) -> None:
        """A trial, as from a start that nobody asked for, gives up early."""
        super().__init__(inner)
        self.on_iterate, self._is_trial = inner.on_iterate, is_trial

    def optimize(
        self, problem: Subproblem, start: Array, *, thorough: bool = True, known: Known = ()
    ) -> Candidate:
        nlp = SmoothNLP(self.derivatives, problem)
        residuals = Residuals.of(nlp)
        if not (residuals and residuals.can_determine) or sparse_form(nlp):
            return self.inner.optimize(problem, start, thorough=thorough, known=known)
        start = nlp.clip_design(start)
        # A fit's constraints are mostly safeguards, so its optimum lies at or near the free one.
        # Another deck's may well choose among its optima, which only its own start can show.
        if len(problem.constraints) and self.evaluator.formulation.readings:
            free = Residuals(
                SmoothNLP(self.derivatives, replace(problem, constraints=Constraints()))
            )
            near = self._by_steps(free, start, False, ())[0]
            if near.stationary:
                found = self._settled(residuals, near.x, thorough, known)
                if found.stationary or self._is_trial:
                    return found
                other = self._settled(residuals, start, thorough, known)
                return other if other.beats(found) else found
        return self._settled(residuals, start, thorough, known)

    def _settled(self, residuals: Residuals, x: Array, thorough: bool, known: Known) -> Candidate:
        problem = residuals.nlp.problem
        if problem.constraints.equal.any() or not is_feasible(residuals, self.evaluator.at(x)):
            return self.inner.optimize(problem, x, thorough=thorough, known=known)
        best, is_blocked = self._by_steps(residuals, x, thorough, known)
        if best.stationary or (self._is_trial and not is_blocked):
            return best
        general = self.inner
        if not is_blocked:  # surrogates would only retrace the steps
            general = DenseSearch(self.derivatives, self.strategies, self.on_iterate)
        found = general.optimize(problem, best.x, thorough=thorough, known=known)
        return best if best.beats(found) else found

    def _by_steps(
        self, residuals: Residuals, x: Array, thorough: bool, known: Known
    ) -> tuple[Candidate, bool]:
        """With whether a constraint stood in their way."""
        first, best = self.evaluator.at(x), Candidate(x)
        # Steps in the variables' own sizes seldom leap onto a plateau. Moré's scaling by the
        # Jacobian does better from a start that is decades off, or that has no size.
        for by_jacobian in (False, True) if x[residuals.nlp.free].all() else (True, False):
            run = _Run(self, residuals, by_jacobian)
            found = run.run(first, thorough, known, _TRIAL_RUNS if self._is_trial else _RUNS)
            best = found if found.beats(best) else best
            if best.stationary or run.is_blocked or self._is_trial:
                break
        return best, run.is_blocked

    def confirm(self, problem: Subproblem, found: Candidate) -> Candidate:
        if found.strategy == NAME and not found.certificate:
            return LeastSquaresSearch(self.inner).optimize(problem, found.x)
        return self.inner.confirm(problem, found)


class _Run:
    def __init__(self, search: LocalSolver, residuals: Residuals, by_jacobian: bool) -> None:
        self._search, self._residuals, self._nlp = search, residuals, residuals.nlp
        self._by_jacobian = by_jacobian
        #: A black box is taken to be quiet until a run has ended, which spares most the calls.
        self._noise: NoiseEstimate | None = None
        #: Whether a step led past a constraint.
        self.is_blocked = False

    def run(self, point: Point, thorough: bool, known: Known, runs: int) -> Candidate:
        nlp, residuals, slow_runs = self._nlp, self._residuals, 0
        for run in range(runs):
            if slow_runs == _SLOW_RUNS or (first := residuals.slopes(point, self._noise)) is None:
                break
            # Differences of exactly zero may be those of a code that prints few figures.
            if not (run or first.jacobian.all()) and self._finds_other_noise(point):
                continue
            slopes, is_cut = self._solve(first)
            point = (slopes := self._leap(slopes) if is_cut else slopes).point
            for optimum in known:
                if (abs(point.x - optimum.x)[nlp.free] <= SAME_DESIGN * slopes.scales).all():
                    return optimum
            if self.is_blocked:
                break
            is_fast = slopes.sum < (1 - _SLOW) * first.sum
            slow_runs = 0 if is_fast else slow_runs + 1
            goes_on = is_cut and is_fast
            if (not (goes_on and run) and self._finds_other_noise(point)) or goes_on:
                continue
            certificate = judge(nlp, point, thorough=thorough)
            if certificate.better is None:
                found = self._candidate(point).judged(certificate)
                share = slopes.sum_error / slopes.sum if slopes.sum else 0.0
                return replace(found, noise=share * abs(found.goal))
            nlp.evaluator.meter.finishing_steps += 1
            point = nlp.evaluator.at(certificate.better)
        return self._candidate(point)

    def _finds_other_noise(self, point: Point) -> bool:
        """Whether the last run took the code to be much noisier or quieter than it is here."""
        residuals = self._residuals
        quiet = residuals.slopes(point) if self._nlp.effort.differenced else None
        if not (quiet and (found := residuals.with_noise(quiet))):
            return False
        ratio = found.noise.relative / (self._noise or residuals.quiet).relative
        self._noise = None if found.noise is residuals.quiet else found.noise
        return not 1 / _OTHER_NOISE < ratio < _OTHER_NOISE

    def _leap(self, best: Slopes) -> Slopes:
        """In a bent valley, steps that must each gain only creep. These may rise on the way.

        It is the watchdog technique of Chamberlain, Powell, Lemaréchal and Pedersen.
        """
        nlp, here, rises = self._nlp, best, 0
        for _ in range(_DESIGNS):
            if rises == _PATIENCE or self._is_spent(here):
                break
            z = here.point.x[nlp.free]
            step = self._gauss_newton(here)[0] - z
            step *= min(1.0, _LEAP / float(lengths(step, here)))
            if (there := self._slopes_at(z + step, here)) is None:
                break
            here, rises = there, rises + 1
            if here.sum < best.sum:
                best, rises = here, 0
                self._search.iterated(nlp.problem, best.point)
        return best

    def _slopes_at(self, z: Array, like: Slopes) -> Slopes | None:
        """None unless the design is feasible."""
        point = self._nlp.evaluator.at(self._nlp.design(z))
        is_sound = is_feasible(self._residuals, point)
        return self._residuals.slopes(point, self._noise, like) if is_sound else None

    def _candidate(self, point: Point) -> Candidate:
        return replace(self._search.candidate(self._nlp.problem, point.x), strategy=NAME)

    def _solve(self, first: Slopes) -> tuple[Slopes, bool]:
        """The end of one run, and whether it was cut short."""
        from scipy.optimize import least_squares

        nlp, residuals, latest, designs, tries = self._nlp, self._residuals, first, 0, 0
        size = np.sqrt(first.sum) or 1.0

        # SciPy first asks for the start, which it has moved off any bound by a hair.
        def values(z: Array) -> Array:
            nonlocal designs, tries
            designs, tries = designs + 1, tries + 1
            # After a failure, a step shorter than the differences has nothing more to show.
            is_short = (abs(z - latest.point.x[nlp.free]) < latest.steps).all()
            if tries > 1 and is_short and nlp.effort.differenced:
                raise StopIteration
            point = nlp.evaluator.at(nlp.design(z)) if designs > 1 else first.point
            return residuals.at(point) / size

        def jacobian(z: Array) -> Array:
            nonlocal latest, tries
            tries = 0
            if designs > 1:
                if (slopes := self._slopes_at(z, latest)) is None:
                    self.is_blocked = not is_feasible(residuals, nlp.point(z))
                    raise StopIteration
                latest = slopes
                self._search.iterated(nlp.problem, latest.point)
            if self._is_spent(latest):
                raise StopIteration
            return latest.jacobian / size

        with contextlib.suppress(StopIteration):
            least_squares(
                *(values, first.point.x[nlp.free], jacobian, (nlp.lower, nlp.upper)),
                x_scale="jac" if self._by_jacobian else first.scales,
                ftol=max(_SPENT * nlp.derivatives.accuracy, 1e-15),
                xtol=1e-15,
                gtol=None,
                max_nfev=_DESIGNS,
            )
        return self._onto_bounds(latest), designs >= _DESIGNS

    def _is_spent(self, slopes: Slopes) -> bool:
        nlp, short = self._nlp, _SPENT * self._nlp.effort.resolution
        # The error of a quiet code is a generous bound, and that of a noisy one is measured.
        error = slopes.sum_error * (0.1 if self._noise else _SPENT)
        least = max(_SPENT * nlp.derivatives.accuracy * slopes.sum, error)
        of_short_move = 2 * np.sqrt(slopes.sum) * short * float(slopes.norms @ slopes.scales)
        if self._sure_gain(slopes) > 2 * max(least, of_short_move):
            return False
        end, gain = self._gauss_newton(slopes)
        moves = abs(end - slopes.point.x[nlp.free]) / slopes.scales
        return bool(gain <= least or moves.max() <= short)

    def _sure_gain(self, slopes: Slopes) -> float:
        """That of one step downhill, within the bounds. The best step takes far longer to find."""
        z, norms = slopes.point.x[self._nlp.free], np.where(slopes.flat, np.inf, slopes.norms)
        with np.errstate(all="ignore"):
            downhill = -(slopes.values @ slopes.jacobian) / norms**2
            change = slopes.jacobian @ (self._nlp.clip(z + downhill) - z)
            pull, curvature = -float(change @ slopes.values), change @ change
            share = np.minimum(pull / curvature, 1.0)
            return float(share * (2 * pull - share * curvature))

    def _onto_bounds(self, slopes: Slopes) -> Slopes:
        """SciPy keeps strictly inside them."""
        nlp, residuals, (end, _) = self._nlp, self._residuals, self._gauss_newton(slopes)
        if not (
            (end != slopes.point.x[nlp.free]) & ((end == nlp.lower) | (end == nlp.upper))
        ).any():
            return slopes
        point = nlp.evaluator.at(nlp.design(end))
        is_lower = np.sum(residuals.at(point) ** 2) <= slopes.sum + slopes.sum_error
        return (self._slopes_at(end, slopes) if is_lower else None) or slopes

    def _gauss_newton(self, slopes: Slopes) -> tuple[Array, float]:
        """The end of the step within the bounds, and the gain that it promises."""
        from scipy.optimize import lsq_linear

        nlp, live, size = self._nlp, ~slopes.flat, np.sqrt(slopes.sum)
        end = slopes.point.x[nlp.free]
        if not (live.any() and size):
            return end, 0.0
        z, lower, upper = end[live], nlp.lower[live], nlp.upper[live]
        matrix, units = slopes.jacobian[:, live] / slopes.norms[live], size / slopes.norms[live]
        room = (lower - z) / units, (upper - z) / units
        if not (np.isfinite(units).all() and (room[0] < room[1]).all()):
            return end, 0.0
        found = lsq_linear(matrix, -slopes.values / size, room, method="bvls")
        end[live] = np.choose(
            found.active_mask.astype(int) + 1, [lower, z + found.x * units, upper]
        )
        change = matrix @ found.x * size
        return end, -float(change @ (2 * slopes.values + change))
