"""The front as the surrogates foretell it, bred from generation to generation at no call."""

from typing import NamedTuple

import numpy as np

from harness.core.graph.batches import LIMIT_TOLERANCE
from harness.core.graph.operations import Array, Indices, Mask
from harness.optimize.surrogates.atlas import Atlas
from harness.studies.pareto.dominance import Scale, gains, thinned, unbeaten

#: Each generation has these many designs drawn at random, and these many bred from the front.
_DRAWN, _BRED = 128, 384
#: A bred design moves by a share of the ranges between these powers of ten.
_STEPS = (-3.0, -0.3)
#: Newton's steps onto the limits, and the share of a range by which their slopes are differenced.
_REPAIRS, _DIFFERENCE = 3, 1e-4
#: A design aims inside each inequality by these many of the surrogates' standard deviations.
_MARGIN = 1.5


class Prospects(NamedTuple):
    """For each of some designs. The objectives are all minimized."""

    designs: Array
    goals: Array
    deviations: Array
    #: The log of the chance that its call works and meets the limits.
    log_chances: Array
    #: Whether it is foretold to do so, with a margin.
    is_safe: Mask

    def only(self, chosen: Mask | Indices) -> "Prospects":
        return Prospects._make(each[chosen] for each in self)


class ForetoldFront:
    def __init__(self, atlas: Atlas, signs: Array, room: int, seed: int) -> None:
        """The objectives are the evaluator's last outputs. It keeps at most `room` designs."""
        self._atlas, self._signs, self._room = atlas, signs, room
        self._constraints, self._random = atlas.problem.constraints, np.random.default_rng(seed)
        self._loose = np.intersect1d(
            atlas.domains.continuous_columns, np.flatnonzero(atlas.problem.free)
        ).astype(int)
        self.designs = np.zeros((0, len(atlas.problem.lower)))
        self.goals = np.zeros((0, len(signs)))

    def goals_of(self, outputs: Array) -> Array:
        return np.asarray(self._signs * outputs[..., -1 - len(self._signs) : -1])

    def breed(self, known: Array, generations: int) -> Prospects:
        """On the latest surrogates, and from the `known` designs too. Returns the last brood."""
        for _ in range(generations):
            parents = np.vstack([self.designs, known])
            drawn = self._random.random((_DRAWN, parents.shape[1]))
            brood = self._atlas.designs(np.vstack([drawn, self._children(parents)]))
            found = self._repaired(self._judged(np.unique(np.vstack([parents, brood]), axis=0)))
            safe = found.only(found.is_safe)
            front = safe.only(unbeaten(safe.goals))
            if len(front.goals):
                front = front.only(thinned(Scale.of(front.goals)(front.goals), self._room))
            self.designs, self.goals = front.designs, front.goals
        return found

    def _children(self, parents: Array) -> Array:
        """Each lies near the line through two parents. Some take a bound, or a value at random."""
        if not len(parents):
            return parents
        random, shape = self._random, (_BRED, parents.shape[1])
        first, second = self._atlas.shares(parents)[random.integers(len(parents), size=(2, _BRED))]
        crossed = random.uniform(-0.3, 0.5, (_BRED, 1)) * (random.random((_BRED, 1)) < 0.4)
        steps = 10 ** random.uniform(*_STEPS, (_BRED, 1)) * random.normal(size=shape)
        children = first + crossed * (second - first) + steps * (random.random(shape) < 0.5)
        jumps = random.random(shape) < 0.25 / shape[1]
        return np.where(jumps, random.uniform(-0.3, 1.3, shape), children)

    def _judged(self, designs: Array) -> tuple[Prospects, Array]:
        """With the value that each constraint should have."""
        from scipy.special import log_ndtr

        outlook, constraints = self._atlas.outlook(designs), self._constraints
        values = constraints.values(outlook.outputs)
        errors = outlook.deviation(constraints.values)
        rounding = LIMIT_TOLERANCE * constraints.spread(abs(outlook.outputs))
        # No call meets an equality exactly. One that is as near as can be told guides the search.
        room = np.where(constraints.equal, 2 * errors - abs(values), -values) + rounding
        failing = self._atlas.failure_chances(designs)
        odds = np.where(errors > 0, room / errors, np.where(room >= 0, np.inf, -np.inf))
        chances = log_ndtr(odds).sum(axis=1) + np.log1p(-failing)
        goals, deviations = self.goals_of(outlook.outputs), outlook.deviation(self.goals_of)
        is_sound = np.isfinite(np.hstack([outlook.outputs, deviations, errors])).all(axis=1)
        is_safe = is_sound & (odds >= _MARGIN / 2).all(axis=1) & (failing < 0.5)
        found = Prospects(designs, goals, deviations, chances, is_safe)
        return found.only(is_sound), (-_MARGIN * errors * ~constraints.equal - rounding / 2)[
            is_sound
        ]

    def _repaired(self, judged: tuple[Prospects, Array]) -> Prospects:
        """Those that miss limits, and that no safe design beats, are moved onto the limits too."""
        found, targets = judged
        if not (len(self._constraints) and len(self._loose)):
            return found
        safe = found.goals[found.is_safe]
        safe = safe[unbeaten(safe)]
        is_beaten = gains(found.goals, safe) <= 0
        hopeful = np.flatnonzero(~is_beaten | (self._constraints.equal.any() & ~found.is_safe))
        hopeful = self._random.permutation(hopeful[~found.is_safe[hopeful]])[:_DRAWN]
        if not len(hopeful):
            return found
        moved, _ = self._judged(self._onto_limits(found.designs[hopeful], targets[hopeful]))
        return Prospects._make(map(np.concatenate, zip(found, moved, strict=True)))

    def _onto_limits(self, designs: Array, targets: Array) -> Array:
        atlas, loose, constraints = self._atlas, self._loose, self._constraints
        shares, held = atlas.shares(designs), np.tile(constraints.equal, (len(designs), 1))
        moves = np.eye(shares.shape[1] + 1, shares.shape[1], -1)[[0, *(loose + 1)], None]
        for _ in range(_REPAIRS * (1 + constraints.equal.any())):
            steps = np.where(shares > 0.5, -_DIFFERENCE, _DIFFERENCE)
            around = atlas.designs(shares + moves * steps)
            outputs = atlas.outputs(around.reshape(-1, shares.shape[1]))
            values = np.nan_to_num(constraints.values(outputs).reshape(*around.shape[:2], -1))
            misses = values[0] - targets
            held |= misses > 0
            slopes = np.moveaxis(values[1:] - values[0], 0, 2) / steps[:, None, loose]
            norms = np.linalg.norm(slopes, axis=2)
            weights = np.nan_to_num(held / norms, posinf=0.0)
            slopes, misses = slopes * weights[..., None], (misses * weights)[..., None]
            step = -(np.linalg.pinv(slopes, 1e-6) @ misses)[..., 0]
            # A variable that a bound stops leaves its part to the others.
            is_free = np.clip(shares[:, loose] + step, 0, 1) != shares[:, loose]
            step = -(np.linalg.pinv(slopes * is_free[:, None], 1e-6) @ misses)[..., 0]
            shares[:, loose] = np.clip(shares[:, loose] + step, 0, 1)
        return atlas.designs(shares)
