"""The floor of a narrow valley in a black box's objective.

A straight step climbs the side of a valley that bends, however its floor falls. And a design just
off the floor sees a curvature along it that the floor does not have. So where a straight step does
not bear out the measured curvature, its end is let down to the floor by Newton's steps in the
stiffer directions. The chord between two such ends is conjugate to those, and joins them
for the next softer direction.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from harness.core.graph.operations import Array
from harness.optimize.verdict.descent import Move, projected
from harness.optimize.verdict.model import FINDABLE, LocalModel
from harness.optimize.verdict.scales import LONG_STEP, PROBE

#: The most directions that are followed, softest first.
_MOST_VALLEYS = 6
#: A valley is taken to turn by at most these many radians over a scale.
_SHARPEST_BEND = 10
#: A measurement is borne out, and a height on the floor is known, to this share.
_AGREES = 0.1
#: Newton's steps to the floor, and the cuts of one that fails.
_STEPS_DOWN, _CUTS = 8, 3
#: Steps along the floor, each this many times the last; and tries at a first one, each a tenth.
_STEPS_ALONG, _FACTOR, _TRIES = 14, 2.5, 3


class Floors(NamedTuple):
    #: A better z, or one further down a floor that has not been seen to rise again.
    better: Array | None = None
    #: False if a floor could not be found, so that nothing is known of it.
    known: bool = True
    #: The directions along which a floor is level.
    level: tuple[Array, ...] = ()


class _Station(NamedTuple):
    """A point of a floor: how far along it, the step to it, and the objective's rise there."""

    along: float
    step: Array
    height: float


def follow_floors(model: LocalModel) -> Floors:
    """Try each direction in which the quadratic model could hide a falling floor."""
    hessian, valley, level = model.hessian, _Valley(model), list[Array]()
    for at in reversed(range(len(hessian.curvatures))):
        direction = hessian.directions[:, at]
        if at >= _MOST_VALLEYS or valley.is_borne_out(at):
            valley.across += [hessian.step * direction] * bool(hessian.curvatures[at] > 0)
        elif (found := valley.follow(direction)).better is not None or not found.known:
            return found
        else:
            level += found.level
    return Floors(level=tuple(level))


class _Valley:
    def __init__(self, model: LocalModel) -> None:
        self._model, self._origin = model, np.zeros(len(model.linearization.z))
        self._length = max(PROBE, model.hessian.step)
        #: Heights that differ by less are level.
        self._level = FINDABLE * model.noise
        #: Steps in the stiffer directions, each of a length that suits differences.
        self.across: list[Array] = []
        #: Whether any of them is itself a floor's, and so less surely conjugate to the others.
        self._is_coupled = False
        self._best = Move(None, 0.0)

    def _height(self, step: Array) -> float:
        """Infinite where there is no feasible design."""
        model = self._model
        move = projected(model, model.kkt.active, model.linearization.moved(step))
        self._best = move if move.gain > self._best.gain else self._best
        return -move.gain

    def is_borne_out(self, at: int) -> bool:
        """Whether the curvature that was measured along this direction is the floor's too."""
        hessian, length = self._model.hessian, self._length
        curvature, slopes = hessian.curvatures[at], hessian.slopes[at + 1 :]
        is_firm = not hessian.doubtful[at]
        # Off the floor, the slope across the valley times its bend passes for curvature along it.
        if is_firm and _SHARPEST_BEND * abs(slopes).sum() <= curvature / 2:
            return True
        if curvature <= 0 or not (is_firm or length > 2 * hessian.step):
            return False
        signs = [-1 if hessian.slopes[at] > 0 else 1] if is_firm else [1, -1]
        rises = [
            self._height(s * length * hessian.directions[:, at]) - s * length * hessian.slopes[at]
            for s in signs
        ]
        rise, model = curvature * length**2 / 2, self._model
        # Each step also closes the gaps to the limits. At a kink their prices do not offset that.
        closing = self._height(0 * self._origin) if model.kkt.slack_worth > model.noise else 0.0
        excess = max(abs(float(np.mean(rises)) - closing - rise) - model.noise, 0.0)
        off_floor = float((slopes**2 / np.maximum(hessian.curvatures[at + 1 :], curvature)).sum())
        # The excess, if it is all the bend's, gives the bend.
        return bool(excess <= _AGREES * rise and np.sqrt(8 * off_floor * excess) <= rise)

    def follow(self, direction: Array) -> Floors:
        straight = [self._height(sign * self._length * direction) for sign in (1, -1)]
        if max(map(abs, straight)) <= self._level:
            return Floors()
        if not (stations := self._first_stations(direction)):
            return self._outcome(known=False)
        heights = [station.height for station in stations]
        if max(heights) - min(heights) <= self._level:
            return self._outcome(level=(direction,))
        chord = (stations[2].step - stations[0].step) / 2
        if min(heights) < heights[1] - self._level and not (stations := self._down(stations)):
            return Floors(self._best.z, known=False)
        self._to_least(stations)
        if (rise := heights[0] + heights[2] - 2 * heights[1]) > self._level:
            # Short, to keep to the floor; yet long enough for its curvature to show.
            share = max(self._model.hessian.step / self._length, np.sqrt(self._level / rise))
            self._is_coupled |= bool(self.across)
            self.across.append(share * chord)
        return self._outcome()

    def _outcome(self, *, known: bool = True, level: tuple[Array, ...] = ()) -> Floors:
        """Far from the design its directions no longer hold, so any gain there is judged anew."""
        model, (z, gain) = self._model, self._best
        is_far = z is not None and model.linearization.distance(z) > LONG_STEP
        refuted = gain > model.accuracy or (is_far and gain > self._level)
        return Floors(z if refuted else None, known, level)

    def _first_stations(self, direction: Array) -> list[_Station]:
        """The floor below the design, and to either side. Empty if it cannot be found."""
        if not (middle := self._settled(0.0, self._origin, None)):
            return []
        for length in (self._length / 10.0 ** np.arange(_TRIES)).tolist():
            behind = self._settled(-length, middle.step - length * direction, middle)
            ahead = behind and self._settled(length, middle.step + length * direction, middle)
            if behind and ahead:
                return [behind, middle, ahead]
        return []

    def _down(self, stations: list[_Station]) -> list[_Station]:
        """Go on until the floor rises, or a limit stops the way. Empty if neither happens."""
        here = self._model.linearization
        stations = stations if stations[2].height < stations[0].height else stations[::-1]
        stride = stations[2].along - stations[1].along
        for _ in range(_STEPS_ALONG):
            last, along = stations[2], stations[2].along + _FACTOR * stride
            found = self._settled(along, _through(stations, along), last)
            stride *= _FACTOR if found else 1 / _FACTOR**2
            if found:
                stations = [*stations[1:], found]
                is_held = (here.gaps(here.z, here.constraints) < here.approach(found.step))[
                    ~self._model.kkt.active.held
                ].any()
                rise = found.height - last.height
                if rise > self._level or (is_held and rise >= -self._level):
                    return stations
        return []

    def _to_least(self, stations: list[_Station]) -> None:
        """Go to the least of the parabola through three stations, of which the middle is lowest."""
        for _ in range(_CUTS):
            middle = stations[1]
            offsets = np.array([station.along - middle.along for station in stations])
            heights = np.array([station.height - middle.height for station in stations])
            if not np.isfinite(heights).all():
                break
            bend, slope, _ = np.linalg.solve(np.vander(offsets), heights)
            if bend <= 0 or slope**2 / (4 * bend) <= _AGREES * self._model.accuracy:
                break
            along = middle.along + float(np.clip(-slope / (2 * bend), min(offsets), max(offsets)))
            is_new = all(along != station.along for station in stations)
            if not (is_new and (found := self._settled(along, _through(stations, along), middle))):
                break
            four = sorted([*stations, found], key=lambda station: station.along)
            stations = four[:3] if four[1].height < four[2].height else four[1:]
        self._origin = min(stations, key=lambda station: station.height).step

    def _settled(self, along: float, step: Array, beside: _Station | None) -> _Station | None:
        """The floor below a point, well enough to tell its height from a neighbour's."""
        height = self._height(step)
        if not self.across or height == np.inf:
            return _Station(along, step, height)  # where designs fail, the floor ends
        basis = np.array(self.across)
        for _ in range(_STEPS_DOWN):
            move, gain = self._newton(step, height, basis)
            if gain <= self._level / 4 + (_AGREES * abs(height - beside.height) if beside else 0):
                return _Station(along, step, height)
            for share in 4.0 ** -np.arange(_CUTS if np.isfinite(gain) else 0):
                if (lower := self._height(step + share * move)) < height:
                    step, height = step + share * move, lower
                    break
            else:
                if gain <= self._level + _AGREES**2 * self._model.accuracy:
                    return _Station(along, step, height)
                # A step within the differences' own reach may be only their third-order error.
                if not (np.isfinite(gain) and abs(move).max() < abs(basis).max()):
                    break
                basis = basis / 10
        return None

    def _newton(self, step: Array, height: float, basis: Array) -> tuple[Array, float]:
        """The step across the valley to its floor, and what that would gain; NaN if calls fail."""
        ahead, behind = (
            np.array([self._height(step + sign * each) for each in basis]) - height
            for sign in (1, -1)
        )
        hessian, slopes = np.diag(ahead + behind), (ahead - behind) / 2
        for i, j in combinations(range(len(basis) * self._is_coupled), 2):
            both = self._height(step + basis[i] + basis[j]) - height
            hessian[i, j] = hessian[j, i] = both - ahead[i] - ahead[j]
        if not np.isfinite(hessian).all():
            return step, np.nan
        sizes = np.sqrt(abs(np.diag(hessian)) + self._model.noise + np.finfo(float).tiny)
        curvatures, axes = np.linalg.eigh(hessian / np.outer(sizes, sizes))
        pulls = slopes / sizes @ axes
        amounts = pulls / np.maximum(abs(curvatures), _AGREES**3)
        return -(axes @ amounts / sizes) @ basis, float(pulls @ amounts) / 2


def _through(stations: list[_Station], along: float) -> Array:
    """The step to a place on the parabola through three stations."""
    powers = np.vander([station.along - along for station in stations])
    return np.asarray(np.linalg.solve(powers, [station.step for station in stations])[-1])
