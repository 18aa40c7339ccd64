"""A two-stage reducer: the first stage's gear and the second's pinion share a shaft."""

from analyses.gear_train.cylinders import Stage, StagePinion
from analyses.gear_train.seats import WITH_SHAFTS
from analyses.gear_train.shafts import TrainShaft
from analyses.gear_train.train import Train
from harness import Part

__all__ = ["Stage", "StagePinion", "TwoStage"]


class _ThreeShafts(Part, when=WITH_SHAFTS):
    shaft1 = TrainShaft()
    shaft2 = TrainShaft()
    shaft3 = TrainShaft()


class TwoStage(Train, _ThreeShafts):
    """A reducer of two cylindrical stages in series, each with its geometry and rating."""

    stage1 = Stage()
    stage2 = Stage()
