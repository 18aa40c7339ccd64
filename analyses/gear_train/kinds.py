"""The kinds of stage that a deck can list."""

import copy
from typing import Any

from analyses.bevel.forces import MeshForces
from analyses.bevel.model import Bevel, ConeGear, ConePinion
from analyses.cylindrical import Cylindrical
from analyses.cylindrical.model import Gear, HandedPinion
from analyses.cylindrical.rating import rating_option
from analyses.cylindrical.rules import SLACK, DesignRules
from analyses.gear_train.carrier import MountedPlanetary
from analyses.gear_train.mounted import MountedCones, MountedCylinders
from analyses.gear_train.seats import ConeSeat, CylinderSeat, hand_on_shafts
from analyses.gear_train.shafts import TrainShaft
from analyses.gear_train.stage import InputPinion, PairStage, TrainStage
from analyses.gear_train.train import Train
from analyses.gearing.pair import SIZE_ALTERNATIVES
from analyses.planetary import Planetary
from harness import Number, Part, PartList, assumption, limit, response


class StagePinion(InputPinion, HandedPinion, CylinderSeat):
    """A cylindrical pinion whose speed the train sets."""

    hand = hand_on_shafts(HandedPinion.hand)


class StageGear(Gear, CylinderSeat):
    """Its mate."""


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


class BevelStagePinion(InputPinion, ConePinion, ConeSeat):
    """A bevel pinion whose speed the train sets."""

    hand = hand_on_shafts(ConePinion.hand)


class BevelStageGear(ConeGear, ConeSeat):
    """Its mate."""


class BevelStage(PairStage, MountedCones, Bevel):
    """A bevel pair whose duty the train sets. It is always rated by ISO."""

    alternatives = SIZE_ALTERNATIVES

    pinion = BevelStagePinion()
    gear = BevelStageGear()

    loaded_flank = copy.copy(MeshForces.loaded_flank)(
        lambda stage: stage.flank_by_hand if stage.parent.shafts else "concave"
    )

    @assumption("loaded_flank")
    def _flank_assumed(self) -> str:
        """With shafts, the hand and the rotation decide."""
        return "" if self.parent.shafts else MeshForces._flank_assumed.words(self)


class PlanetaryStage(TrainStage, MountedPlanetary, Planetary):
    """A planetary stage whose duty the train sets."""

    alternatives = SIZE_ALTERNATIVES[:1]

    rating = rating_option()(lambda stage: stage.parent.rating)

    @response("rpm")
    def speed(self) -> Number:
        """Speed of the input."""
        return self.speed_in

    @property
    def output_radius(self) -> Number:
        return self.outer_diameter / 2


class GearTrain(Train):
    """Any sequence of cylindrical, planetary and bevel stages, each with its own rating."""

    stages = PartList(
        "The kind of each stage, from the input to the output. stage1., stage2. and so on then have"
        " the names of those analyses.",
        stem="stage",
        kinds={"cylindrical": Stage, "planetary": PlanetaryStage, "bevel": BevelStage},
        joints={"shaft": TrainShaft},
    )
