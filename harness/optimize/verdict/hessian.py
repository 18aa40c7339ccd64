"""The second-order condition: the Lagrangian's curvature along the active limits."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from harness.core.graph.operations import Array, Mask
from harness.optimize.evaluation.noise import generic_direction
from harness.optimize.verdict import least_squares
from harness.optimize.verdict.kkt import KKTEstimate

#: The step between two exact gradients, at which their rounding and the third derivatives balance.
_EXACT_STEP = 1e-7
#: However noisy a code, its curvature is measured no further off than this.
_LONGEST_STEP = 0.1
#: Third derivatives are taken to be at most this many times the second.
_THIRD_ORDER = 10
#: Two measurements that differ by this share of their size show a kink between them.
_KINK = 0.02


@dataclass
class ReducedHessian:
    """Conjugate directions along the active set, least curved first, each of greatest element 1."""

    directions: Array
    #: Along each: the Lagrangian's slope and curvature, and how large an error each may have.
    slopes: Array
    slope_errors: Array
    curvatures: Array
    curvature_errors: Array
    #: False where the measurements disagree, as they do across a kink.
    smooth: bool
    #: The length of the steps that measured it.
    step: float
    #: The directions that were left out, as the user asked; and the calls that all would take, if
    #: those are more than the run had made.
    untested: int = 0
    dear_calls: int = 0

    @classmethod
    def measure(cls, kkt: KKTEstimate) -> "ReducedHessian":
        nlp, basis, calls = kkt.linearization.nlp, kkt.active.tangents, _calls(kkt)
        if not calls or calls <= len(nlp.evaluator.points()):
            return cls._along(basis, kkt)
        if nlp.derivatives.spares_curvature:
            steepest = basis @ (kkt.residual @ basis)
            steepest = steepest / np.linalg.norm(steepest) if steepest.any() else basis[:, 0]
            return replace(
                cls._along(steepest[:, None], kkt), untested=basis.shape[1] - 1, dear_calls=calls
            )
        meter, stage = nlp.evaluator.meter, nlp.evaluator.meter.stage
        meter.stage = f"testing curvature in {calls} calls, which verdict=slopes spares"
        found = cls._along(basis, kkt)
        meter.stage = stage
        return replace(found, dear_calls=calls)

    @classmethod
    def _along(cls, basis: Array, kkt: KKTEstimate) -> "ReducedHessian":
        gauge = _Gauge(kkt)
        effort = kkt.linearization.nlp.effort
        exact, (most, picked) = not effort.differenced, effort.directions
        slopes, slope_errors = kkt.residual @ basis, kkt.residual_noise @ abs(basis)
        if basis.shape[1] > most:
            basis, products = _lanczos(gauge, basis, kkt.residual, picked)
            slopes, slope_errors = kkt.residual @ basis, kkt.residual_noise @ abs(basis)
            hessian = products @ basis
        elif exact or kkt.linearization.nlp.derivatives.all_given(kkt.linearization.point):
            hessian = np.reshape([gauge.product(t) for t in basis.T], basis.T.shape) @ basis
        else:
            hessian, central = gauge.by_values(basis)
            if central is not None:
                slopes, slope_errors = central, np.full(len(central), kkt.noise / gauge.step / 2)

        skew, hessian = abs(hessian - hessian.T), (hessian + hessian.T) / 2
        # Equilibrated, so that a stiff direction does not drown a soft one.
        sizes = np.sqrt(abs(hessian).max(axis=1, initial=0.0))
        sizes = np.where(sizes > 0, sizes, sizes.max(initial=0.0) or 1.0)
        size = np.outer(sizes, sizes) * hessian.any()
        noise = 2 * slope_errors.max(initial=0.0) / gauge.step
        noise = noise if exact else max(noise, 2 * kkt.noise / gauge.step**2)
        mixes = np.linalg.eigh(hessian / np.outer(sizes, sizes))[1] / sizes[:, None]
        mixes /= abs(basis @ mixes).max(axis=0, initial=0.0)
        curvatures = (mixes * (hessian @ mixes)).sum(axis=0)
        errors = noise + skew + _THIRD_ORDER * gauge.step * size
        order = np.argsort(curvatures)
        mixes, curvatures = mixes[:, order], curvatures[order]
        smooth = (skew <= noise + _KINK * size.max(initial=0.0)).all()
        # The entries' errors are independent, so they add as squares.
        largest = errors.max(initial=0.0) or 1.0
        errors = largest * np.sqrt((mixes**2 * ((errors / largest) ** 2 @ mixes**2)).sum(axis=0))
        return cls(
            *(basis @ mixes, slopes @ mixes, slope_errors @ abs(mixes), curvatures, errors),
            smooth=bool(smooth and (exact or _is_linear(kkt, abs(curvatures).max(initial=0.0)))),
            step=gauge.step,
        )

    @property
    def concave(self) -> bool:
        return bool((self.curvatures < -self.curvature_errors).any())

    @property
    def doubtful(self) -> Mask:
        """Which directions do not surely curve upward."""
        return self.curvatures <= self.curvature_errors

    def newton_step(self, kkt: KKTEstimate) -> tuple[Array, float]:
        """The step to the model's least value within the other limits, and its first-order gain.

        Where there is too little curvature to stop it, the step is one scale long.
        """
        here, others = kkt.linearization, ~kkt.active.held
        slopes = np.where(abs(self.slopes) > self.slope_errors, self.slopes, 0.0)
        if not slopes.any():
            return np.zeros(len(here.z)), 0.0
        # Scales that were cut for the sake of differences must not hide the gain beyond them.
        stiffness = np.maximum(abs(self.curvatures), abs(slopes) * here.noise_estimate.smooth_share)
        # A level direction may have to give way, to let another pass a limit.
        root = np.sqrt(np.where(stiffness > 0, stiffness, stiffness[stiffness > 0].min()))
        directions, pull = self.directions / root, slopes / root
        amounts = -pull
        gaps = np.maximum(here.gaps(here.z, here.constraints), 0)
        room = (gaps - here.approach(directions @ amounts))[others]
        if (room < 0).any():
            back = least_squares.least_distance(here.approach(directions)[others], room)
            amounts = amounts if back is None else amounts + back
        return directions @ amounts, -float(pull @ amounts)


class _Gauge:
    """Measures the Lagrangian's curvature, from a point that has room within the bounds."""

    def __init__(self, kkt: KKTEstimate) -> None:
        self._kkt, self._nlp = kkt, kkt.linearization.nlp
        self._here = here = kkt.linearization
        # For noise n, a first difference is best at a step of n^(1/2), and these at n^(1/3).
        measured = min(_LONGEST_STEP, 2 * here.step ** (2 / 3))
        self.step = measured if self._nlp.effort.differenced else _EXACT_STEP
        room = np.where(kkt.active.loose, 2 * self.step * here.scales, 0.0)
        self._base = np.clip(here.z, self._nlp.lower + room, self._nlp.upper - room)
        self._base_gradient: Array | None = None

    def _gradient(self, step: Array) -> Array | None:
        here = self._here
        slopes = self._nlp.slopes(here.moved(step, self._base), here.stencil)
        return slopes and (slopes.objective + self._kkt.prices @ slopes.constraints) * here.scales

    def product(self, direction: Array) -> Array:
        """The Hessian times a direction, from two gradients. Zero if they cannot be had."""
        if self._base_gradient is None:
            self._base_gradient = self._gradient(0 * direction)
        if self._base_gradient is not None:
            for step in (self.step, -self.step):
                if (there := self._gradient(step * direction)) is not None:
                    return (there - self._base_gradient) / step
        return 0 * direction

    def by_values(self, basis: Array) -> tuple[Array, Array | None]:
        """The Hessian in k directions from k(k + 3)/2 calls, and the central slopes they give."""
        here, nlp, count = self._here, self._nlp, basis.shape[1]
        pairs = np.array(list(combinations(range(count), 2)), dtype=int).reshape(-1, 2).T
        steps = np.vstack([0 * here.z, basis.T, -basis.T, basis.T[pairs].sum(axis=0)])
        points = [here.moved(self.step * step, self._base) for step in steps]
        nlp.evaluator.evaluate(np.array([nlp.design(z) for z in points]))
        found = [self._kkt.lagrangian(v) if (v := nlp.values(z)) else np.nan for z in points]
        ahead, behind, both = np.split(np.array(found[1:]) - found[0], [count, 2 * count])
        hessian = np.diag(ahead + behind)
        hessian[*pairs] = hessian[*pairs[::-1]] = both - ahead[pairs].sum(axis=0)
        centered = (self._base == here.z).all() and np.isfinite(hessian).all()
        slopes = (ahead - behind) / (2 * self.step) if centered else None
        return np.nan_to_num(hessian) / self.step**2, slopes


def _calls(kkt: KKTEstimate) -> int:
    """Those that the curvature in all directions takes."""
    nlp, count = kkt.linearization.nlp, len(kkt.active.tangents.T)
    if not nlp.effort.differenced or count < 2:
        return 0
    most, picked = nlp.effort.directions
    is_given = nlp.derivatives.all_given(kkt.linearization.point)
    if count > most:
        return picked * (1 if is_given else 1 + int(nlp.evaluator.box_inputs[nlp.free].sum()))
    return count if is_given else count * (count + 3) // 2


def _is_linear(kkt: KKTEstimate, curvature: float) -> bool:
    """Whether forward differences foretell a step in all variables at once. At a kink they fail."""
    here, nlp = kkt.linearization, kkt.linearization.nlp
    x, scales = here.point.x, nlp.in_design(here.scales)
    move = here.step * generic_direction(x, -scales, nlp.evaluator.bounds)
    if (there := nlp.evaluator.probe(nlp.clip_design(x + move))).failure:
        return False
    step = np.zeros(len(here.z))
    step[: len(nlp.free)] = (there.x - x)[nlp.free] / scales[nlp.free]
    before, after = (kkt.lagrangian(nlp.of_outputs(p.outputs)) for p in (here.point, there))
    foretold = (here.gradient + (kkt.prices * here.norms) @ here.normals) @ step
    second_order = (curvature + _THIRD_ORDER * kkt.terms.max()) * here.step * abs(step).sum()
    allowed = _KINK * kkt.terms @ abs(step) + 2 * second_order + kkt.noise * (1 + len(step))
    return bool(abs(after - before - foretold) <= allowed)


def _lanczos(gauge: _Gauge, tangents: Array, first: Array, count: int) -> tuple[Array, Array]:
    """An orthonormal basis and the Hessian's products with it.

    Two thirds of it grow from the gradient, for Newton's step. The rest grow from a random vector,
    to find a saddle.
    """
    generator = np.random.default_rng(0)
    basis, products, vector = np.zeros((len(first), 0)), list[Array](), first
    while len(products) < count:
        size = np.linalg.norm(vector)
        for _ in range(2):  # once leaves rounding errors along the basis
            vector = tangents @ (vector @ tangents)
            vector = vector - basis @ (vector @ basis)
        if np.linalg.norm(vector) > least_squares.NEGLIGIBLE * size:
            basis = np.column_stack([basis, vector / np.linalg.norm(vector)])
            products.append(vector := gauge.product(basis[:, -1]))
            if len(products) != 2 * count // 3:
                continue
        vector = generator.standard_normal(len(first))
    return basis, np.array(products)
