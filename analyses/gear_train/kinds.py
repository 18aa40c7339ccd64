"""The kinds of stage that a deck can list."""

import copy

from analyses.bevel.forces import MeshForces
from analyses.bevel.model import Bevel, ConeGear, ConePinion
from analyses.cylindrical.rating import rating_option
from analyses.gear_train.carrier import MountedPlanetary
from analyses.gear_train.cylinders import Stage
from analyses.gear_train.idler import IdlerStage
from analyses.gear_train.mounted import MountedCones
from analyses.gear_train.seats import ConeSeat, hand_on_shafts
from analyses.gear_train.shafts import TrainShaft
from analyses.gear_train.stage import InputPinion, PairStage, TrainStage
from analyses.gear_train.train import Train
from analyses.gearing.pair import SIZE_ALTERNATIVES
from analyses.planetary import Planetary
from harness import Number, PartList, assumption, response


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
        " the names of those analyses. from_idler is cylindrical, with the gear before it as its"
        " pinion.",
        stem="stage",
        kinds={
            "cylindrical": Stage,
            "planetary": PlanetaryStage,
            "bevel": BevelStage,
            "from_idler": IdlerStage,
        },
        joints={"shaft": TrainShaft},
    )
