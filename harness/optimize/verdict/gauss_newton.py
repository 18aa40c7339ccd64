"""The verdict on a sum of squares of a black box, from its residuals.

Their Jacobian gives most of the curvature, in calls that grow only as the number of variables. It
is worked out in the tangent plane, where a narrow bent valley is as round as any other.
"""

from itertools import combinations

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation import Point
from harness.optimize.evaluation.residuals import Residuals, Slopes
from harness.optimize.verdict import least_squares
from harness.optimize.verdict.certificate import Certificate, Verdict
from harness.optimize.verdict.linearization import Linearization
from harness.optimize.verdict.multipliers import Multipliers
from harness.optimize.verdict.plateaus import climb, is_feasible
from harness.optimize.verdict.tangent import TangentPlane, lengths, longest_step, room_for

#: A gain of this share of the accuracy refutes a design. Toward an asymptote, Newton's step shows
#: only a quarter of what is left.
_COUNTS = 0.1
#: In the plane, the Jacobian alone gives a curvature of 1. Below this, real steps must decide.
_SOFT = 0.05
#: Curvature across two directions is measured only if a mixture of all is off by this much.
_CROSSED, _MIXTURES = 0.25, 2
#: Real steps along a doubtful direction, in scales, and the most such directions.
_PROBES, _MOST_DOUBTFUL = (0.03, 0.3), 8
#: Along a plateau, one more step all but takes a variable to zero.
_FURTHEST = 0.95
#: Steps back to the floor of a valley; and cuts of a step that gains nothing, each by this factor.
_CORRECTIONS, _CUTS, _FACTOR = 6, 8, 3.0
#: While old slopes will do, each such step leaves this many times less to gain.
_CONVERGES = 100


def loose_variables(residuals: Residuals, slopes: Slopes) -> Mask:
    """Those that are further from their bounds than the step of a difference."""
    nlp, z = residuals.nlp, slopes.point.x[residuals.nlp.free]
    gaps = np.minimum(z - nlp.lower, nlp.upper - z)
    return np.asarray(gaps > np.minimum(slopes.steps, 1e-6 * slopes.scales))


def least_gain(residuals: Residuals, slopes: Slopes) -> float:
    """The least fall of the sum that refutes a design."""
    return max(2 * slopes.sum_error, _COUNTS * residuals.nlp.derivatives.accuracy * slopes.sum)


def certify_squares(residuals: Residuals, point: Point) -> Certificate | None:
    """None leaves it to the general verdict: where a constraint holds it, or at a kink."""
    nlp, constraints = residuals.nlp, residuals.nlp.problem.constraints
    if not is_feasible(residuals, point) or constraints.equal.any():
        return None
    limits = abs(constraints.factor * constraints.limits(point.outputs))
    if (constraints.values(point.outputs) >= -nlp.derivatives.accuracy * limits).any():
        return None
    if not (quiet := residuals.slopes(point)) or not (slopes := residuals.with_noise(quiet)):
        return None
    # With the same differences, so that it costs no call.
    share = nlp.evaluator.formulation.deck.difference_step or 2 * np.sqrt(slopes.noise.relative)
    here = Linearization.at(nlp, point, slopes.steps / share, slopes.noise)
    if not here or here.lost or here.within()[: len(constraints)].any():
        return None
    loose = loose_variables(residuals, slopes)
    tangent = TangentPlane.measure(residuals, slopes, loose)
    return _Judge(residuals, tangent, loose, here).certificate() if tangent else None


def off_plateaus(residuals: Residuals, point: Point, found: Certificate) -> Certificate:
    """The general verdict's optimum, unless it is a fit's and the residuals show a plateau."""
    is_fitted = found.verdict is Verdict.OPTIMAL and residuals.nlp.evaluator.formulation.readings
    slopes = residuals.slopes(point) if is_fitted else None
    if slopes is None or slopes.sum <= slopes.sum_error:
        return found
    better, plateau = climb(residuals, slopes, max(least_gain(residuals, slopes), found.accuracy))
    if better is not None:
        return Certificate(Verdict.IMPROVABLE, residuals.nlp.design(better))
    named = tuple(residuals.nlp.free[list(plateau)].tolist())
    return Certificate(Verdict.PLATEAU, elements=named) if plateau else found


class _Judge:
    def __init__(
        self, residuals: Residuals, tangent: TangentPlane, loose: Mask, here: Linearization
    ) -> None:
        self._residuals, self._tangent, self._loose, self._here = residuals, tangent, loose, here
        self._nlp, self._slopes = residuals.nlp, tangent.slopes
        self._z = self._slopes.point.x[self._nlp.free]
        self._enough = least_gain(residuals, self._slopes)
        #: The residuals' part in the plane, which a Gauss-Newton step would take away.
        self._part = self._slopes.values @ tangent.basis
        #: Where that step is so long that the plane is no guide to it.
        reach = lengths(tangent.moves * self._part, self._slopes)
        self._far = reach >= longest_step(self._slopes)
        #: Whether a better design was met that breaks a constraint.
        self._blocked = False

    def certificate(self) -> Certificate | None:
        slopes, tangent = self._slopes, self._tangent
        if slopes.sum <= slopes.sum_error:
            return self._optimal(slopes.sum, tangent.unseen)
        if (curvature := self._curvature()) is None:
            return None
        curvatures, turns = np.linalg.eigh(curvature)
        stiffness, pull = np.maximum(abs(curvatures), _SOFT), self._part @ turns
        step, gain = -tangent.moves @ turns @ (pull / stiffness), float(pull**2 @ (1 / stiffness))
        # The gain that noise in the slopes could hide or feign, along each direction.
        hidden = (slopes.sum_error / 2 / tangent.changes) ** 2 @ turns**2 / stiffness
        if gain > self._enough and lengths(step, slopes) > self._nlp.effort.resolution:
            if (better := self._descent(step, gain)) is not None:
                return self._refuted(better)
            if gain > 3 * self._enough + 4 * hidden.sum():
                is_near = lengths(step, slopes) < longest_step(slopes)
                return None if is_near or self._blocked else Certificate(Verdict.UNSETTLED)
        inward, gain_inside, barely_held = self._from_bounds()
        if gain_inside > self._enough:
            better = self._descent(inward, gain_inside)
            if better is not None or gain_inside > 3 * self._enough + 4 * hidden.sum():
                return None if better is None else self._refuted(better)
        better, plateau = climb(self._residuals, slopes, self._enough)
        if better is not None:
            return self._refuted(better)
        if plateau:
            return Certificate(Verdict.PLATEAU, elements=self._named(list(plateau)))
        if doubt := self._toward_far_gain():
            return doubt
        doubtful = (curvatures < _SOFT) | (hidden > self._enough)
        soft = (tangent.moves @ turns[:, doubtful]).T
        return self._explored([*soft, *barely_held], 2 * (gain + gain_inside + hidden.sum()))

    def _toward_far_gain(self) -> Certificate | None:
        """If the plane promises a gain far off, only a rise on the way shows an optimum."""
        tangent, slopes = self._tangent, self._slopes
        blur = (slopes.sum_error / tangent.changes) ** 2
        part = self._part * self._far * (self._part**2 > self._enough / _COUNTS + 4 * blur)
        if not part.any():
            return None
        way = -tangent.moves @ part
        way /= lengths(way, slopes)
        room = float(room_for(way, self._z, self._residuals))
        for length in (*_PROBES, _FURTHEST):
            z, gain = self._settled(min(length, room) * way)
            if gain > self._enough:
                return self._refuted(z)
            if length < _FURTHEST and (gain < -self._enough or room <= length):
                return None
        moving = np.flatnonzero(abs(way) > _PROBES[0] * slopes.scales).tolist()
        return Certificate(Verdict.PLATEAU, elements=self._named(moving))

    def _explored(self, doubtful: list[Array], left: float) -> Certificate | None:
        """Real steps tell a minimum from a saddle, and from a valley whose floor is level."""
        tangent, slopes = self._tangent, self._slopes
        level = list(tangent.level.T / np.c_[lengths(tangent.level, slopes)])
        if len(level) > 1:
            level[:0] = np.random.default_rng(0).standard_normal((_MIXTURES, len(level))) @ level
        stays_level = False
        for at, direction in [*enumerate(level)][:_MOST_DOUBTFUL] + [(-1, d) for d in doubtful]:
            for sign in (1, -1):
                for length in _PROBES:
                    move = sign * length * direction / lengths(direction, slopes)
                    z, gain = self._settled(move * min(room_for(move, self._z, self._residuals), 1))
                    if gain > self._enough:
                        return self._refuted(z)
                    if gain < -self._enough / _COUNTS:
                        break
                    stays_level |= at >= 0 and (z != self._z).any()
        return self._optimal(left, tangent.unseen & (stays_level | slopes.flat))

    def _optimal(self, left: float, undetermined: Mask) -> Certificate:
        slopes = self._slopes
        unseen = max(self._nlp.derivatives.accuracy * slopes.sum, left + 2 * slopes.sum_error)
        accuracy = abs(self._here.goal) * unseen / slopes.sum if slopes.sum else unseen
        named = self._named(np.flatnonzero(undetermined).tolist())
        return Certificate(Verdict.OPTIMAL, None, Multipliers.of(self._here), named, accuracy)

    def _named(self, variables: list[int]) -> tuple[int, ...]:
        return tuple(self._nlp.free[variables].tolist())

    def _refuted(self, z: Array) -> Certificate:
        return Certificate(Verdict.IMPROVABLE, self._nlp.design(z))

    def _curvature(self) -> Array | None:
        """Half the sum's Hessian in the plane. None if that would take too many calls."""
        tangent, slopes = self._tangent, self._slopes
        # What a short step would take away bends the valley, but does not raise its floor.
        rest = slopes.values - tangent.basis @ (self._part * ~self._far)
        own = rest @ tangent.seconds
        second, count = np.diag(own), len(own)

        def crossed(mixes: Array) -> Array:
            """For each mix of the trials, the curvature that their own leave unexplained."""
            zs = self._z + mixes @ tangent.trials.T
            zs_inside = self._nlp.clip(zs)
            linear = mixes @ tangent.firsts.T + (zs_inside - zs) @ slopes.jacobian.T
            bends = 2 * (self._residuals.of_each(zs_inside) - slopes.values - linear)
            return np.asarray(bends @ rest - mixes**2 @ own)

        def in_plane() -> Array:
            return np.eye(len(tangent.changes)) + tangent.mixes.T @ second @ tangent.mixes

        if len(tangent.changes) < 2:
            return in_plane()
        mixes = np.random.default_rng(0).uniform(0.7, 1, (_MIXTURES, count))
        mixes[1:] *= (-1.0) ** np.arange(count)
        allowed = _CROSSED * np.median(tangent.changes) ** 2 + 2 * count**0.5 * slopes.sum_error
        if (abs(crossed(mixes)) < allowed).all() and np.linalg.eigvalsh(in_plane())[0] > 0.5:
            return in_plane()
        if count > self._nlp.effort.directions[0]:
            return None
        pairs = np.array(list(combinations(range(count), 2))).T
        second[*pairs] = second[*pairs[::-1]] = crossed(np.eye(count)[pairs].sum(axis=0)) / 2
        return in_plane() if np.isfinite(second).all() else None

    def _from_bounds(self) -> tuple[Array, float, list[Array]]:
        """The best step off the bounds and its gain, and the ways off those that barely hold."""
        tangent, slopes, nlp = self._tangent, self._slopes, self._nlp
        signs = np.where(self._z - nlp.lower < nlp.upper - self._z, 1.0, -1.0)
        held = ~self._loose & ~slopes.flat
        ways = np.diag(signs / np.where(held, slopes.norms, 1.0))[:, held]
        columns = slopes.jacobian @ ways
        # The loose variables make up for as much of each as they can.
        ways -= tangent.moves @ (shared := tangent.basis.T @ columns)
        columns -= tangent.basis @ shared
        amounts = least_squares.nonnegative(columns, -slopes.values)
        gain = float(np.sum((columns @ amounts) ** 2))
        barely = (slopes.values @ columns).clip(0) ** 2 <= self._enough
        return ways @ amounts, gain, list(ways.T[barely][:_MOST_DOUBTFUL])

    def _descent(self, step: Array, gain: float) -> Array | None:
        share = min(1.0, 1 / float(lengths(step, self._slopes)))
        room = float(room_for(step, self._z, self._residuals))
        if 0 < room < share:  # on the bound, the others are free to move
            z, found = self._settled(room * step, corrections=0)
            if found >= 0:
                return z
        for _ in range(_CUTS):
            z, found = self._settled(share * step)
            if found > self._enough:
                return z
            if 2 * (share := share / _FACTOR) * gain < self._enough:
                break
        return None

    def _settled(self, move: Array, corrections: int = _CORRECTIONS) -> tuple[Array, float]:
        """The end of a move and its gain. A straight one leaves a bent valley, so it is led back.

        That takes Gauss-Newton steps across the move, with new slopes only where the old ones fail.
        """
        slopes, nlp, residuals = self._slopes, self._nlp, self._residuals
        scaled = np.diag(slopes.scales)[:, self._loose & ~slopes.flat]
        along = (move / slopes.scales)[self._loose & ~slopes.flat]
        across = scaled @ np.linalg.svd(along[None])[2][1:].T if along.any() else scaled
        z, best = nlp.clip(self._z + move), (self._z, -np.inf)
        jacobian, promised = slopes.jacobian, np.inf
        for _ in range(corrections + 1):
            values = residuals.at(point := nlp.point(z))
            gain = slopes.sum - float(values @ values)
            if not is_feasible(residuals, point):
                self._blocked |= gain > self._enough
                break
            best = max(best, (z, gain), key=lambda each: each[1])
            step, promise = self._back(jacobian @ across, values, lengths(move, slopes))
            if gain > self._enough or promise < self._enough / 2:
                break
            if promise > promised / _CONVERGES:
                if not (fresh := residuals.slopes(point, slopes.noise, slopes)):
                    break
                jacobian = fresh.jacobian
                step, promise = self._back(jacobian @ across, values, lengths(move, slopes))
                if promise < self._enough / 2:
                    break
            z, promised = nlp.clip(z + across @ step), promise
        return best

    def _back(self, jacobian: Array, values: Array, longest: Array) -> tuple[Array, float]:
        """The step and its gain, without the parts that would be longer than the move itself."""
        left, sizes, right = np.linalg.svd(jacobian, full_matrices=False)
        parts = values @ left
        kept = abs(parts) < sizes * longest
        return -(parts[kept] / sizes[kept]) @ right[kept], float(parts[kept] @ parts[kept])
