"""A cylindrical pair as a stage of a train."""

import copy
from typing import Any

from analyses.cylindrical import Cylindrical
from analyses.cylindrical.model import Gear, HandedPinion
from analyses.cylindrical.rating import rating_option
from analyses.cylindrical.rules import SLACK, DesignRules
from analyses.gear_train.mounted import MountedCylinders
from analyses.gear_train.seats import CylinderSeat, hand_on_shafts
from analyses.gear_train.stage import InputPinion, PairStage
from analyses.gearing.pair import SIZE_ALTERNATIVES
from harness import Number, Part, limit


class StagePinion(InputPinion, HandedPinion, CylinderSeat):
    """A cylindrical pinion whose speed the train sets."""

    hand = hand_on_shafts(HandedPinion.hand)


class StageGear(Gear, CylinderSeat):
    """Its mate."""

    reversed_bending = copy.copy(Gear.reversed_bending)(
        lambda gear: bool(gear.parent.driven_by_idler)
    )

    @property
    def sheet_title(self) -> str:
        return "Idler" if self.parent.driven_by_idler else "Gear"


class TrainRules(DesignRules):
    @limit("in", min=0, slack=SLACK)
    def shaft_room(self) -> Number:
        """The gear of the stage before must not reach past the axis of this stage's output shaft.
        Set `shafts: true` to clear the shaft itself."""
        stage = self.subject
        before = next(reversed(stage.earlier_stages), None)
        if stage.parent.shafts or stage.internal or not isinstance(before, PairStage):
            return self.unavailable("no gear passes a bare axis here")
        return stage.room_beside(before.output_radius)


class _UnderTrainRules(Part, when=("design_rules", True)):
    rules: Any = TrainRules()


class Stage(PairStage, MountedCylinders, _UnderTrainRules, Cylindrical):
    """A cylindrical pair whose duty the train sets."""

    alternatives = SIZE_ALTERNATIVES

    pinion = StagePinion()
    gear = StageGear()

    rating = rating_option()(lambda stage: stage.parent.rating)

    @property
    def output_radius(self) -> Number:
        gear = self.gear
        return gear.root_radius + gear.rim_thickness if self.internal else gear.tip_radius

    def room_beside(self, radius: Number) -> Number:
        return super().room_beside(radius) if self.internal else self.center_distance - radius
