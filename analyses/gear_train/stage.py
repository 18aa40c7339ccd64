"""What turns an analysis of one gear stage into a stage of a train."""

from typing import Any

from analyses.cylindrical.geometry import design_rules_option
from analyses.gear_train.oil import OilOfTrain
from analyses.gearing.duty import never_zero
from harness import Input, Number, Part, maths, response


class TrainStage(OilOfTrain):
    """List it before the analysis, whose duty it replaces. Its parent is the train.

    The analysis must run at `speed_in`. The train reads its `gear_ratio` (input over output speed),
    `efficiency`, `weight`, `rated_torque`, `life_hours`, and both safety factors and damages.
    """

    gear_ratio: Any
    follows_an_idler = False

    design_rules = design_rules_option()(lambda stage: stage.parent.design_rules)

    @property
    def separate_cases(self) -> bool:
        return bool(self.parent.separate_cases)

    @property
    def earlier_stages(self) -> list["TrainStage"]:
        stages: list[TrainStage] = self.parent.all_stages
        return stages[: stages.index(self)]

    @property
    def driven_by_idler(self) -> Any:
        """The next stage, if this one's gear is its pinion; else None."""
        after = self.parent.all_stages[len(self.earlier_stages) + 1 :]
        return after[0] if after and after[0].follows_an_idler else None

    @property
    def ratio_before(self) -> Number:
        if not (earlier := self.earlier_stages):
            return 1.0
        return earlier[-1].ratio_before * earlier[-1].gear_ratio

    @property
    def speed_in(self) -> Number:
        return self.parent.speed / self.ratio_before

    @property
    def running_speed(self) -> Number:
        return never_zero(self.parent.speed) / self.ratio_before

    @property
    def load_torque(self) -> Number:
        return self.parent.load_torque * self.ratio_before

    @property
    def torque_signs(self) -> Number:
        return self.parent.torque_signs

    @response("lbf*in")
    def torque(self) -> Number:
        """Torque at this stage's input, with no credit for losses before it."""
        return self.parent.torque * self.ratio_before

    @response("hp")
    def power(self) -> Number:
        """Power at this stage's input, with no credit for losses before it."""
        return self.parent.power

    @response("h")
    def design_hours(self) -> Number:
        """The running time for which the gears are rated."""
        return self.parent.design_hours

    @Input("", above=0)
    def overload_factor(self) -> Number:
        """K_o, or ISO's K_A, on the load. By default, the train's."""
        return self.parent.overload_factor

    @property
    def output_radius(self) -> Number:
        """How far the stage reaches out from its output shaft."""
        raise NotImplementedError

    @response("in")
    def largest_diameter(self) -> Number:
        """Over the largest gear of this stage."""
        return 2 * self.output_radius

    def room_beside(self, radius: Number) -> Number:
        """From a gear of this radius on the input shaft to the output shaft's axis."""
        return self.unavailable("it is defined for a last stage of external cylindrical gears")


class PairStage(TrainStage):
    """A stage of a pinion and a gear."""

    pinion: Any
    gear: Any

    @property
    def output_radius(self) -> Number:
        return self.gear.outside_diameter / 2

    @response("in")
    def largest_diameter(self) -> Number:
        """Over the largest gear of this stage."""
        return maths.maximum(self.pinion.outside_diameter, 2 * self.output_radius)


class InputPinion(Part):
    """List it before the member class that it modifies."""

    @response("rpm")
    def speed(self) -> Number:
        """Speed of rotation."""
        return self.parent.speed_in

    @property
    def mesh_speed(self) -> Number:
        return self.parent.running_speed
