"""The kinds of stage that a deck can list."""

from analyses.bevel.model import Bevel, ConePinion
from analyses.cylindrical import Cylindrical
from analyses.cylindrical.model import HandedPinion
from analyses.cylindrical.rating import rating_option
from analyses.gear_train.stage import InputPinion, PairStage, TrainStage
from analyses.gear_train.train import Train
from analyses.gearing.pair import SIZE_ALTERNATIVES
from analyses.planetary import Planetary
from harness import Number, PartList, response


class StagePinion(InputPinion, HandedPinion):
    """A cylindrical pinion whose speed the train sets."""


class Stage(PairStage, Cylindrical):
    """A cylindrical pair whose duty the train sets."""

    alternatives = SIZE_ALTERNATIVES

    pinion = StagePinion()

    rating = rating_option()(lambda stage: stage.parent.rating)

    @property
    def output_radius(self) -> Number:
        gear = self.gear
        return gear.root_radius + gear.rim_thickness if self.internal else gear.tip_radius

    def room_beside(self, radius: Number) -> Number:
        return super().room_beside(radius) if self.internal else self.center_distance - radius


class BevelStagePinion(InputPinion, ConePinion):
    """A bevel pinion whose speed the train sets."""


class BevelStage(PairStage, Bevel):
    """A bevel pair whose duty the train sets. It is always rated by ISO."""

    alternatives = SIZE_ALTERNATIVES

    pinion = BevelStagePinion()


class PlanetaryStage(TrainStage, Planetary):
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
    )
