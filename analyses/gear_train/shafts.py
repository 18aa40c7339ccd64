"""One shaft of a train: `shaft1` is the input, and each further one follows a stage."""

import math
from typing import Any

from analyses.gear_train.bays import Bay
from analyses.gear_train.seats import SLACK, WITH_SHAFTS, PairSeat
from analyses.gear_train.space import ShaftAxes
from analyses.shafting.figures import SpindleFigures
from analyses.shafting.spindle import Spindle
from analyses.shafting.strength import SpindleStrength
from harness import Input, Number, limit, maths, response

#: The usual span of a shaft that has only overhung gears, over their overhang.
_SPAN_PER_OVERHANG = 2.5


class TrainShaft(SpindleFigures, SpindleStrength, Spindle, when=WITH_SHAFTS):
    """Its parent is the train."""

    @property
    def duty(self) -> Any:
        return self.parent

    @property
    def _earlier(self) -> list[Any]:
        return list(self.parent.all_stages[: self.parent.all_shafts.index(self)])

    @property
    def before(self) -> Any:
        """The stage that drives it, or None."""
        return next(reversed(self._earlier), None)

    @property
    def after(self) -> Any:
        """The stage that it drives, or None."""
        return next(iter(self.parent.all_stages[len(self._earlier) :]), None)

    @property
    def seats(self) -> list[Any]:
        before, after = self.before, self.after
        return ([before.output_seat] if before else []) + ([after.input_seat] if after else [])

    @property
    def ratio(self) -> Number:
        """The input's speed over its own."""
        return self.before.ratio_before * self.before.gear_ratio if self.before else 1.0

    @property
    def turning(self) -> int:
        """Its sense about its own x, if the input turns forward."""
        return math.prod(int(stage.turning) for stage in self._earlier)

    @property
    def axes(self) -> ShaftAxes:
        """With the origin at its bearing a."""
        found = ShaftAxes()
        for stage in self._earlier:
            found = stage.output_axes(found)
        return found

    @property
    def is_stub(self) -> bool:
        """Whether all that it carries is overhung, by default."""
        return not any(seat.is_straddled for seat in self.seats)

    @property
    def usual_drive_end(self) -> str:
        return "a" if not self.before else "neither" if self.after else "b"

    @response("rpm")
    def speed(self) -> Number:
        """Speed of rotation."""
        return self.parent.speed / self.ratio

    @response("lbf*in")
    def torque(self) -> Number:
        """With no credit for losses before it. An idler's shaft has none, but is rated for that
        which the idler passes on."""
        return self.parent.torque * self.ratio * (not (self.after and self.after.follows_an_idler))

    @property
    def rated_torque_steps(self) -> Number:
        factor = maths.maximum(*(seat.parent.overload_factor for seat in self.seats))
        return abs(self.parent.torque) * self.ratio * factor

    @Input("in", above=0)
    def span(self) -> Number:
        """From bearing a to b; of tapered ones, between the pressure centers. By default it reaches
        from wall to wall. If all that it carries is overhung, the bearings are a diameter apart,
        and the span at least 2.5 times a pair's overhang."""
        insets = self.bearing_a.inset + self.bearing_b.inset
        if not self.is_stub:
            return Bay(self).inner_width + insets
        bent_by = [seat for seat in self.seats if isinstance(seat, PairSeat)]
        spans = (_SPAN_PER_OVERHANG * seat.usual_overhang for seat in bent_by)
        return maths.maximum(insets + self.diameter, *spans)

    @limit("in", min="housing.wall", slack=SLACK)
    def bearing_clearance(self) -> Number:
        """Its bearings must leave a wall between them and those of the later shafts."""
        rooms = list(Bay(self).from_later_bearings(self))
        return maths.minimum(*rooms) if rooms else self.unavailable("no later shaft is beside it")
