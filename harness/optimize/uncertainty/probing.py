"""Calls of a black box where the answer is decided, and what they show of its surrogates."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from harness.core.graph.batches import evaluate
from harness.core.graph.node import Node
from harness.core.graph.operations import Array
from harness.core.graph.tape import Tape
from harness.core.scatter.moments import MomentSymbol
from harness.core.scatter.points import normal_points, uniform_points
from harness.core.scatter.symbols import behind, variates_of
from harness.optimize.uncertainty import peaks, spot_check
from harness.optimize.uncertainty.margins import LOST
from harness.optimize.uncertainty.model import TOGETHER, UncertainModel
from harness.optimize.uncertainty.requirements import index_of, requirements_of
from harness.optimize.uncertainty.spot_check import SpotCheck
from harness.optimize.uncertainty.stand_in import BoxSurrogates, picks_behind
from harness.optimize.uncertainty.tolerances import ToleranceAnalysis
from harness.problem.scatter import WORST_CASE

#: The owners of probes at the means, of those that only fill the space, and of a spot check's.
AT_MEANS, FILLING, CHECKING = -2, -3, -4
#: How far a probe may lie from the design, as a share of each variable, to try the slopes there.
_ASIDE = 0.02
#: In standard deviations: how far out a limit without a target is looked at.
_USUAL_REACH = 3.5
#: A limit matters if it fails with this share of the chance allowed; or without one, so often.
_MATTERS, _OFTEN = 0.02, 1e-6
_MOST_IDLE = 3


def _reach(allowed: list[float]) -> float:
    return index_of(_MATTERS * min(allowed)) if allowed else _USUAL_REACH


class BoxProbe(NamedTuple):
    owner: int
    x: Array
    point: Array
    #: Whether the point is in shares of the tolerances, and not in standard normal values.
    in_box: bool = False
    #: For a spot check, how rare the point is, as a reliability index.
    rarity: float = 0.0


@dataclass
class SurrogateMisses:
    """What the latest calls differed by from their predictions, as a root mean square."""

    of_limits: dict[int, float] = field(default_factory=dict)
    of_objective: float = 0.0
    #: The latest spot check, which may be of an earlier batch.
    check: SpotCheck | None = None


class BoxProber:
    def __init__(
        self, real: UncertainModel, surrogates: BoxSurrogates, shown: list[Node], is_moving: bool
    ) -> None:
        """`is_moving` if the design is being searched for, so that its slopes matter too."""
        self._real, self._surrogates, self._is_moving = real, surrogates, is_moving
        self._seed, self._round = real.formulation.deck.seed, 0
        variables, picks = real.unplaced.variables, surrogates.picks
        tape = Tape(real.sampled(picks), [*real.leaves, *real.variates])
        used = np.isin(np.arange(tape.width), tape.leaves_of(tape.outputs))
        slides = np.concatenate(
            [[], *([not each.discrete] * len(each.start) for each in variables)]
        )
        self._slides, self._reaches = used[: len(slides)] & (slides > 0), used[len(slides) :]
        self._lower = np.concatenate([[], *(each.lower for each in variables)])
        self._upper = np.concatenate([[], *(each.upper for each in variables)])
        moments = [
            n for n in behind([*real.unplaced.outputs, *shown]) if isinstance(n, MomentSymbol)
        ]
        keys = {pick.operation and pick.operation.key for pick in picks_behind([*moments])}
        self._in_moments = np.array([(p.operation and p.operation.key) in keys for p in picks])
        self._requirements = requirements_of(real)

    def _extent(self, x: Array) -> tuple[float, bool]:
        """The index out to which a failure matters, and whether only the tolerances do."""
        chances = [each.allowed(x) for each in self._requirements if each.target is not None]
        return _reach(chances), bool(self._requirements) and not chances

    def first(self, x: Array) -> list[BoxProbe]:
        """Both ways along each input, and a few points between, as far out as a failure matters."""
        reach, in_box = self._extent(x)
        reach = 1.0 if in_box else reach
        axes = np.eye(len(self._reaches))[self._reaches]
        between = normal_points(len(self._reaches), 64, self._seed).T[: 2 * (len(axes) > 1)]
        between = between * self._reaches
        between /= np.linalg.norm(between, np.inf if in_box else 2, axis=1, keepdims=True)
        points = reach * np.vstack([axes, -axes, between])
        return [self._at_means(x), *(BoxProbe(FILLING, x, each, in_box) for each in points)]

    def checking(self, x: Array, budget: int | None) -> list[BoxProbe]:
        """A spot check. It is new for each batch of `decisive` probes."""
        if not self._reaches.any():
            return []
        count, (reach, in_box) = spot_check.check_size(self._reaches.sum(), budget), self._extent(x)
        spread = spot_check.spread_points(
            self._reaches, count, reach, in_box, self._seed, self._round
        )
        return [
            BoxProbe(CHECKING, x, point, in_box, index)
            for point, index in zip(*spread, strict=True)
        ]

    def _at_means(self, x: Array) -> BoxProbe:
        return BoxProbe(AT_MEANS, x, np.zeros(len(self._reaches)), in_box=True)

    def decisive(
        self,
        model: UncertainModel,
        analysis: ToleranceAnalysis,
        x: Array,
    ) -> list[BoxProbe]:
        """Where the surrogates put the risk. Most lie a little aside from the design."""
        self._round, allowed = self._round + 1, analysis.allowed
        owners = [o for o in analysis.chances if o != TOGETHER and self._is_called(o)]
        risks = {}
        for owner in owners:
            most = min(allowed.get(each, math.inf) for each in (owner, TOGETHER))
            risks[owner] = analysis.chances[owner].chance / (
                _OFTEN if most > 1 else _MATTERS * most
            )
        boxed = [o for o in owners if model.formulation.targets.of(o) == WORST_CASE]
        mattering = [owner for owner in owners if risks[owner] > 1 and owner not in boxed]
        count = max(3, math.ceil((self._surrogates.width + 1) / max(len(mattering + boxed), 1)))
        found = [
            BoxProbe(owner, self._aside(x, at + owner) if at else x, point)
            for owner in mattering
            for at, point in enumerate(analysis.chances[owner].failures.T[:count])
        ]
        found += [probe for owner in boxed for probe in self._worst(model, owner, x, count)]
        if idle := [owner for owner in owners if owner not in mattering + boxed]:
            # A little nearer each time, since a call that was fitted is no test.
            radius = _reach([*allowed.values()]) * 0.98**self._round
            tops = peaks.on_sphere(model.margins.at(x), radius, self._seed)
            for owner in sorted(idle, key=lambda owner: -risks[owner])[:_MOST_IDLE]:
                top = np.isin(tops.formulas, model.modes_of(owner)).argmax()
                found.append(BoxProbe(owner, x, tops.points[:, top]))
        if self._in_moments.any():
            usual = normal_points(len(self._reaches), 64, self._seed, self._round).T
            points = 1.4 * usual[: self._reaches.sum() + 2]
            found += [BoxProbe(FILLING, self._aside(x, at), each) for at, each in enumerate(points)]
        aside = range(
            math.ceil(self._slides.sum() / 2) * self._is_moving * self._needs_means(model)
        )
        return [self._at_means(x), *found, *(self._at_means(self._aside(x, at)) for at in aside)]

    def _is_called(self, owner: int) -> bool:
        return bool(
            picks_behind([self._real.modes[at].excess for at in self._real.modes_of(owner)])
        )

    def _needs_means(self, model: UncertainModel) -> bool:
        """Whether the objective, or a limit that is held at the means, uses the black box."""
        plain, targets = model.unplaced, model.formulation.targets
        held = [
            each.values
            for owner, each in enumerate(plain.constraints)
            if "equals" in each.limits or not (targets.of(owner) or targets.together)
        ]
        places = [plain.goal.slot, *(place for each in held for place in each)]
        return bool(picks_behind([plain.outputs[place] for place in places]))

    def _worst(self, model: UncertainModel, owner: int, x: Array, count: int) -> list[BoxProbe]:
        """The worst points, and some anywhere within the tolerances, lest one be missed."""
        margins = model.box_margins.at(x).only(model.modes_of(owner))
        worst = peaks.in_box(margins, self._seed)
        tops = np.zeros((len(worst.values), len(self._reaches)))
        tops[:, margins.inputs] = worst.points.T
        tops = tops[np.argsort(-worst.values, kind="stable")[:2]]
        others = 2 * uniform_points(len(self._reaches), 64, self._seed, self._round).T[:count] - 1
        others[::2] = np.clip(tops[0] + others[::2] / 2, -1, 1)
        found = [BoxProbe(owner, x, top, in_box=True) for top in tops]
        return found + [
            BoxProbe(owner, self._aside(x, at + owner), point, in_box=True)
            for at, point in enumerate(others[: count - 1])
        ]

    def _aside(self, x: Array, number: int) -> Array:
        if not (self._is_moving and len(x)):
            return x
        lower, upper = self._lower, self._upper
        moves = 2 * uniform_points(len(x), 64, self._seed, self._round)[:, number % 64] - 1
        spans = np.where(np.isfinite(upper - lower), upper - lower, 1.0)
        sizes = np.maximum(np.minimum(abs(x), spans), 0.02 * spans * (lower <= 0))
        return np.asarray(np.clip(x + _ASIDE * moves * sizes * self._slides, lower, upper))

    def _tables(
        self, model: UncertainModel, nodes: list[Node], probes: list[BoxProbe], misses: Array
    ) -> Array:
        """A column for each probe, with the responses off by `misses`."""
        found = np.empty((len(nodes), len(probes)))
        for in_box in (True, False):
            if own := [at for at, probe in enumerate(probes) if probe.in_box == in_box]:
                points = np.array([probes[at].point for at in own]).T
                laws = [draw.law for draw in model.draws]
                variates = points if in_box else variates_of(laws, points)
                leaves = [*model.leaves, *model.variates, *self._surrogates.misses]
                tape = Tape(model.sampled(nodes, in_box=in_box), leaves)
                designs = np.array([probes[at].x for at in own]).T
                found[:, own] = evaluate(tape, [*designs, *variates, *misses[:, own]])
        return found

    def call(self, probes: list[BoxProbe]) -> Array:
        """The responses, with a column for each probe."""
        picks = self._surrogates.picks
        return self._tables(self._real, [*picks], probes, np.zeros((len(picks), len(probes))))

    def tried(self, model: UncertainModel, probes: list[BoxProbe]) -> SurrogateMisses:
        """`model` has the surrogates as they are before these calls. The first is at the means."""
        picks, none = self._surrogates.picks, np.zeros((len(self._surrogates.picks), len(probes)))
        predicted = self._tables(model, [*model.remade(picks)], probes, none)
        responses, plain = self.call(probes), model.unplaced
        misses = np.nan_to_num(responses - predicted, posinf=0.0, neginf=0.0)
        before, after = (self._tables(model, [*model.outputs], probes, m) for m in (none, misses))
        owners = np.array([probe.owner for probe in probes])

        def typical(errors: Array, owner: int) -> float:
            own = errors[(owners == owner) if owner in owners else owners == AT_MEANS]
            return float(np.sqrt(np.mean(np.nan_to_num(own, posinf=LOST) ** 2)))

        found = SurrogateMisses({}, typical((after - before)[plain.goal.slot], AT_MEANS))
        spots, open_chances = owners == CHECKING, dict[int, float]()
        indexes = np.array([probe.rarity for probe in probes])[spots]
        for owner, each in enumerate(plain.constraints):
            sides = [(1 if side != "min" else -1, places) for side, places in each.limits.items()]
            old, new = (
                np.vstack([sign * (table[each.values] - table[places]) for sign, places in sides])
                for table in (before, after)
            )
            found.of_limits[owner] = typical(new.max(axis=0) - old.max(axis=0), owner)
            if self._is_called(owner):
                was, now = old.max(axis=0), new.max(axis=0)
                chance = spot_check.open_chance(was[spots], now[spots], now[0], indexes)
                open_chances |= {} if chance is None else {owner: chance}
        if spots.any():
            foretold, called = predicted[self._in_moments], responses[self._in_moments]
            is_off = spot_check.misses_moments(
                foretold[:, spots], called[:, spots], called[:, 0], indexes
            )
            found.check = SpotCheck(probes[0].x, open_chances, is_off)
        return found
