"""Long steps in the variables that hardly change the residuals of a sum of squares.

Such a variable may have no part in the model. Or it has put a peak where there are no readings, or
made a decay end before the first: then no slope shows the better fit, and the design is no optimum.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import ERF, EXP, TANH, Array, Indices, Mask
from harness.optimize.evaluation import Point
from harness.optimize.evaluation.residuals import Residuals, Slopes
from harness.optimize.verdict.feasibility import tolerances

#: A change of this share of the residuals is notable, and a variable whose scale makes none faint.
_NOTABLE = 1e-3
#: Steps in scales, and the shares of itself to which a variable shrinks.
_RUNGS, _SHARES = np.array([0.03, 0.3, 3, 30, 300, 1e4, 1e8]), np.array([0.1, 0.01, 1e-4])
#: The most variables that are stepped one by one, and the mixtures of all of them.
_MOST_AXES, _MIXTURES = 8, 2
#: From rung to rung, a power of the step up to the sixth grows by less than this.
_GRADUAL = 2e6
#: These level out, and have done so where their slope is below this.
_SATURATING, _SATURATED = (EXP, TANH, ERF), 1e-100


class Ladders(NamedTuple):
    better: Array | None = None
    #: The free variables that are on a plateau.
    plateau: tuple[int, ...] = ()


def is_feasible(residuals: Residuals, point: Point) -> bool:
    nlp, constraints = residuals.nlp, residuals.nlp.problem.constraints
    if point.failure:
        return False
    allowed = tolerances(nlp.derivatives, constraints, point)
    return bool((constraints.misses_at(point.outputs) <= allowed).all())


def climb(residuals: Residuals, slopes: Slopes, enough: float) -> Ladders:
    """A gain counts if it is above `enough`."""
    nlp, z = residuals.nlp, slopes.point.x[residuals.nlp.free]
    notable = max(_NOTABLE * np.sqrt(slopes.sum), 10 * slopes.error)
    reached = nlp.evaluator.depends[nlp.problem.goal.value[0], nlp.free]
    faint = np.flatnonzero(reached & (slopes.norms * slopes.scales < notable))
    plateau, unseen = np.zeros(len(z), bool), np.isin(np.arange(len(z)), faint)
    better: list[tuple[float, Array]] = []
    for direction in _directions(faint, slopes):
        sides = []
        for way in (direction, -direction):
            if not len(zs := _rungs(z, way, residuals)):
                continue
            found = residuals.of_each(zs)
            gains = np.nan_to_num(slopes.sum - (found**2).sum(axis=1), nan=0.0)
            gaining = np.flatnonzero(gains > enough).tolist()
            better += [
                (gains[at], zs[at]) for at in gaining if is_feasible(residuals, nlp.point(zs[at]))
            ]
            sides.append(_first_change(found - slopes.values, zs - z, slopes, notable))
        if "abrupt" in sides or set(sides) == {"none", "gradual"}:
            plateau |= direction != 0
        elif set(sides) - {"none"} and np.count_nonzero(direction) == 1:
            unseen &= direction == 0  # a minimum, such as that of (x² + 1)²
    if not better:
        plateau |= _stranded(residuals, slopes, unseen)
        return Ladders(None, tuple(np.flatnonzero(plateau).tolist()))
    # A much longer step for a little more gain may only end on another plateau.
    most = max(gain for gain, _ in better)
    good = [end for gain, end in better if gain >= most / 2]
    return Ladders(min(good, key=lambda end: (abs(end - z) / slopes.scales).max()))


def _stranded(residuals: Residuals, slopes: Slopes, unseen: Mask) -> Mask:
    """Which variables are on a plateau, of those whose steps found no edge of one."""
    nlp, evaluator, x = residuals.nlp, residuals.nlp.evaluator, slopes.point.x
    flat = slopes.flat & unseen
    # A lost peak takes its place and its width with it. In a black box, only a bound or a choice
    # that switches a term off could be told from that.
    is_inside = ((nlp.problem.lower < x) & (x < nlp.problem.upper)).all()
    is_lost = evaluator.box and evaluator.formulation.readings and flat.sum() > 1 and is_inside
    if flat.all() or is_lost:
        return flat
    if not unseen.any():
        return unseen
    tape, slots = evaluator.tape, evaluator.slots(x)
    sides, reached = {True: list[int](), False: list[int]()}, np.zeros((2, len(x)), bool)
    for operation, arguments, slot in tape.steps:
        if operation.elementary in _SATURATING:
            slope = operation.elementary.partials[0](slots[slot], slots[arguments[0]])
            is_saturated = np.ravel(slope < _SATURATED)
            if operation.on_arrays and is_saturated.any() and not evaluator.box:
                # A variable may reach only some elements, as in decay[group].
                moves = tape.only(arguments[:1]).gradients(slots) != 0
                reached |= [moves[~is_saturated].any(axis=0), moves[is_saturated].any(axis=0)]
                continue
            for side in set(is_saturated.tolist()):
                sides[side].append(slot)
    for side, own in sides.items():
        reached[int(side), tape.leaves_of(own)] = True
    return np.asarray(unseen & (reached[1] & ~reached[0])[nlp.free])


def _directions(faint: Indices, slopes: Slopes) -> Iterator[Array]:
    """Where a and b are zero, a * b changes only if both move, and falls only for some signs."""
    axes = np.diag(slopes.scales)[faint]
    yield from axes[:_MOST_AXES]
    if len(axes) > 1:
        weights = np.random.default_rng(0).uniform(0.5, 1, (_MIXTURES, len(axes)))
        weights[1:] *= (-1.0) ** np.arange(len(axes))
        yield from weights @ axes


def _rungs(z: Array, way: Array, residuals: Residuals) -> Array:
    """Nearest first, within the bounds."""
    steps = _RUNGS
    if np.count_nonzero(way) > 1:
        steps = steps[1:3]
    elif (to_zero := -(z @ way) / (way @ way)) > _RUNGS[0]:
        steps = np.sort(np.append(steps, to_zero * (1 - _SHARES)))
    zs = np.vstack([z, residuals.nlp.clip(z + np.outer(steps, way))])
    return zs[1:][np.diff(zs, axis=0).any(axis=1)]


def _first_change(changes: Array, moves: Array, slopes: Slopes, notable: float) -> str:
    """How the first notable change comes: as the slopes foretell, as a power does, or abruptly."""
    sizes = np.hypot.reduce(changes, axis=1)
    if not (sizes > notable).any():
        return "none"
    at = int(np.argmax(sizes > notable))
    if np.hypot.reduce(changes[at] - slopes.jacobian @ moves[at]) < sizes[at] / 2:
        return "foretold"
    is_gradual = not at or sizes[at] < _GRADUAL * (sizes[at - 1] - 2 * slopes.error)
    return "gradual" if is_gradual else "abrupt"
