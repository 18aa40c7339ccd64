"""The duty of a train, and its totals over all stages."""

import math
from functools import cached_property

from analyses.cylindrical.geometry import design_rules_option
from analyses.cylindrical.mesh_heat import LowestScuffing
from analyses.cylindrical.oil import Oil
from analyses.cylindrical.rating import rating_option
from analyses.gear_train.gearbox import Gearbox
from analyses.gear_train.stage import TrainStage
from analyses.gearing.duty import SteppedLoad, in_steps, separate_cases_option
from analyses.gearing.pair import Drive
from harness import Input, Number, Option, assumption, maths, response


class Train(Gearbox, LowestScuffing, Oil, SteppedLoad, Drive):
    """Its stages are all the parts that are a `TrainStage`, from the input to the output."""

    torque = in_steps(Drive.torque, signed=True)
    power = in_steps(Drive.power, signed=True)
    speed = in_steps(Input("rpm", "Speed of the input shaft.", above=0))
    design_hours = Input(
        "h",
        "The running time for which the gears are rated, or that of each load step.",
        above=0,
        in_list_at_least=0,
    )
    overload_factor = Input(
        "", "K_o, or ISO's K_A, of every stage that has none of its own.", default=1, above=0
    )
    separate_cases = separate_cases_option()
    rating = rating_option()
    design_rules = design_rules_option()
    shafts = Option("Lay out and rate the shafts, the bearings and the housing too.", default=False)

    @cached_property
    def all_stages(self) -> list[TrainStage]:
        return self.parts_of_kind(TrainStage)

    @property
    def scuffed_parts(self) -> list[TrainStage]:
        return self.all_stages

    def _of_each(self, name: str) -> list[Number]:
        return [getattr(stage, name) for stage in self.all_stages]

    @property
    def input_speed(self) -> Number:
        return self.speed

    @response("")
    def gear_ratio(self) -> Number:
        """Input speed over output speed."""
        return math.prod(self._of_each("gear_ratio"))

    @response("rpm")
    def output_speed(self) -> Number:
        """Speed of the output shaft."""
        return self.speed / self.gear_ratio

    @response("%")
    def efficiency(self) -> Number:
        """Power out over power in, counting the teeth's sliding alone."""
        return 100 * math.prod(percent / 100 for percent in self._of_each("efficiency"))

    @response("lbf*in")
    def output_torque(self) -> Number:
        """Torque at the output shaft, after the sliding losses."""
        return self.after_losses(self.torque * self.gear_ratio, self.efficiency)

    @response("lb")
    def weight(self) -> Number:
        """Weight of all the gears, without shafts or housing."""
        return sum(self._of_each("weight"))

    @response("in")
    def largest_diameter(self) -> Number:
        """Over the largest gear of all."""
        return maths.maximum(*self._of_each("largest_diameter"))

    @response("in")
    def output_shaft_room(self) -> Number:
        """From the last stage but one to the output shaft's axis: the most that the shaft's radius
        can be where it passes that stage's gear."""
        *earlier, last = self.all_stages
        if not earlier:
            return self.unavailable("the train has only one stage")
        return last.room_beside(earlier[-1].output_radius)

    @response("")
    def bending_safety_factor(self) -> Number:
        """The lowest of all the gears'."""
        return maths.minimum(*self._of_each("bending_safety_factor"))

    @response("")
    def pitting_safety_factor(self) -> Number:
        """The lowest of all the gears'."""
        return maths.minimum(*self._of_each("pitting_safety_factor"))

    @response("lbf*in")
    def rated_torque(self) -> Number:
        """The input torque at which the lowest safety factor of all is 1."""
        stages = zip(self._of_each("rated_torque"), self._of_each("ratio_before"), strict=True)
        return maths.minimum(*(torque / ratio for torque, ratio in stages))

    @response("")
    def bending_damage(self) -> Number:
        """The highest of all the gears'."""
        return maths.maximum(*self._of_each("bending_damage"))

    @response("")
    def pitting_damage(self) -> Number:
        """The highest of all the gears'."""
        return maths.maximum(*self._of_each("pitting_damage"))

    @response("h")
    def life_hours(self) -> Number:
        """Running time until any gear pits or breaks."""
        return maths.minimum(*self._of_each("life_hours"))

    @assumption("bending_safety_factor", "pitting_safety_factor")
    def _ratings_differ(self) -> str:
        ratings = self._of_each("rating")
        if len(set(ratings)) == 1:
            return ""
        return (
            f"The stages are rated by {', '.join(ratings)} in turn, and the lowest safety factor is"
            " taken over all of them. To rate all alike, set `rating: iso`."
        )
