"""What `shafts: true` adds to the train: the duty of its shafts, and the whole gearbox's totals."""

from functools import cached_property
from typing import Any

from analyses.gear_train.carrier import MountedPlanetary
from analyses.gear_train.drawings import LayoutDrawings
from analyses.gear_train.housing import Housing
from analyses.gear_train.seats import WITH_SHAFTS
from analyses.gear_train.shafts import TrainShaft
from analyses.shafting.duty import LoadSteps, OwnDuty, TorqueDuty
from analyses.shafting.figures import bearing_rows
from harness import DeckError, Number, assumption, maths, response, sheet


class Gearbox(LayoutDrawings, LoadSteps, when=WITH_SHAFTS):
    """For a train with a `TrainShaft` at each end of every stage."""

    housing = Housing()

    rotation = TorqueDuty.rotation
    torque_swing = TorqueDuty.torque_swing
    _swing_assumed = TorqueDuty._swing_assumed
    peak_factor = OwnDuty.peak_factor

    @cached_property
    def all_shafts(self) -> list[TrainShaft]:
        shafts = self.parts_of_kind(TrainShaft)
        if len(shafts) != len(self.all_stages) + 1:
            raise DeckError("`shafts` needs one shaft more than there are stages. Use gear_train.")
        if racks := [s._name for s in self.all_stages if getattr(s, "rack", False)]:
            raise DeckError(f"{racks[0]} has a rack, which sits on no shaft. Leave `shafts` out.")
        return shafts

    @property
    def is_duty_cycle(self) -> bool:
        return self.given("design_hours") and all(each.is_duty_cycle for each in self.all_stages)

    @property
    def _planetary_stages(self) -> list[MountedPlanetary]:
        return self.parts_of_kind(MountedPlanetary)

    @property
    def all_bearings(self) -> dict[str, Any]:
        bearings = [bearing for shaft in self.all_shafts for bearing in shaft.bearings]
        bearings += [stage.planet_bearing for stage in self._planetary_stages]
        return {f"{bearing.parent._name}.{bearing._name}": bearing for bearing in bearings}

    @response("lb")
    def total_weight(self) -> Number:
        """Of the gears, shafts, bearings, carriers and housing, without oil. The last two are rough
        estimates."""
        shafts = (s.weight + s.bearing_a.weight + s.bearing_b.weight for s in self.all_shafts)
        carriers = (stage.carrier_weight for stage in self._planetary_stages)
        return self.weight + sum(shafts) + sum(carriers) + self.housing.weight

    @response("")
    def shaft_safety_factor(self) -> Number:
        """The lowest of all shafts' and planet pins', against fatigue or yield."""
        shafts = ((s.fatigue_safety_factor, s.yield_safety_factor) for s in self.all_shafts)
        pins = (stage.pin_safety_factor for stage in self._planetary_stages)
        return maths.minimum(*(factor for pair in shafts for factor in pair), *pins)

    @response("h")
    def bearing_life_hours(self) -> Number:
        """The shortest L_10h of all the bearings."""
        return maths.minimum(*(bearing.life_hours for bearing in self.all_bearings.values()))

    @response("")
    def bearing_static_safety_factor(self) -> Number:
        """The lowest of all the bearings'."""
        return maths.minimum(*(each.static_safety_factor for each in self.all_bearings.values()))

    @assumption("rotation")
    def _rotation_assumed(self) -> str:
        if self.given("rotation"):
            return ""
        return "No rotation is given, so shafts and bearings are rated for the worse sense."

    @sheet
    def _bearing_sheet(self) -> list[tuple[str, ...]]:
        """Bearings.

        The loads have the overload factor, and the static safety is that under the peak load. An
        error of 20 % in a fitted C is a factor of about 2 in life, so take C from a catalogue.
        """
        return bearing_rows(self.all_bearings)
